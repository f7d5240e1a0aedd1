"""Zernike polynomials on the unit disc, each with an rms of 1."""

import math

import numpy as np

from apertura.engine._base import Real


def zernike_orders(highest: int) -> list[tuple[int, int]]:
    """(n, m) up to radial order `highest`; m >= 0 goes with cos(m phi), m < 0 with sin(|m| phi)."""
    return [(n, m) for n in range(highest + 1) for m in range(-n, n + 1, 2)]


def zernike_basis(orders: list[tuple[int, int]], x: Real, y: Real) -> Real:
    """[point, term]."""
    squared, powers = x * x + y * y, [np.ones(x.shape, complex)]
    for _ in range(max(abs(m) for _, m in orders)):
        powers.append(powers[-1] * (x + 1j * y))
    columns = []
    for n, m in orders:
        half = (n - abs(m)) // 2
        coefficients = [
            (-1) ** s * math.comb(n - s, s) * math.comb(n - 2 * s, half - s) for s in range(half + 1)
        ]
        around = powers[m].real if m >= 0 else powers[-m].imag
        columns.append(math.sqrt((n + 1) * (2 if m else 1)) * np.polyval(coefficients, squared) * around)
    return np.stack(columns, axis=-1)
