from ._cut_interpolation import interpolate_cut
from ._cuts import CutFigures, cut_figures
from ._figures import beam_figures
from ._front import BeamFigures
from ._phase_centre import PhaseCentre, phase_centre
from ._polar_cut import PolarCutFigures, polar_cut_figures
from ._polarization import FarField, from_ludwig
from ._sampled import interpolate_pattern
from ._sector import SectorFigures, sector_figures

__all__ = [
    "BeamFigures",
    "CutFigures",
    "FarField",
    "PhaseCentre",
    "PolarCutFigures",
    "SectorFigures",
    "beam_figures",
    "cut_figures",
    "from_ludwig",
    "interpolate_cut",
    "interpolate_pattern",
    "phase_centre",
    "polar_cut_figures",
    "sector_figures",
]
