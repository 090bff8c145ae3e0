# Takes the stream at its word.
format_version: 1
