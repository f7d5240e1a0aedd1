"""How each point of the dish reaches the source, from the exact distance.

The unknown everywhere is the aperture field: the current on the dish times its propagation to a
source on the axis. The kernel is then 1 on the axis, at any range.

Its phase refers to the point in the pivot's plane that lies behind the rim's centre, since the pattern
varies most slowly about that. On a centred dish, that point is the pivot.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import Dish, Source, radius

_LEVEL = np.zeros(())


@dataclass(frozen=True)
class Kernel:
    dish: Dish
    source: Source

    def __call__(self, u: Real, v: Real, x_m: Real, y_m: Real) -> Complex:
        """For directions and points that broadcast."""
        x, y, height = self._from_pivot(x_m, y_m)
        wave = self._wave(np.hypot(u, v), u * x + v * y, radius(x, y), height)
        return wave if self.dish.is_centred else wave / self.carrier(u, v)

    def polar(self, sin_theta: Real, rho_m: Real, across_m: Real) -> Complex:
        """The same on a centred dish. `across_m` is rho sin(theta) times the cosine of the azimuths' difference."""
        return self._wave(sin_theta, across_m, rho_m, self.height(rho_m))

    def carrier(self, u: Real, v: Real) -> Complex:
        """The factor by which samples, whose phase refers to the pivot, differ from the kernel's sums."""
        x, y = self.centre_from_pivot_m
        return self._wave(np.hypot(u, v), u * x + v * y, radius(x, y), _LEVEL)

    @property
    def centre_from_pivot_m(self) -> Real:
        """x and y of the rim's centre, from the pivot."""
        x_m, y_m = self.dish.pivot_aside_m
        return np.array([-x_m, self.dish.offset_m - y_m])

    def height(self, rho_m: Real) -> Real:
        return self.dish.depth(rho_m) - self.dish.pivot_m

    def axis_lead(self, x_m: Real, y_m: Real) -> Real:
        """How much nearer than the pivot a point is to a source on the axis."""
        x, y, height = self._from_pivot(x_m, y_m)
        return self._on_axis(radius(x, y), height)[0]

    def flat(self, x_m: Real, y_m: Real) -> tuple[Real, Real]:
        """X and Y for which the kernel is exp(jk (uX + vY)) to first order. In the far field they only shift x, y."""
        (x, y, height), centre = self._from_pivot(x_m, y_m), self.centre_from_pivot_m
        distance = self._on_axis(radius(x, y), height)[1]
        centre = centre / self._on_axis(np.hypot(*centre), _LEVEL)[1]
        return x / distance - centre[0], y / distance - centre[1]

    def scale(self, rho_m: Real) -> Real:
        """On a centred dish, `flat` over x and y."""
        return 1 / self._on_axis(rho_m, self.height(rho_m))[1]

    def bandwidth_m(self, sin_theta: float) -> float:
        """The radius of the flat aperture whose pattern varies as fast as this one, out to `sin_theta`."""
        x, y = self.dish.circles(np.linspace(0, self.dish.radius_m, 33), 16)
        rho = radius(x, y)
        slant = np.abs(self.height(rho)) * np.tan(np.arcsin(sin_theta))
        return float((np.hypot(*self.flat(x, y)) + self.scale(rho) * slant).max())

    @property
    def centred(self) -> "Kernel":
        """That of a centred dish which has the same pattern, but in slightly other directions.

        About its rim's centre, an offset paraboloid is a centred one plus a slope along y. The slope only adds
        (cos(theta) - 1) times itself to v, and the rest is of third order in theta. So the methods for a centred
        dish can make the map: see Y. Rahmat-Samii and V. Galindo-Israel, IEEE Trans. AP 28, 425-435, 1980.
        """
        pivot_m = -float(self.height(np.array(self.dish.offset_m)))
        return replace(self, dish=replace(self.dish, pivot_m=pivot_m, offset_m=0.0, pivot_aside_m=(0.0, 0.0)))

    def centred_pattern(self, pattern: Callable[[Real, Real], Complex]) -> Callable[[Real, Real], Complex]:
        """The pattern as the `centred` dish would have it."""
        slope = self.dish.offset_m / (2 * self.dish.focal_length_m)

        def seen(u: Real, centred_v: Real) -> Complex:
            v = centred_v
            for _ in range(3):
                v = centred_v + slope * (1 - np.sqrt(np.maximum(1 - u * u - v * v, 0)))
            return pattern(u, v)

        return seen if slope else pattern

    def centred_points(self, x_m: Real, y_m: Real) -> tuple[Real, Real]:
        """The points of the `centred` dish that stand for these."""
        if self.dish.is_centred:
            return x_m, y_m
        (x, y), scale = self.flat(x_m, y_m), self.centred.scale(self.dish.from_centre(x_m, y_m))
        return x / scale, y / scale

    def at_constant_range(self, sin_theta: Real) -> Complex:
        """The factor that takes the phase and spreading of a varying range out of the samples."""
        if len(self.source.range_m) < 2:
            return np.ones(sin_theta.shape, complex)
        range_m, on_axis = 1 / self.source.nearness(sin_theta), self.source.range_m[0]
        return np.asarray(range_m / on_axis * np.exp(1j * self.source.k * (range_m - on_axis)))

    def _from_pivot(self, x_m: Real, y_m: Real) -> tuple[Real, Real, Real]:
        x, y = self.dish.pivot_aside_m
        return x_m - x, y_m - y, self.height(radius(x_m, y_m))

    def _wave(self, sin_theta: Real, across_m: Real, aside_m: Real, height_m: Real) -> Complex:
        """From a point that lies `aside_m` and `height_m` from the pivot, against its wave along the axis."""
        axis_lead, axis_distance = self._on_axis(aside_m, height_m)
        along = across_m + np.sqrt(1 - sin_theta**2) * height_m
        if not self.source.range_m:
            return phasor(self.source.k * (along - axis_lead))
        lead, distance = _lead(along, aside_m**2 + height_m**2, self.source.nearness(sin_theta))
        return np.asarray(
            phasor(self.source.k * (lead - axis_lead)) * (axis_distance / distance).astype(np.float32)
        )

    def _on_axis(self, aside_m: Real, height_m: Real) -> tuple[Real, Real]:
        if not self.source.range_m:
            return height_m, np.ones(np.shape(height_m))
        return _lead(height_m, aside_m**2 + height_m**2, self.source.nearness(np.zeros(())))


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
