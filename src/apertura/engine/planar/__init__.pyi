from ._elements import fit_elements
from ._methods import back_project, extend_scan, scan_pattern
from ._probe import waveguide_pattern
from ._transform import far_field
from ._validity import valid_angle
from ._windows import scan_window

__all__ = [
    "back_project",
    "extend_scan",
    "far_field",
    "fit_elements",
    "scan_pattern",
    "scan_window",
    "valid_angle",
    "waveguide_pattern",
]
