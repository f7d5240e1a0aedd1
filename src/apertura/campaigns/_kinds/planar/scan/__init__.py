"""A planar scan with a scanner and an analyser.

`show` builds the plan to learn whether a result is stale, so the methods import their numerics when they are called.
"""

import math
from typing import Any

import numpy as np

from apertura.campaigns._analyses import pages
from apertura.campaigns._analyses.farfield import compute_farfield, directions_of
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.units import band, mm
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._corrections.gate import design_gate
from apertura.campaigns._formats.rows import check_size
from apertura.campaigns._kinds.planar import checks
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.analysis import AnalysisKeys, FarFieldGrid
from apertura.campaigns._kinds.planar.near_field import NearField, nearfield_arrays
from apertura.campaigns._kinds.planar.planes import scan_name
from apertura.campaigns._kinds.planar.scan.planes import foresee_planes, limiting_plane, passes_over_planes
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.homing import homing_axes, what_may_move
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.plan import Preview, cost, frequencies_of, sweep_of
from apertura.campaigns._scan.route import Route, raster, with_returns
from apertura.campaigns._scan.scanner_route import scanner_centre, scanner_route
from apertura.campaigns._scan.second_port import passes, readings, second_port_of
from apertura.campaigns._scan.stations import Planes, Stations
from apertura.devices._simulated.bench import SimulatedBench
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.planar._sampling import sparse_axis

_BOUND = {"width_mm", "height_mm", "step_mm", "step_wavelengths", "centre_mm", "return_every"}


class PlanarScanPlan:
    role = "scanner"
    axes: tuple[str, ...] = ("x_m", "y_m")

    def __init__(self, manifest: PlanarManifest) -> None:
        keys, sweep = manifest.scan, manifest.sweep
        assert manifest.bench and sweep and keys.width_mm and keys.height_mm
        self._manifest, self.bench = manifest, manifest.bench
        self.settle_s, self.notes = keys.settle_s, keys.notes
        start, stop = ((sweep.frequency_ghz or ghz or 0) * 1e9 for ghz in (sweep.start_ghz, sweep.stop_ghz))
        self.sweep = sweep_of(sweep, start, stop, sweep.points or 1)
        # Controllers report hundredths of a millimetre.
        step_mm = keys.step_mm or math.floor((keys.step_wavelengths or 0.5) * wavelength(stop) * 1e5) / 100
        step_m, size_m = step_mm / 1e3, (keys.width_mm / 1e3, keys.height_mm / 1e3)
        counts = [math.floor(side / max(step_m, 1e-9) + 1e-6) + 1 for side in size_m]
        if min(counts) < 2 or math.prod(counts) > _limits.POINTS:
            raise InputError(
                f"scan.width_mm, height_mm and the step give {counts[0]:,} x {counts[1]:,} points. A scan needs "
                f"2 x 2, and may have {_limits.POINTS:,} in all.",
                key="scan.width_mm",
            )
        check_size("The scan", math.prod(counts), self.sweep.points)
        self._x, self._y = ((np.arange(count) - (count - 1) / 2) * step_m for count in counts)
        self._stops = self._x, self._y
        if keys.sampling == "minimum":
            assert manifest.antenna.size_m and keys.first_mm
            spread_m = manifest.probe.width_m
            x_m, y_m = (
                sparse_axis(np.ptp(axis), side + spread_m, keys.first_mm / 1e3, stop).round(5)
                for axis, side in zip(self._stops, manifest.antenna.size_m, strict=True)
            )
            self._stops = x_m, y_m
        self.second_port = second_port_of(sweep)
        self._orientations = passes(keys.orientations, ("x", "y"), self.second_port)
        self.scan_names = tuple(
            scan_name(along, plane) for plane in range(len(keys.distances_mm)) for along in "xy"
        )
        self.stations: Stations | None = None
        if manifest.has_levels_only:
            self.stations = Planes(keys.distances_mm)
            self._orientations = passes_over_planes(manifest, self._orientations)
        offsets, _ = with_returns(raster(*self._stops, one_way=False), keys.return_every)
        self.total = len(offsets) * len(self._orientations)
        self.bound: dict[str, Any] = {
            "scan": {**keys.model_dump(mode="json", include=_BOUND), "orientations": keys.orientations[0]},
            "sweep": sweep.bound(),
            "bench": {"simulation": bool(self.bench.simulation)},
        }
        # Only where they are set, so that a scan begun before these keys existed still resumes.
        self.bound["scan"] |= keys.model_dump(include={"one_way", "overshoot_mm"}, exclude_defaults=True)
        if self.stations:  # the distances may be corrected afterwards, and planes may be added
            self.bound["scan"] |= {"distance_mm": "several", "orientations": " ".join(keys.orientations)}
        if keys.sampling == "minimum":  # then these place the points too
            self.bound["scan"] |= {"sampling": keys.sampling, "distance_mm": keys.distance_mm}
            self.bound["antenna"] = manifest.antenna.model_dump(include={"width_mm", "height_mm"})
            self.bound["probe"] = {"waveguide": spread_m or None}

    def needs_phase(self) -> str:
        if self.stations:
            return ""
        return (
            "one plane needs phase. List two planes or more, as in scan.distance_mm = [50.0, 100.0], or use a "
            "network analyser."
        )

    def route(self, bench: Bench) -> Route:
        keys = self._manifest.scan
        return scanner_route(
            require(bench, "scanner"),
            self.centre(bench),
            self._stops,
            orientations=self._orientations,
            return_every=keys.return_every,
            one_way=keys.one_way,
            overshoot_mm=keys.overshoot_mm,
            turn_deg=self._manifest.probe.turn_deg,
        )

    def outlook(self, bench: Bench) -> tuple[dict[str, Any], list[str]]:
        from apertura.campaigns._corrections.cleaning import chosen_frequencies
        from apertura.campaigns._kinds.planar.prepare.fitting import refuse_misfit
        from apertura.campaigns._kinds.planar.prepare.model import models_of, polarization_of
        from apertura.campaigns._kinds.planar.prepare.probe import probes_for

        manifest, hertz = self._manifest, frequencies_of(self.sweep)
        near = self._near(hertz, np.zeros((2, 0, 0, 0), complex), [])
        chosen_hz = hertz[chosen_frequencies(hertz, manifest.analysis.frequencies_ghz)]
        chosen = self._near(chosen_hz, np.zeros((2, 0, 0, 0), complex), [])
        if manifest.analysis.farfield:
            directions_of(manifest.analysis.farfield, chosen)
        # A bad probe is better found before the scan than after it.
        probes_for(manifest, chosen.frequency_hz, [])
        valid_rad = checks.valid_angles(limiting_plane(manifest, near), manifest.antenna)
        facts = cost(self, self.route(bench))
        counts = [axis.size for axis in self._stops]
        spacing = f"in steps of {mm(near.steps_m[0])}"
        if manifest.scan.sampling == "minimum":
            spacing = f"at minimum redundancy, {math.prod(counts) / (self._x.size * self._y.size):.0%} of the grid's"
        if manifest.model and bench.simulation:
            models_of(manifest, polarization_of(manifest), near=True)(float(hertz[-1]))
        if manifest.fits_an_aperture and manifest.antenna.size_m:
            corners_m = np.array([self._x[[0, -1]], self._y[[0, -1]], [near.distance_m] * 2])
            width_m, height_m = np.add(manifest.antenna.size_m, manifest.probe.width_m)
            refuse_misfit((width_m, height_m), corners_m, math.prod(counts), chosen.frequency_hz)
        if manifest.clean.gate:
            design_gate(hertz, manifest.clean.gate.echo_m(2 * near.distance_m), 0.0)
        grid = (
            f"Scan: {counts[0]} x {counts[1]} points {spacing}, probe along "
            f"{(' and ' if self.second_port else ' then ').join(manifest.scan.orientations)}; {band(hertz)}."
        )
        facts["notes"] = [grid, *facts["notes"], checks.valid_angle_note(valid_rad, manifest.antenna)]
        if self.stations:
            facts["notes"][1:1] = foresee_planes(manifest, chosen)
        scanner = require(bench, "scanner")
        facts["notes"].append(what_may_move(scanner, homing_axes(scanner)))
        facts |= {"points": counts, "valid_angle_deg": np.degrees(valid_rad).tolist()}
        warnings = checks.geometry_warnings(near, valid_rad) + checks.manifest_warnings(manifest, valid_rad)
        return facts, warnings

    def centre(self, bench: Bench) -> Real:
        return scanner_centre(require(bench, "scanner"), self._manifest.scan.centre_mm)

    def canvas(self) -> tuple[tuple[str, str], Real, Real]:
        return ("x (mm)", "y (mm)"), self._x * 1e3, self._y * 1e3

    def on_canvas(self, journal: Journal, positions: Real) -> tuple[Real, Real]:
        x, y = (positions * 1e3 - journal.facts["bench"]["scan"]["centre_mm"]).T
        return x, y

    def place(self, journal: Journal, position: Real) -> dict[str, float]:
        x, y = self.on_canvas(journal, position)
        return {"x": float(x), "y": float(y)}

    def quick_look(self, journal: Journal, frequency_index: int) -> Page:
        """Return the far field, with zeros where the probe has not been."""
        from apertura.campaigns._kinds.planar.prepare.data import PlanarData
        from apertura.campaigns._kinds.planar.prepare.probe import probes_for

        if self.stations:
            raise InputError("levels give a pattern only when every plane is complete.")
        if self._manifest.scan.sampling == "minimum":
            raise InputError("a scan at minimum redundancy has a pattern only when it is complete.")
        so_far, one = self.preview(journal)[0], slice(frequency_index, frequency_index + 1)
        field = np.nan_to_num([so_far[name].values[one] for name in ("ex", "ey")])
        if not field.any():
            raise InputError("there is no signal in the points so far.")
        measured = [name for name, values in zip("xy", field, strict=True) if values.any()]
        near = self._near(journal.frequency_hz[one], field, measured)
        manifest = self._manifest.model_copy(update={"analysis": AnalysisKeys(farfield=FarFieldGrid())})
        stated = manifest.antenna.polarization if len(near.measured) == 2 else None
        valid_rad = checks.valid_angles(near, manifest.antenna)
        probes = probes_for(manifest, near.frequency_hz, near.measured)
        polarization = stated or near.strongest_polarization()
        scan = PlanarData(near, manifest, probes, polarization, valid_rad, probes.sight_rad())
        return pages.summary(compute_farfield(scan, quiet).as_result("farfield"), Selection())

    def turn_deg(self, orientation: int) -> int:
        from_x_to_y = self._manifest.probe.turn_deg
        return from_x_to_y if orientation else -from_x_to_y

    def simulated(self, bench: Bench) -> SimulatedBench:
        from apertura.campaigns._kinds.planar.scan.modelled import modelled_bench

        middle_hz = (self.sweep.start_hz + self.sweep.stop_hz) / 2
        return modelled_bench(self._manifest, bench, self.centre(bench), middle_hz)

    def preview(self, journal: Journal) -> Preview:
        if self.stations:
            raise InputError("A scan of several planes has no partial result. Run it to its end.")
        points, hertz = readings(journal, self.second_port), journal.frequency_hz
        points = points[~points["is_return"]]
        x_mm, y_mm = self.on_canvas(journal, points["position"])
        column = np.rint((x_mm / 1e3 - self._x[0]) / (self._x[1] - self._x[0])).astype(int)
        row = np.rint((y_mm / 1e3 - self._y[0]) / (self._y[1] - self._y[0])).astype(int)
        field = np.full((2, hertz.size, self._y.size, self._x.size), np.nan, complex)
        field[points["orientation"], :, row, column] = points["values"][:, 0]
        field[1] *= np.sign(self._manifest.probe.turn_deg)
        shown = points["orientation"][-1] if points.size else 0
        if self.second_port:
            shown = np.nansum(np.abs(field) ** 2, axis=(1, 2, 3)).argmax()
        summary = {
            "polarization": "xy"[shown],
            "frequencies_hz": hertz.tolist(),
            "distance_mm": self._manifest.scan.distance_mm,
        }
        return nearfield_arrays(self._near(hertz, field, [])), summary

    def _near(self, hertz: Real, field: Complex, measured: list[str]) -> NearField:
        distance_m = min(self._manifest.scan.distances_mm) / 1e3
        return NearField(self._x, self._y, distance_m, hertz, field[0], field[1], measured, 0.0, 0.0)
