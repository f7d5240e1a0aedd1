"""The scan loop: move, confirm, settle, measure, confirm again, store."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from apertura.campaigns._core.errors import DeviceFault, NextStep, OperatorNeeded, whole_message
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.journal import Journal, named
from apertura.campaigns._scan.lost import steps_again
from apertura.campaigns._scan.plan import ScanPlan, turn_prompt
from apertura.campaigns._scan.receiver import Receiver
from apertura.campaigns._scan.route import Positioner, Route
from apertura.campaigns._scan.scanner import Missed
from apertura.campaigns._scan.simulation import FaultInjector
from apertura.campaigns._scan.stations import split
from apertura.devices import DeviceError, Refused
from apertura.devices._protocols import BadReading
from apertura.engine._base import Complex

_TRIES = 4
_WAIT_POLL_S = 0.05
_RECENT_POINTS = 200
# A stored point that now reads this differently, and well above the noise, means that the set-up has moved.
_MOVED = 0.1
# Drift does not change the level this much; a probe that is turned, or another antenna, does.
_ANOTHER_SET_UP_DB = 3.0
_NOT_KNOWN = -1


class ScanLoop:
    def __init__(
        self,
        plan: ScanPlan,
        route: Route,
        positioner: Positioner,
        receiver: Receiver,
        journal: Journal,
        channel: Channel,
        injector: FaultInjector | None,
        progress: Progress,
    ) -> None:
        self._plan, self._route, self._positioner, self._receiver = plan, route, positioner, receiver
        self._journal, self._channel, self._injector, self._progress = journal, channel, injector, progress
        self._unconnected = {"analyser", plan.role}
        self._culprit, self._set_up_in_doubt = "analyser", True
        self._retry_pause_s = 0.0
        self._step = journal.reached if journal.reached < plan.total else journal.lost[0]
        self._measured_along = _NOT_KNOWN  # the orientation of this sitting's latest point
        self._times: deque[float] = deque(maxlen=_RECENT_POINTS)
        self._now = route.following.source.clock.now if route.following else time.time
        self._read_s = 0.0  # the middle of the latest reading

    def connect(self, retry_pause_s: float) -> None:
        self._retry_pause_s = retry_pause_s
        self._persevere(lambda: None)

    def run(self) -> None:
        """Lost points wait for the end of the orientation in hand, so that the probe is turned least."""
        journal, orientation = self._journal, self._route.orientation
        while journal.done < self._plan.total:
            step = journal.reached
            if journal.lost and (step == orientation.size or orientation[step] != orientation[step - 1]):
                last = orientation[journal.lost[-1]]
                self._measure_again([lost for lost in journal.lost if orientation[lost] == last])
            else:
                self._take(step)

    def _measure_again(self, lost: list[int]) -> None:
        journal, route = self._journal, self._route
        if np.ptp(route.orientation) and self._measured_along != route.orientation[lost[0]]:
            # The probe may have been turned since, with nobody telling the scan.
            journal.facts["orientation"] = _NOT_KNOWN
            journal.save()
        self._set_up_in_doubt = True
        for step in steps_again(route, lost):
            self._take(step)
        drift = "" if route.is_return.any() else " The scan has no returns, so any drift since then stays in."
        journal.warn(f"After damage to the journal, the scan measured {named(lost)} again.{drift}")

    def _take(self, step: int) -> None:
        journal, total, self._step = self._journal, self._plan.total, step
        self._obey(step)
        self._persevere(partial(self._measure_point, step))
        self._measured_along = int(self._route.orientation[step])
        self._times.append(time.monotonic())
        pace = (self._times[-1] - self._times[0]) / (len(self._times) - 1) if len(self._times) > 1 else None
        seconds_left = pace and pace * (total - journal.done)
        self._channel.publish(done=journal.done, reached=journal.reached, seconds_left=seconds_left)
        self._progress("Scanning", journal.done, total)

    def _measure_point(self, step: int) -> None:
        if self._set_up_in_doubt:
            self._check_set_up(step)
            self._return_after_a_break(step)
            self._set_up_in_doubt = False
        self._store(step)

    def _return_after_a_break(self, step: int) -> None:
        """A source that has moved on comes back with another phase, so the points after a break need a return."""
        route, earlier = self._route, slice(self._journal.reached)
        returns = np.flatnonzero((route.is_return & (route.orientation == route.orientation[step]))[earlier])
        if route.following and returns.size and not route.is_return[step]:
            self._store(int(returns[0]))

    def _store(self, step: int) -> None:
        values = self._read(step)
        self._culprit = self._plan.role
        position = self._positioner.confirm(step)  # a controller may have restarted during the sweep
        orientation, is_return = self._route.orientation[step], self._route.is_return[step]
        if following := self._route.following:
            position = np.append(position, following.source.at(np.array([self._read_s])))
        self._journal.append(step, (orientation, is_return, self._read_s, position, values))

    def _read(self, step: int) -> Complex:
        self._culprit = self._plan.role
        self._positioner.go(step)
        if self._plan.settle_s and not (self._injector and self._injector.is_full_speed):
            time.sleep(self._plan.settle_s)
        self._culprit = "analyser"
        began_s = self._now()
        values = self._receiver.measure()
        self._read_s = (began_s + self._now()) / 2
        return values

    def _check_set_up(self, step: int) -> None:
        """Measure again the stored point of this orientation where the field is steepest."""
        if not self._journal.reached:
            return
        points = self._journal.points()
        points = points[(points["orientation"] == self._route.orientation[step]) & ~points["is_return"]]
        if not points.size:
            return
        ports = 2 if self._plan.second_port else 1  # either may be the one with the signal
        steps, stored = points["step"], points["values"][:, :ports].reshape(points.size, -1)
        slope = np.linalg.norm(np.diff(stored, axis=0, prepend=stored[:1]), axis=1)
        if self._route.following:  # neither the phase nor the exact aim comes back, so take the peak's level
            slope = np.ones(steps.size)
        best = int((slope * np.linalg.norm(stored, axis=1)).argmax())
        again, once_more = (self._read(int(steps[best]))[:ports].ravel() for _ in range(2))
        if self._route.following:
            stored, again, once_more = np.abs(stored), np.abs(again), np.abs(once_more)
        change, size = np.linalg.norm(again - stored[best]), np.linalg.norm(stored[best])
        facts, is_lost = self._journal.facts, step < self._journal.reached
        if change > max(_MOVED * size, 4 * np.linalg.norm(again - once_more)):
            ratio = np.vdot(stored[best], again) / max(size**2, 1e-300)
            level_db = 20 * np.log10(max(abs(ratio), 1e-9))
            has_phase = self._journal.has_phase and not self._route.following
            phase = f" and {np.degrees(np.angle(ratio)):+.0f} deg" if has_phase else ""
            reading = (
                f"point {steps[best] + 1:,} now reads {level_db:+.1f} dB{phase} against its stored value"
            )
            if is_lost and abs(level_db) > _ANOTHER_SET_UP_DB and not facts.get("set_up_questioned"):
                self._question_the_set_up(reading)
            when = "the lost points were measured again" if is_lost else f"point {step + 1:,}"
            self._journal.warn(
                f"The set-up may have moved before {when}: {reading}. "
                "Check the antenna, the probe and the cables; if one moved, scan again."
            )
        if facts.pop("set_up_questioned", False):
            self._journal.save()

    def _question_the_set_up(self, reading: str) -> None:
        """Lost points may be measured long after the scan, when the bench holds something else."""
        self._culprit = self._plan.role
        self._positioner.go(self._journal.reached - 1)  # where the next sitting expects it
        self._journal.facts["set_up_questioned"] = True
        self._journal.save()
        raise OperatorNeeded(
            f"The set-up is not as it was in the scan: {reading}. Put the antenna, the probe and the cables "
            "back. The next try measures the lost points whatever it reads.",
            "resume",
        )

    def _persevere(self, work: Callable[[], None]) -> None:
        for attempt in range(1, _TRIES + 1):
            try:
                self._connect()
                return work()
            except DeviceError as error:
                if isinstance(error, Refused) or attempt == _TRIES:
                    raise DeviceFault(self._account(error), "resume") from error
                fault = f"at point {self._step + 1:,}, {self._culprit}: {error}"
                self._journal.facts.setdefault("faults", []).append(fault)
                # The analyser is set up afresh in any case: it is about to be switched off, perhaps over a new link.
                self._unconnected.add("analyser")
                if not isinstance(error, Missed):
                    self._unconnected.add(self._culprit)
                    self._set_up_in_doubt |= self._culprit == "scanner"
                with suppress(DeviceError):
                    self._receiver.rf_off()
                time.sleep(self._retry_pause_s * (attempt - 1))
        return None

    def _connect(self) -> None:
        instruments = self._journal.facts.setdefault("instruments", {})
        for role in sorted(self._unconnected, key=lambda role: role != "analyser"):
            self._culprit = role
            if role == "analyser":
                found = self._receiver.connect()
            else:
                found = {"identity": self._positioner.connect(self._journal.reached)}
            before = instruments.get(role, found)
            if not self._journal.reached:
                instruments[role] = found
            elif changed := [key for key, value in found.items() if before.get(key) != value]:
                self._journal.warn(f"The {role}'s {changed[0]} changed in mid-scan, to {found[changed[0]]}.")
            self._journal.save()
            self._unconnected.remove(role)

    def _obey(self, step: int) -> None:
        """Between points: the operator's requests, the turn of the probe, and the move to another station."""
        facts, orientation = self._journal.facts, int(self._route.orientation[step])
        request = self._channel.take_request()
        if request == "stop":
            raise self._stopped()
        if request == "pause":
            self._wait("paused", "Paused.", "resume", until="resume")
            self._set_up_in_doubt = True
        stations = self._plan.stations
        at_first = _NOT_KNOWN if stations and stations.first_is_asked else int(self._route.orientation[0])
        if orientation != (before := facts.get("orientation", at_first)):
            if not (self._injector and self._injector.turns_itself):
                self._wait_for_the_operator(step, orientation, before)
            self._persevere(self._rf_off)
            facts["orientation"] = orientation
            self._journal.save()
        if self._injector:
            by_an_axis = split(stations, orientation)[1] if self._route.turns_probe else 0
            self._injector.before(step, orientation - by_an_axis)
        self._channel.announce("measuring")

    def _wait_for_the_operator(self, step: int, orientation: int, before: int) -> None:
        plan, stations = self._plan, self._plan.stations
        station, probe = split(stations, orientation)
        last_station, last_probe = (None, None) if before == _NOT_KNOWN else split(stations, before)
        again = " Lost points will be measured again." if step < self._journal.reached else ""
        if stations and station != last_station:
            self._channel.publish(move=stations.what, turn_to="", turn_deg=0)
            self._wait("waiting", stations.prompt(station, last_station) + again, "move", until="turned")
        has_turns = len({split(stations, int(each))[1] for each in np.unique(self._route.orientation)}) > 1
        must_turn = has_turns if last_probe is None else probe != last_probe
        if must_turn and not self._route.turns_probe:
            prompt = turn_prompt(plan, probe) + (
                f" If it is there already, leave it.{again}" if again else ""
            )
            self._channel.publish(move="", turn_to=plan.scan_names[probe], turn_deg=plan.turn_deg(probe))
            self._wait("waiting", prompt, "turn", until="turned")

    def _wait(self, state: str, cause: str, next_step: NextStep, *, until: str) -> None:
        """The links stay open, since reopening a port may reboot the scanner."""
        self._persevere(self._rf_off)
        self._channel.announce(state, cause, next_step, done=self._journal.done)
        while (request := self._channel.take_request()) != until:
            if request == "stop":
                raise self._stopped()
            self._progress(whole_message(cause, next_step), self._journal.done, self._plan.total)
            time.sleep(_WAIT_POLL_S)
        self._channel.announce("measuring")
        self._times.clear()
        self._unconnected.add("analyser")  # someone may have been at its panel

    def _rf_off(self) -> None:
        self._culprit = "analyser"
        self._receiver.rf_off()

    def _stopped(self) -> OperatorNeeded:
        return OperatorNeeded(f"Scan stopped as asked. {self._saved()}", "resume")

    def _account(self, error: DeviceError) -> str:
        remedy = "" if isinstance(error, Refused | BadReading) else " Check its power, cable and address."
        where = f"at point {self._step + 1:,}, at the {self._culprit}"
        return f"Scan stopped {where}: {error}.{remedy}\n{self._saved()}"

    def _saved(self) -> str:
        return f"{self._journal.done:,} of {self._plan.total:,} points are saved."
