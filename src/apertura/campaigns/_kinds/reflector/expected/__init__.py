"""Part of the analyses."""
