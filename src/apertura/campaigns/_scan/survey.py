"""What a kind of campaign gives the scan loop."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench, ReceiverKeys
from apertura.devices import Sweep
from apertura.engine._base import Index, Mask, Real

if TYPE_CHECKING:
    from apertura.campaigns._core.analysis import Computed
    from apertura.campaigns._core.views import Page
    from apertura.campaigns._scan.hands import Hand
    from apertura.devices._simulated.bench import SimulatedBench

# What a point takes beyond its move, settling and sweep: the exchanges, and a planner's start-up delay.
_OVERHEAD_S = 0.15


@dataclass(frozen=True)
class Route:
    """Each step's `targets[step, axis]`, in the positioner's own coordinates: metres or radians.

    `bound` holds the bench settings that decide where a step lies, which may not change in mid-scan.
    `overshoot` is for each axis, with the sign of the direction in which it arrives. `extra_s` is the part of
    `travel_s` that overshoots and one-way rows add.
    """

    targets: Real
    orientation: Index
    is_return: Mask
    travel_s: float
    bound: dict[str, Any]
    overshoot: Real = field(default_factory=lambda: np.zeros(1))  # none, for any number of axes
    extra_s: float = 0.0


@dataclass(frozen=True)
class Reference:
    """The operator's word on how to tell a scanner where it is."""

    home: Sequence[str] = ()
    origin_here: bool = False


class Stage(Protocol):
    """A positioner that goes through a route."""

    def connect(self, step: int) -> str:
        """Return the identity, having checked the route and made sure of the position."""

    def go(self, step: int) -> None:
        """Arrive, and confirm it."""

    def confirm(self, step: int) -> Real:
        """The position as read back, in the frame that is stored. Raises if it is no longer the step's."""

    def halt(self) -> None: ...

    def close(self) -> None: ...


class Survey(Protocol):
    """A manifest's scan. `bound` holds the manifest's keys that may not change once a point is stored."""

    role: str
    axes: tuple[str, ...]
    bench: Bench
    total: int
    sweep: Sweep
    settle_s: float
    notes: str
    bound: dict[str, Any]

    def route(self, bench: Bench) -> Route:
        """Raises if a point lies outside the travel."""

    def outlook(self, bench: Bench) -> tuple[dict[str, Any], list[str]]:
        """Facts and warnings about the scan, before it is made."""

    def stage(
        self, bench: Bench, driver: Any, route: Route, journal: Journal, reference: Reference
    ) -> Stage: ...

    def hand(self, bench: Bench, driver: Any) -> "Hand": ...

    def centre(self, bench: Bench) -> Real | None:
        """Where a scanner's origin is, in mm; None for a positioner that needs none."""

    def canvas(self) -> tuple[tuple[str, str], Real, Real]:
        """The labels and the two axes of the live map."""

    def on_canvas(self, journal: Journal, positions: Real) -> tuple[Real, Real]: ...

    def glimpse(self, journal: Journal, frequency_index: int) -> "Page":
        """A quick form of the main result, from the points so far."""

    def turn_prompt(self, orientation: int) -> str:
        """How to turn the probe to this orientation from the other."""

    def simulated(self, bench: Bench) -> "SimulatedBench": ...

    def samples(self, journal: Journal) -> "Samples": ...

    def preview(self, journal: Journal) -> "Computed":
        """The kind's first result, from the points so far."""


def sweep_of(keys: ReceiverKeys, start_hz: float, stop_hz: float, points: int) -> Sweep:
    parameters = tuple(dict.fromkeys([keys.parameter, *keys.extra_parameters]))
    return Sweep(
        start_hz,
        stop_hz,
        points,
        parameters,
        keys.if_bandwidth_hz,
        keys.power_dbm,
        keys.averages,
        keys.drive_level,
    )


def frequencies_of(sweep: Sweep) -> Real:
    """As asked for; the journal has them as the analyser read them back."""
    return np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points)


def raster(*axes: Real, one_way: bool) -> Real:
    """Return `[point, axis]` for every combination of the axes' values. The first axis runs fastest.

    Unless `one_way`, it turns back at the end of each row and each plane, so that one axis moves at a time.
    """
    points = axes[0][:, None]
    for values in axes[1:]:
        layers = [points if one_way or index % 2 == 0 else points[::-1] for index in range(values.size)]
        points = np.column_stack([np.concatenate(layers), np.repeat(values, len(points))])
    return points


def with_returns(offsets: Real, every: int) -> tuple[Real, Mask]:
    """With a visit to the centre first, last and after every so many points; none for 0."""
    at = [*range(0, len(offsets), every), len(offsets)] if every else []
    where = np.array(at, dtype=int)
    return np.insert(offsets, where, 0, axis=0), np.insert(np.zeros(len(offsets), bool), where, True)


def cost(survey: Survey, route: Route) -> dict[str, Any]:
    sweep = survey.sweep
    sweep_s = 1.2 * sweep.points * sweep.averages / (sweep.if_bandwidth_hz or 1e3)
    duration_s = route.travel_s + survey.total * (survey.settle_s + sweep_s + _OVERHEAD_S)
    # The journal, the traffic log, and the stored samples with their first result.
    disk_mb = survey.total * (700 + 16 * sweep.points * (len(sweep.parameters) + 2)) / 1e6
    note = (
        f"Plan: {survey.total:,} points with {int(route.is_return.sum())} returns, about {spoken(duration_s)} "
        f"and {disk_mb:.1f} MB."
    )
    if route.extra_s > 0:
        note += f" Of that time, {spoken(route.extra_s)} is spent against backlash."
    facts = {"steps": survey.total, "duration_s": duration_s, "backlash_s": route.extra_s, "disk_mb": disk_mb}
    return facts | {"notes": [note]}


def spoken(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60:02d} min"


def warnings_so_far(journal: Journal, note: str) -> list[str]:
    """The warnings of an unfinished scan's preview."""
    return [text for text in (note, journal.damage(), *journal.facts["warnings"]) if text]


def measured(journal: Journal, scan_names: tuple[str, ...], coordinates: tuple[str, ...]) -> Samples:
    """The journal's points, as a scan for each orientation."""
    points, scans = journal.points(), {}
    for orientation in np.unique(points["orientation"]):
        part = points[points["orientation"] == orientation]
        positions = {name: part["position"][:, axis].copy() for axis, name in enumerate(coordinates)}
        values = np.ascontiguousarray(part["values"][:, 0].T)
        scans[scan_names[orientation]] = Scan(
            positions, journal.frequency_hz, values, part["time_s"].copy(), part["is_return"].copy()
        )
    return Samples(scans, journal.facts["warnings"], journal.facts)
