"""From YAML as people type it to validated settings, with a file and a line for every problem."""
