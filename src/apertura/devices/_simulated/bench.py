"""A simulated positioner and analyser, joined by a modelled antenna."""

import zlib
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from apertura.devices._simulated.analysers import ScpiServer
from apertura.devices._simulated.level_receivers import LevelServer
from apertura.devices._simulated.librevna import LibreVna
from apertura.devices._simulated.mount import RotctldServer
from apertura.devices._simulated.nanovna import NanoRegisters, NanoShell
from apertura.devices._simulated.scanners import GrblBoard, MarlinBoard
from apertura.devices._simulated.server import Device
from apertura.engine._base import Complex, Real

Fault: TypeAlias = Literal["unplug", "reboot", "checksum", "clip", "stall", "late", "drop", "error"]
Mover: TypeAlias = MarlinBoard | GrblBoard | RotctldServer

Antenna: TypeAlias = Callable[[Real, int, Real], Complex]
"""The transmission for the carriage's position, the probe's orientation (0 or 1) and some frequencies.

With several planes or focus positions, the orientation counts on through them.
"""

SCANNERS: dict[str, type[MarlinBoard | GrblBoard]] = {"marlin": MarlinBoard, "grbl": GrblBoard}
SCPI_ANALYSERS = {
    "rohde-schwarz": "zva",
    "keysight-pna": "pna",
    "keysight-ena": "ena",
    "copper-mountain": "cmt",
    "librevna": "librevna",
}
LEVEL_RECEIVERS = {
    "rohde-schwarz-spectrum": "fsw",
    "keysight-spectrum": "x-series",
    "rohde-schwarz-power": "nrp",
    "keysight-power": "epm",
}
ANALYSERS = SCPI_ANALYSERS | LEVEL_RECEIVERS | {"nanovna": "nanovna", "nanovna-v2": "nanovna-v2"}
_FLOOR = 10  # of a power meter, in standard deviations of its noise


class SimulatedBench:
    """`noise` is seeded by the position, so a point reads the same each time. `gain` is the cables' and may be set."""

    def __init__(
        self,
        positioner: Mover,
        analyser: str,
        antenna: Antenna,
        *,
        noise: float,
        real_time: bool,
        late_s: float,
    ) -> None:
        self.positioner, self._antenna, self._noise = positioner, antenna, noise
        self.orientation, self.gain = 0, 1 + 0j
        self._is_a_meter = analyser in ("nrp", "epm")
        self.analyser: Device
        if analyser.startswith("nanovna"):
            self.analyser = (NanoShell if analyser == "nanovna" else NanoRegisters)(self._receive)
            self.analyser_address = f"socket://127.0.0.1:{self.analyser.port}"
        else:
            if analyser == "librevna":
                self.analyser = LibreVna(self._receive, real_time, late_s)
            elif analyser in LEVEL_RECEIVERS.values():
                self.analyser = LevelServer(analyser, self._receive, real_time, late_s)
            else:
                self.analyser = ScpiServer(analyser, self._receive, real_time, late_s)
            self.analyser_address = f"TCPIP::127.0.0.1::{self.analyser.port}::SOCKET"
        scheme = "" if isinstance(positioner, RotctldServer) else "socket://"
        self.positioner_address = f"{scheme}127.0.0.1:{positioner.port}"

    def fit_four_ports(self) -> None:
        assert isinstance(self.analyser, ScpiServer)
        self.analyser.fit_four_ports()

    def connect_second_port(self, parameter: str, gain: Complex) -> None:
        """Let `parameter` read the second orientation, times `gain[frequency]`."""

        def receive(frequency_hz: Real) -> Complex:
            # A quick reading is at the sweep's middle frequency.
            own = gain if gain.size == frequency_hz.size else gain[gain.size // 2]
            return np.asarray(own * self._read(1, frequency_hz))

        assert isinstance(self.analyser, ScpiServer)
        self.analyser.other_receivers[parameter] = receive

    def inject(self, fault: Fault) -> None:
        (self.analyser if fault in ("late", "drop", "error") else self.positioner).faults.add(fault)

    def close(self) -> None:
        self.positioner.close()
        self.analyser.close()

    def _receive(self, frequency_hz: Real) -> Complex:
        return self._read(self.orientation, frequency_hz)

    def _read(self, orientation: int, frequency_hz: Real) -> Complex:
        position = self.positioner.carriage.load().round(6) + 0.0
        random = np.random.default_rng([zlib.crc32(position.tobytes()), orientation])
        noise = random.normal(0, self._noise, 2 * frequency_hz.size).view(np.complex128)
        signal = self.gain * self._antenna(position, orientation, frequency_hz)
        if self._is_a_meter:  # its noise comes after detection, on a floor of all else in its band
            return np.asarray(
                np.sqrt(np.abs(signal) ** 2 + self._noise * (_FLOOR * self._noise + noise.real)), complex
            )
        return np.asarray(signal + noise)
