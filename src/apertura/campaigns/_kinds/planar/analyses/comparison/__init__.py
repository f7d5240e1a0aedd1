"""The pattern against another campaign, files or the prediction."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._analyses import comparison_views
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.planar.analyses.settings import (
    of_a_table,
    of_the_model,
)
from apertura.campaigns._kinds.planar.manifest import PlanarManifest

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.prepared import Prepared


def _compute(scan: "Prepared", context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.analyses.comparison.compute import compute_comparison

    return compute_comparison(scan, context)


def _settings(manifest: PlanarManifest) -> Settings | None:
    keys, settings = manifest.analysis.comparison, of_a_table(manifest, "comparison", "farfield")
    return settings | of_the_model(manifest) if keys and settings and not keys.against else settings


COMPARISON = Analysis("comparison", dict[str, Any], _settings, _compute, comparison_views.OUTPUTS)
