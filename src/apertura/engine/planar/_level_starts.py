"""What levels on several planes show without any fit, and the first guesses that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.planar._level_fit import LevelPlane

_BEAM_POWER = 0.03  # of the peak: weaker samples are left out of the beam's moments
_RANDOM_RAD = 1.5


@dataclass(frozen=True)
class Rays:
    """The beam between the nearest and the farthest plane. Each array is along x and y.

    Its centre leaves z = 0 at `origin_m` and moves by `slope`. On the nearest plane it has the rms `width_m`, which
    grows by the share `spread` for each metre.
    """

    origin_m: Real
    slope: Real
    width_m: Real
    spread: Real

    @property
    def cosines(self) -> Real:
        return np.asarray(self.slope / np.sqrt(1 + self.slope @ self.slope))


def rays_of(near: LevelPlane, far: LevelPlane) -> Rays:
    (centre, width), (far_centre, far_width) = _moments(near), _moments(far)
    apart_m = far.distance_m - near.distance_m
    slope = (far_centre - centre) / apart_m
    return Rays(centre - slope * near.distance_m, slope, width, (far_width / width - 1) / apart_m)


def _moments(plane: LevelPlane) -> tuple[Real, Real]:
    power = np.maximum(plane.amplitude, 0) ** 2
    weight = np.maximum(power - _BEAM_POWER * power.max(), 0)
    along: Sequence[tuple[Real, Real]] = (plane.x_m, weight.sum(axis=0)), (plane.y_m, weight.sum(axis=1))
    centre = np.array([np.average(at, weights=share) for at, share in along])
    square = [np.average((at - c) ** 2, weights=share) for (at, share), c in zip(along, centre, strict=True)]
    return centre, np.maximum(np.sqrt(square), abs(plane.x_m[1] - plane.x_m[0]))


def first_phases(near: LevelPlane, rays: Rays, k: float) -> Iterator[Complex]:
    """Yield guesses of the phase on the nearest plane without end, as unit phasors [y, x].

    A plane wave, a wave that spreads as the beam does, and a spherical wave come first. Then come the two difference
    patterns, and then waves with random smooth errors.
    """
    x, y = near.x_m - rays.origin_m[0], near.y_m[:, None] - rays.origin_m[1]
    spherical = k * np.sqrt(x**2 + y**2 + near.distance_m**2)
    x, y = x - rays.slope[0] * near.distance_m, y - rays.slope[1] * near.distance_m
    flat = k * (rays.cosines[0] * x + rays.cosines[1] * y)
    spreading = flat + k * (rays.spread[0] * x**2 + rays.spread[1] * y**2) / 2
    for phase in (flat, spreading, spherical, spreading + np.pi * (x > 0), spreading + np.pi * (y > 0)):
        yield np.exp(-1j * phase)
    random = np.random.default_rng(0)
    while True:
        error = np.zeros(flat.shape)
        for along_x, along_y, size, shift in random.normal(size=(6, 4)):
            error += size * np.cos(along_x * x / rays.width_m[0] + along_y * y / rays.width_m[1] + 9 * shift)
        share = random.random()
        yield np.exp(-1j * (share * spherical + (1 - share) * spreading + _RANDOM_RAD * error / np.sqrt(3)))
