"""How each point of the dish reaches the source, from the exact distance.

The unknown everywhere is the aperture field: the current on the dish times its propagation to a
source on the axis. The kernel is then 1 on the axis, at any range.
"""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import Dish, Source


@dataclass(frozen=True)
class Kernel:
    dish: Dish
    source: Source

    def __call__(self, u: Real, v: Real, x_m: Real, y_m: Real) -> Complex:
        """For directions and points that broadcast. The phase refers to the pivot."""
        return self.polar(np.hypot(u, v), np.hypot(x_m, y_m), u * x_m + v * y_m)

    def polar(self, sin_theta: Real, rho_m: Real, across_m: Real) -> Complex:
        """The same, with `across_m` = rho sin(theta) times the cosine of the azimuths' difference."""
        height, (axis_lead, axis_distance) = self.height(rho_m), self._on_axis(rho_m)
        along = across_m + np.sqrt(1 - sin_theta**2) * height
        if not self.source.range_m:
            return phasor(self.source.k * (along - axis_lead))
        lead, distance = _lead(along, rho_m**2 + height**2, self.source.nearness(sin_theta))
        return np.asarray(
            phasor(self.source.k * (lead - axis_lead)) * (axis_distance / distance).astype(np.float32)
        )

    def height(self, rho_m: Real) -> Real:
        return self.dish.depth(rho_m) - self.dish.pivot_m

    def axis_lead(self, rho_m: Real) -> Real:
        """How much nearer than the pivot a point is to a source on the axis."""
        return self._on_axis(rho_m)[0]

    def scale(self, rho_m: Real) -> Real:
        """To first order the kernel is exp(jk scale (ux + vy)); in the far field the scale is 1."""
        return 1 / self._on_axis(rho_m)[1]

    def bandwidth_m(self, sin_theta: float) -> float:
        """The radius of the flat aperture whose pattern varies as fast as this one, out to `sin_theta`."""
        rho = np.linspace(0, self.dish.radius_m, 33)
        slant = np.abs(self.height(rho)) * np.tan(np.arcsin(sin_theta))
        return float((self.scale(rho) * (rho + slant)).max())

    def at_constant_range(self, sin_theta: Real) -> Complex:
        """The factor that takes the phase and spreading of a varying range out of the samples."""
        if len(self.source.range_m) < 2:
            return np.ones(sin_theta.shape, complex)
        range_m, on_axis = 1 / self.source.nearness(sin_theta), self.source.range_m[0]
        return np.asarray(range_m / on_axis * np.exp(1j * self.source.k * (range_m - on_axis)))

    def _on_axis(self, rho_m: Real) -> tuple[Real, Real]:
        height = self.height(rho_m)
        return _lead(height, rho_m**2 + height**2, self.source.nearness(np.zeros(())))


def _lead(along: Real, squared: Real, nearness: Real) -> tuple[Real, Real]:
    """Range minus distance, in a form that loses no digits at long range; and distance over range."""
    excess = 2 * along - nearness * squared
    distance = np.sqrt(1 - nearness * excess)
    return excess / (1 + distance), distance


def phasor(phase_rad: Real) -> Complex:
    """exp(j phase) to 1e-7, several times faster: single precision is enough once whole turns are gone."""
    turns = np.asarray(phase_rad) / (2 * np.pi)
    angle = ((turns - np.rint(turns)) * (2 * np.pi)).astype(np.float32)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result
