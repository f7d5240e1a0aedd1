"""The map that a dish needs."""

from apertura.campaigns._analyses import expected as expected
from apertura.campaigns._analyses.summaries import MapPlanSummary
from apertura.campaigns._core.analysis import Computed, Context, Settings
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of


def _compute(manifest: ReflectorManifest, context: Context) -> Computed[MapPlanSummary]:
    from apertura.campaigns._kinds.reflector.analyses.plan.compute import compute_plan

    return compute_plan(manifest, context.progress)


def _settings(manifest: ReflectorManifest) -> Settings | None:
    return settings_of(manifest, "model", "plan") if manifest.plan else None


PLAN = expected.plan_analysis(MapPlanSummary, _settings, _compute)
