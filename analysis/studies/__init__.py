"""One module per analysis, each with `TITLE` and `analyse(data, findings)`."""
