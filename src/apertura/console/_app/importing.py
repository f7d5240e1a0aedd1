"""From data files to a result: the files are chosen, the questions of `new --import` answered, and the campaign run."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from apertura.campaigns import Campaign, InputError, OperatorNeeded, workers
from apertura.campaigns.listing import data_in
from apertura.console._app.dialogs import Choose
from apertura.console._app.files import ChooseFile
from apertura.console._app.pane import Pane

if TYPE_CHECKING:
    from apertura.campaigns.importing import Draft, Need

_NO_SECOND = "No second file"
_SKIP = "Skip"


class Import:
    """Each step is a dialog or a job, and starts the next. Nothing is written until the last question is answered.

    `ask_folder` takes a suggested name and what to do with the new campaign's folder. `show` takes the campaign and a
    tab.
    """

    def __init__(
        self,
        pane: Pane,
        ask_folder: Callable[[str, Callable[[Path], None]], None],
        show: Callable[[Campaign, str], None],
    ) -> None:
        self._pane, self._ask_folder, self._show = pane, ask_folder, show
        self._base, self._said = pane.frame.folder, ""

    def start(self) -> None:
        self._pane.work(lambda: data_in(self._base), self._ask_first)

    def _ask_first(self, found: list[Path]) -> None:
        question = "Import which data? Choose a scan, a cut, a beam map, or a folder of Touchstone files."
        offers = {
            "." if path == self._base else path.name: "Touchstone files"
            if path.is_dir() and path.suffix != ".zarr"
            else "A data file"
            for path in found
        }
        self._ask(ChooseFile(question, self._base, offers), lambda name: self._ask_second(name, offers))

    def _ask_second(self, first: str, found: dict[str, str]) -> None:
        def chosen(second: str) -> None:
            paths = [self._base / name for name in (first, second) if name != _NO_SECOND]
            self._ask_folder(paths[0].resolve().stem, lambda folder: self._begin(folder, paths))

        question = (
            f"Does a second file go with {first}: the probe's other orientation, or a dish's reference map?"
        )
        offers = {_NO_SECOND: f"Import only {first}."} | {
            name: found[name] for name in found if name != first
        }
        self._ask(ChooseFile(question, self._base, offers), chosen)

    def _begin(self, folder: Path, paths: list[Path]) -> None:
        def start() -> "Draft":
            from apertura.campaigns.importing import start_draft  # it loads scipy

            return start_draft(folder, paths)

        self._pane.line("message").say("Reading the data.")
        self._pane.work(start, self._read)

    def _read(self, draft: "Draft") -> None:
        def go_on(needs: list["Need"]) -> None:
            self._pane.line("message").say("")
            if needs:
                self._ask_need(draft, needs)
            else:
                self._pane.work(draft.write, self._run)

        self._pane.work(lambda: draft.needs(self._progress), go_on)

    def _ask_need(self, draft: "Draft", needs: list["Need"], refusal: str = "") -> None:
        def take(text: str) -> bool | InputError:
            try:
                return draft.answer(needs[0], "" if text == _SKIP else text)
            except InputError as error:
                return error

        def go_on(outcome: bool | InputError) -> None:
            if isinstance(outcome, InputError):
                self._ask_need(draft, needs, f"{outcome}\n\n")
            elif outcome or len(needs) == 1:
                self._read(draft)
            else:
                self._ask_need(draft, needs[1:])

        self._ask(_question(needs[0], refusal), lambda text: self._pane.work(lambda: take(text), go_on))

    def _run(self, campaign: Campaign) -> None:
        def failed(why: str) -> None:
            self._show(campaign, "campaigns")
            self._pane.complain(f"{why}\nThe campaign is made, and its manifest is on tab 2.")

        def run() -> None:
            with workers(jobs=None):
                campaign.run(progress=self._progress)

        self._pane.work(run, lambda _: self._show(campaign, "results"), failed=failed)

    def _ask(self, question: Choose, then: Callable[[str], None]) -> None:
        def answered(answer: str | None) -> None:
            if answer:
                then(answer)
            else:
                self._pane.line("message").say("The import was cancelled. Nothing was written.")

        self._pane.app.push_screen(question, answered)

    def _progress(self, task: str, done: int, total: int) -> None:
        if self._pane.frame.closing:
            raise OperatorNeeded("The console is closing.")
        if (text := f"{task}: {done / max(total, 1):.0%}") != self._said:
            self._said = text
            self._pane.frame.later(self._pane.line("message").say, text)


def _question(need: "Need", refusal: str) -> Choose:
    """An example is never a row: Enter would take it, and a made-up distance gives a plausible wrong pattern."""
    meanings = {need.suggested: "Suggested"} if need.suggested else {}
    if not (need.required or need.suggested):
        meanings[_SKIP] = "Leave it out. You can add it to the manifest later."
    example = f" For example: {need.example}" if need.example and not need.choices else ""
    return Choose(
        f"{refusal}{need.question}{example}",
        {answer: answer for answer in [*meanings, *need.choices]},
        meanings,
        takes_text=not need.choices,
        is_highlighted=bool(meanings),
    )
