"""The bench by hand."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from apertura.campaigns import AperturaError, Campaign
from apertura.campaigns.bench import ManualBench, connect, latest_activity
from apertura.campaigns.listing import Entry
from apertura.console._app.bench_words import go_to_question, go_to_refusal, readout, typed_numbers
from apertura.console._app.dialogs import Ask, Confirm
from apertura.console._app.drawing import Drawing
from apertura.console._app.meter import draw_meter, level_unit
from apertura.console._app.pane import Line, Pane, why_no_devices
from apertura.console._draw.picture import DIM, Picture, words

_READ_EVERY_S = 0.3
SOURCE_LEFT_ON = "The source is NOT turned off: do that yourself."


class BenchPane(Pane):
    HELP = (
        "Connecting may reboot a printer, which then forgets its position. The arrows move the probe as seen "
        "from behind it; on a sphere, left and right are theta, and up and down phi. "
        "After homing, the origin is written to the manifest; without, this spot is taken to be "
        "the manifest's centre. A scan started from here goes on from that reference."
    )
    DEFAULT_CSS = """
    BenchPane #position { margin-bottom: 1; }
    BenchPane #traffic, BenchPane.-traffic #meter { display: none; }
    BenchPane.-traffic #traffic { display: block; border-top: solid $panel; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "connect", "Connect", tooltip="Connect to the devices, or let them go"),
        Binding("left", "jog(-1, 0)", "Jog", key_display="←↑↓→", tooltip="Move by one step"),
        Binding("right", "jog(1, 0)", show=False),
        Binding("up", "jog(0, 1)", show=False),
        Binding("down", "jog(0, -1)", show=False),
        Binding(
            "plus,equals_sign",
            "step(1)",
            "Step",
            show=False,
            key_display="+-",
            tooltip="A larger or smaller step",
        ),
        Binding("minus", "step(-1)", show=False),
        Binding("g", "go_to", "Go to", tooltip="Move to a position that you type"),
        Binding("h", "home", "Home", tooltip="Home the scanner, or send a mount to the centre"),
        Binding("o", "origin", "Origin", tooltip="Take this spot as the centre"),
        Binding("l", "level", "Level", tooltip="Turn the live level, and a VNA's RF, on or off"),
        Binding("p", "peak", "Peak", tooltip="Search for the strongest signal, from this step down"),
        Binding(
            "r", "reset_peak", "Reset", show=False, tooltip="Forget the highest level that the bar holds"
        ),
        Binding(
            "t",
            "traffic",
            "Traffic",
            show=False,
            tooltip="The lines to and from the devices, in place of the level",
        ),
    ]

    def compose(self) -> ComposeResult:
        self.bench: ManualBench | None = None
        self._owner: Campaign | None = None
        self._thread = ThreadPoolExecutor(1, "bench")  # the devices take one thing at a time
        self._step, self._pending, self._reading = 2, 0, False
        self._halts = 0
        self._meter_shows: tuple[complex | None, complex | None] | None = None
        yield Line(id="links")
        yield Line(id="hint")
        yield Line(id="position")
        yield Drawing("meter")
        yield Drawing("traffic")
        yield Line(id="message")

    def on_mount(self) -> None:
        self.line("message").styles.min_height = 2  # so that the meter keeps its place
        self.set_interval(_READ_EVERY_S, self._read_level)

    def shut_down(self) -> None:
        """Blocks until RF is off and the devices are let go."""
        self._reading = False
        if self.bench:
            self.bench.request_halt()
        self._thread.submit(self._let_go)
        self._thread.shutdown()

    def halt(self) -> Callable[[], str]:
        """Returns a function that waits for the halt, and says what went wrong."""
        self._reading = False
        self._halts += 1
        if (bench := self.bench) is None:
            return lambda: ""
        bench.request_halt()
        halting = self._thread.submit(bench.halt)
        self._submit(
            halting.result, "Halting...", "Halted." if bench.has_phase else f"Halted. {SOURCE_LEFT_ON}"
        )
        return lambda: f"HALT FAILED: {error}" if (error := halting.exception()) else ""

    def hand_over(
        self, campaign: Campaign, start: Callable[[bool], None], failed: Callable[[str], None]
    ) -> None:
        """Let the devices go for a scan. A scanner with a reference is left at the centre, as its origin."""
        self._reading = False

        def release() -> None:
            bench, own = self.bench, self._owner and self._owner.folder == campaign.folder
            at_origin = bool(bench and own and bench.park_at_origin())
            self._let_go()
            start(at_origin)

        self.work(release, failed=failed, on=self._thread)

    def observe(self, entry: Entry | None) -> None:
        bench, campaign = self.bench, self.campaign
        self._show_level(bench)
        if bench and self._owner:
            other = (
                "" if entry and entry.folder == self._owner.folder else f" (held for {self._owner.folder})"
            )
            self.line("links").say(
                "\n".join(f"{role}: {identity}{other}" for role, identity in bench.links.items())
            )
            self._show_activity(list(bench.traffic), readout(bench, bench.steps[self._step]))
        elif entry and entry.scan and entry.scan.running and campaign:
            held = (
                f"{role}: {found['identity']} (held by the scan)"
                for role, found in entry.scan.instruments.items()
            )
            self.line("links").say("\n".join(held))
            self.work(lambda: latest_activity(campaign), lambda found: self._show_activity(*found))
        else:
            self.line("links").say(
                "Not connected. Press c." if entry and entry.scan else why_no_devices(entry)
            )
            self._show_activity([], "")

    def _show_activity(self, traffic: list[str], position: str | Text) -> None:
        shows_traffic = self.has_class("-traffic")
        hint = f"Press t to {'hide' if shows_traffic else 'see'} the traffic."
        self.line("hint").say(hint if traffic else "", "dim")
        self.line("position").say(position, "bold")
        if shows_traffic:
            self.query_one("#traffic", Drawing).draw(
                lambda width, height, depth: Picture([words(line, DIM) for line in traffic[-height:]])
            )

    def _show_level(self, bench: ManualBench | None) -> None:
        levels = (bench.reading, bench.peak) if bench else None
        if levels != self._meter_shows:
            self._meter_shows = levels
            unit = level_unit(bench is None or bench.has_phase)
            self.query_one("#meter", Drawing).draw(
                partial(draw_meter, *levels, unit=unit) if levels else None
            )

    def action_connect(self) -> None:
        campaign, self._reading = self.campaign, False

        def toggle() -> None:
            if self.bench or not campaign:
                self._let_go()
                return
            self.bench, self._owner = connect(campaign), campaign

        self._submit(toggle, "Connecting...")

    def action_jog(self, right: int, up: int) -> None:
        # A held key must not queue up moves that go on after it is let go.
        if (bench := self._connected()) and self._pending <= self._reading:
            step = bench.steps[self._step]
            self._submit(lambda: bench.jog(right * step, up * step), "Moving...")

    def action_go_to(self) -> None:
        if (bench := self._connected()) is None:
            return
        halts = self._halts

        def go(answer: str | None) -> None:
            if answer is None:
                return
            if self._halts != halts:  # an Enter must not set something moving again
                self.complain("The bench was halted, so nothing moved. Press g again.")
            elif (target := typed_numbers(answer)) and len(target) == len(bench.axes):
                self._submit(lambda: bench.go_to(target), "Moving... Ctrl+k halts.")
            else:
                self.complain(go_to_refusal(bench))

        here = "" if bench.position is None else " ".join(f"{value:.2f}" for value in bench.position)
        self.app.push_screen(Ask(go_to_question(bench), here), go)

    def action_reset_peak(self) -> None:
        if bench := self._connected():
            bench.reset_peak()
            self.observe(self.frame.entry)

    def action_traffic(self) -> None:
        self.toggle_class("-traffic")
        self.observe(self.frame.entry)

    def action_step(self, change: int) -> None:
        if bench := self._connected():
            self._step = min(max(self._step + change, 0), len(bench.steps) - 1)
            self.observe(self.frame.entry)

    def action_home(self) -> None:
        if bench := self._connected():
            self.app.push_screen(
                Confirm(bench.homing_question),
                lambda sure: self._submit(bench.home, "Homing...") if sure else None,
            )

    def action_origin(self) -> None:
        if (bench := self._connected()) and (owner := self._owner):
            self._submit(lambda: owner.set_keys(bench.set_origin()), done="This spot is now the centre.")

    def action_level(self) -> None:
        if bench := self._connected():
            self._reading = not self._reading
            self._submit(bench.read if self._reading else bench.rf_off)

    def action_peak(self) -> None:
        if bench := self._connected():
            step = bench.steps[self._step]
            self._submit(
                lambda: bench.find_peak(step), "Searching...", "At the peak. Press o to make it the centre."
            )

    def _connected(self) -> ManualBench | None:
        entry = self.frame.entry
        if self.bench is None:
            held = entry and entry.scan and entry.scan.running
            self.complain(
                "The scan holds the devices: stop it before you jog." if held else "Press c to connect first."
            )
        return self.bench

    def _read_level(self) -> None:
        if self._reading and self.bench and not self._pending:
            self._submit(self.bench.read, None, None)
        elif self._pending and self.display:
            self.observe(self.frame.entry)  # a peak search reads as it goes

    def _submit(self, job: Callable[[], Any], doing: str | None = "", done: str | None = "") -> None:
        def ended(message: str | None, failed: bool = False) -> None:
            self._pending -= 1
            if failed:
                self.complain(message or "")
            elif message is not None:
                self.line("message").say(message)
            self.observe(self.frame.entry)
            self.frame.show_state()

        self._pending += 1
        if doing is not None:
            self.line("message").say(doing)
        self.work(job, lambda _: ended(done), failed=lambda message: ended(message, True), on=self._thread)

    def _let_go(self) -> None:
        bench, self.bench = self.bench, None
        if bench:
            try:
                bench.close()
            except AperturaError as error:
                self.frame.farewell = f"RF MAY STILL BE ON: {error}"
                raise
