"""The Results tab's keys that change or write something: settings, runs, comparisons and exports."""

import os
import threading
from pathlib import Path

from apertura.campaigns import OperatorNeeded
from apertura.campaigns.views import ResultView, Selection
from apertura.console._app import dialogs
from apertura.console._app.loaded import PREDICTION
from apertura.console._app.pane import Pane


class ResultsWork(Pane):
    _loaded: ResultView | None = None
    _result, _selection = "", Selection()
    _seen: tuple[object, ...] = ()
    _cancel: threading.Event | None = None

    def action_compare(self) -> None:
        def named(name: str | None) -> None:
            if (campaign := self.campaign) and name:
                self._result, self._selection = "comparison", Selection()
                keys: dict[str, object] = {
                    "analysis.comparison.against": [] if name == str(PREDICTION) else name
                }
                self.work(lambda: campaign.set_keys(keys), lambda _: self.action_run())

        if self.campaign:
            question = "A campaign or a pattern file, from this folder; or the word prediction"
            self.app.push_screen(dialogs.Ask(question, "", [str(PREDICTION)]), named)

    def action_setting(self) -> None:
        if (campaign := self.campaign) is None:
            return

        def ask(keys: list[str]) -> None:
            self.app.push_screen(
                dialogs.Ask("key = value; the right arrow completes a key", "", [f"{k} = " for k in keys]),
                change,
            )

        def change(line: str | None) -> None:
            key, equals, value = (line or "").partition("=")
            if line and not equals:
                self.complain("Write it as key = value.")
            elif line:
                self.work(lambda: campaign.set_key(key.strip(), value), lambda _: self.action_run())

        self.work(campaign.known_keys, ask)

    def action_run(self) -> None:
        campaign, cancel = self.campaign, threading.Event()
        if campaign is None or self._cancel:
            return
        shown = ""

        def progress(task: str, done: int, total: int) -> None:
            nonlocal shown
            if cancel.is_set() or self.frame.closing:
                raise OperatorNeeded("Cancelled. What was stored before is whole.")
            if (text := f"{task}: {done / max(total, 1):.0%}. Escape cancels.") != shown:
                self.frame.later(self.line("message").say, shown := text)

        def run() -> None:
            if campaign.scan.is_due():
                if campaign.can_predict():
                    campaign.predict(progress=progress)
                raise OperatorNeeded("There are points still to measure. Start the scan on tab 4.")
            campaign.run(progress=progress)

        def ended(failure: str | None) -> None:
            self._cancel, self._seen = None, ()
            self.line("message").say(failure or "Up to date.", "bold red" if failure else "green")
            self.frame.poll()

        self._cancel = cancel
        self.line("message").say("Working. Escape cancels.")
        self.work(run, ended, failed=ended)

    def action_cancel(self) -> None:
        if self._cancel:
            self._cancel.set()

    def action_export(self) -> None:
        campaign, loaded, selection = self.campaign, self._loaded, self._selection
        if not (campaign and loaded):
            return

        def write(target: Path) -> None:
            is_report = target.suffix.lower() in (".html", ".htm")
            self.work(
                lambda: (
                    campaign.export_report(target, frequency_ghz=selection.frequency_ghz)
                    if is_report
                    else campaign.export(loaded.name, target, **vars(selection))
                ),
                lambda _: self.line("message").say(f"Wrote {target}", "green"),
            )

        def named(name: str | None) -> None:
            target = campaign.folder / os.path.expanduser(name or "")  # noqa: PTH111 - Path's raises
            if name and os.path.lexists(target):
                question = dialogs.Confirm(f"{target} exists. Replace it?")
                self.app.push_screen(question, lambda sure: write(target) if sure else None)
            elif name:
                write(target)

        question = "File, from the campaign's folder: .png, .pdf, .csv and so on; .html for the report"
        self.app.push_screen(dialogs.Ask(question, f"{loaded.name}.png"), named)
