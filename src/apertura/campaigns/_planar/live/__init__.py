"""Measuring a plane with a scanner."""
