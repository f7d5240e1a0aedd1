"""The beam map against the modelled dish."""

from typing import TYPE_CHECKING

from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.summaries import ComparisonSummary
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


def compare_beam(
    data: "ReflectorData", keys: ComparisonKeys, context: Context
) -> Computed[ComparisonSummary]:
    from apertura.campaigns._kinds.reflector.analyses.prediction.compute import against_prediction

    beam, coverage = data.maps[0], data.maps[0].coverage
    return against_prediction(data.manifest, coverage.u, coverage.v, beam.values, coverage.spacing, keys)


COMPARISON = comparison(lambda manifest: settings_of(manifest, "model", analysis="comparison"), compare_beam)
