"""Back-projection: the field on another plane, through the plane-wave spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.patterns._directions import Pattern
from apertura.engine.planar._grid import checked_scan
from apertura.engine.planar._probe import ProbeModel

_LEAST_GAMMA = 1e-8  # which holds the gain of an evanescent wave below 74 dB
_PROBE_KNOWN_TO = 0.9  # of the visible region's radius; a far-field pattern says nothing beyond it


def back_project(
    ex: Complex,
    ey: Complex,
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    plane_m: float = 0.0,
    probe: Pattern | None = None,
) -> tuple[Complex, Complex]:
    """Return Ex and Ey, each `[y, x]`, on the plane z = `plane_m`, on the scan's own grid and in its unit.

    `ex[y, x]` and `ey[y, x]` are complex, and were measured on z = `distance_m`. `x_m` and `y_m` rise in even
    steps. The antenna radiates towards +z, and time goes as exp(+jwt). `probe` is as for `scan_pattern`.

    Each plane wave is multiplied by exp(-j kz (plane_m - distance_m)). Waves fade out from sin(theta) = 0.9 to 1,
    and evanescent ones are dropped, so the image shows no detail finer than half a wavelength.

    Source: the angular spectrum, in J. W. Goodman, "Introduction to Fourier Optics", chapter 3.

    A point source at x = 36 mm, y = -24 mm is found again:

    >>> import numpy as np
    >>> from apertura.engine.planar import back_project
    >>> x = np.arange(-30, 31) * 0.012
    >>> r = np.sqrt((x - 0.036) ** 2 + (x[:, None] + 0.024) ** 2 + 0.1**2)
    >>> ex = np.exp(-2j * np.pi * r / 0.03) / r**2
    >>> image, _ = back_project(ex, 0 * ex, x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9)
    >>> row, column = np.unravel_index(abs(image).argmax(), image.shape)
    >>> print(f"{x[column]:.3f} {x[row]:.3f}")
    0.036 -0.024
    """
    projector = Projector(checked_scan(ex, ey, x_m, y_m), x_m, y_m, distance_m, frequency_hz, Filters())
    projector.correct(ProbeModel(probe, frequency_hz))
    along_x, along_y = projector.field_on(plane_m, x_m, y_m)
    return along_x, along_y


@dataclass(frozen=True)
class Filters:
    """`taper` is the outer part of the band that fades out. With `beta` or `gamma`, evanescent waves are kept.

    A wave that decayed by h on its way is then multiplied by h ** beta * h / (h ** 2 + gamma).
    """

    padding: int = 3
    taper: float = 0.1
    beta: float | None = None
    gamma: float | None = None

    @property
    def keeps_evanescent(self) -> bool:
        return self.beta is not None or self.gamma is not None


class Projector:
    """The spectrum of `field[2, y, x]`, measured on z = `distance_m`, in the directions of a zero-padded transform."""

    def __init__(
        self, field: Complex, x_m: Real, y_m: Real, distance_m: float, frequency_hz: float, filters: Filters
    ) -> None:
        self._axes, self._distance_m, self._filters = (x_m, y_m), distance_m, filters
        self._k, self._wavelength = wavenumber(frequency_hz), wavelength(frequency_hz)
        self._u, self._v = (self._cosines(axis) for axis in self._axes)
        self._radius = np.hypot(self._u, self._v[:, None])
        # The conjugate makes evanescent waves decay along +z.
        self._kz = self._k * np.sqrt(1 - self._radius**2 + 0j).conj()
        self._field, self._spectrum = field, self._analysed(field, x_m, y_m)

    def fill_in(self, size_m: tuple[float, float], iterations: int) -> None:
        """Gerchberg-Papoulis: keep the scan, and continue it with what a field inside the outline radiates."""
        outline = [
            (axis[1] - axis[0]) * np.arange(-(half := math.ceil(size / 2 / (axis[1] - axis[0]))), half + 1)
            for axis, size in zip(self._axes, size_m, strict=True)
        ]
        ahead = np.exp(-1j * self._kz * self._distance_m) * self._fade(self._radius)
        radiated, unexplained, sources = 0 * self._spectrum, self._spectrum, np.zeros((), complex)
        for _ in range(iterations):
            sources = sources + self._summed(unexplained * ahead.conj(), *outline)
            radiated = self._analysed(sources, *outline) * ahead
            unexplained = self._analysed(self._field - self._summed(radiated, *self._axes), *self._axes)
        self._spectrum = radiated + unexplained

    def correct(self, probe: ProbeModel) -> None:
        if probe.correction:
            held_from = _PROBE_KNOWN_TO if self._filters.keeps_evanescent else 1.0
            matrices = probe.matrices(self._u[None, :], self._v[:, None], held_from)
            self._spectrum = np.einsum("vuij,jvu->ivu", matrices, self._spectrum)

    def field_on(self, plane_m: float, x_m: Real, y_m: Real) -> Complex:
        """Return Ex and Ey, `[2, y, x]`, on z = `plane_m`."""
        travel_m, filters = plane_m - self._distance_m, self._filters
        gain = np.exp(-1j * self._kz.real * travel_m)
        if not filters.keeps_evanescent:
            return self._summed(self._spectrum * (gain * self._fade(self._radius)), x_m, y_m)
        decay = np.exp(self._kz.imag * abs(travel_m))
        if travel_m < 0:
            gamma = max(filters.gamma or 0, _LEAST_GAMMA)
            decay = decay ** (1 + (filters.beta or 0)) * (1 + gamma) / (decay**2 + gamma)
        band = np.outer(*(self._fade(np.abs(axis) / axis[-1]) for axis in (self._v, self._u)))
        return self._summed(self._spectrum * (gain * decay * band), x_m, y_m)

    def _fade(self, radius: Real) -> Real:
        inside = np.clip((1 - radius) / max(self._filters.taper, 1e-9), 0, 1)
        return np.asarray(np.sin(math.pi / 2 * inside) ** 2)

    def _analysed(self, field: Complex, x_m: Real, y_m: Real) -> Complex:
        cell = (x_m[1] - x_m[0]) * (y_m[1] - y_m[0])
        along_x, along_y = _waves(self._u, self._k * x_m).T, _waves(self._v, self._k * y_m)
        return np.asarray(along_y @ field @ (cell * along_x))

    def _summed(self, spectrum: Complex, x_m: Real, y_m: Real) -> Complex:
        cell = (self._u[1] - self._u[0]) * (self._v[1] - self._v[0]) / self._wavelength**2
        along_x, along_y = _waves(self._u, -self._k * x_m), _waves(self._v, -self._k * y_m).T
        return np.asarray(along_y @ spectrum @ (cell * along_x))

    def _cosines(self, axis_m: Real) -> Real:
        count = self._filters.padding * axis_m.size | 1
        every = (np.arange(count) - count // 2) * self._wavelength / (count * (axis_m[1] - axis_m[0]))
        widest = math.inf if self._filters.keeps_evanescent else max(1, every[count // 2 + 1])
        return np.asarray(every[np.abs(every) <= widest])


def _waves(cosines: Real, kx: Real) -> Complex:
    """Return exp(j cosine kx) as `[cosine, x]`. The cosines are evenly spaced, so products can stand in for exp."""
    factors = np.empty((cosines.size, kx.size), complex)
    factors[0] = np.exp(1j * cosines[0] * kx)
    factors[1:] = np.exp(1j * (cosines[-1] - cosines[0]) / (cosines.size - 1) * kx)
    return np.asarray(np.cumprod(factors, axis=0))
