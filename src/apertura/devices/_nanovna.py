"""NanoVNAs over USB serial. They measure S11 and S21, and have no command for power or for RF off."""

import struct
import time
from abc import ABC, abstractmethod

import numpy as np

from apertura.devices._protocols import DeviceError, Link, Readback, Refused, Sweep
from apertura.devices._serial_line import SerialLine
from apertura.engine._base import Complex, Real

_PARAMETERS = ("S11", "S21")
_SECONDS_A_POINT = 0.05


class _Nano(ABC):
    _CALIBRATION: str

    def __init__(self, link: Link) -> None:
        self._line, self._timeout_s, self._sweep = SerialLine(link), link.timeout_s, Sweep(0, 0, 0)
        self.warnings = ["A NanoVNA's source cannot be switched off: it radiates whenever it has power."]

    def configure(self, sweep: Sweep) -> Readback:
        if not set(sweep.parameters) <= set(_PARAMETERS):
            raise Refused("a NanoVNA measures only S11 and S21. Change the sweep's parameters")
        if sweep.power_dbm is not None or sweep.if_bandwidth_hz is not None:
            raise Refused(
                "a NanoVNA's power and bandwidth cannot be set from here. Remove them from the sweep"
            )
        self._sweep = sweep
        return Readback(self._set_up(), None, None, self._CALIBRATION)

    def set_rf(self, on: bool) -> None:  # noqa: B027
        """There is no switch; `warnings` says so."""

    def measure(self) -> Complex:
        mean = np.mean([self._once() for _ in range(self._sweep.averages)], axis=0)
        if not np.isfinite(mean).all():
            raise DeviceError("it sent invalid numbers")
        return np.asarray(mean[[_PARAMETERS.index(parameter) for parameter in self._sweep.parameters]])

    def close(self) -> None:
        self._line.close()

    def _deadline(self) -> float:
        return time.monotonic() + self._timeout_s + _SECONDS_A_POINT * self._sweep.points

    @abstractmethod
    def _set_up(self) -> Real: ...

    @abstractmethod
    def _once(self) -> Complex:
        """[S11 and S21, frequency]."""


class NanoVna(_Nano):
    """The original and the -H, with their text shell."""

    _CALIBRATION = "the device's own, if it has one"

    def connect(self) -> str:
        self._line.open()
        self._line.send(b"\r")
        self._line.discard(min(0.3, self._timeout_s / 10))
        return "NanoVNA " + " ".join(self._shell("version"))[:60]

    def restore(self) -> None:
        self._shell("resume")

    def _set_up(self) -> Real:
        try:
            return self._scan()[:, 0]
        except DeviceError as error:
            raise Refused(
                f"{error}. It takes 101 points at most, and needs firmware whose scan has a mask"
            ) from error

    def _once(self) -> Complex:
        return np.ascontiguousarray(self._scan()[:, 1:]).view(np.complex128).T

    def _scan(self) -> Real:
        sweep = self._sweep
        # Some firmware takes no fewer than two points.
        rows = self._shell(f"scan {sweep.start_hz:.0f} {sweep.stop_hz:.0f} {max(sweep.points, 2)} 7")
        try:
            return np.array([row.split() for row in rows], float).reshape(max(sweep.points, 2), 5)[
                : sweep.points
            ]
        except ValueError:
            raise DeviceError(f'scan was answered with "{" ".join(rows)[:60]}"') from None

    def _shell(self, command: str) -> list[str]:
        self._line.send(command.encode() + b"\r")
        reply = self._line.until(b"ch> ", self._deadline())
        echo, *rows = (reply or b"").decode("ascii", "replace").strip().splitlines() or [""]
        if echo.strip() != command:
            raise DeviceError(f"it did not answer {command.split()[0]}")
        return rows


class NanoVnaV2(_Nano):
    """The V2 and the LiteVNA, with their binary registers."""

    _CALIBRATION = "off: this device sends raw data"
    _RECORD = np.dtype([("waves", "<i4", (3, 2)), ("index", "<u2"), ("spare", "V6")])

    def connect(self) -> str:
        self._line.open()
        self._line.send(bytes(8))
        self._line.discard(min(0.3, self._timeout_s / 10))
        self._line.send(bytes([0x10, 0xF0, 0x10, 0xF3, 0x10, 0xF4]))
        return "NanoVNA V2, variant {}, firmware {}.{}".format(*self._read(3))

    def restore(self) -> None:
        """It keeps no setting of ours."""

    def _set_up(self) -> Real:
        sweep = self._sweep
        start, step = (
            round(sweep.start_hz),
            round((sweep.stop_hz - sweep.start_hz) / max(sweep.points - 1, 1)),
        )
        self._line.send(
            struct.pack(
                "<BBQBBQBBHBBH", 0x23, 0, start, 0x23, 0x10, step, 0x21, 0x20, sweep.points, 0x21, 0x22, 1
            )
        )
        return start + step * np.arange(sweep.points, dtype=float)

    def _once(self) -> Complex:
        points, data = self._sweep.points, b""
        clear = bytes([0x20, 0x30, 0])  # the queue holds readings from before the move
        for done in range(0, points, 255):
            self._line.send(clear * (done == 0) + bytes([0x18, 0x30, min(255, points - done)]))
            data += self._read(32 * min(255, points - done))
        records = np.sort(np.frombuffer(data, self._RECORD), order="index")  # it starts anywhere in the sweep
        forward, *back = (records["waves"] @ [1, 1j]).T
        if (records["index"] != np.arange(points)).any() or not forward.all():
            raise DeviceError("its sweep has gaps")
        return np.asarray(np.array(back) / forward)

    def _read(self, count: int) -> bytes:
        data = self._line.exactly(count, self._deadline())
        if data is None:
            raise DeviceError("it did not answer; if it averages on its own, raise timeout_s")
        return data
