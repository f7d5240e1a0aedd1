"""The modified Backus-Gilbert method: each point of the map is an average with a known kernel.

The field at a point is a weighted sum of the samples. The same sum of the samples' kernels is the point's
averaging kernel. The weights bring that as near to a Gaussian as the map allows, in the least-squares sense,
with a penalty on their noise. All points then share one matrix.

Sources: G. Backus and F. Gilbert, Phil. Trans. R. Soc. A 266, 123-192, 1970. The fit to a target is that of
F. Pijpers and M. Thompson, Astron. Astrophys. 262, L33-L36, 1992.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, ndimage

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._beam import BeamModel, PathMap, Pattern
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._geometry import Dish, MapGrid, map_grid
from apertura.engine.reflector._radiation import DishRadiation

MOST_BEAMS = 80  # across the map; the time grows as its sixth power
MOST_SAMPLES = 20_000
COARSEST = 1 / 4  # of the diameter

_CELLS_PER_RESOLUTION = 1.5
_SUBDIVISIONS = 4  # along a cell's side, to find how much of it is lit
# Of a well-seen shape's eigenvalue. With less, the kernels gain little and draw noise from shapes barely seen.
_DAMPING = 0.1
_LEAST_AREA = 1e-3  # of a cell; a target with less on the dish is too far from it
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Averaging:
    """Maps [y, x] of what each point of a surface map stands for.

    `resolution_m` is the side of a square with the averaging kernel's area and central height. So a small bump
    of volume V reads V / resolution^2 at its own place. `sigma_m` is the standard deviation of the axial error.
    """

    resolution_m: Real
    sigma_m: Real


def extent(coverage: Coverage) -> float:
    """Return the larger of the map's sizes along u and v."""
    return float(max(np.ptp(coverage.u), np.ptp(coverage.v)))


def objection(
    coverage: Coverage, wavelength_m: float, diameter_m: float, resolution_m: float | None, key: str
) -> str | None:
    """Return why the method cannot be used, if so. `key` is the caller's name for `resolution_m`."""
    beams = extent(coverage) * diameter_m / wavelength_m
    if round(beams) > MOST_BEAMS or coverage.u.size > MOST_SAMPLES:
        return (
            f"The map is {beams:.0f} beamwidths wide and has {coverage.u.size:,} samples. The Backus-Gilbert method "
            f'takes up to {MOST_BEAMS} and {MOST_SAMPLES:,}. Crop the map, or use the method "svd".'
        )
    finest_m, coarsest_m = wavelength_m / coverage.width(), COARSEST * diameter_m
    if resolution_m is not None and not 0.99 * finest_m <= resolution_m <= coarsest_m:
        return (
            f"{key} is {resolution_m:g}. It must lie between {finest_m:.3g} m, which the map's width resolves, "
            f"and {coarsest_m:.3g} m, a quarter of the diameter. Change it, or leave it out for the finest."
        )
    return None


class BackusGilbert:
    """An `Inversion` whose target is exp(-pi r^2 / `resolution_m`^2). None asks for the finest.

    The dish is cut into cells. Their unknowns are the field, without the perfect dish's phase, times the root
    of their lit area. With B the matrix from those to the samples, a target t has the weights B z, where
    z = (B^H B + damping)^-1 t, and the averaging kernel t - damping z.
    """

    def __init__(self, model: BeamModel, grid: MapGrid, resolution_m: float | None) -> None:
        kernel, coverage = model.beam.kernel, model.beam.coverage
        self._model, self._grid = model, grid
        self._width_m = resolution_m or model.beam.resolution_m
        self._pitch_m = kernel.source.wavelength_m / extent(coverage) / _CELLS_PER_RESOLUTION
        self._x_axis, self._y_axis, areas = _cells(kernel.dish, self._pitch_m)
        self._is_cell = areas > 0
        x, y = (axis[self._is_cell] for axis in np.meshgrid(self._x_axis, self._y_axis))
        self._x, self._y, self._roots = x, y, np.sqrt(areas[self._is_cell])
        self._columns = self._roots * model.nominal.phasor(x, y)
        self._radiation = DishRadiation(kernel, coverage.u, coverage.v, x, y)
        self._damping = _DAMPING * kernel.source.wavelength_m**2 * coverage.u.size / coverage.area
        self._inverse = self._damped_inverse()

    def __call__(self, pattern: Pattern) -> Complex:
        coverage, grid = self._model.beam.coverage, self._grid
        on_cells = self._columns.conj() * self._radiation.adjoint(pattern(coverage.u, coverage.v))
        axes, inside = (grid.x_m[0], grid.y_m[:, 0]), grid.inside
        sums, areas = (self._on_targets(values, *axes) for values in (self._solve(on_cells), self._roots))
        field = np.zeros(inside.shape, np.complex128)
        phasor = self._model.nominal.phasor(grid.x_m[inside], grid.y_m[inside])
        # Deep in a wide shadow the target has no area.
        field[inside] = phasor * sums[inside] / np.maximum(areas[inside], 1e-6 * self._pitch_m**2)
        return field

    def averaging(self) -> Averaging:
        """Return each point's resolution and noise. They are computed a cell apart, and interpolated."""
        model, damping, centres = self._model, self._damping, (self._x_axis, self._y_axis)
        # The noise ripples a little from a cell's centre to its edge, and half way it has its mean.
        between = self._x_axis + self._pitch_m / 4, self._y_axis + self._pitch_m / 4
        own, with_target, with_itself = self._products(*between)
        amplitude = model.nominal.amplitude(self._x, self._y)
        perfect = self._roots * amplitude
        # The surface is read against the perfect dish, which gives each kernel an area of 1.
        found = perfect - damping * self._solve(perfect)
        area = self._on_targets(found, *centres)[self._is_cell]
        height = (amplitude * (1 - damping * own / self._roots) / area).real
        resolution_m = np.maximum(height, 1 / model.beam.kernel.dish.area_m2) ** -0.5

        is_near = self._on_targets(self._roots, *between).real > _LEAST_AREA * self._pitch_m**2
        variance = np.maximum(with_target - damping * with_itself, 1e-30)[is_near]
        noise = np.sqrt(variance) / np.abs(self._on_targets(found, *between)[is_near])
        rho = np.hypot(self._grid.x_m, self._grid.y_m)
        rate = model.beam.kernel.source.k * model.beam.kernel.dish.path_per_axial(rho)
        return Averaging(
            self._on_grid(resolution_m, self._is_cell, *centres, order=1),
            self._on_grid(model.sigma * noise, is_near, *between, order=3) / rate,
        )

    def _damped_inverse(self) -> Complex:
        """Return the upper triangle of (B^H B + damping)^-1. The damping makes single precision enough."""
        kernel, coverage = self._model.beam.kernel, self._model.beam.coverage
        normal = np.zeros((self._x.size, self._x.size), np.complex64, order="F")
        columns = self._columns.astype(np.complex64)
        for start in range(0, coverage.u.size, _ROWS_AT_ONCE):
            rows = np.s_[start : start + _ROWS_AT_ONCE, None]
            block = kernel(coverage.u[rows], coverage.v[rows], self._x, self._y) * columns
            normal = linalg.blas.cherk(1.0, block.conj().T, beta=1.0, c=normal, overwrite_c=True)
        normal[np.diag_indices_from(normal)] += self._damping
        factor = linalg.cholesky(normal, overwrite_a=True, check_finite=False)
        return np.asarray(linalg.lapack.cpotri(factor, overwrite_c=True)[0])

    def _solve(self, values: Complex | Real) -> Complex:
        return np.asarray(linalg.blas.chemv(1.0, self._inverse, values), np.complex128)

    def _profile(self, at_m: Real, cells_m: Real) -> Real:
        """Return the targets along one axis, [target, cell]. Far tails are cut, since tiny numbers are slow."""
        apart = (at_m[:, None] - cells_m) / self._width_m
        return np.asarray(np.exp(-math.pi * apart**2) * (np.abs(apart) < 2))

    def _on_targets(self, values: Complex | Real, x_axis: Real, y_axis: Real) -> Complex:
        """Return the product of `values[..., cell]` with the target of each point of a grid, [..., y, x]."""
        images = np.zeros(values.shape[:-1] + self._is_cell.shape, np.complex64)
        images[..., self._is_cell] = values * self._roots
        down = self._profile(y_axis, self._y_axis).astype(np.complex64)
        across = self._profile(x_axis, self._x_axis).astype(np.complex64)
        return np.asarray(down @ images @ across.T)

    def _products(self, x_axis: Real, y_axis: Real) -> tuple[Complex, Real, Real]:
        """Return the conjugate of z at each cell, for its own target; then z^H t and z^H z on a grid of targets."""
        count, shape = self._x.size, (y_axis.size, x_axis.size)
        own, with_target, with_itself = np.zeros(count, np.complex128), np.zeros(shape), np.zeros(shape)
        for start in range(0, count, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            rows = self._inverse[part] + self._inverse[:, part].conj().T
            rows[:, part][np.diag_indices(len(rows))] /= 2
            x, y = self._x[part], self._y[part]
            targets = self._profile(x, self._x_axis)[:, None] * self._profile(y, self._y_axis)[:, :, None]
            own[part] = (rows * targets[:, self._is_cell] * self._roots).sum(axis=1).conj()
            z = self._on_targets(rows, x_axis, y_axis)  # [cell, y and x of the target]
            down, across = self._profile(y, y_axis) * self._roots[part, None], self._profile(x, x_axis)
            with_target += np.einsum("cyx,cy,cx->yx", z.real, down, across)
            with_itself += (np.abs(z) ** 2).sum(axis=0)
        return own, with_target, with_itself

    def _on_grid(self, values: Real, known: Mask, x_axis: Real, y_axis: Real, order: int) -> Real:
        """Interpolate positive `values`, which belong to the `known[y, x]` points, onto the map's grid."""
        logs = np.zeros(known.shape)
        logs[known] = np.log(values)
        nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
        places = np.array([self._grid.y_m - y_axis[0], self._grid.x_m - x_axis[0]]) / self._pitch_m
        return np.asarray(
            np.exp(ndimage.map_coordinates(logs[tuple(nearest)], places, order=order, mode="nearest"))
        )


def stated_averaging(paths: list[PathMap]) -> Averaging | None:
    """Return that of a map, or of its difference from a reference. None if another method made them."""
    each = [path.invert.averaging() for path in paths if isinstance(path.invert, BackusGilbert)]
    if not each:
        return None
    return Averaging(each[0].resolution_m, np.sqrt(np.sum([one.sigma_m**2 for one in each], axis=0)))


def _cells(dish: Dish, pitch_m: float) -> tuple[Real, Real, Real]:
    """Return the x and y axes of square cells that cover the dish, and the lit area of each, [y, x]."""
    fine = map_grid(dish, pitch_m / _SUBDIVISIONS, pitch_m)
    lit = np.pad(
        fine.lit, [(_SUBDIVISIONS, _SUBDIVISIONS + -size % _SUBDIVISIONS) for size in fine.lit.shape]
    )
    rows, columns = (size // _SUBDIVISIONS for size in lit.shape)
    shares = lit.reshape(rows, _SUBDIVISIONS, columns, _SUBDIVISIONS).mean(axis=(1, 3))
    to_middle = -(pitch_m + fine.step_m) / 2  # of the first cell, which is a margin
    x_axis = fine.x_m[0, 0] + to_middle + pitch_m * np.arange(columns)
    y_axis = fine.y_m[0, 0] + to_middle + pitch_m * np.arange(rows)
    return x_axis, y_axis, shares * pitch_m**2
