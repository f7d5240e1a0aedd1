"""Planar near-field scans: the transform to the far field, and how far it holds."""

from apertura.engine.planar._transform import far_field
from apertura.engine.planar._validity import valid_angle
from apertura.engine.planar._windows import scan_window

__all__ = ["far_field", "scan_window", "valid_angle"]
