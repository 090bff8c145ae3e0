"""EEG and other streams: LSL, device profiles, BrainFlow and replay."""
