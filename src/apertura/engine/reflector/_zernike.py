"""Zernike polynomials on the unit disc, each with an rms of 1."""

import math
from typing import TypeVar

import numpy as np

from apertura.engine._base import Complex, Real

_Values = TypeVar("_Values", Real, Complex)


def zernike_orders(highest: int) -> list[tuple[int, int]]:
    """(n, m) up to radial order `highest`; m >= 0 goes with cos(m phi), m < 0 with sin(|m| phi)."""
    return [(n, m) for n in range(highest + 1) for m in range(-n, n + 1, 2)]


def zernike_basis(orders: list[tuple[int, int]], x: Real, y: Real) -> Real:
    """[point, term]."""
    squared, powers = x * x + y * y, [np.ones(x.shape, complex), x + 1j * y]
    for _ in range(max(abs(m) for _, m in orders) - 1):
        powers.append(powers[-1] * powers[1])
    radial = {key: _polynomial(_radial(*key), squared) for key in {(n, abs(m)) for n, m in orders}}
    basis = np.empty((len(orders), *x.shape))
    for term, (n, m) in enumerate(orders):
        np.multiply(radial[n, abs(m)], powers[m].real if m >= 0 else powers[-m].imag, out=basis[term, ...])
    return basis.T


def zernike_sum(orders: list[tuple[int, int]], coefficients: Real, x: Real, y: Real) -> Real:
    """The real part of a polynomial in x + jy, whose own coefficients are polynomials in the radius squared."""
    by_power = [np.zeros(1, complex)] * (max(abs(m) for _, m in orders) + 1)
    for coefficient, (n, m) in zip(coefficients, orders, strict=True):
        term = coefficient * (1 if m >= 0 else -1j) * _radial(n, abs(m))
        by_power[abs(m)] = np.polyadd(by_power[abs(m)], term)
    place, squared = x + 1j * y, (x * x + y * y).astype(complex)
    total = np.zeros(place.shape, complex)
    for polynomial in reversed(by_power):
        total *= place
        total += _polynomial(polynomial, squared)
    return total.real


def _radial(n: int, m: int) -> Real:
    """The radial part over radius^m, as the coefficients of falling powers of the radius squared."""
    half, norm = (n - m) // 2, math.sqrt((n + 1) * (2 if m else 1))
    terms = [(-1) ** s * math.comb(n - s, s) * math.comb(n - 2 * s, half - s) for s in range(half + 1)]
    return np.asarray(norm * np.array(terms))


def _polynomial(coefficients: _Values, at: _Values) -> _Values:
    """As numpy's polyval, but in place, which is twice as fast on a map."""
    values = np.full_like(at, coefficients[0])
    for coefficient in coefficients[1:]:
        values *= at
        values += coefficient
    return values
