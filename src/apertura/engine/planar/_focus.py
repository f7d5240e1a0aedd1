"""Finding the plane on which an antenna's image is sharpest."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.planar._sharpness import sharpness

_RIVAL = 0.9  # of the best sharpness


class Focus(NamedTuple):
    """`level` is each plane's sharpness against the best. `plane_m` is None if the best is the first or the last."""

    level: Real
    plane_m: float | None = None
    is_ambiguous: bool = False  # a plane far from the best is nearly as sharp


def find_focus(planes_m: Real, images: Iterable[list[Complex]]) -> Focus:
    """Return the sharpest plane, interpolated between the rising `planes_m` by a parabola.

    For each plane, `images` gives the `field[2, y, x]` at one or more frequencies.
    """
    level = np.array([sum(map(sharpness, fields)) for fields in images])
    best = int(level.argmax())
    relative = level / level[best]
    if best in (0, level.size - 1):
        return Focus(relative)
    curve = np.polyfit(planes_m[best - 1 : best + 2], level[best - 1 : best + 2], 2)
    plane_m = float(-curve[1] / (2 * curve[0]))
    far_away = np.abs(planes_m - plane_m) > np.ptp(planes_m) / 8
    return Focus(relative, plane_m, bool((relative[far_away] > _RIVAL).any()))
