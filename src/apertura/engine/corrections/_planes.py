"""Scans at several distances, combined against the wave that bounces between probe and antenna."""

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine._spectrum import axial_wavenumber, filtered

_DAMPING = 1e-3


def plane_weights(offsets_m: Real, frequency_hz: float) -> Complex:
    """Return a weight for each plane, so that their sum cancels the wave that bounces between probe and antenna.

    That wave travels each offset twice more than the direct one. The weights sum to 1 and add the least noise. For
    four planes an eighth of a wavelength apart, they are the plain average.
    """
    bounce = np.exp(-2j * wavenumber(frequency_hz) * offsets_m)
    weights = 1 - bounce.conj() * bounce.sum() / (offsets_m.size + _DAMPING)
    return np.asarray(weights / weights.sum())


def propagated(field: Complex, steps_m: tuple[float, float], travel_m: float, frequency_hz: float) -> Complex:
    """Return `field[y, x]` on a plane `travel_m` further along +z. Evanescent waves stay as they are."""
    k = wavenumber(frequency_hz)
    return filtered(field, steps_m, lambda kx, ky: np.exp(-1j * axial_wavenumber(k, kx, ky) * travel_m))
