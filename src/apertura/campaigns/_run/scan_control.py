"""Starting, watching and steering a campaign's scan from another process."""

import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from apertura.campaigns._core.errors import AperturaError, DeviceFault, InputError
from apertura.campaigns._run.pipeline import Pipeline
from apertura.campaigns._run.scan_process import spawn
from apertura.campaigns._scan.bench import require, try_links
from apertura.campaigns._scan.channel import Channel, ScanStatus
from apertura.campaigns._scan.homing import Homing, homing_axes, homing_question, what_may_move
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Devices
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.lost import copy_back, readable_samples
from apertura.campaigns._scan.positioner_keys import ScannerKeys

_POLL_S = 0.05
_ANSWER_S, _HALT_S = 5.0, 30.0
_STATE_THAT_OBEYS = {"pause": "measuring", "resume": "paused", "turned": "waiting"}


class ScanControl:
    """Starts, watches and steers a campaign's scan. Get one as `Campaign.scan`.

    The scan runs in a process of its own, which also computes the results at the end.
    """

    def __init__(self, channel: Channel, pipeline: Callable[[], Pipeline]) -> None:
        self._channel, self._pipeline = channel, pipeline
        self._process: subprocess.Popen[bytes] | None = None

    def is_due(self) -> bool:
        """Return whether the manifest names devices, and points remain to be measured."""
        live = self._pipeline().live
        return bool(live and live.is_due())

    def is_running(self) -> bool:
        """Return whether a process holds the scan, even if it is paused or waiting."""
        return self._channel.is_alive()

    def status(self) -> ScanStatus:
        """Return the scan's state. This works while the manifest is broken, so a scan can always be watched."""
        if self._process:
            self._process.poll()
        if self._channel.is_alive():
            status = self._channel.status(None)
            if status.total and status.running:
                return status
        try:
            total = self._live().plan.total
        except AperturaError:
            if not self._channel.folder.is_dir():
                raise
            total = None
        return self._channel.status(total)

    def start(self, *, home: Sequence[str] = (), origin_here: bool = False) -> None:
        """Start or continue the scan, and return once it has begun.

        `home` names the axes to home first. `origin_here` says that the probe stands at scan.centre_mm.
        """
        self._silence()
        self._live()
        homing = checked_homing(home, origin_here)
        self._restore()
        self._process = spawn(self._pipeline().path, self._channel.folder / "process.log", homing)

    def pause(self) -> None:
        """Pause after the present point. RF goes off, and the devices stay held."""
        if self._ask("pause"):
            return
        state = self.status().state
        if state == "complete":
            raise InputError("No scan is running in this campaign. Its scan is complete.")
        raise InputError("No scan is running in this campaign.", "start" if state == "new" else "resume")

    def resume(self, *, home: Sequence[str] = (), origin_here: bool = False) -> None:
        """Continue after a pause, a stop or a fault. If the scan waits for a turn or a move, confirm it."""
        self._silence()
        self._restore()
        status = self.status()
        if not status.running:
            if status.state != "complete":
                self.start(home=home, origin_here=origin_here)
        elif home or origin_here:
            raise InputError("The scan still holds the scanner. Stop it before you home or set the origin.")
        else:
            self._ask("turned" if status.state == "waiting" else "resume")

    def unpause(self) -> None:
        """End a pause. Unlike `resume`, this never starts a scan, and never says that the probe is turned."""
        self._ask("resume")

    def stop(self) -> None:
        """Stop after the present point. If a killed scan left RF on, turn it off."""
        if not self._ask("stop"):
            self._silence()

    def halt(self) -> None:
        """Stop now, in mid-move, and turn RF off. A Marlin then needs a new reference."""
        if self._channel.is_alive():
            self._channel.request("stop")  # for a scan inside a script, which has no watcher for halts
            self._channel.request_halt()
            deadline = time.monotonic() + _HALT_S
            while self._channel.is_alive():
                if time.monotonic() > deadline:
                    raise DeviceFault(
                        f"The scan in {self._channel.folder} HAS NOT STOPPED. Use the hardware's stop."
                    )
                time.sleep(_POLL_S)
        self._silence()

    def try_links(self) -> list[dict[str, Any]]:
        """Connect to each device with RF off and nothing moving, and report on it."""
        with suppress(DeviceFault):  # the report says it too
            self._silence()
        return self._live().try_links()

    def recover(self) -> None:
        """Turn off RF that a killed scan left on, and copy lost points back from the stored samples. Nothing moves."""
        self._silence()
        self._restore()

    def failure(self, status: ScanStatus) -> AperturaError:
        """Return the error to raise for a status that is neither running nor complete."""
        return self._channel.failure(status)

    def homing_notice(self, home: Sequence[str] = ()) -> str:
        """Say what may move if the scan starts now with this `home`. The text is empty if it will not home."""
        if self.is_running() or not self.is_due() or self._live().plan.role != "scanner":
            return ""
        keys = self._scanner()
        if home:
            return what_may_move(keys, [axis.upper() for axis in home])
        if keys.home:
            return f"The scan homes if the position is not known. {what_may_move(keys, keys.home)}"
        return ""

    def homing_question(self) -> tuple[str, Sequence[str]]:
        """Return the question to ask before homing and starting, and the axes to give as `home` after a yes."""
        keys = self._scanner()
        return homing_question(keys, " and start"), tuple(homing_axes(keys))

    def _scanner(self) -> ScannerKeys:
        if self._live().plan.role != "scanner":
            raise InputError("A mount needs no homing.")
        keys: ScannerKeys = require(self._live().bench(), "scanner")
        return keys

    def _silence(self) -> None:
        """Turn off RF that a killed scan left on, at the analyser that it used, whatever the manifest says now."""
        if self._channel.is_alive() or not self._channel.rf_was_on():
            return
        devices = Journal(self._channel.folder).facts["sittings"][-1]["devices"]
        if "simulation" not in devices:  # a simulated bench died with the scan
            (report,) = try_links(Devices.model_validate({"analyser": devices["analyser"]}))
            if "error" in report and not report["busy"]:
                raise DeviceFault(
                    f"RF MAY STILL BE ON: {report['error']}. Turn it off at the analyser, and mend the link. If its "
                    "address has changed, delete data/scan/state.json."
                )
        self._channel.mark_rf_off()

    def _restore(self) -> None:
        """Copy lost points back from the stored samples, which is better than measuring them again."""
        if self._channel.is_alive() or not Journal(self._channel.folder).lost:
            return
        pipeline = self._pipeline()
        if (samples := readable_samples(pipeline.store)) and pipeline.live:
            with pipeline.store.writing(pipeline.manifest.kind):
                copy_back(samples, pipeline.live.journal(), pipeline.live.plan.scan_names)

    def _live(self) -> LiveScan:
        pipeline = self._pipeline()
        if pipeline.live is None:
            raise InputError(f"{pipeline.path} names no devices, so there is no scan. Add a [bench] table.")
        return pipeline.live

    def _ask(self, request: str) -> bool:
        """False if no process holds the scan. Waits a little for it to act."""
        if not self._channel.is_alive():
            return False
        before, deadline = self.status().state, time.monotonic() + _ANSWER_S
        self._channel.request(request)
        acts = request == "stop" or before == _STATE_THAT_OBEYS[request]
        done_before = self.status().done
        while acts and time.monotonic() < deadline:
            status = self.status()
            moved_on = status.state != before or (request == "turned" and status.done > done_before)
            if not status.running or (moved_on and request != "stop"):
                break
            time.sleep(_POLL_S)
        return True


def checked_homing(home: Sequence[str], origin_here: bool) -> Homing:
    if home and origin_here:
        raise InputError("--home and --origin-here each tell the scanner where it is. Give one.")
    return Homing(tuple(axis.upper() for axis in home), origin_here)
