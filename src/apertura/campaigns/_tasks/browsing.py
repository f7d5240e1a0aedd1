"""Stepping through a campaign's results, with another campaign or the prediction laid over them."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Literal, TypeAlias

from apertura.campaigns._analyses import stored
from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.overlay import overlaid
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.readouts import marked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.selection import FLAGS, options_of
from apertura.campaigns._core.views import MapView, Page, Selection
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._run.export import FIGURES, export
from apertura.campaigns._run.pipeline import Pipeline
from apertura.campaigns._store.groups import Group

Overlay: TypeAlias = Campaign | Literal["prediction"] | None

_ARRAYS_KEPT = 64


@dataclass(frozen=True)
class ResultView:
    """One output of a campaign, and the choices that lead on from it.

    `names` are all the campaign's outputs. `overlay` is the same page of another campaign or of the prediction, and
    `combined` has both on one page: for two dishes, that is their difference. `selection` is what was drawn, without
    what this output cannot show, and `options` are the fields of it that only some outputs take. A table of all
    frequencies has the selected one in `row`.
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
    combined: Page | None = None
    selection: Selection = field(default_factory=Selection)
    options: tuple[str, ...] = ()
    row: int | None = None


class Browser:
    """A campaign's results as they are now. What has been read is kept, so make a new one when the folder changes."""

    def __init__(self, campaign: Campaign) -> None:
        self._campaign = _Remembering(campaign.folder)
        self._other = cache(_Remembering)
        self._difference = cache(lambda other: other.compare(self._campaign))

    @cached_property
    def _names(self) -> list[str]:
        return self._campaign.outputs() or main_outputs(self._campaign)

    def view(self, name: str, selection: Selection, overlay: Overlay = None) -> ResultView:
        """Return an output for a screen. A name, frequency, component or option that is not there gets a default."""
        campaign, names = self._campaign, self._names
        if name not in names and "farfield" in names:
            name = "farfield"
        elif name not in names:  # if the first output is the samples, the second says more
            is_samples = names[0] in ("nearfield", "beam") and campaign._has_measured_results()
            name = names[1] if len(names) > 1 and is_samples else names[0]
        result = campaign.result(name)
        output = campaign._output(name).offered(result)
        ghz = (result.read("frequency") / 1e9).tolist() if output.by_frequency else []
        selection, row = _within(selection, ghz, output), None
        if output.lists_frequencies and selection.frequency_ghz:
            selection, row = replace(selection, frequency_ghz=None), ghz.index(selection.frequency_ghz)
        has_prediction = result.name == "farfield" and "prediction" in names
        if overlay == "prediction" and not has_prediction:
            overlay = None
        page, other, combined = self._pages(name, selection, overlay)
        warnings = result.warnings + self._doubts(name, overlay)
        return ResultView(
            name,
            names,
            output.components,
            ghz,
            page,
            other,
            result.stale,
            warnings,
            has_prediction,
            combined,
            selection,
            output.options,
            row,
        )

    def page(self, name: str, selection: Selection, overlay: Overlay = None) -> Page:
        """Return an output's page with its overlay and markers, or refuse what the output cannot show."""
        page = self._pages(name, selection, overlay)[2]
        doubts = [f"Warning: {text}" for text in self._doubts(name, overlay)]
        return marked(replace(page, notes=[*page.notes, *doubts]), selection)

    def export(
        self,
        name: str,
        to: str | os.PathLike[str],
        selection: Selection,
        overlay: Overlay = None,
        *,
        progress: Progress = quiet,
        warn: Callable[[str], object] | None = None,
    ) -> Result:
        """Write an output as `Campaign.export` does, and in a figure its overlay too."""
        campaign, target = self._campaign, Path(to)
        if overlay is None:
            return campaign.export(name, target, **vars(selection), progress=progress, warn=warn)
        page, result, output = (
            self.page(name, selection, overlay),
            campaign.result(name),
            campaign._output(name),
        )
        if isinstance(overlay, Campaign):
            overlay._protect(target)
            if (surfaces := campaign._kind().difference) and self._shows_difference(name):
                result, output = self._difference(self._other(overlay.folder)), surfaces[1]
        if result.name != "difference" and target.suffix.lower() not in FIGURES:
            raise InputError(
                f"{target.name} would hold only this campaign. Export a figure ({', '.join(FIGURES)}), or leave out "
                "the overlay; apertura compare gives both as numbers."
            )
        campaign._protect(target)
        export(target, output, result, selection, campaign.title, progress, page)
        return result

    def _pages(self, name: str, selection: Selection, overlay: Overlay) -> tuple[Page, Page | None, Page]:
        """Return the output's page, the overlay's, and the two as one. None of them is zoomed or marked."""
        campaign, selection = self._campaign, replace(selection, span=(), markers=())
        result, output = campaign.result(name), campaign._output(name)
        page = result.page(selection)
        if overlay is None:
            return page, None, page
        if output.by_frequency and not output.lists_frequencies:  # the other may have another middle one
            shown_hz = result.read("frequency")[stored.shown(result, selection)]
            selection = replace(selection, frequency_ghz=shown_hz / 1e9)
        if overlay == "prediction" and result.name != "farfield":
            raise InputError(
                f"The prediction has no {name} to lay over this. Choose farfield, cuts or figures."
            )
        other_name = _name(overlay)
        try:
            if isinstance(overlay, Campaign):
                other = self._comparable(overlay).result(name).page(selection)
            else:
                other = output.page(campaign.result("prediction"), campaign._checked(name, selection))
        except InputError as error:
            raise InputError(f"The overlay {other_name}: {error}") from None
        if isinstance(overlay, Campaign) and self._shows_difference(name):
            change = self._difference(self._other(overlay.folder)).page()
            return page, other, replace(change, title=f"{_name(campaign)} minus {other_name}")
        return page, other, overlaid(page, other, other_name)

    def _comparable(self, overlay: Campaign) -> Campaign:
        other = self._other(overlay.folder)
        if not self._campaign._kind().compares_with(other._kind()):
            raise InputError("A dish and a pattern cannot be laid over each other. Choose another campaign.")
        return other

    def _shows_difference(self, name: str) -> bool:
        """Whether two campaigns are shown as their difference: so they are on a map of a dish's surface."""
        surfaces, result = self._campaign._kind().difference, self._campaign.result(name)
        if not surfaces or surfaces[1].result != result.name:
            return False
        return any(isinstance(view, MapView) and view.palette == "signed" for view in result.page().plots)

    def _doubts(self, name: str, overlay: Overlay) -> list[str]:
        if overlay is None:
            return []
        if isinstance(overlay, Campaign):
            other = self._other(overlay.folder).result(name)
        else:
            other = self._campaign.result("prediction")
        own = self._campaign.result(name).warnings
        doubts = [*([f"It is stale: {other.stale}."] if other.stale else []), *other.warnings]
        return [f"The overlay {_name(overlay)}: {text}" for text in doubts if text not in own]


def main_outputs(
    campaign: Campaign, component: str | None = None, selection: Selection | None = None
) -> list[str]:
    """Return the outputs that `apertura show` draws by default: those that take the component and the options."""
    kind, stored_names = campaign._kind(), campaign.outputs()
    names = [name for name in (kind.lead, *kind.tour) if name and name in stored_names] or [kind.tour[0]]
    wanted = (component or "").strip().lower()
    names = [name for name in names if wanted in kind.outputs[name].components] or names
    options = set(options_of(selection or Selection()))
    return [name for name in names if options <= set(kind.outputs[name].options)] or names


def _within(selection: Selection, ghz: list[float], output: Output) -> Selection:
    """Return the selection without the frequencies, the component and the options that an output lacks."""
    selection = replace(
        selection, **{name: getattr(Selection, name) for name in FLAGS if name not in output.options}
    )
    if selection.component not in output.components:
        selection = replace(selection, component=None)
    frequency_ghz = selection.frequency_ghz if selection.frequency_ghz in ghz else None
    return replace(
        selection, frequency_ghz=frequency_ghz, with_ghz=[f for f in selection.with_ghz if f in ghz]
    )


def _name(overlay: Campaign | str) -> str:
    return overlay.folder.resolve().name if isinstance(overlay, Campaign) else overlay


class _Remembering(Campaign):
    """A campaign that reads each description and each array once. Every key would otherwise read them again."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._results: dict[str, Result] = {}
        self._groups_once, self._kind_once = cache(super()._groups), cache(super()._kind)
        self._pipeline_once = cache(super()._pipeline)

    def result(self, name: str) -> Result:
        if name not in self._results:
            found = super().result(name)
            found._read = lru_cache(_ARRAYS_KEPT)(found._read)
            self._results[name] = found
        return self._results[name]

    def _groups(self) -> tuple[dict[str, Group | None], list[str]]:
        return self._groups_once()

    def _kind(self) -> Kind:
        return self._kind_once()

    def _pipeline(self) -> Pipeline:
        return self._pipeline_once()
