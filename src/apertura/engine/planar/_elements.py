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
    """Return the complex excitation of each element of an array, and its standard deviation. Both are `[element]`.

    `pattern(theta_rad, phi_rad)` returns the array's `FarField`, and `polarization` is its co-polar one: "x", "y",
    "rhcp" or "lhcp". The elements lie at `x_m[element]`, `y_m[element]` on z = 0. Each radiates the co-polar field
    `element(theta_rad, phi_rad)` times its excitation times exp(+jk(ux + vy)), with time as exp(+jwt).

    The method is weighted linear least squares on the directions inside `valid_angle_rad`. `resolution` is the
    pattern's finest detail in u and v: the wavelength over the scan's size. What the fit leaves counts as noise.
    The model is the array factor of C. A. Balanis, "Antenna Theory", chapter 6.

    >>> import numpy as np
    >>> from apertura.engine.patterns import from_ludwig
    >>> from apertura.engine.planar import fit_elements
    >>> def pair(theta, phi):  # at x = 0 and at x = one wavelength
    ...     co = 1 + 0.5j * np.exp(2j * np.pi * np.sin(theta) * np.cos(phi))
    ...     return from_ludwig(co, 0 * co, phi)
    >>> found, sigma = fit_elements(
    ...     pair, "x", x_m=np.array([0, 0.029979]), y_m=np.zeros(2), element=lambda theta, phi: 1,
    ...     frequency_hz=10e9, valid_angle_rad=1.0, resolution=(0.1, 0.1),
    ... )
    >>> print(abs(found).round(3), np.angle(found[1], deg=True).round())
    [1.  0.5] 90.0
    """
    return fit_in_cone(
        pattern, polarization, x_m, y_m, element, frequency_hz, valid_angle_rad, resolution, taper=1
    )


def fit_in_cone(
    pattern: Pattern,
    polarization: Polarization,
    x_m: Real,
    y_m: Real,
    element: Callable[[Real, Real], Complex],
    frequency_hz: float,
    valid_angle_rad: float,
    resolution: tuple[float, float],
    taper: float,
) -> tuple[Complex, Real]:
    """As `fit_elements`. With `taper` = 1 the weight falls to zero at the valid angle, and with 0 it is even.

    A planar scan needs the taper, since its truncation ripple grows towards the valid angle. A sphere has none.
    """
    reach = math.sin(valid_angle_rad)
    u, v = cosines_within(reach, (resolution[0] / OVERSAMPLING, resolution[1] / OVERSAMPLING))
    if u.size < x_m.size:
        raise ValueError(f"valid_angle_rad holds {u.size} directions, too few for {x_m.size} elements")
    weight = np.sqrt(1 - taper * (u * u + v * v) / reach**2)
    field = weight * pattern(*angles(u, v)).component(polarization)
    gain, k = weight * element(*angles(u, v)), wavenumber(frequency_hz)
    blocks = np.array_split(np.arange(u.size), math.ceil(u.size * x_m.size / _BLOCK_VALUES))

    def model(rows: Index) -> Complex:
        path_m = np.outer(u[rows], x_m) + np.outer(v[rows], y_m)
        return np.asarray(gain[rows, None] * np.exp(1j * k * path_m))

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


def median_excitation(excitations: Complex) -> complex:
    """Return the median amplitude and phase as one complex number. A few faulty elements do not change it."""
    mean = np.exp(1j * np.angle(excitations.sum()))
    phase = np.median(np.angle(excitations / mean))
    return complex(np.median(np.abs(excitations)) * mean * np.exp(1j * phase))
