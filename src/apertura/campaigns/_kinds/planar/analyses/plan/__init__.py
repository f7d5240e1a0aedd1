"""The plane that an antenna needs."""

from apertura.campaigns._analyses import expected as expected
from apertura.campaigns._core.analysis import Computed, Context, Settings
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


PLAN = expected.plan_analysis(Summary, _settings, _compute)
