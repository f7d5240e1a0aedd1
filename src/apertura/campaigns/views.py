"""What results look like, as plain data that any screen can draw. `Result.page` gives one result's `Page`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from apertura.campaigns._analyses.comparison.views import OUTPUTS
from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    CutKey,
    LobesView,
    MapView,
    Mark,
    Page,
    Palette,
    Plot,
    Selection,
    TableView,
    View,
    aligned,
    printable,
    printable_lines,
)
from apertura.campaigns._tasks.browsing import Browser, ResultView, main_outputs

__all__ = [
    "Browser",
    "Curve",
    "CurveView",
    "CutKey",
    "LobesView",
    "MapView",
    "Mark",
    "Page",
    "Palette",
    "Plot",
    "ResultView",
    "Selection",
    "TableView",
    "View",
    "aligned",
    "browse",
    "comparison_pages",
    "look_at",
    "main_outputs",
    "overview",
    "printable",
    "printable_lines",
]


def browse(
    campaign: Campaign,
    name: str,
    selection: Selection,
    overlay: Campaign | Literal["prediction"] | None = None,
) -> ResultView:
    """Return one output as `Browser.view` does. For more than one, a `Browser` is quicker."""
    return Browser(campaign).view(name, selection, overlay)


def overview(campaign: Campaign, results: Mapping[str, Result]) -> list[Page]:
    """Return the pages that sum up a run or a prediction, given its results by name."""
    kind = campaign._kind()
    if results.keys() - set(kind.expected):
        return [kind.overview(results)]
    shown = [output for output in kind.outputs.values() if output.result in results]
    return [output.page(results[output.result], Selection()) for output in reversed(shown)]


def comparison_pages(change: Result) -> list[Page]:
    """Return the pages of a result of `Campaign.compare`, each the size of a screen."""
    if change.name == "difference":
        return [change.page()]
    return [output.page(change, Selection()) for output in reversed(OUTPUTS.values())]


def look_at(
    path: Path, name: str | None, selection: Selection, progress: Progress = quiet
) -> tuple[Result, list[Page]]:
    """Return the figures and pages of a pattern file, or of a scan file's far field. Nothing is written.

    `name` picks another output of a scan, such as "cuts".
    """
    from apertura.campaigns._tasks.importing import quick_look  # it loads scipy

    return quick_look.look_at(path, name, selection, progress)
