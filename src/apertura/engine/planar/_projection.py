"""Back-projection: the field on another plane, from the propagating part of the spectrum."""

import math

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.patterns._directions import angles
from apertura.engine.planar._probe import Correction

_PADDING = 3
_TAPER_FROM = 0.9  # of the visible region's radius


def project_plane(
    field: Complex,
    x_m: Real,
    y_m: Real,
    *,
    to_x_m: Real,
    to_y_m: Real,
    travel_m: float,
    frequency_hz: float,
    correction: Correction | None = None,
) -> Complex:
    """`field[2, y, x]` carried `travel_m` along +z, which is negative towards the antenna."""
    k = wavenumber(frequency_hz)
    u, v = (_cosines(axis, wavelength(frequency_hz)) for axis in (x_m, y_m))
    spectrum = np.exp(1j * k * np.outer(v, y_m)) @ field @ np.exp(1j * k * np.outer(x_m, u))
    theta, phi = angles(*np.meshgrid(u, v))
    if correction:
        spectrum = np.einsum("vuij,jvu->ivu", correction(theta, phi), spectrum)
    taper = np.sin(math.pi / 2 * np.clip((1 - np.sin(theta)) / (1 - _TAPER_FROM), 0, 1)) ** 2
    cells = math.prod(float(axis[1] - axis[0]) for axis in (x_m, y_m, u, v)) / wavelength(frequency_hz) ** 2
    spectrum = spectrum * (cells * taper * np.exp(-1j * k * np.cos(theta) * travel_m))
    return np.asarray(
        np.exp(-1j * k * np.outer(to_y_m, v)) @ spectrum @ np.exp(-1j * k * np.outer(u, to_x_m))
    )


def _cosines(axis_m: Real, wavelength_m: float) -> Real:
    """The directions of a zero-padded transform that are visible."""
    count = _PADDING * axis_m.size | 1
    every = (np.arange(count) - count // 2) * wavelength_m / (count * (axis_m[1] - axis_m[0]))
    return np.asarray(every[np.abs(every) <= max(1, every[count // 2 + 1])])
