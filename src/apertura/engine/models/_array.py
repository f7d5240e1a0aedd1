"""A flat array of small slots, whose field is exact at any distance."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Complex, Real, wavelength, wavenumber


@dataclass(frozen=True)
class SlotArray:
    """Elements at (x_m, y_m, 0) in a ground plane. `moments[2, element]` is each one's Ex, Ey times area."""

    x_m: Real
    y_m: Real
    moments: Complex

    def near_field(self, x_m: float, y_m: float, z_m: float, frequency_hz: Real) -> Complex:
        """Ex and Ey at one point, [2, frequency], by Rayleigh's first integral."""
        k = 2 * math.pi * frequency_hz / SPEED_OF_LIGHT_M_S
        r = np.sqrt((x_m - self.x_m) ** 2 + (y_m - self.y_m) ** 2 + z_m**2)[:, None]
        return np.asarray(
            self.moments @ (z_m * (1 + 1j * k * r) * np.exp(-1j * k * r) / (2 * math.pi * r**3))
        )


def tapered_array(
    width_m: float, height_m: float, frequency_hz: float, moment: Complex, steer_rad: float
) -> SlotArray:
    """About half a wavelength apart, with a cosine on a pedestal, and phased towards +x by `steer_rad`."""
    counts = [min(max(round(2 * side / wavelength(frequency_hz)), 1), 200) for side in (width_m, height_m)]
    across, up = (grid.ravel() for grid in np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in counts)))
    taper = (0.25 + 0.75 * np.cos(math.pi * across)) * (0.25 + 0.75 * np.cos(math.pi * up))
    steering = np.exp(-1j * wavenumber(frequency_hz) * math.sin(steer_rad) * across * width_m)
    return SlotArray(across * width_m, up * height_m, moment[:, None] * taper * steering)
