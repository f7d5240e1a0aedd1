from ._cuts import CutFigures, cut_figures
from ._figures import beam_figures
from ._front import BeamFigures
from ._polarization import FarField, from_ludwig
from ._sampled import interpolate_pattern

__all__ = [
    "BeamFigures",
    "CutFigures",
    "FarField",
    "beam_figures",
    "cut_figures",
    "from_ludwig",
    "interpolate_pattern",
]
