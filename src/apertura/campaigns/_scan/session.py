"""One sitting of a scan: take the devices, run the loop, and leave them safe whatever happens."""

import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from apertura import __version__
from apertura.campaigns._core.errors import DeviceFault, InputError, OperatorNeeded, StoreError, counted
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.settings import differing_keys
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.devices import HeldDevices, check_devices, held_devices
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.levels import reads_levels
from apertura.campaigns._scan.loop import ScanLoop
from apertura.campaigns._scan.plan import ScanPlan, cost
from apertura.campaigns._scan.receiver import Receiver
from apertura.campaigns._scan.route import Positioner, Route
from apertura.campaigns._scan.simulation import FaultInjector
from apertura.campaigns._store.durable import rename
from apertura.devices import DeviceError

_HALT_POLL_S = 0.25


class _HaltCheck:
    """Breaks into a move or a sweep, for a scan inside a script.

    A scan's own process gets a signal at once. So that the two never meet, a request must be seen twice.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel, self._looked, self._seen, self.armed = channel, 0.0, False, True

    def __call__(self) -> None:
        if not self.armed or time.monotonic() - self._looked < _HALT_POLL_S:
            return
        if self._seen:
            self.armed = False
            raise OperatorNeeded("The scan was halted. The points so far are saved.", "resume")
        self._looked, self._seen = time.monotonic(), self._channel.halt_is_requested()


def planned(plan: ScanPlan, bench: Bench, journal: Journal) -> Route:
    """Return the route, after every check that needs no device."""
    check_devices(plan, bench)
    if journal.reached and journal.has_phase == reads_levels(bench):
        raise InputError(
            f"bench.analyser.driver changed, but {journal.reached:,} points were measured "
            f"{'with' if journal.has_phase else 'without'} phase. Change it back, or start a new campaign.",
            key="bench.analyser.driver",
        )
    route = plan.route(bench)
    if journal.reached and (changed := differing_keys(journal.facts["bench"], route.bound)):
        raise InputError(
            f"{', '.join(changed)} changed, but {journal.reached:,} points were measured with the earlier setting. "
            "Change it back, or start a new campaign.",
            key=changed[0],
        )
    if route.following and journal.done:
        route.following.source.clock.not_before(journal.points()["time_s"].max())
    return route


def measure(plan: ScanPlan, bench: Bench, channel: Channel, homing: Homing, progress: Progress) -> None:
    journal = Journal(channel.folder)
    route = planned(plan, bench, journal)
    needed_mb = cost(plan, route)["disk_mb"] * (1 - journal.done / plan.total)
    if shutil.disk_usage(channel.folder).free < needed_mb * 1e6:
        raise StoreError(
            f"The rest of the scan needs {needed_mb:.1f} MB, more than is free at {channel.folder}. Free some."
        )
    with ExitStack() as stack:
        log, check = stack.enter_context(_traffic_log(channel.folder / "traffic.log")), _HaltCheck(channel)
        devices = stack.enter_context(held_devices(plan, bench, log, check))
        bench, injector = devices.bench, None
        if bench.simulation and devices.simulation:
            injector = FaultInjector(bench.simulation, devices.simulation, journal)
        positioner = devices.on_route(route, journal, homing)
        receiver = devices.receiver(plan.sweep, journal, lambda on: channel.publish(rf_on=on))
        _begin(journal, plan, route, bench)
        stack.enter_context(_left_safe(devices, receiver, positioner, check))
        channel.publish(done=journal.done)
        progress("Connecting", journal.done, plan.total)
        loop = ScanLoop(plan, route, positioner, receiver, journal, channel, injector, progress)
        loop.connect(require(bench, plan.role).timeout_s / 5)
        for text in getattr(devices.mover, "warnings", []):
            journal.warn(text)
        loop.run()
        if faults := journal.facts.get("faults"):
            journal.warn(
                f"The scan recovered from {counted(len(faults), 'device fault')}, the last {faults[-1]}."
            )


def _begin(journal: Journal, plan: ScanPlan, route: Route, bench: Bench) -> None:
    sitting = {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "first_point": min([journal.reached, *journal.lost]) + 1,
        "version": __version__,
        "notes": plan.notes,
        "settle_s": plan.settle_s,
        "devices": bench.model_dump(mode="json", exclude_none=True),
    }
    if not journal.reached:
        if journal.again_path.exists():  # of a scan whose points.bin was removed
            rename(journal.again_path, journal.folder / f"again-before-{time.time():.0f}.bin")
        journal.facts["warnings"] = ["The samples are simulated, not measured."] if bench.simulation else []
        journal.facts.pop("orientation", None)
        journal.facts.pop("faults", None)
    journal.facts |= {
        "axes": list(plan.axes),
        "manifest": plan.bound,
        "bench": route.bound,
        "total": plan.total,
    }
    journal.facts.setdefault("sittings", []).append(sitting)
    journal.save()


@contextmanager
def _left_safe(
    devices: HeldDevices, receiver: Receiver, positioner: Positioner, check: _HaltCheck
) -> Iterator[None]:
    try:
        yield
    finally:
        with _undisturbed():
            check.armed = False
            # Motion first: its stop is one write, where RF may need a new link.
            with suppress(DeviceError, OSError):
                positioner.halt()
            try:
                receiver.rf_off()
            except DeviceError as error:
                raise DeviceFault(
                    f"RF MAY STILL BE ON: the analyser cannot be reached ({error}). Turn it off at the instrument. "
                    "The points so far are saved.",
                    "resume",
                ) from error
            finally:
                devices.mover.close()
                with suppress(DeviceError):
                    receiver.hand_back()


@contextmanager
def _undisturbed() -> Iterator[None]:
    """A second Ctrl-C must not cut short what the first began."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, signal.SIG_IGN) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _traffic_log(path: Path) -> Iterator[Callable[[str], None]]:
    file = path.open("a", encoding="utf-8", errors="replace", buffering=1)

    def log(line: str) -> None:
        with suppress(OSError):  # a full disk must not keep a command from reaching its device
            file.write(f"{time.time():.3f} {line}\n")

    try:
        yield log
    finally:
        with suppress(OSError):
            file.close()
