"""An array's excitations, by least squares on its far field."""

import math
from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex, Index, Real, wavenumber
from apertura.engine.patterns._directions import Pattern, angles, cosines_within
from apertura.engine.patterns._polarization import Polarization

OVERSAMPLING = 2
_DAMPING = 1e-9
_BLOCK_VALUES = 4_000_000


def fit_elements(
    pattern: Pattern,
    polarization: Polarization,
    *,
    x_m: Real,
    y_m: Real,
    element: Callable[[Real, Real], Complex],
    frequency_hz: float,
    valid_angle_rad: float,
    resolution: tuple[float, float],
) -> tuple[Complex, Real]:
    """Each element's excitation and its standard deviation.

    All elements radiate the co-polar field `element(theta, phi)`. What that leaves unexplained counts as noise.
    """
    reach = math.sin(valid_angle_rad)
    u, v = cosines_within(reach, (resolution[0] / OVERSAMPLING, resolution[1] / OVERSAMPLING))
    weight = np.sqrt(1 - (u * u + v * v) / reach**2)  # truncation ripple grows towards the valid angle
    field = weight * pattern(*angles(u, v)).component(polarization)
    gain, k = weight * element(*angles(u, v)), wavenumber(frequency_hz)
    blocks = np.array_split(np.arange(u.size), math.ceil(u.size * x_m.size / _BLOCK_VALUES))

    def model(rows: Index) -> Complex:
        return np.asarray(
            gain[rows, None] * np.exp(1j * k * (np.outer(u[rows], x_m) + np.outer(v[rows], y_m)))
        )

    normal, projected = np.zeros((x_m.size, x_m.size), complex), np.zeros(x_m.size, complex)
    for rows in blocks:
        adjoint = model(rows).conj().T
        normal += adjoint @ adjoint.conj().T
        projected += adjoint @ field[rows]
    inverse = np.linalg.inv(normal + _DAMPING * normal[0, 0] * np.eye(x_m.size))
    excitations = inverse @ projected
    freedom = max(u.size / OVERSAMPLING**2 - x_m.size, 1)  # neighbouring directions share their errors
    variance = sum(np.linalg.norm(field[rows] - model(rows) @ excitations) ** 2 for rows in blocks) / freedom
    return excitations, np.sqrt(variance * inverse.diagonal().real)


def against_the_typical(excitations: Complex) -> complex:
    """The median amplitude and phase, which a few faulty elements do not move."""
    mean = np.exp(1j * np.angle(excitations.sum()))
    return complex(
        np.median(np.abs(excitations)) * mean * np.exp(1j * np.median(np.angle(excitations / mean)))
    )
