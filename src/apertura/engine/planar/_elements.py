"""An array's excitations, by least squares on its far field."""

import math
from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._directions import Pattern, angles, cosines_within
from apertura.engine.patterns._polarization import Polarization

OVERSAMPLING = 2
_DAMPING = 1e-9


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
    model = (weight * element(*angles(u, v)))[:, None] * np.exp(
        1j * wavenumber(frequency_hz) * (np.outer(u, x_m) + np.outer(v, y_m))
    )
    normal = model.conj().T @ model
    inverse = np.linalg.inv(normal + _DAMPING * normal[0, 0] * np.eye(x_m.size))
    excitations = inverse @ (model.conj().T @ field)
    freedom = max(u.size / OVERSAMPLING**2 - x_m.size, 1)  # neighbouring directions share their errors
    variance = np.linalg.norm(field - model @ excitations) ** 2 / freedom
    return excitations, np.sqrt(variance * inverse.diagonal().real)


def against_the_typical(excitations: Complex) -> complex:
    """The median amplitude and phase, which a few faulty elements do not move."""
    mean = np.exp(1j * np.angle(excitations.sum()))
    return complex(
        np.median(np.abs(excitations)) * mean * np.exp(1j * np.median(np.angle(excitations / mean)))
    )
