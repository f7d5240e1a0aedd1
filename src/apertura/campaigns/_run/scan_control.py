"""Starting, watching and steering a campaign's scan from another process."""

import math
import os
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from apertura.campaigns._core.errors import AperturaError, DeviceFault, InputError
from apertura.campaigns._core.units import mm
from apertura.campaigns._run.pipeline import Pipeline
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.channel import Channel, ScanStatus
from apertura.campaigns._scan.homing import what_may_move
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Devices, ScannerKeys
from apertura.campaigns._scan.links import try_links
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.survey import Reference

_POLL_S = 0.05
_ANSWER_S, _HALT_S = 5.0, 30.0
_TAIL_BYTES = 8_000
_MOUNT_AXES = ("azimuth", "elevation")


class ScanControl:
    """Get one as `Campaign.scan`. The scan runs in a process of its own, which also analyses at the end."""

    def __init__(self, channel: Channel, pipeline: Callable[[], Pipeline]) -> None:
        self._channel, self._pipeline = channel, pipeline
        self._process: subprocess.Popen[bytes] | None = None

    def is_due(self) -> bool:
        """Whether the manifest names devices, and points remain to be measured."""
        live = self._pipeline().live
        return bool(live and live.is_due())

    def status(self) -> ScanStatus:
        """Works while the manifest is broken, so that a scan can always be watched and stopped."""
        if self._process:
            self._process.poll()
        if self._channel.is_alive():
            status = self._channel.status(None)
            if status.total and status.running:
                return status
        try:
            total = self._live().survey.total
        except AperturaError:
            if not self._channel.folder.is_dir():
                raise
            total = None
        return self._channel.status(total)

    def start(self, *, home: Sequence[str] = (), origin_here: bool = False) -> None:
        """Start or continue the scan, and return once it has begun.

        `home` names the axes to home first. `origin_here` says that the probe stands at scan.centre_mm.
        """
        from apertura.campaigns._run.scan_process import spawn

        self._silence()
        self._live()
        reference = checked_reference(home, origin_here)
        self._process = spawn(self._pipeline().path, self._channel.folder / "process.log", reference)

    def pause(self) -> None:
        """After the point in hand. RF goes off, and the devices stay held."""
        if not self._ask("pause"):
            raise InputError("No scan is running in this campaign.", "start")

    def resume(self, *, home: Sequence[str] = (), origin_here: bool = False) -> None:
        """Continue after a pause, a stop or a fault; at the prompt, say that the probe is turned."""
        self._restore()
        status = self.status()
        if not status.running:
            self._silence()
            if status.state != "complete":
                self.start(home=home, origin_here=origin_here)
        elif home or origin_here:
            raise InputError("The scan still holds the scanner. Stop it before you home or set the origin.")
        else:
            self._ask("turned" if status.state == "waiting" else "resume")

    def stop(self) -> None:
        """After the point in hand. If a killed scan left RF on, turn it off."""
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
        if not self._channel.is_alive() and Journal(self._channel.folder).lost:
            self._pipeline().restore_lost_points()

    def _is_running(self) -> bool:
        return self._channel.is_alive()

    def _live(self) -> LiveScan:
        pipeline = self._pipeline()
        if pipeline.live is None:
            raise InputError(f"{pipeline.path} names no devices, so there is no scan. Add a [bench] table.")
        return pipeline.live

    def _scanner(self) -> ScannerKeys:
        if self._live().survey.role != "scanner":
            raise InputError("A mount needs no homing.")
        keys: ScannerKeys = require(self._live().bench(), "scanner")
        return keys

    def _homing_notice(self, home: Sequence[str] = ()) -> str:
        """What may move if the scan starts now; empty if it will not home."""
        if self._is_running() or not self.is_due() or self._live().survey.role != "scanner":
            return ""
        keys = self._scanner()
        if home:
            return what_may_move(keys, [axis.upper() for axis in home])
        if keys.home:
            return f"The scan homes if the position is not known. {what_may_move(keys, keys.home)}"
        return ""

    def _latest(self) -> tuple[list[str], str]:
        """The end of the scan's traffic log, and in words where it last measured."""
        with suppress(OSError, AperturaError), (self._channel.folder / "traffic.log").open("rb") as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - _TAIL_BYTES))
            lines = [line.partition(" ")[2] for line in log.read().decode(errors="replace").splitlines()[1:]]
            journal = Journal(self._channel.folder)
            last = [point for batch in journal.batches(max(journal.reached - 1, 0)) for point in batch]
            if not last:
                return lines, ""
            position = max([*last, *journal.again()[-1:]], key=lambda point: point["time_s"])["position"]
            if "scanner" in journal.facts["instruments"]:
                return lines, f"Last point, in the scanner's coordinates: {', '.join(map(mm, position))}"
            names = [name.removesuffix("_rad") for name in journal.facts.get("axes", _MOUNT_AXES)]
            angles = (
                f"{name} = {math.degrees(at):.2f} deg" for name, at in zip(names, position, strict=True)
            )
            return lines, f"Last point: {', '.join(angles)}"
        return [], ""

    def _failure(self, status: ScanStatus) -> AperturaError:
        return self._channel.failure(status)

    def _ask(self, request: str) -> bool:
        """False if no process holds the scan. Waits a little for it to act."""
        if not self._channel.is_alive():
            return False
        before, deadline = self.status().state, time.monotonic() + _ANSWER_S
        self._channel.request(request)
        acts = request == "stop" or (before, request) in (
            ("measuring", "pause"),
            ("paused", "resume"),
            ("waiting", "turned"),
        )
        done_before = self.status().done
        while acts and time.monotonic() < deadline:
            status = self.status()
            moved_on = status.state != before or (request == "turned" and status.done > done_before)
            if not status.running or (moved_on and request != "stop"):
                break
            time.sleep(_POLL_S)
        return True


def checked_reference(home: Sequence[str], origin_here: bool) -> Reference:
    if home and origin_here:
        raise InputError("--home and --origin-here each tell the scanner where it is. Give one.")
    return Reference(tuple(axis.upper() for axis in home), origin_here)
