"""The Results tab's keys that change or write something: settings, runs, comparisons and exports."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from apertura.campaigns import AperturaError, Campaign, InputError, OperatorNeeded, workers
from apertura.campaigns.listing import Entry
from apertura.campaigns.views import Browser, CurveView, MapView, Selection
from apertura.console._app import dialogs
from apertura.console._app.files import ChooseFile, ChooseNewFile
from apertura.console._app.results.curve_cursor import CurveCursor
from apertura.console._app.results.map_cursor import MapCursor
from apertura.console._app.results.state import PREDICTION, ResultsState
from apertura.console._app.settings import ask_setting

_FORMATS = {
    ".png": "A picture of what is shown.",
    ".pdf": "A vector figure, for print.",
    ".svg": "A vector figure, to edit.",
    ".csv": "The numbers, as a table.",
}


class ResultsWork(ResultsState):
    _cancel: threading.Event | None = None

    def action_compare(self) -> None:
        def named(name: str | None) -> None:
            name = name and Path(name).as_posix()
            if name in dishes:  # two dishes are compared by their surfaces, and nothing is stored
                self._result, self._view, self._other = "surface", 0, dishes[name]
                self._select(component=None)
            elif name:
                against = [] if name == str(PREDICTION) else name
                self._run(
                    lambda campaign: campaign.set_keys({"analysis.comparison.against": against}), "comparison"
                )

        if (campaign := self.campaign) is None:
            return
        others = {os.path.relpath(entry.folder, campaign.folder): entry for entry in self._others()}
        dishes = {name: entry.folder for name, entry in others.items() if entry.kind == "reflector"}
        meanings = {name: entry.title for name, entry in others.items()} | {
            str(PREDICTION): "the manifest's [model]"
        }
        question = "Compare with which campaign or pattern file?"
        self.app.push_screen(ChooseFile(question, campaign.folder, meanings), named)

    def action_setting(self) -> None:
        def change(key: str, value: str) -> None:
            self._run(lambda campaign: campaign.set_key(key, value))

        if self.campaign:
            ask_setting(self, self.campaign, change)

    def action_run(self) -> None:
        self._run(lambda campaign: None)

    def _run(self, change: Callable[[Campaign], None], result: str = "") -> None:
        """Make a change to the manifest, compute what follows from it, and go to `result`."""
        campaign, cancel = self.campaign, threading.Event()
        if campaign is None:
            return
        if self._is_running:
            self.complain("A computation is under way. Wait for it, or cancel it with Escape.")
            return
        shown = ""

        def progress(task: str, done: int, total: int) -> None:
            nonlocal shown
            if cancel.is_set() or self.frame.closing:
                raise OperatorNeeded("Cancelled. What was stored before is whole.")
            if (text := f"{task}: {done / max(total, 1):.0%}. Escape cancels.") != shown:
                self.frame.later(self.line("message").say, shown := text)

        def run() -> None:
            with _undone_if_refused(campaign), workers(jobs=None):
                change(campaign)
                if not campaign.scan.is_due():
                    campaign.run(progress=progress)
                    return
                if campaign.can_predict():
                    campaign.predict(progress=progress)
            raise OperatorNeeded("There are points still to measure. Start the scan on tab 4.")

        def ended(failure: str | None) -> None:
            self._is_running, self._seen = False, ()
            if result and not failure:
                self._result, self._selection, self._view, self._other = result, Selection(), 0, None
            self.line("message").say(failure or "Up to date.", "bold red" if failure else "green")
            self.frame.poll()

        self._is_running, self._cancel = True, cancel
        self.line("message").say("Working. Escape cancels.")
        self.work(run, ended, failed=ended)

    def action_cancel(self) -> None:
        if self._cancel:
            self._cancel.set()

    def action_export(self) -> None:
        campaign, loaded = self.campaign, self._loaded
        if not (campaign and loaded):
            return
        selection, has_overlay = self._as_shown(loaded.selection), loaded.overlay is not None

        def export(target: Path) -> None:
            if target.suffix.lower() in (".html", ".htm"):
                campaign.export_report(target, frequency_ghz=selection.frequency_ghz)
            else:
                Browser(campaign).export(
                    loaded.name, target, selection, self.overlay if has_overlay else None
                )

        def write(target: Path) -> None:
            self.work(lambda: export(target), lambda _: self.line("message").say(f"Wrote {target}", "green"))

        def named(name: str | None) -> None:
            target = campaign.folder / os.path.expanduser(name or "")  # noqa: PTH111 - Path's raises
            if name and os.path.lexists(target):
                question = dialogs.Confirm(f"{target} exists. Replace it?")
                self.app.push_screen(question, lambda sure: write(target) if sure else None)
            elif name:
                write(target)

        offers = {loaded.name + suffix: about for suffix, about in _FORMATS.items()}
        offers["report.html"] = "Every result on one page, for a browser."
        for name in offers:
            if os.path.lexists(campaign.folder / name):
                offers[name] += " This file exists."
        question = "Export to which file, in the campaign's folder? The extension picks the format."
        self.app.push_screen(ChooseNewFile(question, offers), named)

    def _as_shown(self, selection: Selection) -> Selection:
        """Return the selection with the zoom and the markers of the plot in view."""
        view, cursor = self.plot, self.cursor
        if isinstance(view, MapView) and isinstance(cursor, MapCursor):
            return replace(selection, span=cursor.span(view), markers=cursor.places())
        if isinstance(view, CurveView) and isinstance(cursor, CurveCursor):
            return replace(selection, span=cursor.window or (), markers=cursor.places())
        return selection

    def _others(self) -> list[Entry]:
        """Return the folder's other dishes, for a dish, and else its other campaigns that give a pattern."""
        own = self.frame.entry
        others = [entry for entry in self.frame.entries if entry is not own and entry.kind]
        return [entry for entry in others if own and (entry.kind == "reflector") == (own.kind == "reflector")]


@contextmanager
def _undone_if_refused(campaign: Campaign) -> Iterator[None]:
    """Put the manifest back if a change to it is refused, so that a wrong answer does not break later runs.

    A manifest that was refused before keeps the change, which may be one of several that it needs.
    """
    before = campaign.read_manifest()
    try:
        yield
    except InputError as error:
        if campaign.read_manifest() == before or not _is_sound(campaign, before):
            raise
        campaign.write_manifest(before)
        raise InputError(f"Nothing was changed. {error}") from None


def _is_sound(campaign: Campaign, manifest: str) -> bool:
    try:
        campaign.check(text=manifest)
    except AperturaError:
        return False
    return True
