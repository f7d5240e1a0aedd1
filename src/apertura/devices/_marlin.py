"""Marlin, as on an Ender 3. One numbered, checksummed command is in flight at a time."""

import re
import time
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import xor

from apertura.devices._protocols import DeviceError, Link, MovedUnasked, PositionLost, Refused
from apertura.devices._serial_line import SerialLine

_RESENDS = 5
_BUSY_PATIENCE = 4  # "busy" lines stretch a deadline, but only this many times over
_POSITION = re.compile(r"\b([XYZE]):\s*(-?\d+\.?\d*)")
_RESEND = re.compile(r"(?:Resend|rs):?\s*N?(\d+)")
# These name Marlin, but have no M410: Marlin 1.0 ("Sprinter/grbl mashup"), and Prusa's 8-bit fork of it.
_NO_QUICK_STOP = re.compile(r"Klipper|Sprinter|Prusa-Firmware \d", re.IGNORECASE)
# A refusal is worded in the language of the printer's screen, so any remark but these counts as one.
_HARMLESS = re.compile(
    r"busy|bed leveling|fade height|endstops hit|homing complete|active extruder|enqueueing|\b(sd|tf)\b",
    re.IGNORECASE,
)
_UNMOVED_M = 5e-5


class Marlin:
    def __init__(self, link: Link) -> None:
        self._line, self._timeout_s = SerialLine(link), link.timeout_s
        self._number, self._restarted = 0, False
        self._activity, self._in_step, self._is_set_up = "still", True, False

    def connect(self) -> str:
        self._line.open()
        self._restarted, self._activity, self._in_step = False, "still", True
        identity = self._greet()
        self._set_up()
        self._command("M400", 12 * self._timeout_s)  # a move of a killed process may still be running
        return identity

    def has_restarted(self) -> bool:
        return self._restarted

    def home(self, axes: Sequence[str], timeout_s: float) -> None:
        if not axes:
            raise ValueError("a bare G28 would home Z too, and drive the probe into the bed")
        self.set_mark(0)
        before, self._activity = self.position(), "homing"
        replies = self._command("G28 " + " ".join(axes), timeout_s)
        self._command("M400", timeout_s)
        self._activity = "still"
        self._command("M420 S0")  # G28 may have turned bed levelling back on, which bends Z
        self._command("M211 S1")
        _require_accepted(axes, replies)
        _require_unmoved(axes, before, self.position())

    def set_mark(self, mark: int) -> None:
        """The mark is the extruder's coordinate, which no move of ours names."""
        if "E" in self._coordinates_mm():
            self._command(f"G92 E{mark}")

    def mark(self) -> int:
        return round(self._coordinates_mm().get("E", 0))

    def use_unhomed(self) -> None:
        # The stock firmware takes wherever it woke for its lower limits, and clips moves in silence.
        self._command("M211 S0")

    def position(self) -> dict[str, float]:
        found = self._coordinates_mm()
        return {axis: found[axis] / 1e3 for axis in "XYZ"}

    def move_to(self, target_m: Mapping[str, float], speed_m_s: float, timeout_s: float) -> None:
        self._activity = "moving"
        words = " ".join(f"{axis}{value * 1e3:.3f}" for axis, value in target_m.items())
        self._command(f"G1 {words} F{max(speed_m_s * 6e4, 1):.0f}")
        self._command("M400", timeout_s)  # the ok of G1 only means that it is queued
        self._activity = "still"

    def halt(self) -> bool:
        activity, self._activity = self._activity, "still"
        if activity != "still":
            # Out of turn and bare, or the firmware misses it. M410 would end only one leg of a homing.
            self._in_step = False
            self._line.send(b"\nM112\n" if activity == "homing" else b"\nM410\n")
        return activity == "still"

    def close(self) -> None:
        self._line.close()

    def _coordinates_mm(self) -> dict[str, float]:
        for reply in self._command("M114"):
            found = dict(_POSITION.findall(reply.split("Count")[0]))
            if found.keys() >= set("XYZ"):
                return {axis: float(value) for axis, value in found.items()}
        raise DeviceError("M114 gave no position")

    def _set_up(self) -> None:
        self._number, self._in_step, self._is_set_up = -1, True, True
        # M155: a temperature report could swallow an ok. M84 S0: never release the motors. (A bare M84 would.)
        for command in ("M110 N0", "M155 S0", "M84 S0", "G21", "G90", "M420 S0"):
            self._command(command)

    def _lost(self) -> PositionLost:
        self._is_set_up = False
        return PositionLost("the controller restarted")

    def _greet(self) -> str:
        """Opening the port reboots some boards and not others, so ask until there is an answer."""
        deadline, identity = time.monotonic() + 3 * self._timeout_s, None
        while identity is None and time.monotonic() < deadline:
            self._line.send(b"\nM115\n")
            retry = time.monotonic() + min(1.0, self._timeout_s / 2)
            while identity is None and (reply := self._line.line(retry)) is not None:
                self._note_boot(reply)
                identity = reply[reply.index("FIRMWARE_NAME:") + 14 :] if "FIRMWARE_NAME:" in reply else None
        if identity is None:
            raise DeviceError("Marlin does not answer M115; after a halt, switch the board off and on")
        name = identity.split(" SOURCE_CODE_URL")[0][:100]
        if "marlin" not in name.lower() or _NO_QUICK_STOP.search(name):
            self.close()
            raise Refused(
                f'its firmware is "{name}", which apertura could not halt in mid-move. Only M115 was sent. '
                "Use a board with Marlin 1.1 or later, or with GRBL"
            )
        for reply in self._line.lines_until_quiet(min(0.5, self._timeout_s / 10)):
            self._note_boot(reply)
        return name

    def _catch_up(self) -> None:
        """An abandoned command's ok is still to come, and would be taken for the next one's."""
        self._restarted = False
        self._greet()
        if not self._is_set_up:
            self._set_up()
        elif self._restarted:
            raise self._lost()

    def _note_boot(self, reply: str) -> None:
        self._restarted |= reply.endswith("start")
        if "MINTEMP" in reply:
            raise Refused("Marlin halted on MINTEMP. Leave the thermistors plugged in, and restart the board")

    def _command(self, command: str, timeout_s: float = 0.0) -> list[str]:
        if not self._in_step:
            self._catch_up()
        self._number, self._in_step = self._number + 1, False
        framed = f"N{self._number} {command}".encode()
        for _ in range(_RESENDS):
            self._line.send(b"%s*%d\n" % (framed, reduce(xor, framed)))
            replies = self._until_ok(command, timeout_s + self._timeout_s)
            asked = [found[1] for reply in replies if (found := _RESEND.match(reply))]
            if not asked:
                self._in_step = True
                return replies
            # The ok after a Resend does not mean that the line ran.
            if int(asked[-1]) != self._number and not command.startswith("M110"):
                if int(asked[-1]) == 1:  # it counts afresh
                    raise self._lost()
                raise DeviceError(f"Marlin asks for line {asked[-1]}, not for {self._number}")
        raise DeviceError(f"{command} was garbled {_RESENDS} times")

    def _until_ok(self, command: str, timeout_s: float) -> list[str]:
        start, replies = time.monotonic(), []
        deadline = start + timeout_s
        while (reply := self._line.line(deadline)) is not None:
            replies.append(reply)
            if reply == "ok" or reply.startswith("ok "):
                return replies
            if reply.endswith("start"):
                raise self._lost()
            if "halted" in reply or "stopped" in reply:
                raise Refused(f'Marlin says "{reply[:80]}". Switch the board off and on')
            if "busy" in reply:
                stretched = max(deadline, time.monotonic() + self._timeout_s)
                deadline = min(stretched, start + _BUSY_PATIENCE * timeout_s)
        raise DeviceError(f"Marlin did not finish {command} within {timeout_s:.0f} s")


def _require_accepted(axes: Sequence[str], replies: list[str]) -> None:
    """Marlin answers ok even to a homing that it refused."""
    for reply in replies:
        if reply.startswith(("echo:", "Error:")) and not _HARMLESS.search(reply):
            remedy = "Try it from the printer's panel"
            if "Z" in axes and not {"X", "Y"} <= set(axes):
                remedy = "With safe Z homing it needs X and Y too: if the bed may move, home X, Y and Z"
            raise Refused(
                f'Marlin answered the homing with "{reply[:80]}", so it is not taken as homed. '
                f"{remedy}. Or use --origin-here"
            )


def _require_unmoved(axes: Sequence[str], before: dict[str, float], after: dict[str, float]) -> None:
    for axis in before:
        if axis not in axes and abs(after[axis] - before[axis]) > _UNMOVED_M:
            cause = "This printer lifts Z before it homes" if axis == "Z" else "Safe Z homing does that"
            raise MovedUnasked(
                f"homing {', '.join(axes)} also moved {axis}, which read {before[axis] * 1e3:g} mm and now reads "
                f"{after[axis] * 1e3:g} mm. {cause}. Check the probe, the antenna, their cables and the "
                "distance between them. Then use --origin-here, or home X, Y and Z if all may move"
            )
