"""Hardware triggers."""
