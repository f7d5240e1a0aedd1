"""From samples on a sphere to the coefficients of sqrt(n + 1/2) d(n, m, h; theta) exp(jm phi), and back.

Arrays hold h = +1 and then h = -1. Their axis of m runs from -M to M. A field is split into *helical parts*, the
factors of (theta vector + jh phi vector). The transform shares one table between (m, h) and (-m, -h).
"""

import math

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.spherical._wigner import each_order, norms

HANDS = np.array([1, -1])


def helical(along_theta: Complex, along_phi: Complex) -> Complex:
    """Return the two helical parts of a field, stacked."""
    parts = np.multiply.outer([-1j, 1j], along_phi)
    parts += along_theta
    parts *= 0.5
    return np.asarray(parts)


def linear(parts: Complex) -> Complex:
    """Return the theta and phi components of a field, stacked, from its helical parts."""
    return np.stack([parts[0] + parts[1], 1j * (parts[0] - parts[1])])


def orders_of(values: Complex | Real) -> Real:
    """Return m along the last axis."""
    return np.arange(values.shape[-1]) - float(values.shape[-1] // 2)


def around(samples: Complex, first_phi_rad: float) -> Complex:
    """Return the factors [..., m] of exp(jm phi) in `samples[..., phi]`, for each m that the step resolves."""
    order = (samples.shape[-1] - 1) // 2
    m = np.arange(-order, order + 1)
    factors = np.fft.fft(samples).take(m, axis=-1)
    factors *= np.exp(-1j * m * first_phi_rad) / samples.shape[-1]
    return np.asarray(factors)


def helical_rings(
    first: Complex, second: Complex, rows: int, first_phi_rad: float, turn_rad: float
) -> tuple[Complex, Real]:
    """Return the helical parts [frequency, h, theta, m] with zeros in the gap, and their power [frequency, |m|]."""
    count, measured, columns = first.shape
    order = (columns - 1) // 2
    # Each m lies in one piece of memory, since the transforms go through them one at a time.
    rings = np.zeros((count, 2, 2 * order + 1, rows), complex).swapaxes(2, 3)
    by_order = np.zeros((count, order + 1))
    area = np.sin(np.linspace(0, math.pi, rows))[:measured]
    for index in range(count):
        parts = around(helical(first[index], second[index])[:: int(np.sign(turn_rad))], first_phi_rad)
        rings[index, :, :measured] = parts
        pairs = parts.view(float)  # real and imaginary parts in turn
        power = (area @ np.square(pairs)).sum(axis=0).reshape(-1, 2).sum(axis=1)
        by_order[index] = np.bincount(np.abs(orders_of(parts)).astype(int), power)
    return rings, by_order


def analyse(rings: Complex, theta_rad: Real) -> Complex:
    """Return the coefficients [set, h, n, m] of `rings[set, h, theta, m]`, which they overwrite.

    Theta runs evenly from 0 to within a step of pi, and there is one degree fewer than there are angles. The series
    in theta through the samples is integrated exactly, at Gauss's nodes.
    """
    degree, middle = theta_rad.size - 2, rings.shape[-1] // 2
    nodes, weights = gauss(degree + 2)
    to_nodes = [weights[:, None] * _resampling(theta_rad, nodes, is_odd) for is_odd in (True, False)]
    order, norm, count = min(middle, degree), norms(degree)[:, None], len(rings)
    columns = np.empty((theta_rad.size, 2 * count), complex)
    for m, table in each_order(degree, order, HANDS[:1], nodes):
        plus, minus, low = rings[:, 0, :, middle + m], rings[:, 1, :, middle - m], abs(m)
        columns[:, :count], columns[:, count:] = plus.T, minus.T
        found = np.linalg.multi_dot([norm[low:] * table[low:, 0], to_nodes[m % 2], columns.view(float)])
        found = found.view(complex).T
        plus[:, :low], minus[:, :low] = 0, 0
        plus[:, low:-1], minus[:, low:-1] = found[:count], found[count:] * (-1) ** (m + 1 & 1)
    return rings[:, :, :-1, middle - order : middle + order + 1]


def synthesise(coefficients: Complex, theta_rad: Real | Complex) -> Complex:
    """Return the helical parts [h, theta, m] of `coefficients[h, n, m]`."""
    degree, order = coefficients.shape[1] - 1, coefficients.shape[2] // 2
    scaled = coefficients * norms(degree)[:, None]
    rings = np.empty((2, theta_rad.size, 2 * order + 1), complex)
    for m, table in each_order(degree, order, HANDS[:1], theta_rad):
        pair = np.stack([scaled[0, :, order + m], (-1) ** (m + 1 & 1) * scaled[1, :, order - m]])
        rings[0, :, order + m], rings[1, :, order - m] = pair.real @ table[:, 0] + 1j * (
            pair.imag @ table[:, 0]
        )
    return rings


def gauss(count: int) -> tuple[Real, Real]:
    """Return Gauss's angles, and their weights for an integral of sin(theta) d(theta) from 0 to pi."""
    cosines, weights = np.polynomial.legendre.leggauss(count)
    return np.arccos(cosines), weights


def whole_meridian(step_rad: float) -> Real:
    """Return theta in even steps from 0, as far as pi."""
    steps = math.floor(math.pi / step_rad + 0.01)  # with room for a rounded step
    return np.asarray(np.minimum(step_rad * np.arange(steps + 1), math.pi))


def _resampling(theta_rad: Real, nodes: Real, is_odd: bool) -> Real:
    """Return the matrix from samples to `nodes`. Past a pole, a ring of even m is odd in theta."""
    wave, k = (np.sin, np.arange(1, theta_rad.size - 1)) if is_odd else (np.cos, np.arange(theta_rad.size))
    basis = wave(np.outer(theta_rad, k))
    return np.asarray(wave(np.outer(nodes, k)) @ np.linalg.solve(basis.T @ basis, basis.T))
