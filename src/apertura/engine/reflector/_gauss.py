"""Gauss-Legendre rules."""

import math
from functools import cache

import numpy as np

from apertura.engine._base import Real


@cache
def gauss(order: int) -> tuple[Real, Real]:
    """Return the Gauss-Legendre nodes and weights for an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def order_for(half_phase_rad: float) -> int:
    """Return the order for an integrand whose phase turns by this much from the middle to an end."""
    return math.ceil(half_phase_rad / 2 + 1.5 * math.cbrt(half_phase_rad) + 1.5)
