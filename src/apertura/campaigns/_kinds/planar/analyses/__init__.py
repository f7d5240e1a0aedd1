"""The analyses of a planar scan, in the order in which they are made."""

from typing import Any

from apertura.campaigns._core.analysis import Analysis
from apertura.campaigns._kinds.planar.analyses.alignment import ALIGNMENT
from apertura.campaigns._kinds.planar.analyses.aperture import APERTURE
from apertura.campaigns._kinds.planar.analyses.cleaning import CLEANING
from apertura.campaigns._kinds.planar.analyses.codebook import CODEBOOK
from apertura.campaigns._kinds.planar.analyses.comparison import COMPARISON
from apertura.campaigns._kinds.planar.analyses.elements import ELEMENTS
from apertura.campaigns._kinds.planar.analyses.farfield import FARFIELD
from apertura.campaigns._kinds.planar.analyses.gain import GAIN
from apertura.campaigns._kinds.planar.analyses.nearfield import NEARFIELD
from apertura.campaigns._kinds.planar.analyses.plan import PLAN
from apertura.campaigns._kinds.planar.analyses.prediction import PREDICTION
from apertura.campaigns._kinds.planar.analyses.probe import PROBE
from apertura.campaigns._kinds.planar.analyses.uncertainty import UNCERTAINTY

ANALYSES: list[Analysis[Any]] = [
    NEARFIELD,
    FARFIELD,
    APERTURE,
    ELEMENTS,
    PROBE,
    ALIGNMENT,
    CLEANING,
    COMPARISON,
    GAIN,
    UNCERTAINTY,
    PREDICTION,
    PLAN,
    CODEBOOK,
]
