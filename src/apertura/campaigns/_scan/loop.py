"""The scan loop: move, confirm, settle, measure, confirm again, store."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from apertura.campaigns._errors import DeviceFault, OperatorNeeded
from apertura.campaigns._progress import Progress
from apertura.campaigns._scan import next_steps
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.receiver import Receiver
from apertura.campaigns._scan.rehearsal import Rehearser
from apertura.campaigns._scan.scanner_stage import Missed
from apertura.campaigns._scan.survey import Route, Stage, Survey
from apertura.devices import DeviceError, Refused
from apertura.engine._base import Complex

_TRIES = 4
_WAIT_POLL_S = 0.05
_RECENT_POINTS = 200
# A stored point that now reads this differently, and well above the noise, means that the set-up has moved.
_MOVED = 0.1


class ScanLoop:
    def __init__(
        self,
        survey: Survey,
        route: Route,
        stage: Stage,
        receiver: Receiver,
        journal: Journal,
        channel: Channel,
        rehearser: Rehearser | None,
        progress: Progress,
    ) -> None:
        self._survey, self._route, self._stage, self._receiver = survey, route, stage, receiver
        self._journal, self._channel, self._rehearser, self._progress = journal, channel, rehearser, progress
        self._unconnected = {"analyser", survey.role}
        self._culprit, self._set_up_in_doubt = "analyser", True
        self._retry_pause_s = 0.0
        self._times: deque[float] = deque(maxlen=_RECENT_POINTS)

    def connect(self, retry_pause_s: float) -> None:
        self._retry_pause_s = retry_pause_s
        self._persevere(lambda: None)

    def run(self) -> None:
        journal, total = self._journal, self._survey.total
        while (step := journal.done) < total:
            self._obey(step)
            self._persevere(partial(self._measure_point, step))
            self._times.append(time.monotonic())
            pace = (
                (self._times[-1] - self._times[0]) / (len(self._times) - 1) if len(self._times) > 1 else None
            )
            self._channel.publish(done=journal.done, seconds_left=pace and pace * (total - journal.done))
            self._progress("Scanning", journal.done, total)

    def _measure_point(self, step: int) -> None:
        if self._set_up_in_doubt:
            self._check_set_up(step)
            self._set_up_in_doubt = False
        values = self._read(step)
        self._culprit = self._survey.role
        position = self._stage.confirm(step)  # a controller may have restarted during the sweep
        route = self._route
        self._journal.append(
            time.time(), position, int(route.orientation[step]), bool(route.is_return[step]), values
        )

    def _read(self, step: int) -> Complex:
        self._culprit = self._survey.role
        self._stage.go(step)
        if self._survey.settle_s and not (self._rehearser and self._rehearser.is_full_speed):
            time.sleep(self._survey.settle_s)
        self._culprit = "analyser"
        return self._receiver.measure()

    def _check_set_up(self, step: int) -> None:
        """Measure again the stored point of this orientation where the field is steepest."""
        first = int(np.searchsorted(self._route.orientation, self._route.orientation[step]))
        steps = first + np.flatnonzero(~self._route.is_return[first:step])
        if not steps.size:
            return
        stored = self._journal.points()["values"][steps, 0]
        best = int(
            (
                np.linalg.norm(np.diff(stored, axis=0, prepend=stored[:1]), axis=1)
                * np.linalg.norm(stored, axis=1)
            ).argmax()
        )
        again, once_more = self._read(int(steps[best]))[0], self._read(int(steps[best]))[0]
        change, size = np.linalg.norm(again - stored[best]), np.linalg.norm(stored[best])
        if change > max(_MOVED * size, 4 * np.linalg.norm(again - once_more)):
            ratio = np.vdot(stored[best], again) / max(size**2, 1e-300)
            self._journal.warn(
                f"The set-up may have moved before point {step + 1:,}: point {steps[best] + 1:,} now reads "
                f"{20 * np.log10(max(abs(ratio), 1e-9)):+.1f} dB and {np.degrees(np.angle(ratio)):+.0f} deg against "
                "its stored value. Check the antenna, the probe and the cables; if one moved, scan again."
            )

    def _persevere(self, work: Callable[[], None]) -> None:
        for attempt in range(1, _TRIES + 1):
            try:
                self._connect()
                return work()
            except DeviceError as error:
                if isinstance(error, Refused) or attempt == _TRIES:
                    raise DeviceFault(self._account(error)) from error
                fault = f"at point {self._journal.done + 1:,}, {self._culprit}: {error}"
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
            found = (
                self._receiver.connect()
                if role == "analyser"
                else {"identity": self._stage.connect(self._journal.done)}
            )
            if not self._journal.done:
                instruments[role] = found
            elif changed := [
                key for key, value in found.items() if instruments.get(role, found).get(key) != value
            ]:
                self._journal.warn(f"The {role}'s {changed[0]} changed in mid-scan, to {found[changed[0]]}.")
            self._journal.save()
            self._unconnected.remove(role)

    def _obey(self, step: int) -> None:
        """Between points: the operator's requests, and the turn of the probe."""
        facts, orientation = self._journal.facts, int(self._route.orientation[step])
        request = self._channel.take_request()
        if request == "stop":
            raise self._stopped()
        if request == "pause":
            self._wait("paused", f"Paused. {next_steps.CONTINUE}", "resume")
            self._set_up_in_doubt = True
        if orientation != facts.get("orientation", int(self._route.orientation[0])):
            if not (self._rehearser and self._rehearser.turns_itself):
                self._wait("waiting", self._survey.turn_prompt(), "turned")
            self._persevere(self._rf_off)
            facts["orientation"] = orientation
            self._journal.save()
        if self._rehearser:
            self._rehearser.before(step, orientation)
        self._channel.publish(state="measuring", message="")

    def _wait(self, state: str, message: str, until: str) -> None:
        """The links stay open, since reopening a port may reboot the scanner."""
        self._persevere(self._rf_off)
        self._channel.publish(state=state, message=message, done=self._journal.done)
        while (request := self._channel.take_request()) != until:
            if request == "stop":
                raise self._stopped()
            self._progress(message, self._journal.done, self._survey.total)
            time.sleep(_WAIT_POLL_S)
        self._channel.publish(state="measuring", message="")
        self._times.clear()
        self._unconnected.add("analyser")  # someone may have been at its panel

    def _rf_off(self) -> None:
        self._culprit = "analyser"
        self._receiver.rf_off()

    def _stopped(self) -> OperatorNeeded:
        return OperatorNeeded(f"Scan stopped as asked. {self._saved()} {next_steps.CONTINUE}")

    def _account(self, error: DeviceError) -> str:
        remedy = "" if isinstance(error, Refused) else " Check its power, cable and address."
        return (
            f"Scan stopped at point {self._journal.done + 1:,}, at the {self._culprit}: {error}.{remedy}\n"
            f"{self._saved()} {next_steps.CONTINUE}"
        )

    def _saved(self) -> str:
        return f"{self._journal.done:,} of {self._survey.total:,} points are saved."
