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
    """The address is HOST or HOST:PORT.

    With `south_zero`, Hamlib turns azimuths by half a turn, one way below 180 deg and the other way above, and
    its limits are the controller's. This driver gives one unbroken range of azimuth in their place.
    """

    def __init__(self, link: Link) -> None:
        address = link.address if ":" in link.address else f"{link.address}:{_DEFAULT_PORT}"
        self._line = SerialLine(replace(link, address=f"socket://{address}"))
        self._timeout_s = link.timeout_s
        self._limits_deg: list[float] | None = None  # the controller's
        self._turn_deg = 0.0  # our azimuth less the controller's
        self._aim_deg: float | None = None  # the controller's azimuth that was last asked for

    def connect(self) -> str:
        self._line.open()
        self._read_state()
        return "rotctld: " + self._fields("_").get("Info", "unknown model")

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        if self._limits_deg is None:
            return None
        a, b, c, d = map(math.radians, self._limits_deg)
        turn = math.radians(self._turn_deg)
        return (a + turn, b + turn), (c, d)

    def position(self) -> tuple[float, float]:
        for _ in range(_POLL_RETRIES):  # a slow controller fails a poll now and then
            fields = self._fields("p")
            try:
                azimuth, elevation = float(fields["Azimuth"]), float(fields["Elevation"])
            except (KeyError, ValueError):
                continue
            if math.isfinite(azimuth + elevation):
                return math.radians(self._from_hamlib(azimuth)), math.radians(elevation)
        raise DeviceError("the mount does not report its position")

    def point(self, azimuth_rad: float, elevation_rad: float) -> None:
        if not math.isfinite(azimuth_rad + elevation_rad):
            raise ValueError("rotctld takes NaN for a direction, and starts to move")
        command = f"P {self._for_hamlib(math.degrees(azimuth_rad)):.5f} {math.degrees(elevation_rad):.5f}"
        code = self._exchange(command)[1]
        if code in _REFUSALS:
            raise Refused(f"rotctld refused {command} as {_REFUSALS[code]}. Check the mount's limits")
        if code < 0:
            raise DeviceError(f"rotctld failed {command} with RPRT {code}")

    def halt(self) -> None:
        self._line.discard(0.05)  # the reply to a command that was interrupted
        if (code := self._exchange("S")[1]) < 0 and code not in _NO_STOP_COMMAND:
            raise DeviceError(f"rotctld failed S with RPRT {code}")

    def close(self) -> None:
        self._line.close()

    def _read_state(self) -> None:
        # Only the plain form has key=value lines. Older versions never say "done", so a query marks the end.
        self._line.send(b"\\dump_state\n")
        state = dict(line.split("=", 1) for line in self._exchange("_")[0] if "=" in line)
        self._limits_deg, self._turn_deg = None, 0.0
        try:
            self._limits_deg = [float(state[key]) for key in ("min_az", "max_az", "min_el", "max_el")]
        except (KeyError, ValueError):
            return
        if state.get("south_zero", "0") != "0":
            # Either way is true. This one makes -180 to 180 into 0 to 360, and 0 to 360 into -180 to 180.
            self._turn_deg = 180.0 if sum(self._limits_deg[:2]) / 2 < 90 else -180.0

    def _for_hamlib(self, azimuth_deg: float) -> float:
        if not self._turn_deg:
            return azimuth_deg
        self._aim_deg = own = azimuth_deg - self._turn_deg
        return own + 180 if own >= 180 else own - 180

    def _from_hamlib(self, azimuth_deg: float) -> float:
        if not (self._turn_deg and self._limits_deg):
            return azimuth_deg
        low, high = self._limits_deg[:2]
        aim = (low + high) / 2 if self._aim_deg is None else self._aim_deg
        # A controller that turns more than once has two azimuths with the same reading.
        own = min(
            azimuth_deg - 180, azimuth_deg + 180, key=lambda a: (max(low - a, a - high, 0), abs(a - aim))
        )
        return own + self._turn_deg

    def _fields(self, command: str) -> dict[str, str]:
        lines, code = self._exchange(command)
        if code < 0:
            return {}
        return {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}

    def _exchange(self, command: str) -> tuple[list[str], int]:
        self._line.send(f"+{command}\n".encode())
        deadline, lines = time.monotonic() + self._timeout_s, list[str]()
        while (line := self._line.line(deadline)) is not None:
            if line.startswith("RPRT ") and line[5:].lstrip("-").isdecimal():
                return lines, int(line[5:])
            lines.append(line)
        raise DeviceError(f"rotctld did not answer {command.split()[0]}")
