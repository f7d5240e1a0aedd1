"""Rayleigh's integral from a grid at z = 0 to a scan whose points lie on rows and columns, by real matrix products."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.engine._base import Complex, Index, Real


class Waves:
    """Cosines and sines along one axis, in which an even kernel's convolution is a product.

    The kernel is exact out to `reach_m`. It fades out over `fade_m` more, which keeps its wavenumbers below `band`.
    """

    def __init__(self, reach_m: float, fade_m: float, band: float) -> None:
        period_m = 2 * reach_m + fade_m  # the fades of two neighbouring periods overlap
        self._k = np.arange(math.ceil(band * period_m / (2 * math.pi)) + 1) * 2 * math.pi / period_m
        step_m = math.pi / band / 2
        self.offsets_m = (np.arange(math.ceil((reach_m + fade_m) / step_m)) + 0.5) * step_m
        fade = [math.erfc(5.5 * ((offset - reach_m) / fade_m - 0.5)) / 2 for offset in self.offsets_m]
        wavenumbers = np.concatenate([self._k, self._k[1:]])
        weights = np.where(wavenumbers > 0, 4, 2) * step_m / period_m
        # Takes the kernel at `offsets_m` to its factor for each wave.
        self.transform = weights[:, None] * np.cos(np.outer(wavenumbers, self.offsets_m)) * fade

    def at(self, places_m: Real) -> NDArray[np.float32]:
        """Return the waves' values, `[wave, place]`."""
        turns = np.outer(self._k, places_m)
        return np.vstack([np.cos(turns), np.sin(turns[1:])]).astype(np.float32)


class GridRadiation:
    """The operator for points in one plane. Sources are [row, y * x], and samples [row, point].

    `kernel[y, x]` is the field of one source at the two `Waves`' offsets. Single precision is twice as fast, and its
    rounding is smaller than the error of the fade.
    """

    def __init__(
        self, x_m: Real, y_m: Real, points_m: Real, kernel: Complex, along_x: Waves, along_y: Waves
    ) -> None:
        (columns_m, rows_m), self._cells = lines_through(points_m)
        self._sources = along_x.at(x_m), along_y.at(y_m)
        self._scan = along_x.at(columns_m), along_y.at(rows_m)
        self._factors = (along_x.transform @ kernel.T @ along_y.transform.T).astype(np.complex64)[:, None]
        self._conjugates = self._factors.conj()
        self._cell_count = columns_m.size * rows_m.size

    def forward(self, sources: Complex) -> Complex:
        return convolved(sources, self._sources, self._factors, self._scan)[:, self._cells]

    def adjoint(self, samples: Complex) -> Complex:
        on_grid = np.zeros((len(samples), self._cell_count), np.complex64)
        on_grid[:, self._cells] = samples
        return convolved(on_grid, self._scan, self._conjugates, self._sources)


def lines_through(points_m: Real) -> tuple[tuple[Real, Real], Index]:
    """Return the x of each column and the y of each row that holds a point, and each point's cell, as y * x."""
    (x_m, column), (y_m, row) = (np.unique(along, return_inverse=True) for along in points_m[:2])
    return (x_m, y_m), row * x_m.size + column


WavePair = tuple[NDArray[np.float32], NDArray[np.float32]]


def convolved(field: Complex, start: WavePair, factors: NDArray[Any], end: WavePair) -> Complex:
    """Take `field[row, y * x]` from the places of `start` to their waves, and on to the places of `end`.

    Each pair holds `[wave, place]` along x and along y. The waves are multiplied by `factors[x, 1, y]`.
    """
    (start_x, start_y), (end_x, end_y) = start, end
    grid = field.reshape(len(field), start_y.shape[1], start_x.shape[1])
    waves = _first_axis(start_x, _first_axis(start_y, grid.swapaxes(0, 1)).T)  # [x, row, y]
    waves *= factors
    ended = _first_axis(end_y.T, _first_axis(end_x.T, waves).T)  # [y, row, x]
    return ended.swapaxes(0, 1).reshape(len(field), -1)


def _first_axis(matrix: NDArray[np.float32], values: NDArray[Any]) -> NDArray[Any]:
    """Apply a real matrix to the first axis of complex values. Seen as pairs of reals, they take half the work."""
    pairs = np.ascontiguousarray(values, np.complex64).view(np.float32).reshape(len(values), -1)
    return np.asarray(matrix @ pairs).view(np.complex64).reshape(len(matrix), *values.shape[1:])
