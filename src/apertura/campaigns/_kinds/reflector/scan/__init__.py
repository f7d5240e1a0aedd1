"""A beam map with a mount and an analyser: a raster in cross-elevation and elevation around the source."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.views import Page
from apertura.campaigns._kinds.reflector.focus_series import scan_names
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.campaigns._kinds.reflector.manifest.source import MOTION_KEYS
from apertura.campaigns._kinds.reflector.scan.focus import focus_positions, foresee_levels
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.following import HIGHEST_RAD, Following, aimed
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.mount import mount_route
from apertura.campaigns._scan.plan import Preview, cost, measured, sweep_of, sweep_seconds
from apertura.campaigns._scan.route import Route, raster, with_returns
from apertura.campaigns._scan.second_port import SecondPort
from apertura.campaigns._scan.stations import Stations
from apertura.devices._simulated.bench import SimulatedBench
from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import seen_from_dish

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.sky import Sky

# A moving source's raster is timed and checked at its present elevation, within these.
_EXAMPLE_ELEVATIONS_RAD = math.radians(20), math.radians(70)
_QUICK_LOOK_FROM = 0.6
_COARSE_BEAMS = 0.05
_STEP_BEAMS, _STEP_BEAMS_FOR_LEVELS = 0.75, 0.45
_ALWAYS_BOUND = {
    "points",
    "step_deg",
    "feed",
    "taper_db",
    "feed_offset_mm",
    "pointing_arcsec",
    "piston_rms_mm",
    "tilt_rms_mm",
    "panels",
    "screws",
    "snr_db",
    "seed",
}


class ReflectorScanPlan:
    role = "mount"
    axes: tuple[str, ...] = ("azimuth_rad", "elevation_rad")
    second_port: SecondPort | None = None

    def __init__(self, manifest: ReflectorManifest) -> None:
        keys, source = manifest.scan, manifest.source
        assert manifest.bench
        self._manifest, self.bench = manifest, manifest.bench
        self.settle_s, self.notes = keys.settle_s, keys.notes
        self._kernel = kernel_of(manifest)
        if source.is_followed:
            self.axes += ("source_azimuth_rad", "source_elevation_rad")
        self.sweep = sweep_of(manifest.sweep, source.frequency_ghz * 1e9, source.frequency_ghz * 1e9, 1)
        self._beam = self._kernel.source.wavelength_m / manifest.dish.diameter_m
        self.stations: Stations | None = focus_positions(manifest)
        self.scan_names = tuple(scan_names(len(manifest.dish.focus_positions_mm)))
        step_beams = _STEP_BEAMS_FOR_LEVELS if self.stations else _STEP_BEAMS
        self._step = math.radians(keys.step_deg) if keys.step_deg else step_beams * self._beam
        axis = (np.arange(keys.points) - (keys.points - 1) / 2) * self._step
        every = 2 * keys.points if keys.return_every is None else keys.return_every
        self._offsets, self._is_return = with_returns(raster(axis, axis, one_way=keys.one_way), every)
        self._back_and_forth, _ = with_returns(raster(axis, axis, one_way=False), every)
        self.total = len(self._offsets) * len(self.scan_names)
        self.bound = _bound(manifest, self._step, every)

    def needs_phase(self) -> str:
        if self.stations:
            return ""
        return (
            "a map at one focus position needs phase. List two positions or more, as in dish.refocus_mm = "
            "[0.0, 20.0, -20.0], or use a network analyser."
        )

    @cached_property
    def _sky(self) -> "Sky | None":
        """The source, if it moves."""
        if not self._manifest.source.is_followed:
            return None
        from apertura.campaigns._kinds.reflector.sky import Sky  # with scipy

        return Sky(
            self._manifest, self._beam, float(np.hypot(*self._offsets.T).max()), sweep_seconds(self.sweep)
        )

    @cached_property
    def _source(self) -> Real:
        """The source's azimuth and elevation; for one that moves, an example."""
        if not self._sky:
            keys = self._manifest.source
            return np.asarray(np.radians(np.array([keys.azimuth_deg, keys.elevation_deg], float)))
        elevation = np.nan_to_num(self._sky.at(np.array([self._sky.clock.now()]))[0, 1])
        return np.array([0, np.clip(elevation, *_EXAMPLE_ELEVATIONS_RAD)])

    def route(self, bench: Bench) -> Route:
        keys = require(bench, "mount")
        if self._sky:  # the limits are held against the track, and not the example
            keys = keys.model_copy(update={"azimuth_deg": (-720, 720), "elevation_deg": (-90, 90)})
        route = mount_route(
            keys,
            self._aimed(self._offsets),
            self._is_return,
            quickest=self._aimed(self._back_and_forth),
            overshoot_deg=self._manifest.scan.overshoot_deg,
            passes=len(self.scan_names),
        )
        if not self._sky:
            return route
        step_s, lead_s = (
            cost(self, route)["duration_s"] / self.total,
            self.settle_s + sweep_seconds(self.sweep) / 2,
        )
        offsets = np.tile(self._offsets, (len(self.scan_names), 1))
        following = Following(self._sky, offsets, route.overshoot, step_s, lead_s, _COARSE_BEAMS * self._beam)
        return replace(route, following=following)

    def _aimed(self, offsets: Real) -> Real:
        """Return azimuth and elevation for offsets in cross-elevation and elevation."""
        if np.abs(self._source[1] + offsets[:, 1]).max() > HIGHEST_RAD:
            raise InputError(
                "The map comes within 2 deg of the zenith, where azimuth cannot follow. Use a lower source."
            )
        return aimed(self._source, offsets)

    def _source_at(self, positions: Real) -> tuple[Real, Real]:
        """Return the mount's angles on the source. Stored positions have a moving source's after the mount's."""
        if positions.shape[1] > 2:
            return self._manifest.source.in_mount_angles(positions[:, 2], positions[:, 3])
        return self._source[0], self._source[1]

    def _seen(self, positions: Real) -> tuple[Real, Real]:
        """Return u and v of the source for `positions[point, axis]`."""
        return seen_from_dish(positions[:, 0], positions[:, 1], self._source_at(positions))[:2]

    def outlook(self, bench: Bench) -> tuple[dict[str, Any], list[str]]:
        from apertura.campaigns._kinds.reflector.prepare import beam_map  # with scipy
        from apertura.engine.reflector._coverage import Coverage

        route, keys, warnings = self.route(bench), require(bench, "mount"), list[str]()
        if (coarseness := math.radians(keys.resolution_deg) / self._beam) > _COARSE_BEAMS:
            warnings.append(
                f"The mount's resolution of {keys.resolution_deg:g} deg is {coarseness:.2f} of the beam's width, "
                f"and should be under {_COARSE_BEAMS}: its angles will put errors into the surface. "
                "Use finer encoders or a lower frequency."
            )
        try:
            coverage = Coverage(*self._seen(route.targets[~route.is_return & (route.orientation == 0)]))
        except ValueError:
            raise InputError(
                "bench.mount.resolution_deg is coarser than the map. Check it, and scan.step_deg.",
                key="bench.mount.resolution_deg",
            ) from None
        of_levels = foresee_levels(self._manifest, coverage, warnings) if self.stations else []
        beam_map.check_coverage("the planned map", coverage, self._beam, warnings)
        if (
            not self.stations
            and self._manifest.analysis.surface
            and (layout := layout_of(self._manifest.dish))
        ):
            beam_map.check_resolves(layout, coverage, self._kernel.source.wavelength_m, warnings)
        facts, side = cost(self, route), self._manifest.scan.points
        resolution_m = self._kernel.source.wavelength_m / coverage.width()
        step_deg = math.degrees(self._step)
        grid = f"Map: {side} x {side} points in steps of {step_deg:.4g} deg, which resolves {resolution_m:.3g} m."
        return facts | {
            "notes": [grid, *of_levels, *facts["notes"]],
            "width_resolution_m": resolution_m,
        }, warnings

    def centre(self, bench: Bench) -> Real:
        return self._sky.for_mount(self._sky.now()) if self._sky else self._source.copy()

    def canvas(self) -> tuple[tuple[str, str], Real, Real]:
        axis = np.degrees(np.unique(self._offsets[~self._is_return, 0]))
        return ("cross-elevation (deg)", "elevation (deg)"), axis, axis

    def on_canvas(self, journal: Journal, positions: Real) -> tuple[Real, Real]:
        """Return the offsets from the source. The rows are straight in these, and bent in u and v."""
        azimuth, elevation = (positions[:, :2] - np.stack(self._source_at(positions), axis=-1)).T
        azimuth = (azimuth + np.pi) % (2 * np.pi) - np.pi
        return np.degrees(azimuth * np.cos(positions[:, 1])), np.degrees(elevation)

    def fringe(self, positions: Real) -> Complex:
        if not (self._manifest.source.reference_antenna_m and self._sky):
            return np.ones(len(positions), complex)
        return np.asarray(np.exp(1j * self._sky.fringe_rad(positions[:, 2:])))

    def place(self, journal: Journal, position: Real) -> dict[str, float]:
        return {"az": math.degrees(position[0]), "el": math.degrees(position[1])}

    def quick_look(self, journal: Journal, frequency_index: int) -> Page:
        """It needs the rows up to just past the source."""
        from apertura.campaigns._kinds.reflector.scan.quick_look import surface_so_far  # with scipy

        if self.stations:
            raise InputError("levels give a surface only when the map of every focus position is complete.")
        if journal.done < _QUICK_LOOK_FROM * self.total:
            raise InputError(
                f"a surface needs {_QUICK_LOOK_FROM:.0%} of the map, so that it encloses the source."
            )
        return surface_so_far(self._manifest, measured(self, journal))

    def turn_deg(self, orientation: int) -> int:
        return 0  # a beam map has one orientation

    def simulated(self, bench: Bench) -> SimulatedBench:
        from apertura.campaigns._kinds.reflector.scan.modelled import simulated_bench  # with scipy

        return simulated_bench(self._manifest, bench, self._offsets, self._sky, self._source)

    def preview(self, journal: Journal) -> Preview:
        if self.stations:
            raise InputError("A scan of several focus positions has no partial result. Run it to its end.")
        points = journal.points()
        u, v = self._seen(points["position"])
        arrays = {"u": u, "v": v, "value": points["values"][:, 0, 0] / self.fringe(points["position"])}
        summary = {"step_deg": math.degrees(self._step), "half_width_deg": math.degrees(self._offsets.max())}
        return {name: Array(values, ("sample",), "1") for name, values in arrays.items()}, summary


def _bound(manifest: ReflectorManifest, step_rad: float, return_every: int) -> dict[str, Any]:
    """Return the keys that may not change once a point is measured."""
    keys, source = manifest.scan, manifest.source
    assert manifest.bench
    bound: dict[str, Any] = {
        "scan": {"points": keys.points, "step_deg": math.degrees(step_rad), "return_every": return_every},
        "source": source.model_dump(mode="json", include={"frequency_ghz", "azimuth_deg", "elevation_deg"}),
        "sweep": manifest.sweep.model_dump(mode="json"),
        "bench": {"simulation": bool(manifest.bench.simulation)},
    }
    # Later keys count only where they are set, so that a scan begun before they existed still resumes.
    bound["scan"] |= keys.model_dump(include={"one_way", "overshoot_deg"}, exclude_defaults=True)
    if focus_positions(manifest):  # the positions may be corrected afterwards, and more may be added
        bound["dish"] = {"refocus_mm": "several"}
    may_change = {"track_file", "reference_antenna_m"}  # a fresher table, or a better survey
    bound["source"] |= source.model_dump(mode="json", include=MOTION_KEYS - may_change, exclude_none=True)
    if simulation := manifest.simulation:
        later = simulation.model_dump(mode="json", exclude_defaults=True)
        bound["simulation"] = later | simulation.model_dump(mode="json", include=_ALWAYS_BOUND)
    return bound
