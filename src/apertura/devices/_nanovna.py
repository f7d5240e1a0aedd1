"""NanoVNAs over USB serial. They measure S11 and S21, and have no command for RF off.

Written from the firmware: main.c of ttrftech/NanoVNA and of DiSlord/NanoVNA-D, and main2.cpp of
nanovna-v2/NanoVNA2-firmware. None of them can break off a sweep: commands wait until it has ended.
"""

import math
import re
import struct
import time
from abc import ABC, abstractmethod

import numpy as np

from apertura.devices._protocols import DeviceError, Link, Readback, Refused, Sweep
from apertura.devices._serial_line import SerialLine
from apertura.engine._base import Complex, Real

_PARAMETERS = ("S11", "S21")
_SECONDS_A_POINT = 0.05  # to tune, to read once and to send, with room to spare


class _Nano(ABC):
    _HIGHEST_HZ: float

    def __init__(self, link: Link) -> None:
        self._line, self._timeout_s, self._sweep = SerialLine(link), link.timeout_s, Sweep(0, 0, 0)
        self.warnings = [
            "A NanoVNA's source cannot be switched off: it radiates whenever it has power. Its level is not "
            "known in dBm, so max_power_dbm does not limit it."
        ]

    def configure(self, sweep: Sweep) -> Readback:
        if not set(sweep.parameters) <= set(_PARAMETERS):
            raise Refused("a NanoVNA measures only S11 and S21. Change the sweep's parameters")
        if sweep.power_dbm is not None:
            raise Refused(
                "a NanoVNA's power is a drive level, and not in dBm. Give sweep.drive_level, from 0 "
                "to 3, in place of sweep.power_dbm"
            )
        if sweep.stop_hz > self._HIGHEST_HZ:  # it may be a later model, so this is no refusal
            self._warn(
                f"The sweep goes above {self._HIGHEST_HZ / 1e9:g} GHz, where this NanoVNA's usual firmware ends. "
                "It sends numbers all the same, and they may be noise. Check your model's range."
            )
        self._sweep = sweep
        return self._set_up()

    def set_rf(self, on: bool) -> None:  # noqa: B027
        """There is no switch; `warnings` says so."""

    def measure(self) -> Complex:
        mean = np.mean([self._once() for _ in range(self._sweep.averages)], axis=0)
        if not np.isfinite(mean).all():
            raise DeviceError("it sent invalid numbers")
        return np.asarray(mean[[_PARAMETERS.index(parameter) for parameter in self._sweep.parameters]])

    def close(self) -> None:
        self._line.close()

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    @abstractmethod
    def _set_up(self) -> Readback: ...

    @abstractmethod
    def _once(self) -> Complex:
        """[S11 and S21, frequency]."""


class NanoVna(_Nano):
    """The original, the -H and the -H4, with their text shell."""

    _HIGHEST_HZ = 2.7e9
    _ORIGINAL_BANDWIDTHS_HZ = (1000, 300, 100, 30, 10)
    _MOST_READINGS = 512

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._bandwidth_hz: float | None = None
        self._is_sweeping = False
        # For each setting, the command that puts it back. A new link must not take our values for the operator's.
        self._put_back: dict[str, str] = {}

    def connect(self) -> str:
        self._line.open()
        self._line.send(b"\r")  # ends any line that was left half typed
        identity = "NanoVNA " + " ".join(self._ask("version"))[:60]
        self._is_sweeping = False
        return identity

    def restore(self) -> None:
        # All in one write, so that they wait in the device if a halted sweep is still running.
        self._line.send("".join(f"{command}\r" for command in [*self._put_back.values(), "resume"]).encode())
        if self._reply("resume", self._timeout_s) is not None:
            self._put_back, self._is_sweeping = {}, False
        elif not self._is_sweeping:
            raise DeviceError(f"it did not answer resume within {self._timeout_s:g} s")

    def _set_up(self) -> Readback:
        self._wait_out_a_halted_sweep()
        if screen := re.fullmatch(r"\d+ \d+ (\d+)", " ".join(self._ask("sweep"))):
            # DiSlord's scan leaves its point count on the screen. The zeros keep the screen's frequencies.
            self._put_back.setdefault("points", f"sweep 0 0 {screen[1]}")
        self._bandwidth_hz = self._set_bandwidth(self._sweep.if_bandwidth_hz)
        level = self._set_drive_level(self._sweep.drive_level)
        rows = self._scan()
        self._explain_a_refusal(" ".join(rows))
        hertz, calibration = self._table(rows)[:, 0], "the device's own, if it has one"
        return Readback(hertz, self._bandwidth_hz, None, calibration, drive_level=level)

    def _set_drive_level(self, wanted: int | None) -> str | None:
        """Return the level in use. None if the device does not say."""
        now = re.search(r"power: (\d+)", " ".join(self._ask("power")))
        if wanted is None:
            if not now:
                return None
            return "automatic" if int(now[1]) > 3 else now[1]
        if self._ask(f"power {wanted}"):
            raise Refused("its firmware does not take a drive level. Remove sweep.drive_level")
        # The original does not say its level. It starts with -1, which is automatic.
        self._put_back.setdefault("power", f"power {now[1] if now else -1}")
        return str(wanted)

    def _set_bandwidth(self, wanted_hz: float | None) -> float | None:
        """Set the nearest that it has, and return the bandwidth in use. None if the device does not say."""
        reply = " ".join(self._ask("bandwidth"))
        now = re.fullmatch(r"bandwidth (\d+) \((\d+)Hz\)", reply)
        if wanted_hz is None:
            return float(now[2]) if now else None
        if now:
            self._put_back.setdefault("bandwidth", f"bandwidth {now[1]}")
            readings = round(self._sum_readings(1) / wanted_hz)
            return self._sum_readings(min(max(readings, 1), self._MOST_READINGS))
        nearest = min(self._ORIGINAL_BANDWIDTHS_HZ, key=lambda hertz: abs(math.log(hertz / wanted_hz)))
        if "1000|300|100|30|10" not in reply or self._ask(f"bandwidth {nearest}"):
            raise Refused(
                "its firmware has no bandwidth command that is known here. Remove sweep.if_bandwidth_hz"
            )
        self._warn(
            f"This NanoVNA does not say what its bandwidth was, so it cannot be put back and stays at {nearest} Hz."
        )
        return float(nearest)

    def _sum_readings(self, count: int) -> float:
        """DiSlord's firmware narrows its bandwidth by summing readings. Return the bandwidth that results."""
        reply = " ".join(self._ask(f"bandwidth {count - 1}"))
        if not (hertz := re.search(r"\(([1-9]\d*)Hz\)", reply)):
            raise DeviceError(f'bandwidth was answered with "{reply[:60]}"')
        return float(hertz[1])

    @staticmethod
    def _explain_a_refusal(reply: str) -> None:
        if most := re.match(r"sweep points exceeds range (\d+)", reply):
            raise Refused(f"it takes at most {most[1]} points. Lower sweep.points")
        if reply.startswith("frequency range is invalid"):
            raise Refused("it does not take these frequencies. Check the sweep against its range")
        if not reply or reply.startswith(("usage", "scan?")):
            raise Refused("its scan command cannot send data. Update its firmware")

    def _once(self) -> Complex:
        return np.ascontiguousarray(self._table(self._scan())[:, 1:]).view(np.complex128).T

    def _points_sent(self) -> int:
        return max(self._sweep.points, 2)  # some firmware takes no fewer

    def _sweep_timeout_s(self) -> float:
        """Each of the two channels takes 1 / bandwidth at a point; we allow half as much again."""
        bandwidth_hz = self._bandwidth_hz or min(self._ORIGINAL_BANDWIDTHS_HZ)
        return self._timeout_s + self._points_sent() * (_SECONDS_A_POINT + 3 / bandwidth_hz)

    def _scan(self) -> list[str]:
        self._wait_out_a_halted_sweep()
        return self._after_the_sweep(
            f"scan {self._sweep.start_hz:.0f} {self._sweep.stop_hz:.0f} {self._points_sent()} 7"
        )

    def _wait_out_a_halted_sweep(self) -> None:
        """Its reply has the same echo as the next sweep's, and would pass for that."""
        if self._is_sweeping:
            self._after_the_sweep("version")

    def _after_the_sweep(self, command: str) -> list[str]:
        """Send a command whose reply comes only when a sweep has ended."""
        self._is_sweeping, timeout_s = True, self._sweep_timeout_s()
        self._line.send(command.encode() + b"\r")
        if (rows := self._reply(command, timeout_s)) is None:
            raise DeviceError(f"its sweep did not end within {timeout_s:.1f} s")
        self._is_sweeping = False
        return rows

    def _table(self, rows: list[str]) -> Real:
        """[point, 5]: the frequency, then the real and imaginary parts of S11 and of S21."""
        try:
            table = np.array([row.split() for row in rows], float).reshape(self._points_sent(), 5)
        except ValueError:
            raise DeviceError(f'scan was answered with "{" ".join(rows)[:60]}"') from None
        return table[: self._sweep.points]

    def _ask(self, command: str) -> list[str]:
        self._line.send(command.encode() + b"\r")
        if (rows := self._reply(command, self._timeout_s)) is None:
            raise DeviceError(
                f"it did not answer {command.split()[0]} within {self._timeout_s:g} s; if a long sweep was "
                "halted, wait until it has ended"
            )
        return rows

    def _reply(self, command: str, timeout_s: float) -> list[str] | None:
        """The lines between the command's echo and the prompt, or None if they are late. Older replies are skipped."""
        deadline = time.monotonic() + timeout_s
        while (reply := self._line.until(b"ch> ", deadline)) is not None:
            echo, *rows = reply.decode("ascii", "replace").strip().splitlines() or [""]
            if echo.strip() == command:
                return rows
        return None


class NanoVnaV2(_Nano):
    """The V2 and the LiteVNA, with their binary registers."""

    _HIGHEST_HZ = 4.4e9
    _RECORD = np.dtype([("waves", "<i4", (3, 2)), ("index", "<u2"), ("spare", "V6")])
    # Operations
    _READ, _READ_QUEUE, _WRITE, _WRITE_2, _WRITE_8 = 0x10, 0x18, 0x20, 0x21, 0x23
    # Registers
    _START, _STEP, _POINTS, _VALUES_A_POINT, _MODE, _QUEUE = 0x00, 0x10, 0x20, 0x22, 0x26, 0x30
    _AVERAGING, _DRIVE_LEVEL, _VARIANT, _MAJOR, _MINOR = 0x40, 0x42, 0xF0, 0xF3, 0xF4
    _LEAVE_USB_MODE = 2
    _POINTS_OF_EVERY_MODEL, _MOST_POINTS, _RECORDS_A_READ = 1024, 65_535, 255

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._averaging, self._bytes_owed = 1, 0
        self._level_before: int | None = None

    def connect(self) -> str:
        self._line.open()
        self._line.send(bytes(8))
        self._line.discard(min(0.3, self._timeout_s / 10))
        self._bytes_owed = 0
        facts = self._registers(self._VARIANT, self._MAJOR, self._MINOR)
        return "NanoVNA V2, variant {}, firmware {}.{}".format(*facts)

    def restore(self) -> None:
        """Unlock the screen. It keeps its own sweep apart from ours."""
        if self._level_before is not None:
            self._line.send(bytes([self._WRITE, self._DRIVE_LEVEL, self._level_before]))
        self._line.send(bytes([self._WRITE, self._MODE, self._LEAVE_USB_MODE]))
        # It reads that only when it has sent the rest of a halted sweep.
        if self._line.exactly(self._bytes_owed, time.monotonic() + self._timeout_s) is not None:
            self._bytes_owed = 0
            self._registers(self._VARIANT)  # the answer shows that it has read the write

    def _set_up(self) -> Readback:
        sweep = self._sweep
        if sweep.if_bandwidth_hz is not None:
            raise Refused(
                "a NanoVNA V2 has no bandwidth in Hz. Remove sweep.if_bandwidth_hz; for less noise, raise "
                "sweep.averages"
            )
        if sweep.points > self._MOST_POINTS:
            raise Refused(f"the largest models take at most {self._MOST_POINTS} points. Lower sweep.points")
        self._averaging = max(self._registers(self._AVERAGING)[0], 1)
        level = self._set_drive_level(sweep.drive_level)
        start = round(sweep.start_hz)
        step = round((sweep.stop_hz - sweep.start_hz) / max(sweep.points - 1, 1))
        self._line.send(
            struct.pack("<BBQ", self._WRITE_8, self._START, start)
            + struct.pack("<BBQ", self._WRITE_8, self._STEP, step)
            + struct.pack("<BBH", self._WRITE_2, self._POINTS, sweep.points)
            + struct.pack("<BBH", self._WRITE_2, self._VALUES_A_POINT, 1)
        )
        if sweep.points > self._POINTS_OF_EVERY_MODEL:
            # It cuts a longer sweep down without a word, and only the records' numbers show that.
            taken = int(self._records()["index"].max()) + 1
            if taken < sweep.points:
                raise Refused(f"it takes at most {taken} points. Lower sweep.points")
        hertz = start + step * np.arange(sweep.points, dtype=float)
        return Readback(hertz, None, None, "off: this device sends raw data", drive_level=level)

    def _set_drive_level(self, wanted: int | None) -> str:
        """Return the level in use. It acts above 140 MHz."""
        if wanted is not None:
            if self._level_before is None:
                self._level_before = self._registers(self._DRIVE_LEVEL)[0]
            self._line.send(bytes([self._WRITE, self._DRIVE_LEVEL, wanted]))
        return str(self._registers(self._DRIVE_LEVEL)[0])

    def _once(self) -> Complex:
        records = self._records()
        forward, *back = (records["waves"] @ [1, 1j]).T
        if (records["index"] != np.arange(records.size)).any() or not forward.all():
            raise DeviceError("its sweep has gaps")
        return np.asarray(np.array(back) / forward)

    def _records(self) -> np.typing.NDArray[np.void]:
        """One fresh sweep, in order of frequency. The device starts anywhere in it."""
        points, data = self._sweep.points, b""
        request = bytes([self._WRITE, self._QUEUE, 0])  # clears the readings from before the move
        for done in range(0, points, self._RECORDS_A_READ):
            count = min(self._RECORDS_A_READ, points - done)
            request += bytes([self._READ_QUEUE, self._QUEUE, count])
            data += self._ask(request, count * self._RECORD.itemsize)
            request = b""
        return np.sort(np.frombuffer(data, self._RECORD), order="index")

    def _registers(self, *addresses: int) -> bytes:
        return self._ask(b"".join(bytes([self._READ, address]) for address in addresses), len(addresses))

    def _ask(self, request: bytes, reply_bytes: int) -> bytes:
        """Replies carry no mark, so what is left of a halted one is counted, and dropped."""
        self._bytes_owed += reply_bytes
        self._line.send(request)
        records = self._bytes_owed // self._RECORD.itemsize
        timeout_s = self._timeout_s + records * self._averaging * _SECONDS_A_POINT
        if (data := self._line.exactly(self._bytes_owed, time.monotonic() + timeout_s)) is None:
            raise DeviceError(f"it did not answer within {timeout_s:.1f} s")
        self._bytes_owed = 0
        return data[-reply_bytes:]
