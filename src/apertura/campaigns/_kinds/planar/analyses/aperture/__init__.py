"""The field carried back to the antenna."""

from functools import partial
from typing import TYPE_CHECKING

from apertura.campaigns._analyses.stored import NEAR_COMPONENTS
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._kinds.planar.analyses.aperture import views
from apertura.campaigns._kinds.planar.analyses.settings import of_a_table

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


def _compute(scan: "PlanarData", context: Context) -> Computed[views.Summary]:
    from apertura.campaigns._kinds.planar.analyses.aperture.compute import compute_aperture

    return compute_aperture(scan, context.progress)


_PICTURE = ("picture", "Set analysis.aperture.sharpen_iterations")
_FOCUS = ("sharpness", "Set analysis.aperture.focus = true")
APERTURE = Analysis(
    "aperture",
    views.Summary,
    partial(of_a_table, name="aperture"),
    _compute,
    {
        "aperture": Output(views.page, views.sheet, NEAR_COMPONENTS, by_frequency=True),
        "sharpened": Output(views.picture_page, views.picture_sheet, by_frequency=True, needs=_PICTURE),
        "focus": Output(views.focus_page, views.focus_sheet, needs=_FOCUS),
    },
)
