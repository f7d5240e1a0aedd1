"""The plane that an antenna needs."""

from apertura.campaigns._analyses import expected_views
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.planar.analyses.plan.summary import Summary
from apertura.campaigns._kinds.planar.analyses.settings import of_the_model
from apertura.campaigns._kinds.planar.manifest import PlanarManifest


def _compute(manifest: PlanarManifest, context: Context) -> Computed[Summary]:
    from apertura.campaigns._kinds.planar.analyses.plan.compute import compute_plan

    return compute_plan(manifest, context.progress)


def _settings(manifest: PlanarManifest) -> Settings | None:
    if not (plan := manifest.plan):
        return None
    own = {"plan": plan.model_dump(mode="json"), "scan": {"distance_mm": manifest.scan.distance_mm}}
    return of_the_model(manifest) | {"frequencies_ghz": manifest.stated_ghz(plan.frequencies_ghz)} | own


PLAN = Analysis(
    "plan",
    Summary,
    _settings,
    _compute,
    expected_views.PLAN_OUTPUTS,
    needs_samples=False,
    in_check=True,
    asked_by="a [plan] table",
)
