"""From raw stamps to the EEG sample of each event. The EEG itself is never resampled."""
