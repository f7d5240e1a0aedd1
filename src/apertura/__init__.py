"""Antenna measurement in the terminal. Scripts start from `apertura.campaigns`."""

__all__ = ["__version__"]

# Stored results carry this number and are made again when it changes: raise it with any change of numbers.
__version__ = "0.3.0"
"""The number of this release."""
