"""The results that need no samples of their own."""
