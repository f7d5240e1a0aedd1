"""Gain, against a standard horn."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._kinds.planar.analyses.gain import views
from apertura.campaigns._kinds.planar.analyses.settings import (
    of_a_table,
)
from apertura.campaigns._kinds.planar.manifest.analysis import GainKeys

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.prepared import Prepared


def _compute(scan: "Prepared", context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.analyses.gain.compute import compute_gain

    return compute_gain(scan, context)


GAIN = Analysis(
    "gain",
    dict[str, Any],
    lambda manifest: of_a_table(manifest, "gain", "farfield"),
    _compute,
    {"gain": Output(views.gain_page, views.gain_sheet, by_frequency=True)},
    keys=GainKeys,
)
