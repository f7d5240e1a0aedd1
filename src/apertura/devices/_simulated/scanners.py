"""Marlin and GRBL on three axes, with the habits that trip a careless host."""

import re
import time
from functools import reduce
from operator import xor
from typing import Literal

import numpy as np

from apertura.devices._simulated.motion import Carriage
from apertura.devices._simulated.server import Device, Hangup, Wire
from apertura.engine._base import Real

_WORD = re.compile(r"([XYZEFS])(-?\d+\.?\d*)")
_BOOT_S = 0.03
_BANNERS = {
    "Grbl": "Grbl 1.1h ['$' for help]",
    "grblHAL": "GrblHAL 1.1f ['$' or '$HELP' for help]",
    "FluidNC": "Grbl 3.9 [FluidNC v3.9.1 (wifi) '$' for help]",
}


def _words(command: str) -> dict[str, float]:
    return {letter: float(number) for letter, number in _WORD.findall(command)}


class _Controller(Device):
    """`travel_mm` is [axis, 2]. The controller believes it is at the true position less `_zero`."""

    def __init__(self, travel_mm: Real, real_time: bool, reboots_on_open: bool) -> None:
        self.travel_mm, self.carriage = travel_mm, Carriage(travel_mm @ [0.6, 0.4], real_time)
        self._reboots_on_open, self._feed_mm_s = reboots_on_open, 10.0
        self.power_cycle()
        super().__init__()

    def serve(self, wire: Wire) -> None:
        if self._reboots_on_open:
            time.sleep(_BOOT_S)
            self._restart(wire)
        while True:
            self._step(wire)

    def power_cycle(self) -> None:
        """Off and on, with no banner."""
        self._stop()
        self._zero = self._target

    def _stop(self) -> None:
        self.carriage.stop()
        self._target = self.carriage.position().copy()

    def _restart(self, wire: Wire) -> None:
        raise NotImplementedError

    def _step(self, wire: Wire) -> None:
        raise NotImplementedError

    def _requested(self, command: str) -> Real:
        """The true position that a G1 asks for."""
        words = _words(command)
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
        distance_mm = float(np.linalg.norm(self._target - self.carriage.position()))
        self.carriage.go(self._target, distance_mm / self._feed_mm_s)
        return True

    def _home(self, axes: str) -> None:
        homed = np.array([axis in axes for axis in "XYZ"])
        self._zero, self._target = np.where(homed, 0, self._zero), np.where(homed, 0, self._target)
        self.carriage.go(self._target, float(np.abs(self._target - self.carriage.position()).max()) / 50)


class MarlinBoard(_Controller):
    """Like the stock Ender 3: soft limits clip in silence, and count from wherever it woke.

    Set the attributes below to make it another printer.
    """

    firmware = "Marlin (simulated)"
    wakes_at_mm = (0.0, 0.0, 0.0)  # Marlin 2 reads its home position after a restart
    safe_homing: Literal["moves", "refuses"] | None = None  # Z_SAFE_HOMING in Marlin 2, and in 1.1
    z_lift_mm = 0.0  # homing first lifts Z to this height

    def power_cycle(self) -> None:
        super().power_cycle()
        self._zero, self._extruder_mm = self._zero - self.wakes_at_mm, 0.0
        self._last_line, self._clips, self._killed = 0, True, False

    def _restart(self, wire: Wire) -> None:
        self.power_cycle()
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
            case "G28":
                complaint = self._run_homing(command[3:].strip() or "XYZ")
                self._wait(wire)
                return complaint
            case "M400":
                self._wait(wire)
            case "G92":
                self._extruder_mm = _words(command).get("E", self._extruder_mm)
            case "M114":
                x, y, z = self._target - self._zero
                steps = f"X: {x * 80:.0f} Y:{y * 80:.0f} Z:{z * 400:.0f}"
                return f"X:{x:.2f} Y:{y:.2f} Z:{z:.2f} E:{self._extruder_mm:.2f} Count {steps}\n"
            case "M115":
                return f"FIRMWARE_NAME:{self.firmware} SOURCE_CODE_URL:none\nCap:EMERGENCY_PARSER:0\n"
            case "M211":
                self._clips = "S0" not in command
            case "M410":
                self._stop()
            case "M112":
                self._killed = True
                wire.send("Error:Printer halted. kill() called!\n")
                return None
            case "M420":
                return f'echo:Unknown command: "{command}"\n'
        return ""

    def _run_homing(self, axes: str) -> str:
        """What it says before its ok."""
        if self.z_lift_mm:
            self._target = np.maximum(self._target, [-np.inf, -np.inf, self._zero[2] + self.z_lift_mm])
        if self.safe_homing == "refuses" and "Z" in axes and not {"X", "Y"} <= set(axes):
            self._home(axes.replace("Z", ""))
            return "echo:Home XY first\n"
        if self.safe_homing and "Z" in axes:
            self._home("XYZ")
            self._target = self.travel_mm.mean(axis=1) * [1, 1, 0]
            self.carriage.go(self._target, self.carriage.seconds_left())
        else:
            self._home(axes)
        return ""

    def _wait(self, wire: Wire) -> None:
        busy_at = time.monotonic() + 2
        while left := self.carriage.seconds_left():
            if re.search(rb"(?m)^M(410|112)$", wire.buffer):
                self._stop()
            elif time.monotonic() > busy_at:
                wire.send("echo:busy: processing\n")
                busy_at += 2
            else:
                wire.receive(min(left, 0.5))


class GrblBoard(_Controller):
    """With homing enabled, so it wakes locked. It reports work coordinates, and their offset only now and then.

    Set the attributes below to make it another controller.
    """

    firmware: Literal["Grbl", "grblHAL", "FluidNC"] = "Grbl"
    must_home = True
    inches = False

    _WORK_OFFSET = np.array([1.5, -2.0, 3.25])

    def power_cycle(self) -> None:
        super().power_cycle()
        self._state = "Alarm" if self.must_home else "Idle"
        self._reports, self._spindle_speed = 0, 0.0

    def _restart(self, wire: Wire) -> None:
        self.power_cycle()
        self._banner(wire)

    def _banner(self, wire: Wire) -> None:
        locked = "[MSG:'$H'|'$X' to unlock]\r\n" if self._state == "Alarm" else ""
        wire.send(f"\r\n{_BANNERS[self.firmware]}\r\n{locked}")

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
                work = self._reported(self.carriage.position() - self._zero - self._WORK_OFFSET)
                self._reports += 1
                offset = "|WCO:" + self._reported(self._WORK_OFFSET) if self._reports % 10 == 0 else ""
                wire.send(f"<{'Run' if moving else self._state}|WPos:{work}|FS:0,0{offset}>\r\n")
                continue
            self._stop()
            if byte == b"!":
                # grblHAL can go on saying that it brakes after it has stopped.
                held = "Hold:1" if self.firmware == "grblHAL" else "Hold:0"
                self._state = held if moving else self._state
            else:
                self._state = "Alarm" if moving or self._state == "Alarm" else "Idle"
                self._spindle_speed = 0.0
                self._banner(wire)
        return b"\x18" in found

    def _reported(self, position_mm: Real) -> str:
        return ",".join(f"{n / 25.4:.4f}" if self.inches else f"{n:.3f}" for n in position_mm)

    def _answers(self) -> dict[str, str]:
        units, homing = f"$13={self.inches:d}", f"$22={self.must_home:d}"
        modes = {"$G": f"[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S{self._spindle_speed:.0f}]"}
        if self.firmware == "FluidNC":  # its list of settings leaves out the units
            return modes | {"$$": f"$10=0\r\n{homing}", "$13": units, "$I": "[VER:3.9 FluidNC simulated:]"}
        return modes | {"$$": f"$1=255\r\n$10=0\r\n{units}\r\n{homing}", "$I": "[VER:1.1h.simulated:]"}

    def _run(self, command: str, wire: Wire) -> str | None:
        if command.startswith("$") and (answer := self._answers().get(command)):
            return answer + "\r\nok"
        if command == "$H" and self.strikes("no-switch"):
            self._state = "Alarm"
            return "ok\r\nALARM:9" if self.firmware == "FluidNC" else "ALARM:9\r\nok"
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
        elif command.startswith("M5 S"):
            self._spindle_speed = _words(command)["S"]
        elif not command.startswith("G4"):
            return "error:20"
        while self.carriage.seconds_left() or self._state.startswith("Hold"):
            wire.receive(0.01)
            if self._real_time_bytes(wire):
                return None
        return "ok"
