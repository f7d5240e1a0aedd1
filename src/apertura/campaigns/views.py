"""What results look like, as plain data that any screen can draw. `Result.page` gives one result's `Page`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from apertura.campaigns._analyses.comparison.views import OUTPUTS
from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    MapView,
    Page,
    Palette,
    Selection,
    TableView,
    aligned,
    printable,
    printable_lines,
)
from apertura.campaigns._formats.text import folded

__all__ = [
    "Curve",
    "CurveView",
    "MapView",
    "Page",
    "Palette",
    "ResultView",
    "Selection",
    "TableView",
    "aligned",
    "browse",
    "comparison_pages",
    "look_at",
    "main_outputs",
    "overview",
    "printable",
    "printable_lines",
]


@dataclass(frozen=True)
class ResultView:
    """One output of a campaign, and the choices that lead on from it.

    `names` are all the campaign's outputs. `overlay` is the same page of another campaign or of the prediction.
    """

    name: str
    names: list[str]
    components: tuple[str, ...]
    frequencies_ghz: list[float]
    page: Page
    overlay: Page | None
    stale: str | None
    warnings: list[str]
    has_prediction: bool


def browse(
    campaign: Campaign,
    name: str,
    selection: Selection,
    overlay: Campaign | Literal["prediction"] | None = None,
) -> ResultView:
    """Return an output for a screen that steps through them. A name or frequency that is not there gets a default."""
    names = campaign.outputs() or main_outputs(campaign)
    if name not in names:  # the first output is the samples, and the second says more
        name = names[1] if len(names) > 1 and campaign._has_measured_results() else names[0]
    result, output = campaign.result(name), campaign._output(name)
    ghz = (result.read("frequency") / 1e9).tolist() if output.by_frequency else []
    if selection.frequency_ghz not in ghz:
        selection = replace(selection, frequency_ghz=None)
    page, second = result.page(selection), None
    has_prediction = result.name == "farfield" and "prediction" in names
    if overlay and ghz and selection.frequency_ghz is None and not isinstance(page.views[0], TableView):
        selection = replace(selection, frequency_ghz=ghz[len(ghz) // 2])  # the one that the page shows
    if isinstance(overlay, Campaign):
        second = overlay.result(name).page(selection)
    elif overlay and has_prediction:
        second = output.page(campaign.result("prediction"), selection)
    return ResultView(
        name, names, output.components, ghz, page, second, result.stale, result.warnings, has_prediction
    )


def main_outputs(campaign: Campaign, component: str | None = None) -> list[str]:
    """Return the outputs that `apertura show` draws by default: those with the component, if any has it."""
    kind, stored = campaign._kind(), campaign.outputs()
    names = [name for name in (kind.lead, *kind.tour) if name and name in stored] or [kind.tour[0]]
    return [name for name in names if folded(component or "") in kind.outputs[name].components] or names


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
