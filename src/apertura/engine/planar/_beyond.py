"""An estimate of the field that passes outside the scanned plane, which is what truncation leaves out."""

import math

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber

_WAVELENGTHS = 6.0  # how far the field is continued, while it fades out
_MOST_SAMPLES = 32


def beyond_the_edge(
    field: Complex, x_m: Real, y_m: Real, distance_m: float, frequency_hz: float
) -> tuple[Complex, Real, Real]:
    """Continue `field[2, y, x]` outwards as the wave that crosses each edge.

    Return that field, which is zero where the scan has samples, and the x and y of its larger grid.

    It is a spherical wave from the plane's middle at z = 0, with the slope of level and phase that the last samples
    show. That is good enough to size the ripple of truncation, and is never added to a result.
    """
    wide_x, wide_y = (_widened(axis, wavelength(frequency_hz)) for axis in (x_m, y_m))
    more_x, more_y = (wide_x.size - x_m.size) // 2, (wide_y.size - y_m.size) // 2
    scanned = slice(more_y, -more_y), slice(more_x, -more_x)
    r = np.sqrt((wide_x - x_m.mean()) ** 2 + (wide_y[:, None] - y_m.mean()) ** 2 + distance_m**2)
    spherical = np.exp(-1j * wavenumber(frequency_hz) * r) / r
    along_x = _continued(field / spherical[scanned], more_x)
    whole = _continued(along_x.swapaxes(1, 2), more_y).swapaxes(1, 2) * spherical
    whole[:, scanned[0], scanned[1]] = 0
    return whole, wide_x, wide_y


def _widened(axis_m: Real, wavelength_m: float) -> Real:
    step = (axis_m[-1] - axis_m[0]) / (axis_m.size - 1)
    more = min(math.ceil(_WAVELENGTHS * wavelength_m / abs(step)), _MOST_SAMPLES)
    return np.asarray(axis_m[0] + step * np.arange(-more, axis_m.size + more))


def _continued(rows: Complex, count: int) -> Complex:
    """Return `rows[2, row, sample]` with `count` more samples at each end."""
    before, after = _onwards(rows[..., 1], rows[..., 0], count), _onwards(rows[..., -2], rows[..., -1], count)
    return np.concatenate([before[..., ::-1], rows, after], axis=2)


def _onwards(inner: Complex, edge: Complex, count: int) -> Complex:
    """Return `count` samples beyond `edge`, which fade out.

    Each repeats the change from `inner` to `edge`, but never grows. That change is averaged over three rows, to
    reduce noise.
    """
    change = _with_neighbours(edge * inner.conj())
    power = np.maximum(_with_neighbours(np.abs(inner) ** 2 + 0j).real, np.abs(change))
    ratio = np.divide(change, power, out=np.zeros_like(change), where=power > 0)
    steps = np.arange(1, count + 1)
    fade = np.cos(math.pi / 2 * steps / (count + 1)) ** 2
    return np.asarray(edge[..., None] * ratio[..., None] ** steps * fade)


def _with_neighbours(values: Complex) -> Complex:
    total = 2 * values
    total[:, 1:] += values[:, :-1]
    total[:, :-1] += values[:, 1:]
    return total
