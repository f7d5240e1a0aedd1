"""A field fitted inside the antenna's outline. It repairs truncation, and takes samples that fill no grid."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ghz
from apertura.campaigns._formats.rows import check_size
from apertura.campaigns._kinds.planar.load.grid import LOOSE_REMEDY
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.near_field import POSITION_WAVELENGTHS, NearField
from apertura.campaigns._kinds.planar.prepare import field as plane
from apertura.engine._base import Real, decibels, wavelength
from apertura.engine.planar._extension import ApertureFit, fit_aperture, source_axis
from apertura.engine.planar._radiation import spectral_size


class Fits:
    """One aperture fit for each frequency, made when first needed. `spread_m` widens the antenna's outline."""

    def __init__(self, manifest: PlanarManifest, samples: Samples, spread_m: float = 0.0) -> None:
        size_m, scans = manifest.antenna.size_m, list(samples.scans.values())
        assert size_m
        spread_m += manifest.probe.width_m
        self._manifest, self._samples = manifest, samples
        self._size_m = size_m[0] + spread_m, size_m[1] + spread_m
        self.frequency_hz, self.distance_m = scans[0].frequency_hz, plane.distance_of(manifest, scans)
        places = np.concatenate([self._places(scan) for scan in scans], axis=1).round(9)
        self.points_m, columns = np.unique(places, axis=1, return_inverse=True)
        self._columns = np.split(columns.ravel(), [scans[0].values.shape[1]])
        self.points_m[:2] -= plane.centre_of(manifest, self.points_m[0], self.points_m[1])[:, None]
        self._made: dict[int, ApertureFit] = {}
        points = min(len(columns) for columns in self._columns if len(columns))
        refuse_misfit(self._size_m, self.points_m, points, self.frequency_hz)

    def at(self, index: int) -> ApertureFit:
        if index not in self._made:
            self._made[index] = self._fitting(index)()
        return self._made[index]

    def make_all(self, progress: Progress) -> None:
        due = [index for index in range(self.frequency_hz.size) if index not in self._made]
        made = parallel_map(map(self._fitting, due), len(due), "Aperture fit", progress)
        self._made.update(zip(due, made, strict=True))

    def _fitting(self, index: int) -> Callable[[], ApertureFit]:
        values = np.zeros((2, self.points_m.shape[1]), complex)
        for (name, scan), columns in zip(self._samples.scans.items(), self._columns, strict=False):
            component = values["xy".index(name)]
            component[:] = np.nan
            component[columns] = plane.polarity(self._manifest, name) * scan.values[index]
        if not np.nan_to_num(values).any():
            raise plane.no_signal(self.frequency_hz[index])
        return partial(fit_aperture, values, self.points_m, self._size_m, float(self.frequency_hz[index]))

    def worst_db(self) -> float:
        return float(decibels(np.array(max(fit.residual for fit in self._made.values()))))

    def warnings(self) -> list[str]:
        for index, fit in self._made.items():
            if not fit.explains_scan:
                return [
                    f"At {ghz(self.frequency_hz[index])} a field inside the antenna's outline leaves "
                    f"{20 * math.log10(fit.residual):.0f} dB of the scan unexplained, so no direction is valid. Check "
                    "antenna.width_mm and height_mm, scan.centre_mm and the "
                    f"distance{'' if fit.misses_sources else '; or the scan is too noisy to fit'}."
                ]
        return []

    def _places(self, scan: Scan) -> Real:
        """Return x, y and z as [3, point]. A Z column says how far each point lies off the plane."""
        x, y = scan.positions["x_m"], scan.positions["y_m"]
        z = scan.positions.get("z_m", 0 * x)
        return np.array([x, y, self.distance_m + z - np.median(z)])


def refuse_misfit(size_m: tuple[float, float], points_m: Real, points: int, frequency_hz: Real) -> None:
    highest = float(frequency_hz[-1])
    remedy = "Check the antenna's size and the units"
    if points_m[2].min() < wavelength(float(frequency_hz[0])) / 4:
        raise InputError(
            f"an aperture fit needs every point a quarter wavelength or more in front. {remedy}."
        )
    if math.prod(1 + size / wavelength(highest) for size in size_m) * 5 > limits.FIT_SOURCES:
        raise InputError(
            f"an aperture fit takes {limits.FIT_SOURCES:,} sources, five to a square wavelength, and this "
            f"antenna needs more at {ghz(highest)}. {remedy}, or do without analysis.farfield.extend.",
            key="analysis.farfield.extend",
        )
    x_m, y_m = (source_axis(size, highest) for size in size_m)
    if spectral_size(x_m, y_m, points_m, highest) > limits.FIT_SPECTRUM:
        raise InputError(
            f"the scan is too wide or too deep for an aperture fit at {ghz(highest)}. {remedy}, or do without "
            "analysis.farfield.extend."
        )
    if points < x_m.size * y_m.size / 2:
        raise InputError(
            f"an aperture fit at {ghz(highest)} has {x_m.size * y_m.size:,} unknowns, and the scan only "
            f"{points:,} points. {remedy}, or scan more points."
        )


def regular_field(
    manifest: PlanarManifest, samples: Samples, progress: Progress
) -> tuple[NearField, Fits | None]:
    """Return the field on a grid. If the samples fill none, aperture fits give it, and are returned too."""
    try:
        near = plane.on_grid(manifest, samples)
    except InputError:
        if not manifest.fits_an_aperture:
            raise
        near = None
    if near:
        off_m = max(near.off_grid_m, near.off_plane_m)
        is_placed = off_m <= POSITION_WAVELENGTHS * wavelength(near.frequency_hz[-1])
        if not near.has_holes and (is_placed or not manifest.fits_an_aperture):
            return near, None
    if not manifest.fits_an_aperture:
        raise InputError(f"the stored scan has holes. {LOOSE_REMEDY}", key="analysis.farfield.extend")
    fits = Fits(manifest, samples)
    grid = near or _empty_grid(fits, plane.measured_in(samples))
    x, y = np.meshgrid(grid.x_m, grid.y_m)
    points = np.array([x.ravel(), y.ravel(), np.full(x.size, fits.distance_m)])
    fits.make_all(progress)
    for index in range(fits.frequency_hz.size):
        fitted = fits.at(index).sources.near_field(points).reshape(2, *x.shape)
        for field, values in zip((grid.ex[index], grid.ey[index]), fitted, strict=True):
            np.copyto(field, values, where=np.isnan(field) if near and is_placed else True)
    return replace(grid, off_grid_m=0.0, off_plane_m=0.0), fits


def _empty_grid(fits: Fits, measured: list[str]) -> NearField:
    """Return a grid that covers all the points, in steps of half a wavelength or less."""
    step_m = wavelength(float(fits.frequency_hz[-1])) / 2
    x_m, y_m = (
        np.linspace(at.min(), at.max(), max(math.ceil(np.ptp(at) / step_m - 1e-6), 1) + 1)
        for at in fits.points_m[:2]
    )
    if min(np.ptp(x_m), np.ptp(y_m)) < step_m:
        raise InputError(
            "the points lie on a line, and a scan needs a plane. Check the columns and their units."
        )
    check_size("The grid under the points", x_m.size * y_m.size, fits.frequency_hz.size)
    ex, ey = np.zeros((2, fits.frequency_hz.size, y_m.size, x_m.size), complex)
    return NearField(x_m, y_m, fits.distance_m, fits.frequency_hz, ex, ey, measured, 0.0, 0.0)
