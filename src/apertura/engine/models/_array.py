"""A flat array of small slots, whose field is exact at any distance."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber


@dataclass(frozen=True)
class SlotArray:
    """Elements at (x_m, y_m, 0) in a ground plane. `moments[2, element]` is each one's Ex, Ey times area."""

    x_m: Real
    y_m: Real
    moments: Complex

    def near_field(self, x_m: Real, y_m: Real, z_m: float, frequency_hz: float) -> Complex:
        """Ex and Ey, [2, point], by Rayleigh's first integral."""
        k = wavenumber(frequency_hz)
        r = np.sqrt((x_m - self.x_m[:, None]) ** 2 + (y_m - self.y_m[:, None]) ** 2 + z_m**2)
        field: Complex = self.moments @ (z_m * (1 + 1j * k * r) * np.exp(-1j * k * r) / (2 * math.pi * r**3))
        return field
