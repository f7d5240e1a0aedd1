"""A beam map with a mount and an analyser: a raster in cross-elevation and elevation around the source."""

import math
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import alone
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import ARCSEC_RAD
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._kinds.reflector.analyses.surface import pages
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import DishAnalyses, SurfaceKeys
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.campaigns._kinds.reflector.manifest.simulation import Simulation
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.mount import mount_route
from apertura.campaigns._scan.plan import Preview, cost, measured, sweep_of
from apertura.campaigns._scan.route import Route, raster, with_returns
from apertura.campaigns._scan.second_port import SecondPort
from apertura.campaigns._scan.simulation import assemble
from apertura.devices._simulated.bench import SimulatedBench
from apertura.devices._simulated.mount import RotctldServer
from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import seen_from_dish

_HIGHEST_RAD = math.radians(88)
_QUICK_LOOK_FROM = 0.6
_COARSE_BEAMS = 0.05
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
    scan_names: tuple[str, ...] = ("beam",)
    second_port: SecondPort | None = None

    def __init__(self, manifest: ReflectorManifest) -> None:
        keys, source = manifest.scan, manifest.source
        assert manifest.bench and source.azimuth_deg is not None and source.elevation_deg is not None
        self._manifest, self.bench = manifest, manifest.bench
        self.settle_s, self.notes = keys.settle_s, keys.notes
        self._kernel = kernel_of(manifest)
        self._source = math.radians(source.azimuth_deg), math.radians(source.elevation_deg)
        self.sweep = sweep_of(manifest.sweep, source.frequency_ghz * 1e9, source.frequency_ghz * 1e9, 1)
        self._beam = self._kernel.source.wavelength_m / manifest.dish.diameter_m
        self._step = math.radians(keys.step_deg) if keys.step_deg else 0.75 * self._beam
        axis = (np.arange(keys.points) - (keys.points - 1) / 2) * self._step
        every = 2 * keys.points if keys.return_every is None else keys.return_every
        self._offsets, self._is_return = with_returns(raster(axis, axis, one_way=keys.one_way), every)
        self._back_and_forth, _ = with_returns(raster(axis, axis, one_way=False), every)
        self.total = len(self._offsets)
        self.bound: dict[str, Any] = {
            "scan": {"points": keys.points, "step_deg": math.degrees(self._step), "return_every": every},
            "source": source.model_dump(
                mode="json", include={"frequency_ghz", "azimuth_deg", "elevation_deg"}
            ),
            "sweep": manifest.sweep.model_dump(mode="json"),
            "bench": {"simulation": bool(self.bench.simulation)},
        }
        # Later keys count only where they are set, so that a scan begun before they existed still resumes.
        self.bound["scan"] |= keys.model_dump(include={"one_way", "overshoot_deg"}, exclude_defaults=True)
        if simulation := manifest.simulation:
            later = simulation.model_dump(mode="json", exclude_defaults=True)
            self.bound["simulation"] = later | simulation.model_dump(mode="json", include=_ALWAYS_BOUND)

    def needs_phase(self) -> str:
        return "a map at one focus position needs phase. Use a network analyser."

    def route(self, bench: Bench) -> Route:
        return mount_route(
            require(bench, "mount"),
            self._aimed(self._offsets),
            self._is_return,
            quickest=self._aimed(self._back_and_forth),
            overshoot_deg=self._manifest.scan.overshoot_deg,
        )

    def _aimed(self, offsets: Real) -> Real:
        """Return azimuth and elevation for offsets in cross-elevation and elevation."""
        elevation = self._source[1] + offsets[:, 1]
        if np.abs(elevation).max() > _HIGHEST_RAD:
            raise InputError(
                "The map comes within 2 deg of the zenith, where azimuth cannot follow. Use a lower source."
            )
        return np.column_stack([self._source[0] + offsets[:, 0] / np.cos(elevation), elevation])

    def _seen(self, positions: Real) -> tuple[Real, Real]:
        """Return u and v of the source for the mount's `positions[point, 2]`."""
        return seen_from_dish(positions[:, 0], positions[:, 1], self._source)[:2]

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
            coverage = Coverage(*self._seen(route.targets[~route.is_return]))
        except ValueError:
            raise InputError(
                "bench.mount.resolution_deg is coarser than the map. Check it, and scan.step_deg."
            ) from None
        beam_map.check_coverage("the planned map", coverage, self._beam, warnings)
        if self._manifest.analysis.surface and (layout := layout_of(self._manifest.dish)):
            beam_map.check_resolves(layout, coverage, self._kernel.source.wavelength_m, warnings)
        facts, side = cost(self, route), self._manifest.scan.points
        resolution_m = self._kernel.source.wavelength_m / coverage.width()
        step_deg = math.degrees(self._step)
        grid = f"Map: {side} x {side} points in steps of {step_deg:.4g} deg, which resolves {resolution_m:.3g} m."
        return facts | {"notes": [grid, *facts["notes"]], "width_resolution_m": resolution_m}, warnings

    def centre(self, bench: Bench) -> Real:
        return np.array(self._source)

    def canvas(self) -> tuple[tuple[str, str], Real, Real]:
        axis = np.degrees(np.unique(self._offsets[~self._is_return, 0]))
        return ("cross-elevation (deg)", "elevation (deg)"), axis, axis

    def on_canvas(self, journal: Journal, positions: Real) -> tuple[Real, Real]:
        """Return the offsets from the source. The rows are straight in these, and bent in u and v."""
        azimuth, elevation = (positions - self._source).T
        azimuth = (azimuth + np.pi) % (2 * np.pi) - np.pi
        return np.degrees(azimuth * np.cos(positions[:, 1])), np.degrees(elevation)

    def place(self, journal: Journal, position: Real) -> dict[str, float]:
        return {"az": math.degrees(position[0]), "el": math.degrees(position[1])}

    def quick_look(self, journal: Journal, frequency_index: int) -> Page:
        """By the FFT method and with no panel fit. It needs the rows up to just past the source."""
        from apertura.campaigns._kinds.reflector.analyses.surface.compute import compute_surface
        from apertura.campaigns._kinds.reflector.prepare import prepare

        dish = self._manifest.dish
        bare = {"ring_radii_m": (), "panels_per_ring": (), "blockage_diameter_m": 2 * dish.blockage_radius_m}
        by_fft = DishAnalyses(surface=SurfaceKeys(method="fft"))
        changes = {"dish": dish.model_copy(update=bare), "analysis": by_fft}
        if journal.done < _QUICK_LOOK_FROM * self.total:
            raise InputError(
                f"a surface needs {_QUICK_LOOK_FROM:.0%} of the map, so that it encloses the source."
            )
        data = prepare(self._manifest.model_copy(update=changes), measured(self, journal), alone(quiet))
        made = compute_surface(data, quiet)
        return pages.surface(made.as_result("surface", {"dish": dish.model_dump(mode="json")}), Selection())

    def turn_deg(self, orientation: int) -> int:
        return 0  # a beam map has one orientation

    def simulated(self, bench: Bench) -> SimulatedBench:
        from apertura.campaigns._kinds.reflector.load.simulation import modelled_dish

        assert bench.simulation and bench.mount
        keys = self._manifest.simulation or Simulation()
        u0, v0 = np.array(keys.pointing_arcsec) * ARCSEC_RAD
        reach = float(np.hypot(*self._offsets.T).max() + math.hypot(u0, v0))
        dish = modelled_dish(self._manifest, keys, {}, reach)
        seen = np.linspace(-reach / 2, reach / 2, 41)
        peak = float(np.abs(dish.pattern(seen, 0 * seen)).max())

        def transmission(direction_deg: Real, orientation: int, frequency_hz: Real) -> Complex:
            u, v = self._seen(np.radians(direction_deg[None]))
            return np.asarray(np.full(frequency_hz.size, dish.pattern(u - u0, v - v0)[0] * 0.1 / peak))

        parked = math.degrees(self._source[0]) % 360 + 2, max(math.degrees(self._source[1]), 0)
        mount = RotctldServer(parked, bench.mount.speed_deg_s, bench.simulation.speed == "real")
        return assemble(bench, mount, transmission, 0.1)

    def preview(self, journal: Journal) -> Preview:
        points = journal.points()
        u, v = self._seen(points["position"])
        arrays = {"u": u, "v": v, "value": points["values"][:, 0, 0]}
        summary = {"step_deg": math.degrees(self._step), "half_width_deg": math.degrees(self._offsets.max())}
        return {name: Array(values, ("sample",), "1") for name, values in arrays.items()}, summary
