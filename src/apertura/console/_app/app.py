"""The console's frame: the tabs, the state that is always in sight, and the keys that work everywhere."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Input, TextArea

from apertura.campaigns import AperturaError, Campaign
from apertura.campaigns.listing import Entry, campaigns_in, describe, fingerprint
from apertura.console._app.backdrops import MainScreen, Switcher
from apertura.console._app.banner import Banner
from apertura.console._app.bars import KeyBar, TabBar
from apertura.console._app.bench_pane import SOURCE_LEFT_ON, BenchPane
from apertura.console._app.campaigns_pane import CampaignsPane
from apertura.console._app.dialogs import Confirm
from apertura.console._app.help import Help
from apertura.console._app.manifest_pane import ManifestPane
from apertura.console._app.pane import Pane, described, plain
from apertura.console._app.results.pane import ResultsPane
from apertura.console._app.scan_pane import ScanPane
from apertura.console._app.type_ahead import HALT_KEY, InOrderApp
from apertura.console._app.waits import TICK_S, Waits
from apertura.console._scan_actions import Rf, rf_state

_TABS = ("campaigns", "manifest", "bench", "scan", "results")
_POLL_S = 1.0
_LEAVING_S = 20.0


class Console(InOrderApp):
    CSS_PATH = "console.tcss"
    TITLE = "apertura"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012 - Textual declares it
    # A key that is not text has priority, or the editor would take it: its own F6 selects the line.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            HALT_KEY, "halt", "HALT", priority=True, tooltip="Stop all motion now, and turn a VNA's RF off"
        ),
        Binding("ctrl+t", "attend", "Attend", tooltip="Go to the scan that needs you"),
        Binding("f1", "help", "Help", priority=True, tooltip="The keys of this tab"),
        Binding("question_mark", "help"),
        Binding("ctrl+q", "quit", priority=True),
        Binding("q", "quit"),
        *(Binding(f"f{n + 1}", f"go('{tab}')", tab.title(), priority=True) for n, tab in enumerate(_TABS, 1)),
        *(Binding(str(n), f"go('{tab}')") for n, tab in enumerate(_TABS, 1)),
    ]

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder, self.threads = folder, ThreadPoolExecutor(4, "work")
        self.campaign: Campaign | None = None
        self.entries: list[Entry] = []
        self.closing, self.farewell = False, ""
        self._known: dict[Path, tuple[object, Entry]] = {}
        self._polling = False
        self.listing, self.manifest, self.bench = (
            CampaignsPane(id="campaigns"),
            ManifestPane(id="manifest"),
            BenchPane(id="bench"),
        )
        self.scan, self.results = ScanPane(id="scan"), ResultsPane(id="results")
        self._switcher, self._top = Switcher(initial="campaigns"), TabBar(id="top")
        self.banner = Banner()
        self.waits, self._keys, self._wait_sign = Waits(), KeyBar(), ""

    @property
    def entry(self) -> Entry | None:
        return next((e for e in self.entries if self.campaign and e.folder == self.campaign.folder), None)

    @property
    def pane(self) -> Pane:
        return (self.listing, self.manifest, self.bench, self.scan, self.results)[
            _TABS.index(self._switcher.current or _TABS[0])
        ]

    def get_default_screen(self) -> Screen[None]:
        return MainScreen(id="_default")

    def compose(self) -> ComposeResult:
        yield self._top
        yield self.banner
        with self._switcher:
            yield from (self.listing, self.manifest, self.bench, self.scan, self.results)
        yield self._keys

    def on_mount(self) -> None:
        if self.console.color_system in ("standard", "windows"):
            self.theme = "ansi-dark"  # the terminal's own colours, on its own background
        self.pane.enter()
        self.poll()
        self.set_interval(_POLL_S, self.poll)
        self.set_interval(TICK_S, self._show_wait)
        self.screen.bindings_updated_signal.subscribe(self, lambda screen: self._show_keys())

    def on_resize(self) -> None:
        self.call_later(self.show_state)  # by then the app knows its new size
        self.call_later(self._show_keys)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "help":
            return not isinstance(self.screen, Help)
        return action != "go" or len(self.screen_stack) == 1  # the tab stays put under a dialog

    def on_unmount(self) -> None:
        self.let_go()

    def let_go(self) -> None:
        """Stop the bench and turn its RF off, however the console ends."""
        if not self.closing:
            self.closing = True
            self.bench.shut_down()
            self.threads.shutdown(wait=False, cancel_futures=True)

    def later(self, callback: Callable[..., Any], *arguments: Any) -> None:
        """Have the interface's thread call `callback`. Any thread may ask, and does not wait."""

        def call() -> None:
            if self.is_running and not self.closing:
                callback(*arguments)

        with suppress(RuntimeError):
            self.call_later(call)

    def unsaved(self) -> list[Path]:
        return self.manifest.unsaved()

    def hand_over(
        self, campaign: Campaign, start: Callable[[bool], None], failed: Callable[[str], None]
    ) -> None:
        self.bench.hand_over(campaign, start, failed)

    def choose(self, folder: Path) -> None:
        if not (self.campaign and self.campaign.folder == folder):
            with suppress(AperturaError):  # it has just been removed
                self.campaign = Campaign(folder)
            self.listing.highlight_chosen()
            self.pane.observe(self.entry)
            self.show_state()

    def poll(self) -> None:
        if not self._polling:
            self._polling = True
            self.listing.work(
                self._survey, self._surveyed, failed=lambda why: self._surveyed(self.entries), is_poll=True
            )

    def show_state(self) -> None:
        self.banner.observe(self.entries, self.entry if self.pane is self.scan else None)
        entry = self.entry
        name, state = (entry.folder.resolve().name, entry.state) if entry else ("", "")
        self._top.show(_TABS, self._switcher.current or "", name, state, self._rf())

    def action_go(self, tab: str) -> None:
        self._switcher.current = tab
        self.pane.enter()
        self.pane.observe(self.entry)
        self.show_state()
        self._show_keys()
        self.call_after_refresh(self.poll)

    def action_attend(self) -> None:
        if folder := self.banner.attend():
            self.choose(folder)
            self.action_go("scan")

    def action_halt(self) -> None:
        def halt_scan(folder: Path) -> str:
            try:
                Campaign(folder).scan.halt()
            except Exception as error:  # one failure must not spare the other scans
                return described(error)
            return ""

        def halt_all() -> str:
            folders = campaigns_in(self.folder)
            with ThreadPoolExecutor(len(folders) + 1) as together:
                return "\n".join(filter(None, [*together.map(halt_scan, folders), bench_halted()]))

        def halted(failures: str) -> None:
            self.notify(
                plain(failures or f"Halted.{source}").plain,
                severity="error" if failures else "warning",
                markup=False,
            )
            self.poll()

        source = f" {SOURCE_LEFT_ON}" if Rf.NOT_OURS in self._rf_states() else ""
        bench_halted = self.bench.halt()
        self.listing.work(halt_all, halted, on=ThreadPoolExecutor(1, "halt"))  # never behind other work
        for screen in reversed(self.screen_stack):  # a y must not set something moving again
            if any(isinstance(each, Confirm) for each in self.screen_stack):
                screen.dismiss(None)

    def action_help(self) -> None:
        self.push_screen(Help(self.pane))

    async def action_quit(self) -> None:
        if unsaved := self.manifest.unsaved():
            self.push_screen(
                Confirm(f"The manifest of {unsaved[0]} is not saved. Quit anyway?"),
                lambda sure: self.exit() if sure else None,
            )
        else:
            self.exit()

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for owner in (self.pane, self):
            for binding in owner.BINDINGS:
                if isinstance(binding, Binding) and binding.description and binding.action != "quit":
                    yield SystemCommand(
                        binding.description, binding.tooltip, partial(self.run_action, binding.action, owner)
                    )
        yield from (
            command for command in super().get_system_commands(screen) if command.title in ("Theme", "Quit")
        )

    def _show_keys(self) -> None:
        is_typing = isinstance(self._keys.screen.focused, Input | TextArea)
        self._keys.show(self.pane, self._wait_sign, is_typing=is_typing)

    def _show_wait(self) -> None:
        if (sign := self.waits.sign()) != self._wait_sign:
            self._wait_sign = sign
            self._show_keys()

    def _survey(self) -> list[Entry]:
        known: dict[Path, tuple[object, Entry]] = {}
        for folder in campaigns_in(self.folder):
            stamp, (before, entry) = fingerprint(folder), self._known.get(folder, (None, None))
            if entry is None or before != stamp or (entry.scan and entry.scan.running):
                entry = describe(folder)
            known[folder] = stamp, entry
        self._known = known
        return [entry for _, entry in known.values()]

    def _surveyed(self, entries: list[Entry]) -> None:
        self._polling, self.entries = False, entries
        if self.campaign is None or not self.campaign.manifest_path.exists():
            self.campaign = None
            if entries:
                self.choose(next((e for e in entries if e.scan and e.scan.running), entries[0]).folder)
        self.listing.show(entries)
        self.pane.observe(self.entry)
        self.show_state()

    def _rf_states(self) -> list[Rf]:
        states = [
            rf_state(scan)
            for entry in self.entries
            if (scan := entry.scan)
            and (scan.rf_on or entry is self.entry or (scan.running and rf_state(scan) is Rf.NOT_OURS))
        ]
        if (bench := self.bench.bench) and not bench.has_phase:
            states.insert(0, Rf.NOT_OURS)
        elif bench:
            states.insert(0, (Rf.ON if bench.rf_on else Rf.OFF) if bench.rf_is_switchable else Rf.NO_SWITCH)
        if self.farewell:
            states.append(Rf.MAY_BE_ON)
        return states

    def _rf(self) -> Text:
        """Return the RF badge. It is red if the Bench tab or any scan in the folder may have RF on."""
        states = self._rf_states()
        if alarms := [state for state in states if state not in (Rf.OFF, Rf.UNKNOWN)]:
            return Text(f" {alarms[0].upper()} ", "bold white on red")
        return Text(" RF off ", "green") if Rf.OFF in states else Text(" RF ? ", "dim")


def open_console(folder: Path) -> str:
    """Runs until the operator quits or the terminal goes. Returns what must still be said."""
    app = Console(folder)

    def leave(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a lost terminal may send it twice
        app.let_go()
        # If this interrupts Textual at a bad moment, its threads never end, and one spins on the lost terminal.
        last_resort = threading.Timer(_LEAVING_S, os._exit, [128 + number])
        last_resort.daemon = True
        last_resort.start()
        raise SystemExit(128 + number)

    for name in ("SIGHUP", "SIGTERM"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), leave)
    # A large collection holds up a key by 60 ms. This way they skip the libraries, and nearly all are small.
    gc.freeze()
    gc.set_threshold(2_000, 5, 200)
    sys.setswitchinterval(0.001)  # a key passes through three threads, and would wait 5 ms for each
    try:
        app.run()
    finally:
        app.let_go()
    return app.farewell
