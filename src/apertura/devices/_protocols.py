"""What a driver must do. Making one touches no hardware; `connect` does, and may be called again after `close`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from apertura.engine._base import Complex, Real

MARKS = range(1, 1000)


class DeviceError(Exception):
    """A device failed. The scan reconnects it and tries the point again."""


class Refused(DeviceError):
    """A failure that trying again cannot mend. The message says what can."""


class MovedUnasked(Refused):
    """Homing moved an axis that was not named."""


class BadReading(DeviceError):
    """A reading that is no measurement, as in an overload. The message says what to do if it persists."""


class PositionLost(DeviceError):
    """A scanner no longer knows where it is, and needs a new reference."""


@dataclass(frozen=True)
class Link:
    """How to reach a device. A driver is made from one.

    `timeout_s` is the longest wait for a plain reply. `log` takes each line of traffic, marked > if it was sent and <
    if it was received. A driver calls `check` while it waits for a move or a sweep. `check` raises when the operator
    wants a halt.
    """

    address: str
    timeout_s: float = 5.0
    baud: int = 115_200
    log: Callable[[str], None] = lambda line: None
    check: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class Sweep:
    """What an analyser is asked to measure.

    One point means a single frequency (CW) at `start_hz`. A setting that is None stays as the instrument has it.
    """

    start_hz: float
    stop_hz: float
    points: int
    parameters: tuple[str, ...] = ("S21",)
    if_bandwidth_hz: float | None = None
    power_dbm: float | None = None
    averages: int = 1
    drive_level: int | None = None  # a NanoVNA's power, from 0 to 3


@dataclass(frozen=True)
class Readback:
    """What the instrument says it will do. A field is None where the instrument cannot say.

    `highest_power_dbm` is the most that any port sends, where an offset or a slope can add to `power_dbm`.
    """

    frequency_hz: Real
    if_bandwidth_hz: float | None
    power_dbm: float | None
    calibration: str
    highest_power_dbm: float | None = None
    drive_level: str | None = None  # a NanoVNA's power: 0 to 3, or automatic


class Analyser(Protocol):
    """A network analyser: it sends RF, and reads complex S-parameters."""

    def connect(self) -> str:
        """Turn RF off before all else, and return the instrument's identity."""

    def configure(self, sweep: Sweep) -> Readback:
        """Set up the sweep with RF off, and return what the instrument says it will do."""

    def set_rf(self, on: bool) -> None:
        """Switch the source on or off, and confirm that it has switched."""

    def measure(self) -> Complex:
        """Return a fresh sweep, indexed [parameter, frequency]. It must hold nothing of earlier sweeps."""

    def restore(self) -> None:
        """Put back the settings that `configure` changed. RF stays off."""

    def close(self) -> None:
        """Drop the link. Never raises."""


@runtime_checkable
class LevelReceiver(Protocol):
    """A receiver that reads power and no phase, such as a spectrum analyser or a power meter. It sends no RF."""

    def connect(self) -> str:
        """Return the instrument's identity."""

    def tune(self, frequency_hz: float, bandwidth_hz: float | None, averages: int) -> Readback:
        """Set up for one frequency. A bandwidth that is None stays as the instrument has it."""

    def read_power(self) -> float:
        """Return watts, above zero, from a reading that began after this call. Raise if it is out of range."""

    def restore(self) -> None:
        """Put back the settings that `tune` changed."""

    def close(self) -> None:
        """Drop the link. Never raises."""


class Scanner(Protocol):
    """A machine that moves the probe or turns the antenna.

    Its axes are named by a capital letter. Positions are the controller's own, in metres.
    """

    def connect(self) -> str:
        """Return the identity. Moves nothing."""

    def has_restarted(self) -> bool:
        """Return whether the controller was seen to start afresh while connecting."""

    def home(self, axes: Sequence[str], timeout_s: float) -> None:
        """Move these axes to their end switches, and return when that is done."""

    def use_unhomed(self) -> None:
        """Allow moves in both directions from here, with no homing. The caller must keep them within the travel."""

    def position(self) -> dict[str, float]:
        """Return the position of each axis that the controller reports now."""

    def move_to(self, target_m: Mapping[str, float], speed_m_s: float, timeout_s: float) -> None:
        """Move the axes to these positions, and return when the motion has ended."""

    def halt(self) -> bool:
        """Stop any motion now, and return whether the position is still known."""

    def close(self) -> None:
        """Drop the link, with the motors holding. Never raises."""


@runtime_checkable
class Marked(Protocol):
    """What a scanner's driver may do beyond `Scanner`.

    The controller keeps a number for as long as it keeps its coordinates, so a restart cannot go unseen.
    """

    def set_mark(self, mark: int) -> None:
        """Moves nothing, and writes no lasting memory."""

    def mark(self) -> int:
        """0 after a restart or a homing, and if the controller cannot keep one."""


class Mount(Protocol):
    """A mount that points a dish. Directions are (azimuth, elevation) in radians."""

    def connect(self) -> str:
        """Return the identity. Moves nothing."""

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        """Return the lowest and highest azimuth, then those of the elevation. Return None if the mount does not say."""

    def position(self) -> tuple[float, float]:
        """Return the azimuth and elevation that the mount reports now."""

    def point(self, azimuth_rad: float, elevation_rad: float) -> None:
        """Start the slew, and return at once."""

    def halt(self) -> None:
        """Stop any motion now."""

    def close(self) -> None:
        """Drop the link. Never raises."""
