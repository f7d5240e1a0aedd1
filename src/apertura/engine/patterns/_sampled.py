"""A pattern that is known on a grid of directions, as Ludwig 3's x and y, which are smooth at boresight."""

import math
from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField, from_ludwig, to_ludwig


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
    """Return the pattern through `ludwig[2, theta, phi]`. Phi spans one turn, without repeating its start."""
    around = np.concatenate([phi_rad + turn * 2 * math.pi for turn in (-1, 0, 1)])
    return raster_pattern(
        theta_rad, around, np.tile(ludwig, 3), lambda theta, phi: (theta, phi % (2 * math.pi))
    )


def interpolate_pattern(e_theta: Complex, e_phi: Complex, *, theta_rad: Real, phi_rad: Real) -> Pattern:
    """Return a function `pattern(theta_rad, phi_rad) -> FarField` through the samples of a far field.

    `e_theta[theta, phi]` and `e_phi[theta, phi]` are complex, in any unit. `theta_rad` rises from 0 to pi or less;
    beyond its end, the last ring is repeated. `phi_rad` rises through one turn, without repeating its start.

    Bicubic splines (FITPACK, through scipy) run through Ludwig 3's x and y, which are smooth at boresight.

    >>> import numpy as np
    >>> from apertura.engine.patterns import interpolate_pattern
    >>> theta, phi = np.radians(np.arange(0, 181, 10)), np.radians(np.arange(0, 360, 10))
    >>> dipole = np.outer(np.sin(theta), np.ones(phi.size))
    >>> pattern = interpolate_pattern(dipole, 0 * dipole, theta_rad=theta, phi_rad=phi)
    >>> pattern(np.radians([45]), np.radians([12])).magnitude().round(3)
    array([0.707])
    """
    if not np.shape(e_theta) == np.shape(e_phi) == (theta_rad.size, phi_rad.size):
        raise ValueError(f"e_theta and e_phi must be indexed [theta, phi], {theta_rad.size, phi_rad.size}")
    gaps = np.diff(phi_rad, append=phi_rad[0] + 2 * math.pi)
    if gaps.min() < 1e-9 or gaps[-1] > 1.5 * gaps[:-1].max(initial=0):
        raise ValueError("phi_rad must rise through one whole turn, in radians, without repeating its start")
    if theta_rad.size < 4 or abs(theta_rad[0]) > 1e-9 or theta_rad[-1] > math.pi + 1e-6:
        raise ValueError("theta_rad must hold four or more angles that rise from 0 to pi or less")
    return polar_pattern(theta_rad, phi_rad, to_ludwig(e_theta, e_phi, phi_rad))
