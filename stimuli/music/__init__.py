"""Scores: notes in time, from notation, MIDI and MusicXML, and the SoundFont player that sounds them."""
