"""XDF 1.0, the file format of LSL recordings."""
