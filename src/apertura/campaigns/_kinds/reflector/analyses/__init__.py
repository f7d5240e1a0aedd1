"""The analyses of a beam map, in the order in which they are made."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.expected import plan_analysis, prediction_analysis
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.summaries import ComparisonSummary, MapPlanSummary, PredictionSummary
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.reflector.analyses.beam import BEAM
from apertura.campaigns._kinds.reflector.analyses.gravity import GRAVITY
from apertura.campaigns._kinds.reflector.analyses.surface import SURFACE
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


def compare_beam(
    data: "ReflectorData", keys: ComparisonKeys, context: Context
) -> Computed[ComparisonSummary]:
    from apertura.campaigns._kinds.reflector.analyses.prediction import against_prediction

    return against_prediction(data, keys)


def _predict(manifest: ReflectorManifest, context: Context) -> Computed[PredictionSummary]:
    from apertura.campaigns._kinds.reflector.analyses.prediction import compute_prediction

    return compute_prediction(manifest, context.progress)


def _prediction_settings(manifest: ReflectorManifest) -> Settings | None:
    return settings_of(manifest, "model") if manifest.model else None


def _plan(manifest: ReflectorManifest, context: Context) -> Computed[MapPlanSummary]:
    from apertura.campaigns._kinds.reflector.analyses.level_plan import compute_level_plan
    from apertura.campaigns._kinds.reflector.analyses.plan import compute_plan

    return (compute_level_plan if _plans_levels(manifest) else compute_plan)(manifest)


def _plans_levels(manifest: ReflectorManifest) -> bool:
    surface = manifest.analysis.surface
    return len(manifest.dish.focus_positions_mm) > 1 or bool(surface and surface.zernike_order)


def _plan_settings(manifest: ReflectorManifest) -> Settings | None:
    if manifest.plan and _plans_levels(manifest):
        return settings_of(manifest, "plan", analysis="surface" if manifest.analysis.surface else None)
    return settings_of(manifest, "model", "plan") if manifest.plan else None


ANALYSES: list[Analysis[Any]] = [
    BEAM,
    SURFACE,
    comparison(lambda manifest: settings_of(manifest, "model", analysis="comparison"), compare_beam),
    prediction_analysis(_prediction_settings, _predict),
    plan_analysis(MapPlanSummary, _plan_settings, _plan),
    GRAVITY,
]
