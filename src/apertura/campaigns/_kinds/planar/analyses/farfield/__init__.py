"""The far field: the pattern, its cuts and its figures."""

from functools import partial
from typing import TYPE_CHECKING, Any

from apertura.campaigns._analyses import pages, sheets
from apertura.campaigns._analyses.files import PATTERN_WRITERS
from apertura.campaigns._analyses.stored import BEAM_CUTS, FAR_COMPONENTS, PRINCIPAL_CUTS
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._kinds.planar.analyses.settings import (
    of_a_table,
)
from apertura.campaigns._kinds.planar.analyses.uncertainty.views import with_band

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.prepared import Prepared


def _compute(scan: "Prepared", context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.analyses.farfield.compute import compute_farfield

    return compute_farfield(scan, context.progress)


def _check(scan: "Prepared") -> None:
    from apertura.campaigns._kinds.planar.analyses.farfield.compute import directions_of

    assert scan.manifest.analysis.farfield
    directions_of(scan.manifest.analysis.farfield, scan.near)


_Output = partial(Output, components=FAR_COMPONENTS, by_frequency=True)
FARFIELD = Analysis(
    "farfield",
    dict[str, Any],
    partial(of_a_table, name="farfield"),
    _compute,
    {
        "farfield": _Output(pages.farfield, sheets.farfield, writers=PATTERN_WRITERS),
        "cuts": _Output(
            pages.cuts, sheets.cuts, companion=("uncertainty", partial(with_band, PRINCIPAL_CUTS))
        ),
        "beam-cuts": _Output(
            pages.beam_cuts, sheets.beam_cuts, companion=("uncertainty", partial(with_band, BEAM_CUTS))
        ),
        "polarization": Output(pages.polarization, sheets.polarization, by_frequency=True),
        "figures": Output(pages.figures, sheets.figures, by_frequency=True),
    },
    check=_check,
)
