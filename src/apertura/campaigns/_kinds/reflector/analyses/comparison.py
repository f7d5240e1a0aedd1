"""The beam map against the modelled dish."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._analyses import comparison_views
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


def compare_beam(data: "ReflectorData", keys: ComparisonKeys, context: Context) -> Computed:
    from apertura.campaigns._kinds.reflector.analyses.prediction.compute import against_prediction

    beam, coverage = data.maps[0], data.maps[0].coverage
    return against_prediction(data.manifest, coverage.u, coverage.v, beam.values, coverage.spacing, keys)


def _compute(data: "ReflectorData", context: Context) -> Computed:
    assert data.manifest.analysis.comparison
    return compare_beam(data, data.manifest.analysis.comparison, context)


def _settings(manifest: ReflectorManifest) -> Settings | None:
    return settings_of(manifest, "model", analysis="comparison")


COMPARISON = Analysis("comparison", dict[str, Any], _settings, _compute, comparison_views.OUTPUTS)
