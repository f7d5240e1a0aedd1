"""The top of a pattern's total field, anywhere on the sphere."""

import math
from typing import NamedTuple

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._directions import Pattern, polar_angles, unit_vectors
from apertura.engine.patterns._lobes import climb, summits

_OVERSAMPLING = 3
_LOWEST_SUMMIT = 0.75  # of its top: the least that such a grid can show of a lobe
_MOST_SUMMITS = 24


class Peak(NamedTuple):
    theta_rad: float
    phi_rad: float
    level: float


def find_peak(pattern: Pattern, degree: int) -> Peak:
    """Return the direction and amplitude of the peak of a pattern that has no modes above `degree`."""
    rows = _OVERSAMPLING * max(degree, 6)
    step = math.pi / rows
    theta, phi = step * (np.arange(rows) + 0.5), step * np.arange(-1, 2 * rows + 1)
    # A summit may lie beside a pole, or where phi wraps.
    level = np.pad(pattern(theta[:, None], phi).magnitude(), ((1, 1), (0, 0)))
    row, column = summits(level, level >= _LOWEST_SUMMIT * level.max())[:_MOST_SUMMITS].T
    at_theta, at_phi = theta[row - 1, None], phi[column, None]
    ahead, down = unit_vectors(at_theta, at_phi), unit_vectors(at_theta + math.pi / 2, at_phi)
    across = unit_vectors(math.pi / 2, at_phi + math.pi / 2)

    def direction(u: Real, v: Real) -> tuple[Real, Real]:
        """Steps in the tangent plane cross a pole as they cross any other place."""
        return polar_angles(*(ahead + u * down + v * across))

    start = np.zeros(row.size)
    u, v, tops = climb(lambda u, v: pattern(*direction(u, v)).magnitude(), start, start, step, step)
    top_theta, top_phi = (float(angle[tops.argmax(), 0]) for angle in direction(u[:, None], v[:, None]))
    return Peak(top_theta, top_phi % (2 * math.pi), float(tops.max()))
