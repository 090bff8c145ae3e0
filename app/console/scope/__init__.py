"""Live EEG for the pages. A process of its own reads the stream, so the console itself never touches LSL."""
