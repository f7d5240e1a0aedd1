"""Wigner's d functions, by the three-term recurrence in the degree.

The signs are those of D. A. Varshalovich et al., "Quantum Theory of Angular Momentum", 1988, chapter 4.
"""

import math
from collections.abc import Iterator

import numpy as np

from apertura.engine._base import Complex, Index, Real

LARGEST_DEGREE = 1500  # from about 1,750 on, the recurrence's first values underflow where they matter
_BLOCK_VALUES = 1_000_000
_LEAST_EXPONENT = -644.0  # smaller numbers are slow to multiply


def wigner(degree: int, m: Index, mu: Index, theta_rad: Real | Complex) -> Real:
    """Return d[n, pair, theta] for n from 0 to `degree`, and each pair of `m` and `mu`.

    It is zero where n is below |m| or |mu|. Theta lies from 0 to pi, or is complex.
    """
    m, mu = np.broadcast_arrays(m, mu)
    first, start = np.maximum(abs(m), abs(mu)), _first_values(m, mu, theta_rad)
    n = np.arange(degree + 1.0)[:, None]
    root = np.sqrt(np.maximum(n**2 - m**2, 0) * np.maximum(n**2 - mu**2, 0))
    ahead = np.divide(n * (2 * n - 1), root, out=np.zeros_like(root), where=root > 0)
    shift = m * mu / np.maximum(n * (n + 1), 1)
    behind = root / np.maximum(n * (2 * n + 1), 1)
    cos = np.cos(theta_rad)
    table = np.zeros((degree + 1, *start.shape), start.dtype)
    last_start = first.max()
    for i in range(first.min(), degree + 1):
        row = table[i]
        if i > 0:
            np.multiply(cos - shift[i - 1, :, None], table[i - 1], out=row)
            row -= behind[i - 1, :, None] * table[max(i - 2, 0)]
            row *= ahead[i, :, None]
        if i <= last_start:
            row[first == i] = start[first == i]
    return table


def each_order(degree: int, order: int, mu: Index, theta_rad: Real | Complex) -> Iterator[tuple[int, Real]]:
    """Yield each m from -`order` to `order`, with its d[n, mu, theta]. Only a few tables are held at a time."""
    orders = np.arange(-order, order + 1)
    count = max(_BLOCK_VALUES // ((degree + 1) * mu.size * theta_rad.size), 1)
    for block in np.split(orders, range(count, orders.size, count)):
        table = wigner(degree, np.repeat(block, mu.size), np.tile(mu, block.size), theta_rad)
        yield from zip(block.tolist(), np.split(table, block.size, axis=1), strict=True)


def norms(degree: int) -> Real:
    """Return sqrt(n + 1/2), which gives each d unit norm under the weight sin(theta)."""
    return np.asarray(np.sqrt(np.arange(degree + 1) + 0.5))


def _first_values(m: Index, mu: Index, theta_rad: Real | Complex) -> Real:
    """Return d[pair, theta] at the lowest degree that each pair has."""
    sines, cosines = abs(m - mu), abs(m + mu)
    binomial = [math.log(math.comb(a + b, a)) for a, b in zip(sines.tolist(), cosines.tolist(), strict=True)]
    exponent = (
        np.array(binomial)[:, None] / 2
        + np.outer(sines, np.log(np.sin(theta_rad / 2) + 1e-300))
        + np.outer(cosines, np.log(np.cos(theta_rad / 2) + 1e-300))
    )
    sign = np.where(m > mu, (-1.0) ** sines, 1.0)[:, None]
    return np.asarray(sign * np.exp(np.where(exponent.real > _LEAST_EXPONENT, exponent, -np.inf)))
