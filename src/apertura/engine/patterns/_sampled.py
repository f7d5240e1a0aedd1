"""A pattern that is known on a grid of directions, as Ludwig 3's x and y, which are smooth at boresight."""

import math
from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField, from_ludwig


def raster_pattern(
    rows: Real, columns: Real, ludwig: Complex, place: Callable[[Real, Real], tuple[Real, Real]]
) -> Pattern:
    """Cubic splines through `ludwig[2, row, column]` on rising axes. `place` gives a direction's row and column."""
    from scipy.interpolate import RectBivariateSpline

    splines = [
        [RectBivariateSpline(rows, columns, part) for part in (values.real, values.imag)] for values in ludwig
    ]

    def pattern(theta: Real, phi: Real) -> FarField:
        at = np.broadcast_arrays(*place(theta, phi))
        x, y = (real.ev(*at) + 1j * imaginary.ev(*at) for real, imaginary in splines)
        return from_ludwig(x, y, phi)

    return pattern


def polar_pattern(theta_rad: Real, phi_rad: Real, ludwig: Complex) -> Pattern:
    """From `ludwig[2, theta, phi]`, where phi spans one turn without its end."""
    around = np.concatenate([phi_rad + turn * 2 * math.pi for turn in (-1, 0, 1)])
    return raster_pattern(
        theta_rad, around, np.tile(ludwig, 3), lambda theta, phi: (theta, phi % (2 * math.pi))
    )
