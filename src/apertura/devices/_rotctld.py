"""A mount through Hamlib's rotctld, in its extended form, where every reply ends in RPRT."""

import math
import time
from dataclasses import replace

from apertura.devices._protocols import DeviceError, Link, Refused
from apertura.devices._serial_line import SerialLine

_DEFAULT_PORT = 4533
_POLL_RETRIES = 3
_NO_STOP_COMMAND = (-4, -11)
_REFUSALS = {-1: "a bad argument", -9: "rejected", -21: "beyond a limit"}


class Rotctld:
    """The address is HOST or HOST:PORT."""

    def __init__(self, link: Link) -> None:
        address = link.address if ":" in link.address else f"{link.address}:{_DEFAULT_PORT}"
        self._line = SerialLine(replace(link, address=f"socket://{address}"))
        self._timeout_s = link.timeout_s

    def connect(self) -> str:
        self._line.open()
        return "rotctld: " + self._fields("_").get("Info", "unknown model")

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        # Only the plain form has key=value lines. Older versions never say "done", so a query marks the end.
        self._line.send(b"\\dump_state\n")
        state = dict(line.split("=", 1) for line in self._exchange("_")[0] if "=" in line)
        try:
            a, b, c, d = (math.radians(float(state[key])) for key in ("min_az", "max_az", "min_el", "max_el"))
        except (KeyError, ValueError):
            return None
        return (a, b), (c, d)

    def position(self) -> tuple[float, float]:
        for _ in range(_POLL_RETRIES):  # a slow controller fails a poll now and then
            fields = self._fields("p")
            try:
                azimuth, elevation = float(fields["Azimuth"]), float(fields["Elevation"])
            except (KeyError, ValueError):
                continue
            if math.isfinite(azimuth + elevation):
                return math.radians(azimuth), math.radians(elevation)
        raise DeviceError("the mount does not report its position")

    def point(self, azimuth_rad: float, elevation_rad: float) -> None:
        if not math.isfinite(azimuth_rad + elevation_rad):
            raise ValueError("rotctld takes NaN for a direction, and starts to move")
        self._do(f"P {math.degrees(azimuth_rad):.5f} {math.degrees(elevation_rad):.5f}")

    def halt(self) -> None:
        self._line.discard(0.05)  # the reply to a command that was interrupted
        if (code := self._exchange("S")[1]) < 0 and code not in _NO_STOP_COMMAND:
            raise DeviceError(f"rotctld failed S with RPRT {code}")

    def close(self) -> None:
        self._line.close()

    def _do(self, command: str) -> None:
        code = self._exchange(command)[1]
        if code in _REFUSALS:
            raise Refused(f"rotctld refused {command} as {_REFUSALS[code]}. Check the mount's limits")
        if code < 0:
            raise DeviceError(f"rotctld failed {command} with RPRT {code}")

    def _fields(self, command: str) -> dict[str, str]:
        lines, code = self._exchange(command)
        return (
            {}
            if code < 0
            else {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
        )

    def _exchange(self, command: str) -> tuple[list[str], int]:
        self._line.send(f"+{command}\n".encode())
        deadline, lines = time.monotonic() + self._timeout_s, list[str]()
        while (line := self._line.line(deadline)) is not None:
            if line.startswith("RPRT ") and line[5:].lstrip("-").isdecimal():
                return lines, int(line[5:])
            lines.append(line)
        raise DeviceError(f"rotctld did not answer {command.split()[0]}")
