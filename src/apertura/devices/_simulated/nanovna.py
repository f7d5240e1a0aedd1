"""NanoVNAs that measure whatever a callback says is at their receiver."""

import struct
import time

import numpy as np

from apertura.devices._simulated.analysers import _REFLECTIONS, Transmission
from apertura.devices._simulated.server import Device, Hangup, Wire


class NanoShell(Device):
    """The shell of DiSlord's firmware, or with `is_original` that of ttrftech's.

    It reads no command during a sweep, and a scan leaves its screen paused. With `real_time`, a sweep takes
    as long as its two channels need at the bandwidth.
    """

    _WIDEST_HZ = 4000
    _ORIGINAL_BANDWIDTHS = ("1000", "300", "100", "30", "10")

    def __init__(self, receiver: Transmission) -> None:
        self._receiver = receiver
        self.is_original, self.real_time, self.most_points = False, False, 101
        self.bandwidth_hz, self.drive_level = 1000.0, 255
        self.screen_points, self.screen_is_live = 101, True
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            self.record(command := wire.line(b"\r"))
            wire.send(f"{command}\r\n")
            wire.send("".join(f"{row}\r\n" for row in self._run(command)) + "ch> ")

    def _run(self, command: str) -> list[str]:
        match command.split():
            case []:
                pass
            case ["version"]:
                return ["simulated"]
            case ["scan", start, stop, points, "7"]:
                return self._scan(int(start), int(stop), int(points))
            case ["bandwidth", *arguments]:
                return self._original_bandwidth(arguments) if self.is_original else self._bandwidth(arguments)
            case ["power"] if self.is_original:
                return ["usage: power {0-3|-1}"]
            case ["power"]:
                return ["usage: power {0-3}|{255 - auto}", f"power: {self.drive_level}"]
            case ["power", level]:
                self.drive_level = int(level) if 0 <= int(level) <= 3 else 255
            case ["sweep"]:
                return [f"50000 900000000 {self.screen_points}"]
            case ["sweep", "0", "0", points]:
                if not self.is_original:
                    self.screen_points = int(points)
            case ["resume"]:
                self.screen_is_live = True
            case _:
                return [f"{command.split()[0]}?"]
        return []

    def _bandwidth(self, arguments: list[str]) -> list[str]:
        """Its argument is not in Hz: it is the number of readings that are summed, less one."""
        if arguments:
            self.bandwidth_hz = self._WIDEST_HZ / (int(arguments[0]) % 512 + 1)
        return [f"bandwidth {round(self._WIDEST_HZ / self.bandwidth_hz) - 1} ({int(self.bandwidth_hz)}Hz)"]

    def _original_bandwidth(self, arguments: list[str]) -> list[str]:
        if len(arguments) != 1 or arguments[0] not in self._ORIGINAL_BANDWIDTHS:
            return ["usage: bandwidth {" + "|".join(self._ORIGINAL_BANDWIDTHS) + "}"]
        self.bandwidth_hz = float(arguments[0])
        return []

    def _scan(self, start_hz: int, stop_hz: int, points: int) -> list[str]:
        if self.strikes("drop"):
            raise Hangup
        if not 0 < start_hz <= stop_hz:
            return ["frequency range is invalid"]
        if points > self.most_points:
            return [f"sweep points exceeds range {self.most_points}"]
        self.screen_is_live = False
        if not self.is_original:
            self.screen_points = points
        hertz, s11 = np.linspace(start_hz, stop_hz, points).round(), _REFLECTIONS["S11"]
        pairs = zip(hertz, self._receiver(hertz), strict=True)
        if self.real_time:
            time.sleep(2 * points / self.bandwidth_hz)
        return [f"{f:.0f} {s11.real} {s11.imag} {s21.real:.9f} {s21.imag:.9f}" for f, s21 in pairs]


class NanoRegisters(Device):
    """Its queue keeps the readings from before a move until it is cleared, and starts in mid-sweep.

    Its screen is locked from the first write until register 0x26 is set to 2. It cuts a sweep down to
    `most_points` without a word. With `real_time`, a reading takes longer the more it averages.
    """

    _FORWARD = 2**26 * (1 + 0.5j)
    _READING_S = 0.01

    def __init__(self, receiver: Transmission) -> None:
        self._receiver, self._queue = receiver, list[bytes]()
        self.registers = {0x40: 1, 0x42: 3, 0xF0: 2, 0xF3: 1, 0xF4: 3}
        self.real_time, self.most_points, self.screen_is_live = False, 1024, True
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            if (code := wire.take(1)[0]) == 0:
                continue
            address = wire.take(1)[0]
            if code == 0x10:
                wire.send(bytes([self.registers.get(address, 0)]))
            elif code == 0x18:
                wire.send(self._records(wire.take(1)[0]))
            else:
                self._write(address, int.from_bytes(wire.take(1 << (code - 0x20)), "little"))

    def _write(self, address: int, value: int) -> None:
        self.registers[address] = value
        if address not in (0x40, 0x42):
            self.screen_is_live = (address, value) == (0x26, 2)
        if address == 0x30:
            self._queue = []

    def _records(self, count: int) -> bytes:
        if self.strikes("drop"):
            raise Hangup
        self.screen_is_live = False
        points = min(self.registers[0x20], self.most_points)
        while len(self._queue) < count + points:
            s21 = self._receiver(self.registers[0] + self.registers[0x10] * np.arange(points, dtype=float))
            for index in np.roll(np.arange(points), points // 3):
                waves = (self._FORWARD * np.array([1, _REFLECTIONS["S11"], s21[index]])).view(float)
                self._queue.append(struct.pack("<6iH6x", *waves.round().astype(int), index))
        if self.real_time:
            time.sleep(count * self.registers[0x40] * self._READING_S)
        data, self._queue = self._queue[:count], self._queue[count:]
        return b"".join(data)
