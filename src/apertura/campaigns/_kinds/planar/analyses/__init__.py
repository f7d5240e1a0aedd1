"""The results, one to a module."""
