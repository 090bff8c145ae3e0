"""The participant's window, keys and sound card, through PsychoPy."""
