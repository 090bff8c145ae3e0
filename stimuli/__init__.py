"""Scores, synthesis, tones, spatialisation, modulation, loudness and the render cache."""
