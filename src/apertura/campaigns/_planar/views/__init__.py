"""Stored results as pages and sheets."""
