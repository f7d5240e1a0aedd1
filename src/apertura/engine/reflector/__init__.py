"""Dish holography: from a beam map to the surface, its panels and their screws."""

__all__: list[str] = []
