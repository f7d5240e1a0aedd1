"""The analyses of a cylindrical scan, in the order in which they are made."""

from typing import Any

from apertura.campaigns._analyses.cleaning import cleaning
from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.farfield import farfield
from apertura.campaigns._analyses.gain import gain
from apertura.campaigns._analyses.mask import mask
from apertura.campaigns._core.analysis import Analysis
from apertura.campaigns._kinds.cylindrical.analyses.sector import SECTOR
from apertura.campaigns._kinds.cylindrical.manifest import GRID, ORIENTATIONS
from apertura.campaigns._round.keys import of_a_table, of_the_scan
from apertura.campaigns._round.nearfield import nearfield

ANALYSES: list[Analysis[Any]] = [
    nearfield(GRID, ORIENTATIONS),
    farfield(of_a_table),
    SECTOR,
    cleaning(of_the_scan),
    comparison(lambda manifest: of_a_table(manifest, "comparison")),
    gain(of_a_table),
    mask(of_a_table),
]
