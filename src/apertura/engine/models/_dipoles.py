"""An antenna of short dipoles, whose field is a direct sum that owes nothing to any transform."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumbers

_MOST_ALONG_A_SIDE = 16


@dataclass(frozen=True)
class Dipoles:
    """`places_m` and `moments` are [dipole, 3]."""

    places_m: Real
    moments: Complex

    def field(self, point_m: Real, frequency_hz: Real) -> Complex:
        """Return E[frequency, 3] at a point, with all three powers of 1/r."""
        distance = np.linalg.norm(point_m - self.places_m, axis=1, keepdims=True)
        ray = (point_m - self.places_m) / distance
        radial = ray * (ray * self.moments).sum(axis=1, keepdims=True)
        kr = wavenumbers(frequency_hz)[:, None] * distance.T
        wave = np.exp(-1j * kr) / distance.T
        close = (wave * (1 / kr**2 + 1j / kr)) @ (3 * radial - self.moments)
        return np.asarray(wave @ (self.moments - radial) + close)


def backed_array(
    size_m: tuple[float, float, float], frequency_hz: float, jones: Complex, steer_rad: float
) -> Dipoles:
    """Return a tapered array in a box about the origin. It looks along +z, steered towards +x.

    A second layer behind the first cancels most of what would go backwards.
    """
    length = wavelength(frequency_hz)
    counts = [min(max(math.floor(2 * side / length) + 1, 2), _MOST_ALONG_A_SIDE) for side in size_m[:2]]
    across = [
        (np.arange(count) - (count - 1) / 2) * min(length / 2, side / (count - 1))
        for count, side in zip(counts, size_m, strict=False)
    ]
    depth, k = min(length / 4, size_m[2]), 2 * math.pi / length
    x, y, z = (each.ravel() for each in np.meshgrid(*across, [depth / 2, -depth / 2]))
    taper = np.cos(x / np.ptp(x) * 2) * np.cos(y / np.ptp(y) * 2)
    layer = np.where(z > 0, 1, -0.8 * np.exp(-1j * k * depth))
    weights = taper * layer * np.exp(-1j * k * x * math.sin(steer_rad))
    return Dipoles(np.column_stack([x, y, z]), np.outer(weights, [*jones, 0]))
