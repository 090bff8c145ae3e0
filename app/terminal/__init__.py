"""The operator's status and controls in a terminal."""
