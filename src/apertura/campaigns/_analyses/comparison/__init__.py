"""The comparison result: a pattern, A, against another campaign, files or the prediction, B."""

from collections.abc import Callable
from typing import Any

from apertura.campaigns._analyses.comparison.views import OUTPUTS
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.source import PatternSource
from apertura.campaigns._analyses.summaries import ComparisonSummary
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Settings
from apertura.campaigns._manifest.common import analysis_keys


def compare(scan: PatternSource, keys: ComparisonKeys, context: Context) -> Computed[ComparisonSummary]:
    from apertura.campaigns._analyses.comparison.compute import compare_scan

    return compare_scan(scan, keys, context)


def comparison(
    settings: Callable[[Any], Settings | None],
    method: Callable[[Any, ComparisonKeys, Context], Computed[ComparisonSummary]] = compare,
) -> Analysis[ComparisonSummary]:
    """Declare the comparison for a kind. A kind whose data is no `PatternSource` gives its own `method`."""

    def compute(data: Any, context: Context) -> Computed[ComparisonSummary]:
        return method(data, analysis_keys(data.manifest, "comparison", ComparisonKeys), context)

    return Analysis("comparison", ComparisonSummary, settings, compute, OUTPUTS)
