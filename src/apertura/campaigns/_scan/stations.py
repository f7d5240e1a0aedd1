"""The planes or the focus positions of a scan, which the operator sets by hand between its passes."""

from dataclasses import dataclass
from typing import Protocol

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Level
from apertura.campaigns._scan.journal import Journal

_MOST = 100  # a pass's number must fit a record's one byte


class Stations(Protocol):
    """A route and a journal number each pass as an orientation: `station * orientations + the probe's own`."""

    @property
    def what(self) -> str:
        """What is moved: the plane or the focus."""

    @property
    def key(self) -> str:
        """The manifest's key that lists them."""

    @property
    def orientations(self) -> int:
        """How many orientations the probe can have at one station."""

    @property
    def first_is_asked(self) -> bool:
        """Whether the operator is asked for the first station too, since the bench does not usually stand there."""

    def name(self, station: int) -> str: ...

    def level(self, journal: Journal) -> Level:
        """Say as what the readings become samples. Of several stations, only the levels are used."""

    def prompt(self, station: int, before: int | None) -> str:
        """Ask for the move. The place comes first, since the operator may have moved already."""


@dataclass(frozen=True)
class Planes:
    distances_mm: tuple[float, ...]
    what, key, orientations, first_is_asked = "plane", "scan.distance_mm", 2, False

    def __post_init__(self) -> None:
        _check_count(self.key, self.distances_mm)

    def name(self, station: int) -> str:
        return f"plane {station + 1} of {len(self.distances_mm)}"

    def level(self, journal: Journal) -> Level:
        return "amplitude"

    def prompt(self, station: int, before: int | None) -> str:
        wanted = self.distances_mm[station]
        words = f"Move to {self.name(station)}: put the probe {wanted:g} mm from the antenna."
        if before is not None:
            change = wanted - self.distances_mm[before]
            way = "FURTHER APART" if change > 0 else "CLOSER TOGETHER"
            words += f" That is {abs(change):g} mm {way} than on plane {before + 1}."
        return f"{words} Move nothing sideways."


@dataclass(frozen=True)
class FocusPositions:
    """`part` is the feed or the subreflector. A celestial source is noise, and not a carrier."""

    shifts_mm: tuple[float, ...]
    part: str
    is_celestial: bool
    what, key, orientations = "focus", "dish.refocus_mm", 1

    def __post_init__(self) -> None:
        _check_count(self.key, self.shifts_mm)

    @property
    def first_is_asked(self) -> bool:
        return bool(self.shifts_mm[0])

    def name(self, station: int) -> str:
        return f"focus position {station + 1} of {len(self.shifts_mm)}"

    def level(self, journal: Journal) -> Level:
        """A power meter, which has no bandwidth, adds its noise after detection. So does the sky."""
        is_meter = not journal.has_phase and not journal.facts["instruments"]["analyser"]["if_bandwidth_hz"]
        return "power" if is_meter or self.is_celestial else "amplitude"

    def prompt(self, station: int, before: int | None) -> str:
        wanted = self.shifts_mm[station]
        place = (
            f"{_along_the_axis(wanted)}, counted from its place in focus"
            if wanted
            else "at its place in focus"
        )
        words = f"Move to {self.name(station)}: put the {self.part} {place}."
        if before is not None:
            move = _along_the_axis(wanted - self.shifts_mm[before])
            words += f" From position {before + 1}, that is a move of {move}."
        return words


def split(stations: Stations | None, orientation: int) -> tuple[int, int]:
    """Return the station and the probe's own orientation in a pass."""
    return divmod(orientation, stations.orientations) if stations else (0, orientation)


def _along_the_axis(shift_mm: float) -> str:
    return f"{abs(shift_mm):g} mm {'AWAY FROM' if shift_mm > 0 else 'TOWARDS'} the main dish"


def _check_count(key: str, places: tuple[float, ...]) -> None:
    if len(places) > _MOST:
        raise InputError(
            f"{key} lists {len(places)} positions, and a scan may have {_MOST}. Remove some.", key=key
        )
