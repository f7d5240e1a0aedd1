"""The pattern of the modelled antenna."""

from apertura.campaigns._analyses.expected import prediction_analysis
from apertura.campaigns._analyses.summaries import PredictionSummary
from apertura.campaigns._core.analysis import Computed, Context, Settings
from apertura.campaigns._kinds.planar.analyses.settings import of_the_model
from apertura.campaigns._kinds.planar.manifest import PlanarManifest


def _compute(manifest: PlanarManifest, context: Context) -> Computed[PredictionSummary]:
    from apertura.campaigns._kinds.planar.prepare.model import compute_prediction

    return compute_prediction(manifest, context.progress)


def _settings(manifest: PlanarManifest) -> Settings | None:
    if not (model := manifest.model):
        return None
    return of_the_model(manifest) | {"frequencies_ghz": manifest.stated_ghz(model.frequencies_ghz)}


PREDICTION = prediction_analysis(_settings, _compute)
