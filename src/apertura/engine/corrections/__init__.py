"""Removing the errors of a range from planar samples."""

__all__: list[str] = []
