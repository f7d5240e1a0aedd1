"""Files into raw samples."""
