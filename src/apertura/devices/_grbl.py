"""GRBL 1.1, grblHAL and FluidNC, in machine coordinates. It writes no setting, and unlocks no alarm."""

import re
import time
from collections.abc import Mapping, Sequence

from apertura.devices._protocols import DeviceError, Link, PositionLost, Refused
from apertura.devices._serial_line import SerialLine

_ERRORS = {
    "5": "homing is disabled ($22)",
    "8": "it is not idle",
    "9": "it is locked by an alarm, and must be homed",
    "15": "the move is out of range",
}
_RESET = b"\x18"
_POLL_S = 0.2
_STILL_POLLS = 3  # the last step of braking is slow, and a reset during it raises an alarm
_LOCKED = "GRBL is locked by an alarm"
_CRASHES = {"ALARM:1": "an axis hit its limit switch"} | {f"ALARM:{n}": "homing failed" for n in (6, 7, 8, 9)}
# FluidNC's banner can be reworded, but its log of the start cannot.
_STARTED = re.compile(r"Grbl(HAL)? \d|\[MSG:INFO: FluidNC v")
_MAX_RATES = {"X": "110", "Y": "111", "Z": "112"}


class _Crashed(Refused, PositionLost):
    """Trying again would drive into the same thing."""


class Grbl:
    def __init__(self, link: Link) -> None:
        self._line, self._timeout_s = SerialLine(link), link.timeout_s
        self._restarted, self._activity = False, "still"
        self._settings: dict[str, float] = {}
        self._work_offset: list[float] | None = None
        self._mark = 0  # as last seen, to put it back after a reset of our own
        self.warnings: list[str] = []

    def connect(self) -> str:
        self._line.open()
        self._restarted, self._activity, self._work_offset = False, "still", None
        self._mark = 0
        state = self._greet()
        deadline = time.monotonic() + 12 * self._timeout_s
        # A move of a killed process may still be running, and FluidNC answers while it starts.
        while state.startswith(("Run", "Starting")) and time.monotonic() < deadline:
            self._line.discard(_POLL_S)
            self._restarted |= state.startswith("Starting")
            state = self._greet()
        if state.startswith(("Hold", "Door", "Alarm")):  # after a limit alarm, some take nothing but a reset
            self._reset()
        self._line.discard(min(0.2, self._timeout_s / 10))
        self._restarted |= state.startswith("Alarm")
        self._settings = self._read_settings("$$")
        version = next((r[5:-1].rstrip(": ") for r in self._command("$I") if r.startswith("[VER:")), "")
        if "FluidNC" in version:  # its list leaves out whether it reports in inches
            self._settings |= self._read_settings("$13")
        self.warnings = []
        if self._settings.get("1", 255) != 255:
            self.warnings.append("GRBL releases its motors after each move, so an axis may slip. Set $1=255.")
        return f"Grbl {version}"

    def has_restarted(self) -> bool:
        return self._restarted

    def home(self, axes: Sequence[str], timeout_s: float) -> None:
        if set(axes) != {"X", "Y", "Z"}:
            raise Refused("GRBL homes all its axes together, Z first. If that is safe, name X, Y and Z")
        self._activity = "homing"
        self._command("$H", timeout_s)
        state = self._status()[0]  # FluidNC says ok to a homing that failed
        self._activity = "still"
        if state.startswith("Alarm"):
            raise _Crashed(f"homing failed, and {_LOCKED}. Check the switches and the way")
        self.set_mark(0)

    def set_mark(self, mark: int) -> None:
        """The mark is the speed of the stopped spindle. An offset would not do: grblHAL saves G92's."""
        self._command(f"M5 S{mark}")
        self._mark = mark

    def mark(self) -> int:
        found = re.search(r"\[GC:.* S(\d+)", " ".join(self._command("$G")))
        self._mark = int(found[1]) if found else 0
        return self._mark

    def use_unhomed(self) -> None:
        if self._status()[0].startswith("Alarm"):
            raise Refused(f"{_LOCKED}. Home it, or turn homing off ($22=0) with its own console")

    def position(self) -> dict[str, float]:
        for _ in range(32):  # the work offset comes only with every 10th to 30th report
            state, fields = self._status()
            if state.startswith("Alarm"):
                raise PositionLost(_LOCKED)
            self._work_offset = fields.get("WCO", self._work_offset)
            machine = fields.get("MPos")
            if machine is None and self._work_offset and "WPos" in fields:
                machine = [a + b for a, b in zip(fields["WPos"], self._work_offset, strict=True)]
            if machine:
                unit_m = 0.0254 if self._settings.get("13") else 1e-3
                return {axis: value * unit_m for axis, value in zip("XYZ", machine, strict=False)}
            time.sleep(min(_POLL_S, self._timeout_s / 25))
        raise DeviceError("GRBL reports no position")

    def move_to(self, target_m: Mapping[str, float], speed_m_s: float, timeout_s: float) -> None:
        self._activity = "moving"
        words = " ".join(f"{axis}{value * 1e3:.3f}" for axis, value in target_m.items())
        self._command(f"G21 G90 G53 G1 {words} F{max(speed_m_s * 6e4, 1):.0f}")
        # It holds each axis to its own top speed, in mm a minute.
        rates = [self._settings.get(_MAX_RATES[axis], 0) / 6e4 or speed_m_s for axis in target_m]
        timeout_s *= max(1, speed_m_s / min(rates))
        self._command("G4 P0.01", timeout_s)  # on its own line, it is acknowledged when the motion has ended
        self._activity = "still"

    def halt(self) -> bool:
        activity, self._activity = self._activity, "still"
        if activity == "homing":
            self._line.send(_RESET)  # it hears nothing else meanwhile
        elif activity == "moving":
            self._line.send(b"!")
            at_rest = self._comes_to_rest()
            self._reset()  # at rest, this keeps the position and drops the rest of the move
            if not at_rest or self._status()[0].startswith("Alarm"):
                return False
            self.set_mark(self._mark)
        self._line.drop_abandoned_reply()
        return activity != "homing"

    def close(self) -> None:
        self._line.close()

    def _comes_to_rest(self) -> bool:
        """grblHAL can go on saying Hold:1 after it has stopped, so a position that stays the same counts too."""
        deadline, last, unchanged = time.monotonic() + self._timeout_s + _STILL_POLLS * _POLL_S, None, 0
        while time.monotonic() < deadline:
            state, fields = self._status()
            position = fields.get("MPos") or fields.get("WPos")
            last, unchanged = position, unchanged + 1 if position == last else 0
            if state.startswith(("Hold:0", "Idle", "Alarm")) or unchanged == _STILL_POLLS:
                return True
            time.sleep(_POLL_S)
        return False

    def _read_settings(self, command: str) -> dict[str, float]:
        pairs = (re.fullmatch(r"\$(\d+)=(-?\d+\.?\d*)( .*)?", reply) for reply in self._command(command))
        return {found[1]: float(found[2]) for found in pairs if found}

    def _greet(self) -> str:
        """After a limit alarm it answers nothing until it is reset."""
        for attempt in range(6):
            self._line.send(_RESET + b"?" if attempt == 4 else b"?")
            retry = time.monotonic() + self._timeout_s / 4
            while (reply := self._line.line(retry)) is not None:
                self._restarted |= bool(_STARTED.match(reply))
                if reply.startswith("<"):
                    return reply[1:]
        raise DeviceError("GRBL does not answer")

    def _reset(self) -> None:
        self._line.send(_RESET)
        deadline = time.monotonic() + min(self._timeout_s, 1.0)
        while (reply := self._line.line(deadline)) is not None and not _STARTED.match(reply):
            pass

    def _status(self) -> tuple[str, dict[str, list[float]]]:
        self._line.send(b"?")
        deadline = time.monotonic() + self._timeout_s
        while not (reply := self._reply(deadline, "?")).startswith("<"):
            pass
        triples = re.findall(r"(MPos|WPos|WCO):(-?\d+\.\d+(?:,-?\d+\.\d+){2,})", reply)
        fields = {name: [float(n) for n in numbers.split(",")] for name, numbers in triples}
        return reply[1:].split("|")[0], fields

    def _command(self, command: str, timeout_s: float = 0.0) -> list[str]:
        self._line.send(command.encode() + b"\n")  # CR LF would be two lines, and get two oks
        deadline, replies = time.monotonic() + timeout_s + self._timeout_s, []
        while (reply := self._reply(deadline, command)) != "ok":
            if reply.startswith("error:"):
                why = f"GRBL refused {command}: {_ERRORS.get(reply[6:], reply)}"
                if command == "$H":
                    self._activity = "still"
                    raise Refused(f"{why}. Check its homing settings and switches, or use --origin-here")
                raise PositionLost(why) if reply == "error:9" else DeviceError(why)
            replies.append(reply)
        return replies

    def _reply(self, deadline: float, command: str) -> str:
        reply = self._line.line(deadline)
        if reply is None:
            raise DeviceError(f"GRBL did not finish {command} in time")
        if _STARTED.match(reply):
            self._mark = 0
            raise PositionLost("the controller restarted")
        if reply == "ALARM:2":
            raise Refused(
                "GRBL refused a move beyond its soft limits. Correct the travel in the bench settings"
            )
        if reply in _CRASHES:
            raise _Crashed(
                f"GRBL raised {reply}: {_CRASHES[reply]}. Check the switches, the way and travel_mm"
            )
        if reply.startswith("ALARM:") and self._activity == "homing":
            raise _Crashed(f"GRBL raised {reply}: homing failed. Check the switches and the way")
        if reply.startswith("ALARM:"):
            raise PositionLost(f"GRBL raised {reply}")
        return reply
