"""Getting samples and markers onto the disk."""
