"""A scan as it fills in. Only new points are read, so watching costs the same at the end as at the start."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.views import Curve, CurveView, MapView, Page
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.plan import HasFringe, frequencies_of
from apertura.campaigns._scan.records import Records
from apertura.campaigns._scan.stations import split
from apertura.engine._base import Complex, decibels

_RANGE_DB = 50.0
_SCALE_STEP_DB = 5.0


@dataclass(frozen=True)
class LatestPoint:
    """The point of a scan that was measured last.

    `position` has a value for each axis, in its `units`. It is in mm or degrees from the scan's centre, or it is a
    dish mount's own azimuth and elevation. `unit` is that of the first axis. `orientation` is the probe's, such as
    "x", and is empty for a dish. `reading` is the complex level.
    """

    position: dict[str, float]
    unit: str
    orientation: str
    reading: complex
    units: tuple[str, ...] = ()


class ScanWatch:
    """The points of the scan's current pass, at `frequency_hz`. Get one from `watch`.

    For a probe with two ports, it shows the stronger port, as it was read. `has_phase` is false for a receiver of
    levels.
    """

    def __init__(self, live: LiveScan, frequency_step: int) -> None:
        plan, count = live.plan, live.plan.sweep.points
        self._live, self._plan, self._index = live, plan, (count // 2 + frequency_step) % count
        self.frequency_hz = float(frequencies_of(plan.sweep)[self._index])
        self.has_phase = live.has_phase()
        moved = [axis for axis in plan.axes if not axis.startswith("source_")]
        self._units = tuple("deg" if axis.endswith("_rad") else "mm" for axis in moved)
        self._labels, self._x, self._y = plan.canvas()
        self._field = np.full((self._y.size, self._x.size), np.nan, complex)
        self._read, self._read_again, self._orientation = 0, 0, -1
        self._sweep: Complex = np.zeros(0, complex)
        self._returns: list[complex] = []  # the first and the latest
        self._latest: LatestPoint | None = None
        self._latest_s = -np.inf
        self._port, self._port_power = 0, np.zeros(2)

    def catch_up(self) -> bool:
        """Read the points that were stored since the last call. Return whether there were any."""
        journal = self._live.journal()
        if self._plan.second_port:
            self._follow_the_stronger_port(journal)
        again = journal.again()[self._read_again :]
        fresh = journal.reached > self._read or again.size > 0
        for points in journal.batches(self._read):
            if points.size and (orientation := int(points["orientation"][-1])) != self._orientation:
                self._orientation, self._returns = orientation, []
                self._field[:] = np.nan
            self._add(journal, points)
            self._note_latest(journal, points)
        self._add(journal, again[~again["is_return"]])
        if again.size and again["time_s"][-1] > self._latest_s:
            self._note_latest(journal, again)
        self._read, self._read_again = journal.reached, self._read_again + again.size
        return fresh

    def _follow_the_stronger_port(self, journal: Journal) -> None:
        """Change only for a port that is 3 dB stronger, since that reads every point again."""
        for points in journal.batches(self._read):
            self._port_power += (np.abs(points["values"][:, :2, self._index]) ** 2).sum(axis=0)
        if self._port_power[1 - self._port] > 2 * self._port_power[self._port]:
            self._port = 1 - self._port
            self._read, self._read_again, self._orientation = 0, 0, -1

    def _add(self, journal: Journal, points: Records) -> None:
        points = points[points["orientation"] == self._orientation]
        if not points.size:
            return
        values, kept = points["values"][:, self._port, self._index], ~points["is_return"]
        if isinstance(self._plan, HasFringe):  # which would pass for drift
            values = values / self._plan.fringe(points["position"])
        returns = [*self._returns, *values[~kept]]
        self._returns, self._sweep = returns[:1] + returns[1:][-1:], points["values"][-1, self._port].copy()
        x, y = self._plan.on_canvas(journal, points["position"][kept])
        row, column = (np.abs(at[:, None] - axis).argmin(axis=1) for at, axis in ((y, self._y), (x, self._x)))
        self._field[row, column] = values[kept]

    def _note_latest(self, journal: Journal, points: Records) -> None:
        if not points.size:
            return
        plan, point = self._plan, points[-1]
        self._latest_s = float(point["time_s"])
        probe = split(plan.stations, int(point["orientation"]))[1]
        has_a_probe = (plan.stations.orientations if plan.stations else len(plan.scan_names)) > 1
        self._latest = LatestPoint(
            position=plan.place(journal, point["position"]),
            unit=self._units[0],
            units=self._units,
            orientation=plan.scan_names[probe + self._port] if has_a_probe else "",
            reading=complex(point["values"][self._port, self._index]),
        )

    def latest(self) -> LatestPoint | None:
        """Return the point that was measured last, or None before the first."""
        return self._latest

    def maps(self) -> list[MapView]:
        """Return the amplitude and, if it is measured, the phase, with NaN where there is no point yet."""
        level, axes = decibels(self._field), (*self._labels, self._x, self._y)
        plot = partial(MapView, to_scale=len(set(self._units)) == 1)
        stations = self._plan.stations
        where = f", {stations.name(split(stations, max(self._orientation, 0))[0])}" if stations else ""
        if not self.has_phase:
            return [plot(f"Level{where}", *axes, level, "dBm", _limits(level))]
        return [
            plot(f"Amplitude{where}", *axes, level, "dB", _limits(level)),
            plot("Phase", *axes, np.degrees(np.angle(self._field)), "deg", (-180, 180), "phase"),
        ]

    def curves(self) -> list[CurveView]:
        """Return the amplitude and the phase of a scan along one axis, in place of `maps`. Others have none."""
        if self._y.size > 1:
            return []
        known, label, name = (
            np.isfinite(self._field[0]),
            self._labels[0],
            self._plan.sweep.parameters[self._port],
        )
        level, phase = decibels(self._field[0]), np.degrees(np.angle(self._field[0]))
        if not self.has_phase:
            return [
                CurveView(
                    "Level", label, "level (dBm)", [Curve("level", self._x, level, known)], _limits(level)
                )
            ]
        return [
            CurveView("Amplitude", label, "level (dB)", [Curve(name, self._x, level, known)], _limits(level)),
            CurveView(
                "Phase",
                label,
                "phase (deg)",
                [Curve(name, self._x, phase, known)],
                (-180, 180),
                is_phase=True,
            ),
        ]

    @property
    def has_sweep(self) -> bool:
        """Whether the scan measures more than one frequency."""
        return self._plan.sweep.points > 1

    def sweep(self) -> CurveView | None:
        """Return the latest point's sweep, or None for a single frequency."""
        sweep = self._plan.sweep
        if self._sweep.size < 2:
            return None
        ghz, level = frequencies_of(sweep) / 1e9, decibels(self._sweep)
        curve = Curve(sweep.parameters[self._port], ghz, level, np.ones(ghz.size, bool))
        limits = _limits(np.append(decibels(self._field), level))
        return CurveView("Latest sweep", "frequency (GHz)", "level (dB)", [curve], limits)

    def drift(self) -> tuple[float, float] | None:
        """Return the change in dB and degrees from the first return to the latest, or None before there are two.

        With no phase, the degrees are NaN.
        """
        if len(self._returns) < 2 or not self._returns[0]:
            return None
        ratio = np.array(self._returns[1] / self._returns[0])
        return float(decibels(ratio)), float(np.degrees(np.angle(ratio))) if self.has_phase else np.nan

    def quick_look(self) -> Page:
        """Return a rough far field or surface from the points so far. Raises InputError if they are too few."""
        if not (journal := self._live.journal()).done:
            raise InputError("no point is measured.")
        return self._plan.quick_look(journal, self._index)


def _limits(level_db: np.typing.NDArray[np.floating]) -> tuple[float, float]:
    """Return the colour scale. It changes in steps, since a new scale redraws every cell, and that may go over SSH."""
    seen = level_db[np.isfinite(level_db)]
    top = _SCALE_STEP_DB * float(np.ceil(seen.max() / _SCALE_STEP_DB)) if seen.size else 0.0
    return top - _RANGE_DB, top
