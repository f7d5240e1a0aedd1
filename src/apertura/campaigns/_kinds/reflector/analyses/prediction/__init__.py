"""The pattern of the modelled dish."""

from typing import Any

from apertura.campaigns._analyses import expected_views
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of


def _compute(manifest: ReflectorManifest, context: Context) -> Computed:
    from apertura.campaigns._kinds.reflector.analyses.prediction.compute import compute_prediction

    return compute_prediction(manifest, context.progress)


def _settings(manifest: ReflectorManifest) -> Settings | None:
    return settings_of(manifest, "model") if manifest.model else None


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
