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
    """Return the half-angle, in radians, of the cone about +z in which a planar scan's pattern holds.

    `x_m` and `y_m` are the scan's evenly spaced axes, on the plane z = `distance_m`. The antenna is `width_m` along x
    by `height_m` along y, and is centred on the origin. With no size, the result is an upper bound.

    Inside the cone, rays from all of the aperture cross the scanned area: tan(theta) <= margin / distance. Also, no
    copy of the visible spectrum overlaps it: sin(theta) <= wavelength / step - 1. Source: A. C. Newell, "Error analysis
    techniques for planar near-field measurements", IEEE Trans. Antennas Propag. 36, 1988.

    >>> import numpy as np
    >>> from apertura.engine.planar import valid_angle
    >>> x = np.linspace(-0.2, 0.2, 41)
    >>> angle = valid_angle(x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9, width_m=0.2, height_m=0.1)
    >>> print(f"{np.degrees(angle):.0f}")
    45
    """
    margin = min(min(x_m.max(), -x_m.min()) - width_m / 2, min(y_m.max(), -y_m.min()) - height_m / 2)
    step = max(abs(x_m[1] - x_m[0]), abs(y_m[1] - y_m[0]))
    alias_free = np.clip(wavelength(frequency_hz) / step - 1, 0, 1)
    return min(math.atan2(max(margin, 0), distance_m), math.asin(alias_free))


def edge_level(magnitude: Real) -> float:
    """The strongest sample on the border of `magnitude[y, x]`, as a fraction of the strongest of all."""
    return float(max(magnitude[[0, -1]].max(), magnitude[:, [0, -1]].max()) / magnitude.max())
