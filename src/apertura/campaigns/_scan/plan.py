"""What a kind of campaign gives the live scan: its geometry."""

from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from apertura.campaigns._core.result import Array
from apertura.campaigns._core.samples import Level, Samples, Scan
from apertura.campaigns._core.views import Page
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.route import Route
from apertura.campaigns._scan.second_port import SecondPort, readings
from apertura.campaigns._scan.stations import Stations
from apertura.campaigns._scan.sweep_keys import ReceiverKeys, SweepKeys
from apertura.devices import Sweep
from apertura.devices._simulated.bench import SimulatedBench
from apertura.engine._base import Complex, Real

# What a point takes beyond its move, settling and sweep: the exchanges, and a planner's start-up delay.
_OVERHEAD_S = 0.15

Preview: TypeAlias = tuple[dict[str, Array], dict[str, Any]]  # a result's arrays and its summary


class ScanPlan(Protocol):
    """The scan that a manifest describes."""

    axes: tuple[str, ...]  # the names of the stored positions, each with its unit, such as "x_m"
    scan_names: tuple[str, ...]  # the name of the samples in each orientation of the probe, at each station
    stations: Stations | None  # if there are several planes or focus positions
    bench: Bench
    total: int
    sweep: Sweep
    second_port: SecondPort | None  # with one, the route has the first orientation alone
    settle_s: float
    notes: str
    bound: dict[str, Any]  # the manifest's keys that may not change once a point is stored

    @property
    def role(self) -> str:
        """The bench's table for the positioner: "scanner" or "mount"."""

    def needs_phase(self) -> str:
        """Say why a receiver of levels will not do, and what will. The text is empty if it will do."""

    def route(self, bench: Bench) -> Route:
        """Raises if a point lies outside the travel."""

    def outlook(self, bench: Bench) -> tuple[dict[str, Any], list[str]]:
        """Return facts and warnings about the scan, before it is made."""

    def centre(self, bench: Bench) -> Real:
        """Return the middle of the scan in the positioner's coordinates, in metres or radians."""

    def canvas(self) -> tuple[tuple[str, str], Real, Real]:
        """Return the labels and the two axes of the live map."""

    def on_canvas(self, journal: Journal, positions: Real) -> tuple[Real, Real]:
        """Return where `positions[point, axis]` lie on the live map."""

    def place(self, journal: Journal, position: Real) -> dict[str, float]:
        """Return a stored position as the operator knows it: by the names of its axes, in mm or degrees."""

    def quick_look(self, journal: Journal, frequency_index: int) -> Page:
        """Return a rough form of the main result, from the points so far."""

    def turn_deg(self, orientation: int) -> int:
        """Return the turn about +z that brings the probe to this orientation from the other."""

    def simulated(self, bench: Bench) -> SimulatedBench: ...

    def preview(self, journal: Journal) -> Preview:
        """Return the kind's first result, from the points so far."""


@runtime_checkable
class HasFringe(Protocol):
    """A plan whose phase may be against a second antenna."""

    def fringe(self, positions: Real) -> Complex:
        """Return what that multiplies the reading by, at each of the stored `positions[point, axis]`."""


def sweep_of(keys: ReceiverKeys, start_hz: float, stop_hz: float, points: int) -> Sweep:
    """The probe's parameters come first."""
    second = [keys.second_parameter] if isinstance(keys, SweepKeys) and keys.second_parameter else []
    parameters = tuple(dict.fromkeys([keys.parameter, *second, *keys.extra_parameters]))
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


def sweep_seconds(sweep: Sweep) -> float:
    senders = len({name[2] for name in sweep.parameters})  # each port that sends takes a sweep of its own
    return 1.2 * senders * sweep.points * sweep.averages / (sweep.if_bandwidth_hz or 1e3)


def cost(plan: ScanPlan, route: Route) -> dict[str, Any]:
    sweep, sweep_s = plan.sweep, sweep_seconds(plan.sweep)
    duration_s = route.travel_s + plan.total * (plan.settle_s + sweep_s + _OVERHEAD_S)
    # The journal, the traffic log, and the stored samples with their first result.
    disk_mb = plan.total * (700 + 16 * sweep.points * (len(sweep.parameters) + 2)) / 1e6
    note = (
        f"Plan: {plan.total:,} points with {int(route.is_return.sum())} returns, about {spoken(duration_s)} "
        f"and {disk_mb:.1f} MB."
    )
    if plan.second_port:
        ports = " and ".join(f"{a} as {b}" for a, b in zip(plan.scan_names, sweep.parameters, strict=False))
        note += f" One pass, with no turn of the probe: its two ports give {ports}."
    if route.extra_s > 0:
        note += f" Of that time, {spoken(route.extra_s)} is spent against backlash."
    facts = {"steps": plan.total, "duration_s": duration_s, "backlash_s": route.extra_s, "disk_mb": disk_mb}
    return facts | {"notes": [note]}


def turn_prompt(plan: ScanPlan, orientation: int) -> str:
    """Ask for the turn that brings the probe to this orientation."""
    wanted, other, turn_deg = (
        plan.scan_names[orientation],
        plan.scan_names[1 - orientation],
        plan.turn_deg(orientation),
    )
    return (
        f"Turn the probe to {wanted}: {abs(turn_deg)} deg {'anticlockwise' if turn_deg > 0 else 'clockwise'} from how "
        f"it was for {other}, as seen from behind it, looking at the antenna."
    )


def spoken(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60:02d} min"


def measured(plan: ScanPlan, journal: Journal) -> Samples:
    """Return the journal's points, as a scan for each orientation."""
    points, scans = readings(journal, plan.second_port), {}
    level: Level | None = None if journal.has_phase else "amplitude"
    if plan.stations:
        level = plan.stations.level(journal)
    for orientation in np.unique(points["orientation"]):
        part = points[points["orientation"] == orientation]
        positions = {name: part["position"][:, axis].copy() for axis, name in enumerate(plan.axes)}
        values = np.ascontiguousarray(part["values"][:, 0].T)
        if level:
            values = np.abs(values) ** (2 if level == "power" else 1) + 0j
        scans[plan.scan_names[orientation]] = Scan(
            positions, journal.frequency_hz, values, part["time_s"].copy(), part["is_return"].copy(), level
        )
    doubts = plan.second_port.warnings if plan.second_port else []
    return Samples(scans, journal.facts["warnings"] + doubts, journal.facts)
