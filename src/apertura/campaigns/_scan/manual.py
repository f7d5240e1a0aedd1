"""The bench in the operator's hands: links, jogging, a level readout and a peak search."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import DeviceFault, InputError, OperatorNeeded
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.devices import Halted, held_devices
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.receiver import at_middle_frequency
from apertura.devices import DeviceError, PositionLost
from apertura.devices._protocols import BadReading
from apertura.engine._base import Real

_LOG_LINES = 200
_MOST_PEAK_MOVES = 80
_PEAK_HALVINGS = 3


class ManualBench:
    """A campaign's devices, held until `close`. Get one from `connect`.

    One thread at a time does the work; `request_halt` may come from any.

    - `axes` names the positioner's axes. `position` is along them in `units` (mm or deg), or None if not known.
      `unit` is that of the first axis.
    - `steps` are sizes of a jog that suit the positioner, in each axis's unit.
    - `reading` is the latest complex level at `frequency_hz`, or None. `peak` is the strongest since `reset_peak`.
    - `limits` has the lowest and the highest position of each axis. They hold once there is a reference.
    - `has_phase` is false for a receiver of levels. It has no source. It reads the root of milliwatts.
    - `rf_on` and `rf_is_switchable` describe the analyser's source.
    - `links` has each device's identity by its role, and `traffic` the latest lines sent and received.
    - `homing_question` says what `home` will move. Ask it first.
    """

    def __init__(self, read_scan: Callable[[], LiveScan]) -> None:
        self._read_scan, self._halt = read_scan, threading.Event()
        self.traffic: deque[str] = deque(maxlen=_LOG_LINES)
        self.position: Real | None = None
        self.reading: complex | None = None
        self.peak: complex | None = None
        self.rf_on = self._making_safe = False
        live = read_scan()
        bench, sweep = live.free_bench(), at_middle_frequency(live.plan.sweep)
        self.frequency_hz, self._folder = sweep.start_hz, live.channel.folder
        with ExitStack() as stack, self._reporting():
            devices = stack.enter_context(held_devices(live.plan, bench, self.traffic.append, self._check))
            stack.callback(devices.analyser.close)
            stack.callback(devices.mover.close)
            self._receiver = devices.receiver(sweep, None, self._note_rf)
            found = self._receiver.connect()
            self.rf_is_switchable = found["power_dbm"] is not None
            self.has_phase = bool(found.get("has_phase", True))
            self.links = {"analyser": str(found["identity"]), live.plan.role: devices.mover.connect()}
            self._jog = devices.by_hand()
            self.axes, self.units, self.steps = self._jog.names, self._jog.units, self._jog.steps
            self.unit = self.units[0]
            self.limits, self.homing_question = self._jog.limits, self._jog.homing_question
            self._locate()
            self._stack = stack.pop_all()

    @property
    def has_reference(self) -> bool:
        """Whether the limits are known. A scanner's are after `home` or `set_origin`, and a mount's always."""
        return self._jog.referenced

    def jog(self, right: float, up: float) -> None:
        """Move by these distances in `units`, as seen from behind the probe. A move past a limit is refused.

        On a sphere, right is along theta and up along phi.
        """
        if up and self._jog.scan_axes == 1:
            raise InputError("A turntable has one axis. Jog it left or right.")
        step = np.array([right, up, 0.0])[: len(self.axes)]
        with self._working():
            self._jog.move_to(self._jog.position() + self._jog.signs * step)

    def go_to(self, position: Sequence[float]) -> None:
        """Move to this position along `axes`, in `units`. The limits are those of `jog`."""
        target = np.array(position, float)
        if target.shape != (len(self.axes),) or not np.isfinite(target).all():
            raise InputError(f"A position needs a finite number for each of {' and '.join(self.axes)}.")
        with self._working():
            self._jog.move_to(target)

    def home(self) -> None:
        """Home a scanner, or point a mount at its source or the scan's centre."""
        with self._working():
            self._jog.home()

    def set_origin(self) -> dict[str, Any]:
        """Take this spot as the centre. Return the keys that the manifest must now have, for `Campaign.set_keys`."""
        with self._working():
            keys = self._jog.origin_keys()
            if keys and Journal(self._folder).reached:
                raise InputError(
                    "Points are measured around the present centre. For another, copy the campaign."
                )
            return keys

    def park_at_origin(self) -> bool:
        """Move a scanner that has a reference to the scan's centre. Return whether `origin_here` is now true."""
        live = self._read_scan()  # afresh, since `set_origin` may have changed the centre
        if live.plan.role != "scanner" or not self.has_reference:
            return False
        bench = live.bench()
        with self._working():
            self._jog.move_to(live.plan.centre(bench) * require(bench, "scanner").shown)
        return True

    def read(self) -> complex:
        """Return the complex level. This turns RF on, and leaves it on."""
        with self._working():
            self.reading = complex(self._receiver.measure()[0, 0])
            self.peak = max(self.reading, self.peak or 0, key=abs)
            return self.reading

    def reset_peak(self) -> None:
        """Forget the strongest reading. Any thread may call this."""
        self.peak = None

    def rf_off(self) -> None:
        """Turn RF off, over a new link if the old one fails."""
        with self._reporting(), self._undisturbed():
            self._receiver.rf_off()
            self.reading = None

    def find_peak(self, step: float) -> None:
        """Climb along each axis in turn, halving the step when no neighbour is stronger."""
        if not self._jog.referenced:
            raise InputError("A peak search needs the limits. Home, or set the origin, first.")
        was_on = self.rf_on
        try:
            with self._working():
                best, here, halvings = abs(self.read()), self._jog.position(), 0
                axes = np.eye(here.size)[: self._jog.scan_axes]
                directions = deque(sign * along for along in axes for sign in (1, -1))
                failures = 0
                for _ in range(_MOST_PEAK_MOVES):
                    if (level := self._level_at(here + step * directions[0])) > best:
                        best, here, failures = level, here + step * directions[0], 0
                        continue
                    directions.rotate(-1)
                    if (failures := failures + 1) == len(directions):
                        step, failures, halvings = step / 2, 0, halvings + 1
                        if halvings > _PEAK_HALVINGS or step < self._jog.steps[0]:
                            break
                self._jog.move_to(here)
                self.read()
        finally:
            if not was_on:
                self.rf_off()

    def request_halt(self) -> None:
        """Abandon the work in hand, and refuse more until `halt` has run."""
        self._halt.set()

    def halt(self) -> None:
        """Stop the motion and turn RF off."""
        self._halt.clear()
        try:
            with self._reporting(), self._undisturbed():
                self._jog.halt()
        finally:
            self.rf_off()

    def close(self) -> None:
        """Halt, put the analyser's settings back, and let the devices go."""
        with self._stack, self._undisturbed():
            self._halt.clear()
            with suppress(DeviceError):
                self._jog.halt()
            self.rf_off()
            with suppress(DeviceError):
                self._receiver.hand_back()

    def _level_at(self, target: Real) -> float:
        try:
            self._jog.move_to(target)
        except InputError:
            return 0.0  # past a limit
        return abs(self.read())

    def _check(self) -> None:
        if self._halt.is_set() and not self._making_safe:
            raise Halted

    @contextmanager
    def _undisturbed(self) -> Iterator[None]:
        """A request to halt must not cut short the work of halting."""
        before, self._making_safe = self._making_safe, True
        try:
            yield
        finally:
            self._making_safe = before

    def _note_rf(self, on: bool) -> None:
        self.rf_on = on

    @contextmanager
    def _working(self) -> Iterator[None]:
        with self._reporting():
            self._check()
            try:
                yield
                self._locate()
            except (DeviceError, Halted):
                self.position = None  # the last one may no longer hold
                raise

    def _locate(self) -> None:
        try:
            self.position = self._jog.position()
        except PositionLost:  # a locked controller has none until it is homed
            self.position = None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Halted:
            raise OperatorNeeded("Halted.") from None
        except PositionLost as error:
            raise OperatorNeeded(f"{error}. Home it first.") from error
        except BadReading as error:
            raise DeviceFault(f"No reading: {error}.") from error
        except DeviceError as error:
            raise DeviceFault(f"{error}. If it persists, disconnect and connect again.") from error
