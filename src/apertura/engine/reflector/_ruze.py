"""The gain that a rough surface loses."""

import math

import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real


def ruze_efficiency(half_path_rms_m: Real | float, frequency_hz: Real | float) -> Real:
    """Return the fraction of its gain that a reflector keeps: exp(-(4 pi error / wavelength)^2).

    `half_path_rms_m` is the rms of half the path error, weighted by the illumination, as in
    `SurfaceMap.half_path_rms_m`. The two arguments broadcast, and the result has their shape.
    The formula holds for small random errors. Above about wavelength / 12 it gives too little gain.

    Source: J. Ruze, "Antenna tolerance theory: a review", Proc. IEEE 54, 1966.

    >>> from apertura.engine.reflector import ruze_efficiency
    >>> round(float(ruze_efficiency(0.5e-3, 30e9)), 2)
    0.67
    """
    return np.asarray(np.exp(-((4 * math.pi * half_path_rms_m * frequency_hz / SPEED_OF_LIGHT_M_S) ** 2)))
