"""Zernike polynomials on the unit disc, each with an rms of 1."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from apertura.engine._base import Real


def zernike_orders(highest: int) -> list[tuple[int, int]]:
    """(n, m) up to radial order `highest`; m >= 0 goes with cos(m phi), m < 0 with sin(|m| phi)."""
    return [(n, m) for n in range(highest + 1) for m in range(-n, n + 1, 2)]


def zernike_basis(orders: list[tuple[int, int]], x: Real, y: Real) -> Real:
    """[point, term]."""
    return np.array(list(_terms(orders, x, y))).T


def zernike_sum(orders: list[tuple[int, int]], coefficients: Real, x: Real, y: Real) -> Real:
    return np.asarray(sum(c * term for c, term in zip(coefficients, _terms(orders, x, y), strict=True)))


def _terms(orders: list[tuple[int, int]], x: Real, y: Real) -> Iterator[Real]:
    squared, powers = x * x + y * y, [np.ones(x.shape, complex), x + 1j * y]
    for _ in range(max(abs(m) for _, m in orders) - 1):
        powers.append(powers[-1] * powers[1])

    @cache
    def radial(n: int, m: int) -> Real:
        half, norm = (n - m) // 2, math.sqrt((n + 1) * (2 if m else 1))
        terms = [(-1) ** s * math.comb(n - s, s) * math.comb(n - 2 * s, half - s) for s in range(half + 1)]
        return np.asarray(np.polyval(norm * np.array(terms), squared))

    for n, m in orders:
        yield radial(n, abs(m)) * (powers[m].real if m >= 0 else powers[-m].imag)
