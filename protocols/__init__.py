"""The built-in protocols and rigs, and their loader."""
