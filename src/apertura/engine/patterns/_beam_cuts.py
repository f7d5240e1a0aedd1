"""The two cuts through a beam, on which its widths are measured."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.patterns._directions import Pattern, cosines, great_circles
from apertura.engine.patterns._lobes import tops_along
from apertura.engine.patterns._polarization import Polarization


@dataclass(frozen=True)
class BeamCut:
    """The co-polar field along a great circle. The middle sample is the beam, where `offset_rad` is zero."""

    offset_rad: Real
    theta_rad: Real
    phi_rad: Real
    field: Complex
    valid: Mask

    def width_rad(self) -> float | None:
        """Return the angle between the half-power points, or None if one is outside the valid angle."""
        ahead, behind = (self._half_power(way) for way in self._ways())
        return None if ahead is None or behind is None else ahead - behind

    def tops(self) -> Real:
        """u, v and level, [3, n], of the valid lobes on both sides of the beam."""
        level, index = np.abs(self.field), np.arange(self.field.size)
        at = np.concatenate([index[way][tops_along(level[way], self.valid[way])] for way in self._ways()])
        return np.array([*cosines(self.theta_rad[at], self.phi_rad[at]), level[at]])

    def _ways(self) -> list[slice]:
        return [slice(self.field.size // 2, None, step) for step in (1, -1)]

    def _half_power(self, way: slice) -> float | None:
        level = np.abs(self.field[way])
        target = level[0] / math.sqrt(2)
        below = np.flatnonzero(level < target)
        if not below.size or not self.valid[way][: below[0] + 1].all():
            return None
        pair = [below[0], below[0] - 1]
        return float(np.interp(target, level[pair], self.offset_rad[way][pair]))


def beam_cuts(
    pattern: Pattern, polarization: Polarization, theta: float, phi: float, valid_rad: float, detail: float
) -> list[BeamCut]:
    """Return the cuts through a direction towards x and y, with 12 samples or more in each `detail`."""
    half = max(180, math.ceil(12 * math.pi / 2 / detail))
    offset = np.linspace(-math.pi / 2, math.pi / 2, 2 * half + 1)
    thetas, phis = great_circles(theta, phi, offset)
    fields = pattern(thetas, phis).component(polarization)
    return [BeamCut(offset, thetas[n], phis[n], fields[n], thetas[n] <= valid_rad) for n in range(2)]
