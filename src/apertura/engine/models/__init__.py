"""Modelled antennas, which stand in for real ones."""

__all__: list[str] = []
