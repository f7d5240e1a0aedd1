"""The analyses of a spherical scan, in the order in which they are made."""

from typing import Any

from apertura.campaigns._analyses.cleaning import cleaning
from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.elements import elements
from apertura.campaigns._analyses.elements.source import Remedies
from apertura.campaigns._analyses.farfield import farfield
from apertura.campaigns._analyses.gain import gain
from apertura.campaigns._analyses.mask import mask
from apertura.campaigns._core.analysis import Analysis
from apertura.campaigns._kinds.spherical.analyses.aperture import APERTURE
from apertura.campaigns._kinds.spherical.analyses.modes import MODES
from apertura.campaigns._kinds.spherical.manifest import COORDINATES, ORIENTATIONS
from apertura.campaigns._round.keys import of_a_table, of_the_scan
from apertura.campaigns._round.nearfield import nearfield

ANALYSES: list[Analysis[Any]] = [
    nearfield(COORDINATES, ORIENTATIONS),
    farfield(of_a_table),
    MODES,
    APERTURE,
    elements(of_a_table, Remedies("and that its centre is the scan's", "Check antenna.radius_mm")),
    cleaning(of_the_scan),
    comparison(lambda manifest: of_a_table(manifest, "comparison")),
    gain(of_a_table),
    mask(of_a_table),
]
