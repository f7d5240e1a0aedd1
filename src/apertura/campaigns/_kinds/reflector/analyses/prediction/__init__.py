"""The pattern of the modelled dish."""

from apertura.campaigns._analyses.expected import prediction_analysis
from apertura.campaigns._analyses.summaries import PredictionSummary
from apertura.campaigns._core.analysis import Computed, Context, Settings
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of


def _compute(manifest: ReflectorManifest, context: Context) -> Computed[PredictionSummary]:
    from apertura.campaigns._kinds.reflector.analyses.prediction.compute import compute_prediction

    return compute_prediction(manifest, context.progress)


def _settings(manifest: ReflectorManifest) -> Settings | None:
    return settings_of(manifest, "model") if manifest.model else None


PREDICTION = prediction_analysis(_settings, _compute)
