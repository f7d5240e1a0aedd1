"""Starting, steering and watching a scan. The scan has a process of its own; this only looks on."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from apertura.campaigns import AperturaError, Campaign, ScanStatus
from apertura.campaigns.bench import ScanWatch, watch
from apertura.campaigns.listing import Entry
from apertura.campaigns.views import MapView, Page
from apertura.console._app.dialogs import Confirm
from apertura.console._app.drawing import Drawing, Painter, plot
from apertura.console._app.pane import Line, Pane, why_no_devices
from apertura.console._app.scan_plots import ScanPlots
from apertura.console._app.scan_words import advice_on, point_in_words, progress_line, with_keys
from apertura.console._app.turn import draw_turn
from apertura.console._draw.heatmap import draw_map

_SCALE_WIDTH = len("-180")


class _Sight(NamedTuple):
    """What the watcher's thread found."""

    campaign: Campaign
    painters: list[Painter | None]
    tuning: str
    latest: str
    has_sweep: bool
    has_phase: bool


class ScanPane(Pane):
    HELP = (
        "Quitting the console, or losing SSH, leaves the scan running. Any number of consoles can watch it."
    )
    DEFAULT_CSS = """
    ScanPane #progress, ScanPane #latest { text-wrap: nowrap; text-overflow: ellipsis; }
    ScanPane #plots { height: 1fr; }
    ScanPane #turn, ScanPane.-turning #plots { display: none; }
    ScanPane.-turning #turn { display: block; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "s", "start", "Start", tooltip="Start or resume; at the prompt, say that the probe is turned"
        ),
        Binding("p", "pause", "Pause", tooltip="Hold after this point, with a VNA's RF off"),
        Binding("x", "stop", "Stop", tooltip="End after this point; it can be resumed"),
        Binding("h", "home", "Home+start", tooltip="Home the scanner, then start"),
        Binding("f", "preview", "Preview", tooltip="The far field or the surface from the points so far"),
        Binding("w", "swap", "Sweep", tooltip="Where the sweep has no room, show it in place of the phase"),
        Binding("comma", "frequency(-1)", "Freq", key_display=",.", tooltip="Step through the frequencies"),
        Binding("full_stop", "frequency(1)", show=False),
    ]

    def compose(self) -> ComposeResult:
        self._thread = ThreadPoolExecutor(1, "watch")
        self._watch: ScanWatch | None = None
        self._watched: tuple[Any, ...] = ()
        self._busy = self._previewing = False
        self._step = 0  # from the middle frequency
        self._tuning = self._notice = ""
        self._has_sweep = self._wants_sweep = False
        self._has_phase = True
        self._turn = "", 0
        yield Line(id="progress")
        yield Line(id="latest")
        self._plots = ScanPlots(id="plots")
        yield self._plots
        yield Drawing("turn")
        yield Line(id="state")
        yield Line(id="message")

    def on_resize(self) -> None:
        self._arrange()

    def _arrange(self) -> None:
        self._plots.share_room(
            has_sweep=self._has_sweep and not self._previewing,
            wants_sweep=self._wants_sweep,
            is_alone=not (self._has_phase or self._previewing),
        )

    def enter(self) -> None:
        if self._previewing:
            self._watched, self._previewing = (), False
        self._arrange()
        self.line("message").say("")
        self.focus()
        if campaign := self.campaign:
            self.call_after_refresh(
                self.work, campaign.scan.homing_notice, self._caution, failed=lambda message: None
            )

    def _caution(self, notice: str) -> None:
        self._notice = notice
        if notice:
            self.line("message").say(notice, "dark_orange3")

    def observe(self, entry: Entry | None) -> None:
        status, campaign = entry.scan if entry else None, self.campaign
        self.line("progress").say(
            progress_line(status) + self._tuning if status else why_no_devices(entry), "bold"
        )
        advice = advice_on(status) if status else ""
        self.line("state").say(advice, "bold dark_orange3" if status and status.state == "waiting" else "")
        if status and status.state == "measuring" and self.line("message").text.plain == self._notice:
            self.line("message").say("")  # the homing is over
        self._show_turn(status)
        if not (status and campaign):
            self._watched = ()
            self.line("latest").say("")
            self._plots.show([None] * 3)
        elif not self._busy and not self._previewing:
            self._busy = True
            self.work(lambda: self._look(campaign), self._looked, failed=self._failed, on=self._thread)

    def action_start(self) -> None:
        entry = self.frame.entry
        if entry and entry.scan and entry.scan.state == "waiting":
            done = f"Is the {entry.scan.move} moved?" if entry.scan.move else "Is the probe turned?"
            question = Confirm(f"{entry.scan.cause}\n\n{done}")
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
        self._wants_sweep = not self._wants_sweep
        self._arrange()

    def action_frequency(self, change: int) -> None:
        self._step, self._previewing = self._step + change, False
        self._arrange()
        self.observe(self.frame.entry)

    def action_preview(self) -> None:
        self._previewing = not self._previewing
        if not self._previewing:
            self._watched = ()  # so that the maps are drawn again
        self._arrange()
        self.observe(self.frame.entry)

        def show(page: Page) -> None:
            if self._previewing:
                first, second, *_ = *map(plot, page.plots), None, None
                self._plots.show([first, second, None])
                self.line("message").say(
                    f"{page.title}, from the points so far. Press f to go back.", "dark_orange3"
                )

        def refused(message: str) -> None:
            self._previewing = False
            self._arrange()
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
                raise type(error)(with_keys(error.cause, error.next_step)) from error

        if campaign := self.campaign:
            self.line("message").say("")
            self.work(lambda: ask(campaign), lambda _: self.frame.poll())

    def _look(self, campaign: Campaign) -> _Sight | None:
        """In the watcher's thread. None if nothing is new."""
        key = campaign.folder, campaign.manifest_path.stat().st_mtime_ns, self._step
        fresh = key != self._watched or self._watch is None
        if fresh:
            self._watch, self._watched = watch(campaign, self._step), key
        assert self._watch
        if not (self._watch.catch_up() or fresh):
            return None
        hertz, drift = self._watch.frequency_hz, self._watch.drift()
        tuning = f"  {hertz / 1e9:.6g} GHz"
        has_phase = self._watch.has_phase
        if drift:
            tuning += f"  drift {drift[0]:+.2f} dB" + (f" {drift[1]:+.1f} deg" if has_phase else "")
        sweep = self._watch.sweep()
        level, *phase = [*map(plot, self._watch.curves())] or [*map(_live_map, self._watch.maps())]
        painters = [level, phase[0] if phase else None, plot(sweep) if sweep else None]
        latest = point_in_words(self._watch.latest(), has_phase)
        return _Sight(campaign, painters, tuning, latest, self._watch.has_sweep, has_phase)

    def _looked(self, sight: _Sight | None) -> None:
        self._busy = False
        if sight is None:
            return
        if sight.campaign is not self.campaign:
            self._watched = ()
            return
        self._tuning = sight.tuning
        if (sight.has_sweep, sight.has_phase) != (self._has_sweep, self._has_phase):
            self._has_sweep, self._has_phase = sight.has_sweep, sight.has_phase
            self._arrange()
        self.line("latest").say(sight.latest)
        if (entry := self.frame.entry) and entry.scan:
            self.line("progress").say(progress_line(entry.scan) + self._tuning, "bold")
        if not self._previewing:
            self._plots.show(sight.painters)

    def _failed(self, message: str) -> None:
        self._busy, self._watched = False, ()
        self.complain(message)

    def _show_turn(self, status: ScanStatus | None) -> None:
        turn = (status.turn_to, status.turn_deg) if status else ("", 0)
        self.set_class(bool(turn[0]) and not self._previewing, "-turning")
        if turn != self._turn:
            self._turn = turn
            self.query_one("#turn", Drawing).draw(partial(draw_turn, *turn) if turn[0] else None)


def _live_map(view: MapView) -> Painter:
    return partial(draw_map, view, scale_width=_SCALE_WIDTH)
