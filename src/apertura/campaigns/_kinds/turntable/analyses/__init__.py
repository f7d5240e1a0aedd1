"""The analyses of a turntable's cut, in the order in which they are made."""

from typing import Any

from apertura.campaigns._analyses.cleaning import cleaning
from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.gain import gain
from apertura.campaigns._analyses.mask import mask
from apertura.campaigns._core.analysis import Analysis
from apertura.campaigns._kinds.turntable.analyses.cuts import CUTS
from apertura.campaigns._round.keys import of_a_table, of_the_scan

ANALYSES: list[Analysis[Any]] = [
    CUTS,
    cleaning(of_the_scan),
    comparison(lambda manifest: of_a_table(manifest, "comparison")),
    gain(of_a_table),
    mask(of_a_table),
]
