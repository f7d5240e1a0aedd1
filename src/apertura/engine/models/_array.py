"""What the simulated bench sees when a manifest has no model: a small tapered array of slots."""

import math

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber


def tapered_array(
    width_m: float, height_m: float, design_hz: float, moment: Complex, steer_rad: float
) -> tuple[Real, Real, Complex]:
    """x, y and moments: half a wavelength apart, with a cosine on a pedestal, and phased towards +x."""
    counts = [min(max(round(2 * side / wavelength(design_hz)), 1), 200) for side in (width_m, height_m)]
    across, up = (grid.ravel() for grid in np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in counts)))
    taper = (0.25 + 0.75 * np.cos(math.pi * across)) * (0.25 + 0.75 * np.cos(math.pi * up))
    phases = np.exp(-1j * wavenumber(design_hz) * math.sin(steer_rad) * across * width_m)
    return across * width_m, up * height_m, moment[:, None] * taper * phases
