"""A pattern that is known on a grid of directions."""

import math

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField


def sampled_pattern(theta_rad: Real, phi_rad: Real, ludwig: Complex) -> Pattern:
    """Cubic splines through Ludwig 3's x and y, `ludwig[2, theta, phi]`, which are smooth at boresight.

    Both axes rise, and phi spans one turn without its end.
    """
    from scipy.interpolate import RectBivariateSpline

    around = np.concatenate([phi_rad + turn * 2 * math.pi for turn in (-1, 0, 1)])
    splines = [
        [RectBivariateSpline(theta_rad, around, np.tile(part, 3)) for part in (values.real, values.imag)]
        for values in ludwig
    ]

    def pattern(theta: Real, phi: Real) -> FarField:
        at = np.broadcast_arrays(theta, phi % (2 * math.pi))
        x, y = (real.ev(*at) + 1j * imaginary.ev(*at) for real, imaginary in splines)
        cos, sin = np.cos(phi), np.sin(phi)
        return FarField(x * cos + y * sin, y * cos - x * sin, phi)

    return pattern
