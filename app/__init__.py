"""Command line and operator console."""
