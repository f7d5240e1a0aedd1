"""A far field as a Fourier series in theta and phi, which is quick to sum in any direction."""

import math

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.spherical._harmonics import around, linear, orders_of, synthesise

_FEW_DIRECTIONS = 200  # up to here, a direct sum is quicker than a non-uniform FFT


def fourier_series(coefficients: Complex) -> Complex:
    """Return the factors [component, l, m] of exp(jl theta + jm phi) in E_theta and E_phi."""
    rings = linear(synthesise(coefficients, np.linspace(0, math.pi, coefficients.shape[1] + 1)))
    past_the_pole = rings[:, -2:0:-1] * -((-1.0) ** orders_of(rings))
    circle = np.concatenate([rings, past_the_pole], axis=1)
    return np.ascontiguousarray(around(circle.swapaxes(1, 2), 0.0).swapaxes(1, 2))


def summed(series: Complex, theta_rad: Real, phi_rad: Real) -> Complex:
    """Return E_theta and E_phi, stacked, in directions that broadcast."""
    theta, phi = np.broadcast_arrays(np.asarray(theta_rad, float), np.asarray(phi_rad, float))
    rows, columns = series.shape[1:]
    if theta.ndim == 2 and theta.size:
        if (theta == theta[:, :1]).all() and (phi == phi[:1]).all():
            return np.asarray(_waves(theta[:, 0], rows) @ series @ _waves(phi[0], columns).T)
        if (theta == theta[:1]).all() and (phi == phi[:, :1]).all():
            return summed(series, theta.T, phi.T).swapaxes(1, 2)
    is_known = np.isfinite(theta) & np.isfinite(phi)
    field = np.full((2, *theta.shape), np.nan, complex)
    theta, phi = theta[is_known], phi[is_known]
    if theta.size <= _FEW_DIRECTIONS:
        field[:, is_known] = (_waves(theta, rows) @ series * _waves(phi, columns)).sum(axis=-1)
    else:
        import finufft  # slow to import

        turn = 2 * math.pi
        field[:, is_known] = finufft.nufft2d2(
            theta % turn, phi % turn, series, isign=1, eps=1e-12, nthreads=1
        )
    return field


def _waves(angle_rad: Real, count: int) -> Complex:
    return np.asarray(np.exp(1j * np.outer(angle_rad, np.arange(count) - count // 2)))
