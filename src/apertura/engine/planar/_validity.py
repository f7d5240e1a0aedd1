"""How far a planar scan can be trusted."""

import math

import numpy as np

from apertura.engine._base import Real, wavelength


def valid_angle(
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    width_m: float = 0.0,
    height_m: float = 0.0,
) -> float:
    """Half-angle in radians of the cone in which the pattern holds; the antenna is centred on the origin.

    Inside it, rays from all of the aperture cross the scanned area, tan(theta) <= margin / distance,
    and no copy of the visible spectrum overlaps, sin(theta) <= wavelength / step - 1.
    With no antenna size the result is an upper bound.
    """
    margin = min(min(x_m.max(), -x_m.min()) - width_m / 2, min(y_m.max(), -y_m.min()) - height_m / 2)
    step = max(abs(x_m[1] - x_m[0]), abs(y_m[1] - y_m[0]))
    alias_free = np.clip(wavelength(frequency_hz) / step - 1, 0, 1)
    return min(math.atan2(max(margin, 0), distance_m), math.asin(alias_free))


def edge_level(magnitude: Real) -> float:
    """The strongest sample on the border of `magnitude[y, x]`, as a fraction of the strongest of all."""
    return float(max(magnitude[[0, -1]].max(), magnitude[:, [0, -1]].max()) / magnitude.max())
