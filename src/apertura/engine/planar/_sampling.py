"""Minimum-redundancy sampling: as many points along an axis as the field has degrees of freedom there."""

import math

import numpy as np

from apertura.engine._base import Real, wavelength

_OVERSAMPLING = 1.3
_MARGIN_WAVELENGTHS = 0.75


def sparse_axis(plane_m: float, antenna_m: float, distance_m: float, frequency_hz: float) -> Real:
    """Positions across the plane, from edge to edge; never denser than half a wavelength.

    Rays from an aperture of half-width a reach x within a spread of sines, which is the field's local bandwidth.
    Rows far from the antenna see it as if from farther away, so the widest spread of any row counts.
    """
    length = wavelength(frequency_hz)
    a, x = antenna_m / 2 + _MARGIN_WAVELENGTHS * length, np.linspace(-plane_m / 2, plane_m / 2, 2001)
    distances = np.geomspace(distance_m, math.hypot(distance_m, plane_m / 2), 32)[:, None]
    spread = ((x + a) / np.hypot(x + a, distances) - (x - a) / np.hypot(x - a, distances)).max(axis=0)
    density = np.minimum(_OVERSAMPLING * spread, 2) / length
    counted = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2)) * (x[1] - x[0])
    return np.asarray(np.interp(np.linspace(0, counted[-1], math.ceil(counted[-1]) + 1), counted, x))
