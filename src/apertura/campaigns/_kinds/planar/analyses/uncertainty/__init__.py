"""The uncertainty budget, and the band around the cuts."""

from contextlib import suppress
from typing import TYPE_CHECKING

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.planar.analyses.settings import of_a_table, tolerances_of
from apertura.campaigns._kinds.planar.analyses.uncertainty import views
from apertura.campaigns._kinds.planar.manifest import PlanarManifest

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


def _compute(scan: "PlanarData", context: Context) -> Computed[views.UncertaintySummary]:
    from apertura.campaigns._kinds.planar.analyses.uncertainty.compute import compute_uncertainty

    return compute_uncertainty(scan, context)


def _settings(manifest: PlanarManifest) -> Settings | None:
    if settings := of_a_table(manifest, "uncertainty", "farfield", "gain"):
        gain = settings["analysis"].pop("gain")
        settings["analysis"]["gain"] = gain and {"standard": gain["standard"]}
        with suppress(InputError):  # the analysis itself says what is wrong
            settings["bench"] = {"tolerances": tolerances_of(manifest).model_dump()}
    return settings


UNCERTAINTY = Analysis(
    "uncertainty",
    views.UncertaintySummary,
    _settings,
    _compute,
    {
        "uncertainty": Output(views.page, views.sheet, by_frequency=True),
        "band": Output(views.band_page, views.band_sheet, ("co", "cross"), by_frequency=True),
    },
    check=lambda scan: tolerances_of(scan.manifest),
)
