from ._transform import scan_pattern
from ._validity import valid_elevation

__all__ = [
    "scan_pattern",
    "valid_elevation",
]
