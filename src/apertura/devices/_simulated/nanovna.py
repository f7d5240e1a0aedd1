"""NanoVNAs that measure whatever a callback says is at their receiver."""

import re
import struct

import numpy as np

from apertura.devices._simulated.analysers import _REFLECTIONS, Receiver
from apertura.devices._simulated.server import Device, Hangup, Wire


class NanoShell(Device):
    def __init__(self, receiver: Receiver) -> None:
        self._receiver = receiver
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            self.record(command := wire.line(b"\r"))
            wire.send("".join(f"{row}\r\n" for row in [command, *self._run(command)]) + "ch> ")

    def _run(self, command: str) -> list[str]:
        if scan := re.fullmatch(r"scan (\d+) (\d+) (\d+) 7", command):
            if self.strikes("drop"):
                raise Hangup
            if int(scan[3]) > 101:
                return ["sweep points exceeds range 101"]
            hertz, s11 = np.linspace(int(scan[1]), int(scan[2]), int(scan[3])).round(), _REFLECTIONS["S11"]
            pairs = zip(hertz, self._receiver(hertz), strict=True)
            return [f"{f:.0f} {s11.real} {s11.imag} {s21.real:.9f} {s21.imag:.9f}" for f, s21 in pairs]
        return {"version": ["simulated"], "resume": [], "": []}.get(command, [f"{command}?"])


class NanoRegisters(Device):
    """Its queue keeps the readings from before a move until it is cleared, and starts in mid-sweep."""

    _FORWARD = 2**26 * (1 + 0.5j)

    def __init__(self, receiver: Receiver) -> None:
        self._receiver, self._registers, self._queue = receiver, {0xF0: 2, 0xF3: 1, 0xF4: 3}, list[bytes]()
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            if (code := wire.take(1)[0]) == 0:
                continue
            address = wire.take(1)[0]
            if code == 0x10:
                wire.send(bytes([self._registers.get(address, 0)]))
            elif code == 0x18:
                wire.send(self._records(wire.take(1)[0]))
            else:
                self._registers[address] = int.from_bytes(wire.take(1 << (code - 0x20)), "little")
                self._queue = [] if address == 0x30 else self._queue

    def _records(self, count: int) -> bytes:
        if self.strikes("drop"):
            raise Hangup
        points = self._registers[0x20]
        while len(self._queue) < count + points:
            s21 = self._receiver(self._registers[0] + self._registers[0x10] * np.arange(points, dtype=float))
            for index in np.roll(np.arange(points), points // 3):
                waves = (self._FORWARD * np.array([1, _REFLECTIONS["S11"], s21[index]])).view(float)
                self._queue.append(struct.pack("<6iH6x", *waves.round().astype(int), index))
        data, self._queue = self._queue[:count], self._queue[count:]
        return b"".join(data)
