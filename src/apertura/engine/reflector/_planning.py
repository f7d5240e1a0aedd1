"""What noise on a beam map does to the surface, by Parseval's theorem."""

import math

import numpy as np

from apertura.engine._base import Real
from apertura.engine.reflector._layout import Layout


def map_noise(weight: Real, area_m2: Real, points: int, step_over_wavelength: float) -> float:
    """The map's rms error in metres, for unit noise on each part of `points` x `points` samples.

    `weight` is the aperture's amplitude times the phase that a metre of axial error makes, on cells of `area_m2`.
    """
    return points * step_over_wavelength**2 * math.sqrt(np.average(weight**-2, weights=area_m2))


def rim_blur(inside_m: Real, resolution_m: float) -> Real:
    """Return the fraction of the amplitude that a map shows `inside_m` from an edge. It is a half on the edge."""
    return np.asarray(0.5 + 0.5 * np.tanh(2 * inside_m / resolution_m))


def piston_noise(layout: Layout, weight: Real, step_over_wavelength: float, resolution_m: float) -> Real:
    """Return each piston's standard deviation for unit noise. `weight` is as in `map_noise`, at the centres."""
    depth, width = 2 * layout.half_depth_m, 2 * layout.half_width_m
    # A panel radiates a sinc, whose tails lie outside the map.
    caught = np.prod(
        [np.maximum(1 - 2 * resolution_m / (math.pi**2 * side), 0.1) for side in (depth, width)], axis=0
    )
    return np.asarray(step_over_wavelength / (weight * np.sqrt(depth * width * caught)))
