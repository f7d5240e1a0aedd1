"""From a field on a grid at z = 0 to points in front of it, by Rayleigh's first integral, and its adjoint."""

import math

import finufft
import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.planar._grid_radiation import GridRadiation, Waves, lines_through

_DENSE_VALUES = 1_500_000
_BAND, _WIDEST_BAND = 1.6, 4.0  # of the wavenumber
_DECAY_NEPERS = 12
_FADE_WAVELENGTHS = 10
_GRID_FADE_WAVELENGTHS, _GRID_BAND = 20, 1.3  # a longer fade spreads the kernel's spectrum less
_TOLERANCE = 1e-6
_DEPTH_TOLERANCE = 1e-5


def rayleigh(across_m: Real, up_m: Real, z_m: Real | float, k: Real | float) -> Complex:
    """Return the field at an offset from one unit of aperture field times area: Rayleigh's first kernel."""
    r = np.sqrt(across_m**2 + up_m**2 + z_m**2)
    return np.asarray(z_m / (2 * math.pi) * (1j * k + 1 / r) * np.exp(-1j * k * r) / r**2)


class DenseRadiation:
    """The operator as a matrix. Sources are [row, y * x], and samples [row, point]."""

    def __init__(self, x_m: Real, y_m: Real, points_m: Real, frequency_hz: float) -> None:
        x, y, z = points_m
        kernel = rayleigh(x - x_m[:, None], y - y_m[:, None, None], z, wavenumber(frequency_hz))
        self._matrix = kernel.reshape(-1, z.size) * (x_m[1] - x_m[0]) * (y_m[1] - y_m[0])

    def forward(self, sources: Complex) -> Complex:
        return np.asarray(sources @ self._matrix)

    def adjoint(self, samples: Complex) -> Complex:
        return np.asarray((samples.conj() @ self._matrix.T).conj())


class SpectralRadiation:
    """The same operator without a matrix, for large problems.

    The kernel is faded out beyond the largest distance between a source and a point, which makes it periodic and
    band-limited. The convolution is then a product of spectra, which a non-uniform FFT sums at the points. Points
    that are not in one plane are interpolated between a few depths.
    """

    def __init__(self, x_m: Real, y_m: Real, points_m: Real, frequency_hz: float, rows: int) -> None:
        k, fade = wavenumber(frequency_hz), _FADE_WAVELENGTHS * wavelength(frequency_hz)
        (reach_x, reach_y), band = _reaches(x_m, y_m, points_m), _band(points_m, k)
        (x, kx, fade_x), (y, ky, fade_y) = (period_of(reach, fade, band) for reach in (reach_x, reach_y))
        depths, self._weights = _depths(points_m[2], k)
        scale = np.outer(fade_y, fade_x) * (x_m[1] - x_m[0]) * (y_m[1] - y_m[0]) / (x.size * y.size)
        self._kernels = [
            np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(rayleigh(x, y[:, None], z, k) * scale)))
            for z in depths
        ]
        self._along_x, self._along_y = np.exp(-1j * np.outer(x_m, kx)), np.exp(-1j * np.outer(ky, y_m))
        options = {"n_trans": rows, "eps": _TOLERANCE, "upsampfac": 1.25, "nthreads": 1}
        self._out, self._back = (
            finufft.Plan(kind, (y.size, x.size), isign=sign, **options) for kind, sign in ((2, 1), (1, -1))
        )
        for plan in (self._out, self._back):
            plan.setpts(points_m[1] * (ky[1] - ky[0]), points_m[0] * (kx[1] - kx[0]))

    def forward(self, sources: Complex) -> Complex:
        spectrum = self._along_y @ sources.reshape(len(sources), -1, len(self._along_x)) @ self._along_x
        parts = zip(self._kernels, self._weights, strict=True)
        return np.asarray(sum(self._out.execute(spectrum * kernel) * weight for kernel, weight in parts))

    def adjoint(self, samples: Complex) -> Complex:
        parts = zip(self._kernels, self._weights, strict=True)
        spectrum = sum(
            self._back.execute(np.ascontiguousarray(samples * weight.conj())) * kernel.conj()
            for kernel, weight in parts
        )
        sources = self._along_y.conj().T @ spectrum @ self._along_x.conj().T
        return np.asarray(sources.reshape(len(samples), -1))


def radiation(
    x_m: Real, y_m: Real, points_m: Real, frequency_hz: float, rows: int
) -> DenseRadiation | GridRadiation | SpectralRadiation:
    """Return the operator from sources on the grid to `points_m[3, point]`. A small one is a matrix."""
    if x_m.size * y_m.size * points_m.shape[1] <= _DENSE_VALUES:
        return DenseRadiation(x_m, y_m, points_m, frequency_hz)
    if _is_on_a_grid(points_m):
        return grid_radiation(x_m, y_m, points_m, frequency_hz)
    return SpectralRadiation(x_m, y_m, points_m, frequency_hz, rows)


def _is_on_a_grid(points_m: Real) -> bool:
    """Whether the points lie in one plane, each once, and fill a fair part of their rows and columns."""
    (x_m, y_m), cells = lines_through(points_m)
    is_flat = np.ptp(points_m[2]) == 0
    return bool(is_flat and np.unique(cells).size == cells.size >= x_m.size * y_m.size / 4)


def grid_radiation(x_m: Real, y_m: Real, points_m: Real, frequency_hz: float) -> GridRadiation:
    k, fade = wavenumber(frequency_hz), _GRID_FADE_WAVELENGTHS * wavelength(frequency_hz)
    band = _band(points_m, k, _GRID_BAND)
    along_x, along_y = (Waves(reach, fade, band) for reach in _reaches(x_m, y_m, points_m))
    kernel = rayleigh(along_x.offsets_m, along_y.offsets_m[:, None], points_m[2, 0], k)
    cell = (x_m[1] - x_m[0]) * (y_m[1] - y_m[0])
    return GridRadiation(x_m, y_m, points_m, kernel * cell, along_x, along_y)


def spectral_size(x_m: Real, y_m: Real, points_m: Real, frequency_hz: float) -> float:
    """About how many values `SpectralRadiation` holds for each row, found without allocating them."""
    k, fade = wavenumber(frequency_hz), _FADE_WAVELENGTHS * wavelength(frequency_hz)
    sides = (2 * (reach + fade) * _band(points_m, k) / math.pi for reach in _reaches(x_m, y_m, points_m))
    return math.prod(sides) * _depth_count(float(np.ptp(points_m[2])), k)


def _reaches(x_m: Real, y_m: Real, points_m: Real) -> tuple[float, float]:
    x, y, _ = np.abs(points_m)
    return float(x.max() + np.abs(x_m).max()), float(y.max() + np.abs(y_m).max())


def _band(points_m: Real, k: float, least: float = _BAND) -> float:
    """Return the highest wavenumber to keep. It includes the evanescent waves that reach the nearest point."""
    return min(max(least * k, math.hypot(k, _DECAY_NEPERS / points_m[2].min())), _WIDEST_BAND * k)


def period_of(reach_m: float, fade_m: float, band: float) -> tuple[Real, Real, Real]:
    """Positions over one period, their wavenumbers, and the fade."""
    period = 2 * (reach_m + fade_m)
    index = np.arange(-(half := math.ceil(band * period / (2 * math.pi))), half + 1)
    at = index * period / index.size
    fade = [math.erfc(5.5 * ((abs(place) - reach_m) / fade_m - 0.5)) / 2 for place in at]
    return at, index * 2 * math.pi / period, np.array(fade)


def _depth_count(span_m: float, k: float) -> int:
    """Return how many depths the interpolation needs, by Chebyshev's error bound."""
    count, bound = 1, k * span_m / 4
    while bound > _DEPTH_TOLERANCE and count < 1000:
        count += 1
        bound *= k * span_m / 8 / count
    return count


def _depths(z_m: Real, k: float) -> tuple[Real, Complex]:
    """Return the depths (Chebyshev nodes), and the Lagrange weights `[depth, point]` that interpolate between them.

    kz lies between 0 and k, so the phase of kz = k / 2 is taken out first.
    """
    count = _depth_count(float(np.ptp(z_m)), k)
    nodes = (z_m.max() + z_m.min() + np.ptp(z_m) * np.cos(math.pi * (np.arange(count) + 0.5) / count)) / 2
    weights = np.exp(-0.5j * k * (z_m - nodes[:, None]))
    for own, other in zip(*np.nonzero(~np.eye(count, dtype=bool)), strict=True):
        weights[own] *= (z_m - nodes[other]) / (nodes[own] - nodes[other])
    return nodes, weights
