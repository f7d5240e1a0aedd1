"""How far a planar scan's pattern can be trusted, after Newell's budget."""

__all__: list[str] = []
