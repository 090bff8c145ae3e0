"""The analysis as an HTML page."""
