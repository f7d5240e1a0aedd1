"""The bench in the operator's hands: links, jogging, a level readout and a peak search."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import BusyError, DeviceFault, InputError, OperatorNeeded
from apertura.campaigns._scan.bench import holding, make_driver, require
from apertura.campaigns._scan.hands import Hand
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.receiver import Receiver, check_power
from apertura.campaigns._scan.rehearsal import simulated
from apertura.devices import DeviceError, PositionLost
from apertura.engine._base import Real

_LOG_LINES = 200
_MOST_PEAK_MOVES = 80
_PEAK_HALVINGS = 3


class _Halted(BaseException):
    """Out of a driver's wait, past its own error handling."""


class ManualBench:
    """One thread at a time does the work; `request_halt` may come from any. It holds the devices until `close`."""

    def __init__(self, live: LiveScan) -> None:
        self._live, self._stack, self._halt = live, ExitStack(), threading.Event()
        self.traffic: deque[str] = deque(maxlen=_LOG_LINES)
        self.links: dict[str, str] = {}
        self.position: Real | None = None
        self.reading: complex | None = None
        self.rf_on = self._making_safe = False

    def connect(self) -> None:
        survey = self._live.survey
        if self._live.channel.is_alive():
            raise BusyError("The scan holds the devices. Stop it first.")
        bench, middle_hz = self._live.bench(), (survey.sweep.start_hz + survey.sweep.stop_hz) / 2
        require(bench, survey.role)
        check_power(survey.sweep, require(bench, "analyser"))
        with ExitStack() as stack, self._reporting():
            if bench.simulation:
                bench = stack.enter_context(simulated(survey, bench))[0]
            analyser_keys, mover_keys = require(bench, "analyser"), require(bench, survey.role)
            for keys in (analyser_keys, mover_keys):
                stack.enter_context(holding(keys))
            analyser, mover = (
                make_driver(analyser_keys, self.traffic.append, self._check),
                make_driver(mover_keys, self.traffic.append, self._check),
            )
            stack.callback(analyser.close)
            stack.callback(mover.close)
            self.frequency_hz = middle_hz
            cw = replace(
                survey.sweep,
                start_hz=middle_hz,
                stop_hz=middle_hz,
                points=1,
                parameters=survey.sweep.parameters[:1],
            )
            self._receiver = Receiver(analyser, analyser_keys, cw, None, self._note_rf)
            found = self._receiver.connect()
            self.rf_is_switchable = found["power_dbm"] is not None
            self.links = {"analyser": str(found["identity"]), survey.role: mover.connect()}
            self.hand: Hand = survey.hand(bench, mover)
            self._locate()
            self._stack = stack.pop_all()

    def jog(self, right: float, up: float) -> None:
        with self._working():
            self.hand.move_to(self.hand.position() + self.hand.signs * [right, up])

    def home(self) -> None:
        with self._working():
            self.hand.home()

    def set_origin(self) -> dict[str, Any]:
        """The keys that the manifest must now have."""
        with self._working():
            keys = self.hand.origin_keys()
            if keys and Journal(self._live.channel.folder).reached:
                raise InputError(
                    "Points are measured around the present centre. For another, copy the campaign."
                )
            return keys

    def go_to(self, target: Real) -> None:
        with self._working():
            self.hand.move_to(target)

    def read(self) -> complex:
        """Turns RF on, and leaves it on."""
        with self._working():
            self.reading = complex(self._receiver.measure()[0, 0])
            return self.reading

    def rf_off(self) -> None:
        with self._reporting(), self._undisturbed():
            self._receiver.rf_off()
            self.reading = None

    def find_peak(self, step: float) -> None:
        """Climb along each axis in turn, halving the step when no neighbour is stronger."""
        if not self.hand.referenced:
            raise InputError("A peak search needs the limits. Home, or set the origin, first.")
        was_on = self.rf_on
        try:
            with self._working():
                best, here, halvings = abs(self.read()), self.hand.position(), 0
                directions = deque(np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]))
                failures = 0
                for _ in range(_MOST_PEAK_MOVES):
                    if (level := self._level_at(here + step * directions[0])) > best:
                        best, here, failures = level, here + step * directions[0], 0
                        continue
                    directions.rotate(-1)
                    if (failures := failures + 1) == len(directions):
                        step, failures, halvings = step / 2, 0, halvings + 1
                        if halvings > _PEAK_HALVINGS or step < self.hand.steps[0]:
                            break
                self.hand.move_to(here)
                self.read()
        finally:
            if not was_on:
                self.rf_off()

    def request_halt(self) -> None:
        """Abandon the work in hand, and refuse more until `halt` has run."""
        self._halt.set()

    def halt(self) -> None:
        self._halt.clear()
        try:
            with self._reporting(), self._undisturbed():
                self.hand.halt()
        finally:
            self.rf_off()

    def close(self) -> None:
        with self._stack, self._undisturbed():
            self._halt.clear()
            with suppress(DeviceError):
                self.hand.halt()
            self.rf_off()
            with suppress(DeviceError):
                self._receiver.hand_back()

    def _level_at(self, target: Real) -> float:
        try:
            self.hand.move_to(target)
        except InputError:
            return 0.0  # past a limit
        return abs(self.read())

    def _check(self) -> None:
        if self._halt.is_set() and not self._making_safe:
            raise _Halted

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
            except (DeviceError, _Halted):
                self.position = None  # the last one may no longer hold
                raise

    def _locate(self) -> None:
        try:
            self.position = self.hand.position()
        except PositionLost:  # a locked controller has none until it is homed
            self.position = None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except _Halted:
            raise OperatorNeeded("Halted.") from None
        except PositionLost as error:
            raise OperatorNeeded(f"{error}. Home it first.") from error
        except DeviceError as error:
            raise DeviceFault(f"{error}. If it persists, disconnect and connect again.") from error
