from ._expansion import expand_scan
from ._grid import fold_arch, valid_angle
from ._modes import Modes
from ._plane import field_on_plane
from ._readings import probe_readings
from ._ticra import from_ticra, to_ticra

__all__ = [
    "Modes",
    "expand_scan",
    "field_on_plane",
    "fold_arch",
    "from_ticra",
    "probe_readings",
    "to_ticra",
    "valid_angle",
]
