"""Marlin and GRBL on three axes, with the habits that trip a careless host."""

import re
import time
from functools import reduce
from operator import xor

import numpy as np

from apertura.devices._simulated.motion import Carriage
from apertura.devices._simulated.server import Device, Hangup, Wire
from apertura.engine._base import Real

_WORD = re.compile(r"([XYZFS])(-?\d+\.?\d*)")
_BOOT_S = 0.03


class _Controller(Device):
    """`travel_mm` is [axis, 2]. The controller believes it is at the true position less `_zero`."""

    def __init__(self, travel_mm: Real, real_time: bool, reboots_on_open: bool) -> None:
        self.travel_mm, self.carriage = travel_mm, Carriage(travel_mm @ [0.6, 0.4], real_time)
        self._reboots_on_open, self._feed_mm_s = reboots_on_open, 10.0
        self._boot()
        super().__init__()

    def serve(self, wire: Wire) -> None:
        if self._reboots_on_open:
            time.sleep(_BOOT_S)
            self._restart(wire)
        while True:
            self._step(wire)

    def _boot(self) -> None:
        self.carriage.stop()
        self._zero = self._target = self.carriage.position().copy()

    def _restart(self, wire: Wire) -> None:
        raise NotImplementedError

    def _step(self, wire: Wire) -> None:
        raise NotImplementedError

    def _requested(self, command: str) -> Real:
        """The true position that a G1 asks for."""
        words = {letter: float(number) for letter, number in _WORD.findall(command)}
        self._feed_mm_s = words.get("F", 60 * self._feed_mm_s) / 60
        return np.array(
            [words[a] + self._zero[i] if a in words else self._target[i] for i, a in enumerate("XYZ")]
        )

    def _start_move(self, target: Real, wire: Wire) -> bool:
        """False if a fault took the move's place."""
        if self.strikes("unplug"):
            raise Hangup
        if self.strikes("reboot"):
            self._restart(wire)
            return False
        self._target = (self._target + target) / 2 if self.strikes("clip") else target
        self.carriage.go(
            self._target, float(np.linalg.norm(self._target - self.carriage.position())) / self._feed_mm_s
        )
        return True

    def _home(self, axes: str) -> None:
        homed = np.array([axis in axes for axis in "XYZ"])
        self._zero, self._target = np.where(homed, 0, self._zero), np.where(homed, 0, self._target)
        self.carriage.go(self._target, float(np.abs(self._target - self.carriage.position()).max()) / 50)


class MarlinBoard(_Controller):
    """Like the stock Ender 3: soft limits clip in silence, and count from wherever it woke."""

    def _boot(self) -> None:
        super()._boot()
        self._last_line, self._clips, self._killed = 0, True, False

    def _restart(self, wire: Wire) -> None:
        self._boot()
        wire.send(
            b"\xffstart\necho: External Reset\nMarlin 1.1.6.1\necho:Hardcoded Default Settings Loaded\n"
        )

    def _step(self, wire: Wire) -> None:
        line = wire.line()
        if not line or self._killed:
            return
        if framed := re.fullmatch(r"(N(\d+) (.*))\*(\d+)", line):
            garbled = reduce(xor, framed[1].encode()) != int(framed[4]) or self.strikes("checksum")
            if garbled or (int(framed[2]) != self._last_line + 1 and "M110" not in line):
                why = "checksum mismatch" if garbled else "Line Number is not Last Line Number+1"
                wire.send(f"Error:{why}, Last Line: {self._last_line}\nResend: {self._last_line + 1}\nok\n")
                return
            self._last_line, line = int(framed[2]), framed[3]
        self.record(line)
        if (reply := self._run(line, wire)) is not None:
            wire.send(reply + "ok\n")

    def _run(self, command: str, wire: Wire) -> str | None:
        match command.split()[0]:
            case "G1":
                target = self._requested(command)
                if self._clips:
                    target = np.clip(target, *(self.travel_mm.T + self._zero))
                return "" if self._start_move(target, wire) else None
            case "G28" | "M400" as code:
                if code == "G28":
                    self._home(command[3:].strip() or "XYZ")
                self._wait(wire)
            case "M114":
                x, y, z = self._target - self._zero
                return f"X:{x:.2f} Y:{y:.2f} Z:{z:.2f} E:0.00 Count X: {x * 80:.0f} Y:{y * 80:.0f} Z:{z * 400:.0f}\n"
            case "M115":
                return "FIRMWARE_NAME:Marlin (simulated) SOURCE_CODE_URL:none\nCap:EMERGENCY_PARSER:0\n"
            case "M211":
                self._clips = "S0" not in command
            case "M112":
                self._killed = True
                wire.send("Error:Printer halted. kill() called!\n")
                return None
            case "M420":
                return f'echo:Unknown command: "{command}"\n'
        return ""

    def _wait(self, wire: Wire) -> None:
        busy_at = time.monotonic() + 2
        while left := self.carriage.seconds_left():
            if re.search(rb"(?m)^M(410|112)$", wire.buffer):
                self.carriage.stop()
                self._target = self.carriage.position().copy()
            elif time.monotonic() > busy_at:
                wire.send("echo:busy: processing\n")
                busy_at += 2
            else:
                wire.receive(min(left, 0.5))


class GrblBoard(_Controller):
    """With homing enabled, so it wakes locked. It reports work coordinates, and their offset only now and then."""

    _WORK_OFFSET = np.array([1.5, -2.0, 3.25])

    def _boot(self) -> None:
        super()._boot()
        self._state, self._reports = "Alarm", 0

    def _restart(self, wire: Wire) -> None:
        self._boot()
        self._banner(wire)

    def _banner(self, wire: Wire) -> None:
        locked = "[MSG:'$H'|'$X' to unlock]\r\n" * (self._state == "Alarm")
        wire.send(f"\r\nGrbl 1.1h ['$' for help]\r\n{locked}")

    def _step(self, wire: Wire) -> None:
        self._real_time_bytes(wire)
        if b"\n" not in wire.buffer:
            wire.receive()
            return
        command = wire.line()
        self.record(command)
        if (reply := self._run(command, wire)) is not None:
            wire.send(reply + "\r\n")

    def _real_time_bytes(self, wire: Wire) -> bool:
        """Act on them, and return whether one was a reset."""
        found, wire.buffer = re.findall(rb"[?!\x18]", wire.buffer), re.sub(rb"[?!\x18]", b"", wire.buffer)
        for byte in found:
            moving = self.carriage.seconds_left() > 0
            if byte == b"?":
                work = ",".join(f"{n:.3f}" for n in self.carriage.position() - self._zero - self._WORK_OFFSET)
                self._reports += 1
                offset = (
                    "|WCO:" + ",".join(f"{n:.3f}" for n in self._WORK_OFFSET)
                    if self._reports % 10 == 0
                    else ""
                )
                wire.send(f"<{'Run' if moving else self._state}|WPos:{work}|FS:0,0{offset}>\r\n")
                continue
            self.carriage.stop()
            self._target = self.carriage.position()
            if byte == b"!":
                self._state = "Hold:0" if moving else self._state
            else:
                self._state = "Alarm" if moving or self._state == "Alarm" else "Idle"
                self._banner(wire)
        return b"\x18" in found

    def _run(self, command: str, wire: Wire) -> str | None:
        if command in ("$$", "$I"):
            return (
                "$1=255\r\n$10=0\r\n$13=0\r\n$22=1\r\nok"
                if command == "$$"
                else "[VER:1.1h.simulated:]\r\nok"
            )
        if command == "$H":
            self._home("XYZ")
            self._state = "Idle"
        elif self._state == "Alarm":
            return "error:9"
        elif "G53 G1" in command:
            target = self._requested(command)
            if (np.abs(np.clip(target, *self.travel_mm.T) - target) > 1e-6).any():
                self._state = "Alarm"
                return "ALARM:2\r\n[MSG:Reset to continue]"
            return "ok" if self._start_move(target, wire) else None
        elif not command.startswith("G4"):
            return "error:20"
        while self.carriage.seconds_left() or self._state == "Hold:0":
            wire.receive(0.01)
            if self._real_time_bytes(wire):
                return None
        return "ok"
