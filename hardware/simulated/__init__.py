"""A simulated headset, participant, speaker and screen."""
