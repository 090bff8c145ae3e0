"""The operator console: a local web page that takes a technician from a protocol to a report."""
