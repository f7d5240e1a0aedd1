"""Starting, steering and watching a scan. The scan has a process of its own; this only looks on."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from apertura.campaigns import AperturaError, Campaign, ScanStatus
from apertura.campaigns.bench import ScanWatch, watch
from apertura.campaigns.listing import Entry
from apertura.campaigns.views import Page, Plot, TableView
from apertura.console._app.dialogs import Confirm
from apertura.console._app.drawing import Drawing, plot
from apertura.console._app.pane import Line, Pane, why_no_devices

_BAR = 10
_KEYS_FOR = {
    "start": "Press s to start one.",
    "resume": "Press s to continue.",
    "recover": "Press s to get the lost points back.",
    "turn": "Then press s.",
    "reference": "Press h to home, or set the origin on the Bench tab and press s.",
}
_Views = list[Plot | None]


class ScanPane(Pane):
    HELP = (
        "Quitting the console, or losing SSH, leaves the scan running. Any number of consoles can watch it."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "s", "start", "Start", tooltip="Start or resume; at the prompt, say that the probe is turned"
        ),
        Binding("p", "pause", "Pause", tooltip="Hold after this point, with RF off"),
        Binding("x", "stop", "Stop", tooltip="End after this point; it can be resumed"),
        Binding("h", "home", "Home+start", tooltip="Home the scanner, then start"),
        Binding("f", "preview", "Preview", tooltip="The far field or the surface from the points so far"),
        Binding("w", "swap", "Sweep", tooltip="On a small screen, the sweep in place of the phase"),
        Binding("comma", "frequency(-1)", "Freq", key_display=",.", tooltip="Step through the frequencies"),
        Binding("full_stop", "frequency(1)", show=False),
    ]

    def compose(self) -> ComposeResult:
        self._thread = ThreadPoolExecutor(1, "watch")
        self._watch: ScanWatch | None = None
        self._watched: tuple[Any, ...] = ()
        self._busy = self._previewing = False
        self._step = 0  # from the middle frequency
        self._drift = ""
        yield Line(id="progress")
        yield Line(id="state")
        with Horizontal():
            yield Drawing("amplitude")
            yield Drawing("phase")
            yield Drawing("sweep")
        yield Line(id="message")

    def enter(self) -> None:
        self._watched, self._previewing = (), False
        self.line("message").say("")
        self.focus()
        if campaign := self.campaign:
            self.work(campaign.scan.homing_notice, self._caution, failed=lambda message: None)

    def _caution(self, notice: str) -> None:
        if notice:
            self.line("message").say(notice, "dark_orange3")

    def observe(self, entry: Entry | None) -> None:
        status, campaign = entry.scan if entry else None, self.campaign
        self.line("progress").say(
            _progress(status) + self._drift if status else why_no_devices(entry), "bold"
        )
        self.line("state").say(
            _advice(status) if status else "",
            "bold dark_orange3" if status and status.state == "waiting" else "",
        )
        if not (status and campaign):
            self._show([None] * 3)
        elif not self._busy and not self._previewing:
            self._busy = True
            self.work(lambda: self._look(campaign), self._looked, failed=self._failed, on=self._thread)

    def action_start(self) -> None:
        entry = self.frame.entry
        if entry and entry.scan and entry.scan.state == "waiting":
            question = Confirm(f"{entry.scan.cause}\n\nIs the probe turned?")
            self.app.push_screen(
                question, lambda sure: self._ask(lambda c: c.scan.resume()) if sure else None
            )
        elif entry and entry.scan and entry.scan.running:
            self._ask(lambda campaign: campaign.scan.unpause())
        else:
            self._begin(lambda campaign, at_origin: campaign.scan.resume(origin_here=at_origin))

    def action_home(self) -> None:
        def confirm(asked: tuple[str, Sequence[str]]) -> None:
            question, axes = Confirm(asked[0]), asked[1]
            self.app.push_screen(
                question, lambda sure: self._begin(lambda c, _: c.scan.resume(home=axes)) if sure else None
            )

        if campaign := self.campaign:
            self.work(campaign.scan.homing_question, confirm)

    def action_pause(self) -> None:
        self._after_this_point("Pausing", lambda campaign: campaign.scan.pause())

    def action_stop(self) -> None:
        self._after_this_point("Stopping", lambda campaign: campaign.scan.stop())

    def action_swap(self) -> None:
        self.toggle_class("-sweep")

    def action_frequency(self, change: int) -> None:
        self._step, self._previewing = self._step + change, False
        self.observe(self.frame.entry)

    def action_preview(self) -> None:
        self._previewing = not self._previewing
        if not self._previewing:
            self._watched = ()  # so that the maps are drawn again

        def show(page: Page) -> None:
            if self._previewing:
                self._show(
                    [*(view for view in page.views if not isinstance(view, TableView)), None, None][:3]
                )
                self.line("message").say(
                    f"{page.title}, from the points so far. Press f to go back.", "dark_orange3"
                )

        def refused(message: str) -> None:
            self._previewing = False
            self.complain(f"No preview yet: {message}")

        self.line("message").say("Working on the preview..." if self._previewing else "")
        if self._previewing and self.campaign and self._watch:
            self.work(self._watch.quick_look, show, failed=refused)

    def _begin(self, start: Callable[[Campaign, bool], None]) -> None:
        if (campaign := self.campaign) is None:
            return
        if campaign.folder in self.frame.unsaved():
            self.complain("The manifest has edits that are not saved. Save or revert them first.")
            return
        self.line("message").say("")
        self.frame.hand_over(campaign, lambda at_origin: start(campaign, at_origin), self.complain)

    def _after_this_point(self, doing: str, request: Callable[[Campaign], Any]) -> None:
        entry = self.frame.entry
        if entry and entry.state in ("starting", "measuring"):
            self.notify(f"{doing} after this point. Ctrl+k halts at once.", timeout=2)
        self._ask(request)

    def _ask(self, request: Callable[[Campaign], Any]) -> None:
        def ask(campaign: Campaign) -> None:
            try:
                request(campaign)
            except AperturaError as error:
                raise type(error)(_with_keys(error.cause, error.next_step)) from error

        if campaign := self.campaign:
            self.line("message").say("")
            self.work(lambda: ask(campaign), lambda _: self.frame.poll())

    def _look(self, campaign: Campaign) -> _Views | None:
        """In the watcher's thread. None if nothing is new."""
        key = campaign.folder, campaign.manifest_path.stat().st_mtime_ns, self._step
        fresh = key != self._watched or self._watch is None
        if fresh:
            self._watch, self._watched = watch(campaign, self._step), key
        assert self._watch
        if not (self._watch.catch_up() or fresh):
            return None
        hertz, drift = self._watch.frequency_hz, self._watch.drift()
        self._drift = f"  {hertz / 1e9:.6g} GHz" + (
            "  drift {:+.2f} dB {:+.1f} deg".format(*drift) if drift else ""
        )
        return [*self._watch.maps(), self._watch.sweep()]

    def _looked(self, views: _Views | None) -> None:
        self._busy = False
        if views and not self._previewing:
            self._show(views)

    def _failed(self, message: str) -> None:
        self._busy, self._watched = False, ()
        self.complain(message)

    def _show(self, views: _Views) -> None:
        for drawing, view in zip(self.query(Drawing), views, strict=True):
            drawing.draw(plot(view) if view else None)


def _progress(status: ScanStatus) -> str:
    filled = _BAR * status.done // max(status.total, 1)
    left = f"  {status.time_left} left" if status.time_left else ""
    return f"{'█' * filled}{'░' * (_BAR - filled)} {status.done:,}/{status.total:,}{left}"


def _with_keys(cause: str, next_step: str) -> str:
    return f"{cause} {_KEYS_FOR.get(next_step, '')}".strip()


def _advice(status: ScanStatus) -> str:
    """The scan's own message, with this pane's keys for its commands."""
    text = _with_keys(status.cause, status.next_step) or {
        "new": "Press s to start.",
        "starting": "Connecting, and homing if need be.",
        "measuring": "" if status.rf_on else "Moving to the next point.",
        "complete": "Complete. The results are on tab 5.",
    }.get(status.state, "")
    return "\n".join(
        [text, *(f"Warning: {warning}" for warning in status.warnings[-1:] if status.state != "waiting")]
    ).strip()
