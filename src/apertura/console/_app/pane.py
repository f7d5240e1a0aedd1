"""What the console's panes share: plain text, and work that runs off the interface's thread."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

from rich.text import Text
from textual.widgets import Static

from apertura.campaigns import AperturaError, Campaign
from apertura.campaigns.listing import Entry
from apertura.campaigns.views import printable_lines
from apertura.console._app.backdrops import Column
from apertura.console._app.waits import Waits

_Value = TypeVar("_Value")


def plain(text: str, style: str = "") -> Text:
    """Return the text so that neither markup nor escape codes in it have any effect."""
    return Text(printable_lines(text), style)


def described(error: Exception) -> str:
    return str(error) if isinstance(error, AperturaError) else f"{type(error).__name__}: {error}"


def why_no_devices(entry: Entry | None) -> str:
    if entry is None:
        return "There is no campaign here yet. See tab 1."
    return entry.detail if entry.state == "broken" else "This campaign names no devices."


class Frame(Protocol):
    """What a pane may use of the console around it."""

    folder: Path
    threads: Executor
    campaign: Campaign | None
    entries: list[Entry]
    entry: Entry | None
    closing: bool
    farewell: str
    waits: Waits
    faults: deque[Exception]

    def later(self, callback: Callable[..., Any], *arguments: Any) -> None: ...
    def choose(self, folder: Path) -> None: ...
    def poll(self) -> None: ...
    def show_state(self) -> None: ...
    def action_go(self, tab: str) -> None: ...
    def unsaved(self) -> list[Path]: ...
    def hand_over(
        self, campaign: Campaign, start: Callable[[bool], None], failed: Callable[[str], None]
    ) -> None: ...


class Line(Static):
    """Text that is sent to the terminal only when it changes."""

    text = Text()

    def say(self, text: str | Text, style: str = "") -> None:
        new = plain(text, style) if isinstance(text, str) else text
        if (new, new.style) != (self.text, self.text.style):
            self.text = new
            self.update(new, layout=self.styles.height is None or self.styles.height.is_auto)


class Pane(Column, can_focus=True):
    """A pane has a `Line` with the id "message", where failures are shown."""

    HELP = ""

    @property
    def frame(self) -> Frame:
        return cast(Frame, self.app)

    @property
    def campaign(self) -> Campaign | None:
        return self.frame.campaign

    def line(self, id: str) -> Line:
        return self.query_one(f"#{id}", Line)

    def enter(self) -> None:
        """The pane has come into view, or another campaign was chosen."""
        self.focus()

    def observe(self, entry: Entry | None) -> None:
        """The chosen campaign's state, about once a second while the pane is in view."""

    def complain(self, message: str) -> None:
        self.line("message").say(message, "bold red")

    def work(
        self,
        job: Callable[[], _Value],
        then: Callable[[_Value], Any] = lambda value: None,
        *,
        failed: Callable[[str], Any] | None = None,
        on: Executor | None = None,
        is_poll: bool = False,
    ) -> None:
        """Run `job` in a thread, and hand its value or its failure back to the interface's.

        The footer shows a wait that lasts, unless the job is a poll, which nobody is waiting for.
        """
        app = self.frame

        def ended(callback: Callable[[Any], Any], value: object) -> None:
            app.waits.end(run)
            callback(value)

        def run() -> None:
            try:
                value = job()
            except Exception as error:  # none may end the console
                if not isinstance(error, AperturaError | OSError):
                    app.faults.append(error)
                app.later(ended, failed or self.complain, described(error))
            else:
                app.later(ended, then, value)

        with suppress(RuntimeError):  # the console is closing
            (on or app.threads).submit(run)
            if not is_poll:
                app.waits.begin(run)
