"""The tables of a planar manifest."""
