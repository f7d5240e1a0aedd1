from ._elements import fit_elements
from ._extension import extend_scan
from ._phaseless import RetrievedPhase, retrieve_phase
from ._probe import waveguide_pattern
from ._projection import back_project
from ._transform import far_field, scan_pattern
from ._validity import valid_angle
from ._windows import scan_window

__all__ = [
    "RetrievedPhase",
    "back_project",
    "extend_scan",
    "far_field",
    "fit_elements",
    "retrieve_phase",
    "scan_pattern",
    "scan_window",
    "valid_angle",
    "waveguide_pattern",
]
