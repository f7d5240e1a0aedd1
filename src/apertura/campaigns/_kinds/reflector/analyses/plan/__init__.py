"""The map that a dish needs."""

from typing import Any

from apertura.campaigns._analyses import expected_views
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of


def _compute(manifest: ReflectorManifest, context: Context) -> Computed:
    from apertura.campaigns._kinds.reflector.analyses.plan.compute import compute_plan

    return compute_plan(manifest, context.progress)


def _settings(manifest: ReflectorManifest) -> Settings | None:
    return settings_of(manifest, "model", "plan") if manifest.plan else None


PLAN = Analysis(
    "plan",
    dict[str, Any],
    _settings,
    _compute,
    expected_views.PLAN_OUTPUTS,
    needs_samples=False,
    in_check=True,
    asked_by="a [plan] table",
)
