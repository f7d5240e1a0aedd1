"""The excitation of each of an array's elements."""

from typing import TYPE_CHECKING

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._kinds.planar.analyses.elements import views
from apertura.campaigns._kinds.planar.analyses.settings import of_a_table
from apertura.campaigns._kinds.planar.manifest import PlanarManifest

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


def _compute(scan: "PlanarData", context: Context) -> Computed[views.ElementsSummary]:
    from apertura.campaigns._kinds.planar.analyses.elements.compute import compute_elements

    return compute_elements(scan, context.progress)


def _settings(manifest: PlanarManifest) -> Settings | None:
    settings = of_a_table(manifest, "elements")
    return settings and settings | {"antenna": manifest.antenna.model_dump(mode="json")}


def _check(scan: "PlanarData") -> None:
    from apertura.campaigns._kinds.planar.prepare.array import elements_of

    elements_of(scan.manifest)


ELEMENTS = Analysis(
    "elements",
    views.ElementsSummary,
    _settings,
    _compute,
    {
        "elements": Output(views.page, views.sheet, by_frequency=True),
        "weights": Output(views.weights_page, views.weights_sheet, by_frequency=True),
    },
    check=_check,
)
