"""The pattern of the modelled antenna."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._analyses import expected_views
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.planar.analyses.settings import of_the_model
from apertura.campaigns._kinds.planar.manifest import PlanarManifest

if TYPE_CHECKING:
    pass


def _compute(manifest: PlanarManifest, context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.prepare.model import compute_prediction

    return compute_prediction(manifest, context.progress)


def _settings(manifest: PlanarManifest) -> Settings | None:
    if not (model := manifest.model):
        return None
    return of_the_model(manifest) | {"frequencies_ghz": manifest.stated_ghz(model.frequencies_ghz)}


PREDICTION = Analysis(
    "prediction",
    dict[str, Any],
    _settings,
    _compute,
    expected_views.PREDICTION_OUTPUTS,
    needs_samples=False,
    in_check=True,
    asked_by="a [model] table",
)
