"""The analyses of a planar scan, in the order in which they are made."""

from typing import Any

from apertura.campaigns._analyses.codebook import CODEBOOK
from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.elements import elements
from apertura.campaigns._analyses.elements.source import Remedies
from apertura.campaigns._analyses.farfield import farfield
from apertura.campaigns._analyses.gain import gain
from apertura.campaigns._analyses.mask import mask
from apertura.campaigns._core.analysis import Analysis
from apertura.campaigns._kinds.planar.analyses.alignment import ALIGNMENT
from apertura.campaigns._kinds.planar.analyses.aperture import APERTURE
from apertura.campaigns._kinds.planar.analyses.cleaning import CLEANING
from apertura.campaigns._kinds.planar.analyses.nearfield import NEARFIELD
from apertura.campaigns._kinds.planar.analyses.plan import PLAN
from apertura.campaigns._kinds.planar.analyses.prediction import PREDICTION
from apertura.campaigns._kinds.planar.analyses.probe import PROBE
from apertura.campaigns._kinds.planar.analyses.retrieved import saying_so
from apertura.campaigns._kinds.planar.analyses.settings import of_a_table, of_the_comparison
from apertura.campaigns._kinds.planar.analyses.uncertainty import UNCERTAINTY
from apertura.campaigns._kinds.planar.analyses.uncertainty.views import with_band

_ELEMENT_REMEDIES = Remedies(
    if_loose="and scan.centre_mm, or scan a larger plane", if_too_few="Scan a larger or nearer plane"
)
_DECLARED: list[Analysis[Any]] = [
    NEARFIELD,
    farfield(of_a_table, with_band),
    APERTURE,
    elements(of_a_table, _ELEMENT_REMEDIES),
    PROBE,
    ALIGNMENT,
    CLEANING,
    comparison(of_the_comparison),
    gain(of_a_table),
    mask(of_a_table),
    UNCERTAINTY,
    PREDICTION,
    PLAN,
    CODEBOOK,
]
ANALYSES = [saying_so(each) for each in _DECLARED]
