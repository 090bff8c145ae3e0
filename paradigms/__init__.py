"""One module per trial structure."""
