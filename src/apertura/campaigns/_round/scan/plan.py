"""What the plans of spheres, cylinders and turntables share.

`show` builds the plan to learn whether a result is stale, so the methods import their numerics when they are called.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band, mm
from apertura.campaigns._corrections.gate import design_gate
from apertura.campaigns._corrections.manifest import Clean
from apertura.campaigns._formats.rows import check_size
from apertura.campaigns._round.field import RoundField
from apertura.campaigns._round.keys import RoundManifest
from apertura.campaigns._round.scan.route import round_route
from apertura.campaigns._round.scan.stops import Stops
from apertura.campaigns._scan.bench import require, resolve
from apertura.campaigns._scan.homing import homing_axes, what_may_move
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.plan import cost, frequencies_of, measured, sweep_of
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys
from apertura.campaigns._scan.route import Route
from apertura.campaigns._scan.scanner_route import with_the_probe
from apertura.campaigns._scan.second_port import passes, second_port_of
from apertura.campaigns._scan.stations import Stations
from apertura.campaigns._scan.travel import size
from apertura.devices._simulated.bench import SimulatedBench
from apertura.engine._base import Real

M = TypeVar("M", bound=RoundManifest)
_BOUND = {"return_every", "one_way", "overshoot_deg", "overshoot_mm"}


class RoundScanPlan(Generic[M]):
    """A `ScanPlan`, once a kind has given its stops, what it foresees, and its `preview` and `quick_look`."""

    scan_names: tuple[str, ...]
    stations: Stations | None = None
    extent_keys: ClassVar[frozenset[str]]  # of [scan], besides the steps

    def __init__(self, manifest: M) -> None:
        keys, sweep = manifest.scan, manifest.sweep
        assert manifest.bench and sweep
        self.manifest, self.bench = manifest, manifest.bench
        self.settle_s, self.notes = keys.settle_s, keys.notes
        start, stop = ((sweep.frequency_ghz or ghz or 0) * 1e9 for ghz in (sweep.start_ghz, sweep.stop_ghz))
        self.sweep = sweep_of(sweep, start, stop, sweep.points or 1)
        self.stops = self.stops_for(stop)
        self.axes = tuple(each.coordinate.stored for each in self.stops)
        points = math.prod(each.at.size for each in self.stops)
        if points > limits.POINTS:
            raise InputError(
                f"The scan would have {points:,} points, and may have {limits.POINTS:,}. Check its steps, "
                "antenna.radius_mm and the frequency's unit.",
                key="antenna.radius_mm",
            )
        check_size("The scan", points, self.sweep.points)
        self.second_port = second_port_of(sweep)
        self._orientations = passes(keys.orientations, self.scan_names, self.second_port)
        returns = math.ceil(points / keys.return_every) + 1 if keys.return_every else 0
        self.total = (points + returns) * len(self._orientations)
        steps = {
            f"step_{each.coordinate.unit}": round(float(each.coordinate.shown(np.array(each.step))), 6)
            for each in self.stops
        }
        stated = keys.model_dump(mode="json", include=_BOUND | self.extent_keys)
        self.bound: dict[str, Any] = {
            "sweep": sweep.bound(),
            "scan": stated | steps | {"orientations": keys.orientations[0]},
            "bench": {"simulation": bool(self.bench.simulation)},
        }

    def stops_for(self, highest_hz: float) -> Sequence[Stops]:
        """Return the stops along each coordinate, in the order in which they are stored."""
        raise NotImplementedError

    def foreseen(self, frequency_hz: Real) -> tuple[dict[str, Any], list[str]]:
        """Return facts with their "notes", and warnings, on the analysis at these frequencies."""
        raise NotImplementedError

    def modelled_size_m(self) -> tuple[float, float, float]:
        """Return a box that the antenna's stated size holds."""
        radius_m = self.manifest.antenna_radius_m
        return 1.3 * radius_m, 1.3 * radius_m, 0.7 * radius_m

    @cached_property
    def role(self) -> str:
        """Of the bench's positioners, the one that has this scan's axes. A bench file may hold a dish's too."""
        bench = resolve(self.manifest._folder, self.bench)
        present = [keys for keys in (bench.scanner, bench.mount) if keys]
        fitting = [keys for keys in present if keys.coordinates == self._names]
        if len(fitting) > 1:
            raise InputError(
                f"bench.scanner and bench.mount both have an axis for {self._names[0]}. Keep one.",
                key="bench.scanner",
            )
        return (fitting or present)[0].role if present else "scanner"

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(each.coordinate.role for each in self.stops)

    def _positioner(self, bench: Bench) -> ScannerKeys | MountKeys:
        keys: ScannerKeys | MountKeys = require(bench, self.role)
        if isinstance(keys, MountKeys) and "y" in self._names:
            raise InputError(
                "A mount has no linear axis, which a cylinder needs. Use bench.scanner.", key="bench.scanner"
            )
        keys.require_coordinates(self._names)
        return keys

    def needs_phase(self) -> str:
        return f"a {self.manifest.kind} scan needs phase. Use a network analyser, or measure a turntable cut."

    def route(self, bench: Bench) -> Route:
        keys, scan, turn_deg = self._positioner(bench), self.manifest.scan, self.turn_deg(1)
        return round_route(
            keys, self.centre(bench), self.stops, scan, orientations=self._orientations, turn_deg=turn_deg
        )

    def centre(self, bench: Bench) -> Real:
        keys, scan = self._positioner(bench), dict(self.manifest.scan)
        centre = np.radians(np.atleast_1d(scan["centre_deg"]))
        if "y" in self._names:
            centre_m = keys.travel[1].mean() if scan["centre_mm"] is None else scan["centre_mm"] / 1e3
            centre = np.append(centre, centre_m)
        return with_the_probe(keys, centre) if isinstance(keys, ScannerKeys) else centre

    def outlook(self, bench: Bench) -> tuple[dict[str, Any], list[str]]:
        from apertura.campaigns._corrections.cleaning import chosen_frequencies

        manifest, hertz = self.manifest, frequencies_of(self.sweep)
        own, warnings = self.foreseen(hertz[chosen_frequencies(hertz, manifest.analysis.frequencies_ghz)])
        if gate := manifest.clean.gate:
            nearest_m = manifest.radius_m - manifest.antenna_radius_m
            half_height_m = getattr(manifest, "height_m", 0) / 2
            farthest_m = math.hypot(manifest.radius_m + manifest.antenna_radius_m, half_height_m)
            design_gate(hertz, gate.echo_m(2 * nearest_m), farthest_m - nearest_m)
        route, keys = self.route(bench), self._positioner(bench)
        counts, facts = [each.at.size for each in self.stops], cost(self, route)  # type: ignore[arg-type]
        along = (" and " if self.second_port else " then ").join(manifest.scan.orientations)
        grid = (
            f"Scan: {' x '.join(map(str, counts))} points, {' and '.join(each.in_words() for each in self.stops)}, "
            f"at {mm(manifest.radius_m)}; probe along {along}; {band(hertz)}."
        )
        notes = [grid, *facts["notes"], *own["notes"], _motion_note(keys, route)]
        if isinstance(keys, ScannerKeys):
            notes.append(what_may_move(keys, homing_axes(keys)))
        step_deg = self.bound["scan"]["step_deg"]
        return facts | own | {"points": counts, "step_deg": step_deg, "notes": notes}, warnings

    @property
    def _across_and_up(self) -> list[int]:
        """The axes of the live map. The coordinate that goes round runs across it."""
        return sorted(range(len(self.stops)), key=lambda axis: not self.stops[axis].close)

    def canvas(self) -> tuple[tuple[str, str], Real, Real]:
        across, *up = (self.stops[axis] for axis in self._across_and_up)
        label, rows = (up[0].coordinate.label, up[0].coordinate.shown(up[0].at)) if up else ("", np.zeros(1))
        return (across.coordinate.label, label), across.coordinate.shown(across.at), rows

    def on_canvas(self, journal: Journal, positions: Real) -> tuple[Real, Real]:
        along = self._from_centre(journal, positions).T
        shown = [each.coordinate.shown(each.wrapped(at)) for each, at in zip(self.stops, along, strict=True)]
        across, *up = (shown[axis] for axis in self._across_and_up)
        return across, up[0] if up else np.zeros_like(across)

    def place(self, journal: Journal, position: Real) -> dict[str, float]:
        along = zip(self.stops, self._from_centre(journal, position), strict=True)
        return {each.coordinate.role: float(each.coordinate.shown(at)) for each, at in along}

    def _from_centre(self, journal: Journal, positions: Real) -> Real:
        """A height is stored in the scanner's coordinates."""
        centre_mm = journal.facts["bench"]["scan"].get("centre_mm", [0])[0]
        return np.asarray(
            positions - [0 if each.coordinate.is_angle else centre_mm / 1e3 for each in self.stops]
        )

    def turn_deg(self, orientation: int) -> int:
        from_first_to_second: int = dict(self.manifest)["probe"].turn_deg
        return from_first_to_second if orientation else -from_first_to_second

    def simulated(self, bench: Bench) -> SimulatedBench:
        from apertura.campaigns._round.scan.modelled import modelled_range
        from apertura.engine.models._dipoles import backed_array
        from apertura.engine.patterns._polarization import jones

        assert bench.simulation
        manifest, middle_hz = self.manifest, (self.sweep.start_hz + self.sweep.stop_hz) / 2
        polarization, steer_rad = (
            manifest.antenna.polarization or "x",
            math.radians(bench.simulation.steer_deg),
        )
        keys = self._positioner(bench)
        devices = modelled_range(
            bench,
            keys,
            self.centre(bench),
            backed_array(self.modelled_size_m(), middle_hz, jones(polarization), steer_rad),
            radius_m=manifest.radius_m,
            middle_hz=middle_hz,
            turn_deg=self.turn_deg(1),
            cut_rad=math.radians(getattr(manifest.scan, "cut_deg", 0)),
        )
        if not getattr(keys, "probe", None):  # as the operator would have set it up
            devices.orientation = self._orientations[0]
        return devices

    def so_far(self, journal: Journal) -> RoundField:
        """Return the points on their grid, with NaN where the probe has not been."""
        _, across, up = self.canvas()
        values = np.full((2, journal.frequency_hz.size, up.size, across.size), np.nan, complex)
        for name, scan in measured(self, journal).scans.items():  # type: ignore[arg-type]
            assert scan.calibration is not None
            at = self._from_centre(journal, np.column_stack(list(scan.positions.values()))[~scan.calibration])
            column, *row = (self.stops[axis].nearest(at[:, axis]) for axis in self._across_and_up)
            own = values[self.scan_names.index(name)]
            own[:, row[0] if row else 0, column] = scan.values[:, ~scan.calibration]
        columns, *rows = (self.stops[axis].at for axis in self._across_and_up)
        return RoundField(rows[0] if rows else np.zeros(1), columns, journal.frequency_hz, values)

    def as_samples(self, field: RoundField, frequencies: slice) -> Samples:
        """Return the points of a field that are not NaN, in each orientation that has any."""
        grids = np.meshgrid(field.columns, field.rows)
        positions = {self.axes[axis]: grid for axis, grid in zip(self._across_and_up, grids, strict=False)}
        scans = {}
        for name, values in zip(self.scan_names, field.values[:, frequencies], strict=True):
            if (known := np.isfinite(values[0])).any():
                at = {axis: grid[known] for axis, grid in positions.items()}
                scans[name] = Scan(at, field.frequency_hz[frequencies], values[:, known])
        return Samples(scans, [])

    def plain_manifest(self, field: RoundField, **analyses: Any) -> M:
        """Return the manifest for a rough result: nothing is cleaned, and one orientation has its own polarisation."""
        manifest = self.manifest
        has_both = np.isfinite(field.values).any(axis=(1, 2, 3)).all()
        antenna = manifest.antenna.model_copy(update={} if has_both else {"polarization": None})
        analysis = type(manifest.analysis)(**analyses)
        return manifest.model_copy(update={"antenna": antenna, "clean": Clean(), "analysis": analysis})


def _motion_note(keys: ScannerKeys | MountKeys, route: Route) -> str:
    reached = np.concatenate([route.targets, route.targets - route.overshoot]).T
    spans = (
        f"{name} from {size(keys, axis, reached[axis].min())} to {size(keys, axis, reached[axis].max())}"
        for axis, name in enumerate(keys.axes)
    )
    return f"The {keys.role} moves {', '.join(spans)}."
