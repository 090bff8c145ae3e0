"""Decoders, quality checks and reports."""
