"""The phase of a planar scan, from its levels on two or more planes."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
from scipy.ndimage import gaussian_filter

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.planar._extension import source_axis
from apertura.engine.planar._grid import even_step
from apertura.engine.planar._level_fit import LevelPlane, Solution, ToPlane, descend
from apertura.engine.planar._level_starts import Rays, first_phases, rays_of
from apertura.engine.planar._transform import PlanarTransform
from apertura.engine.planar._validity import valid_angle

DECIDED = 10 ** (-25 / 20)  # of the pattern's peak: starts that differ by less agree
LEAST_APART_WAVELENGTHS, COARSEST_WAVELENGTHS = 1.0, 0.7
_MARGIN_WAVELENGTHS = 2
_OUTSIDE, _FAINTEST = 0.05, 0.005  # the strength that is expected of sources, against the strongest
_FIRST_DAMPING, _DAMPING = 0.01, 6  # the second is in units of the noise's power over the sources'
_STARTS, _FINALISTS, _HEATS = 8, 3, 2
_FIRST_STEPS, _LAST_STEPS = (30, 40, 50), (80, 80, 80, 150)
_AS_GOOD = 1.06  # of the best misfit
_NUDGE, _MOST_NUDGES, _NUDGE_STEPS = 0.04, 8, (60, 60)  # a nudge is this share of the planes' separation
_CLEARLY_BETTER = 0.85  # of the misfit
_NARROWEST_RAD = math.radians(10)


@dataclass(frozen=True)
class RetrievedPhase:
    """The complex `field[y, x]` on the nearest plane, and how far it can be trusted. Its overall phase is arbitrary.

    `misfit[plane]` is the rms of what the fit leaves of a plane's amplitudes, over their rms. `noise` is the fitted
    floor of the receiver, as an amplitude against the nearest plane's peak.

    `doubt` is the largest difference, against the peak, between this far field and those of the other `starts` that
    fit as well. If none fits as well, it is the difference from the most similar one. Above 0.056, which is -25 dB,
    the data do not decide. `has_rival` then says that a different field fits as well.

    `farthest_m` is the farthest plane's distance as it was given, unless the levels fit clearly better with another.
    It is then that other one. The field is always for the distances that were given.

    >>> import numpy as np
    >>> from apertura.engine.planar import RetrievedPhase
    >>> found = RetrievedPhase(
    ...     np.ones((2, 2), complex), np.array([0.01, 0.02]), noise=0.001, doubt=0.1, starts=8, has_rival=True,
    ...     farthest_m=0.1,
    ... )
    >>> round(float(20 * np.log10(found.doubt)))  # in dB, and too high to trust
    -20
    """

    field: Complex
    misfit: Real
    noise: float
    doubt: float
    starts: int
    has_rival: bool
    farthest_m: float


def retrieve_phase(
    amplitudes: Sequence[Real],
    *,
    x_m: Real,
    y_m: Real,
    distances_m: Sequence[float],
    frequency_hz: float,
    size_m: tuple[float, float] | None = None,
) -> RetrievedPhase:
    """Return the field on the nearest of several planes, from the levels of one component on all of them.

    `amplitudes[plane][y, x]` are linear, share one gain, and lie on z = `distances_m[plane]`. `x_m` and `y_m` rise in
    even steps of at most 0.7 wavelengths. The planes must span a wavelength or more. Time goes as exp(+jwt).
    `size_m` is the width and height of the antenna, which lies on z = 0 about the origin. It makes the answer surer.

    Sources on z = 0 are fitted to all the amplitudes by L-BFGS, from 8 or 16 starts, because the problem has false
    solutions. Look at the result's `misfit` and `doubt` before you use its field.

    Source: R. G. Yaccarino and Y. Rahmat-Samii, "Phaseless bi-polar planar near-field measurements and diagnostics of
    array antennas", IEEE Trans. Antennas Propag. 47, 1999, for two planes and the antenna's outline.

    A beam that leaves a square of 5 x 5 sources at u = 0.2 gets its phase back:

    >>> import numpy as np
    >>> from apertura.engine.planar import retrieve_phase
    >>> x, at, k = np.arange(-8, 9) * 0.014, np.arange(-2, 3) * 0.015, 2 * np.pi * 10e9 / 299_792_458
    >>> def field(z):
    ...     r = np.array([[np.sqrt((x - a) ** 2 + (x[:, None] - b) ** 2 + z**2) for a in at] for b in at])
    ...     return np.einsum("a,bayx->yx", np.exp(-0.2j * k * at), z * np.exp(-1j * k * r) / r**2)
    >>> near, far = field(0.06), field(0.15)
    >>> scan = dict(x_m=x, y_m=x, distances_m=[0.06, 0.15], frequency_hz=10e9, size_m=(0.075, 0.075))
    >>> found = retrieve_phase([abs(near), abs(far)], **scan)
    >>> likeness = abs(np.vdot(found.field, near)) / np.linalg.norm(near) ** 2
    >>> round(float(likeness), 2), found.doubt < 0.056
    (1.0, True)
    """
    levels, shape = [np.asarray(each) for each in amplitudes], (y_m.size, x_m.size)
    if len(levels) != len(distances_m) or any(each.shape != shape for each in levels):
        raise ValueError(f"amplitudes must hold an array [y, x] of the shape {shape} for each distance")
    if not all(np.isrealobj(each) and np.isfinite(each).all() and each.max() > 0 for each in levels):
        raise ValueError("amplitudes must be real, finite and linear, with a signal on each plane")
    length_m, steps_m = wavelength(frequency_hz), (even_step(x_m), even_step(y_m))
    if len(levels) < 2 or min(distances_m) <= 0 or np.ptp(distances_m) < LEAST_APART_WAVELENGTHS * length_m:
        raise ValueError("distances_m must be two or more positive distances that span a wavelength or more")
    if min(steps_m) <= 0 or max(steps_m) > COARSEST_WAVELENGTHS * length_m:
        raise ValueError(f"x_m and y_m must rise in steps of at most {COARSEST_WAVELENGTHS} wavelengths")
    planes = [LevelPlane(levels[n], x_m, y_m, distances_m[n]) for n in np.argsort(distances_m)]
    return retrieve(planes, frequency_hz, size_m)


def valid_cone(
    planes: Sequence[LevelPlane], frequency_hz: float, size_m: tuple[float, float] | None
) -> float:
    """Return the valid angle in radians. A ray's phase shows only if it crosses the nearest plane and another."""
    width_m, height_m = size_m or (0.0, 0.0)
    antenna = partial(valid_angle, frequency_hz=frequency_hz, width_m=width_m, height_m=height_m)
    first, *others = (antenna(x_m=each.x_m, y_m=each.y_m, distance_m=each.distance_m) for each in planes)
    return min(first, max(others))


class _Search:
    """The fit of one set of planes. Its levels are scaled to a total power of 1."""

    def __init__(
        self, planes: Sequence[LevelPlane], frequency_hz: float, size_m: tuple[float, float] | None
    ) -> None:
        near = planes[0]
        self.rays = rays_of(near, planes[-1])
        x_m, y_m, self._prior = _source_region(near, self.rays, size_m, frequency_hz)
        self._planes, self._to = planes, partial(ToPlane, x_m, y_m, frequency_hz=frequency_hz)
        self.operators = [self._to(plane) for plane in planes]
        # Noise after detection makes some powers negative. A pedestal lifts them, and the fitted floor takes it up.
        powers = [plane.amplitude * np.abs(plane.amplitude) for plane in planes]
        self.pedestal = 2 * max(0.0, -min(float(power.min()) for power in powers))
        self.scale = math.sqrt(sum(float(power.sum()) + self.pedestal * power.size for power in powers))
        self.levels = [np.sqrt(power + self.pedestal) / self.scale for power in powers]

    def started(self, phase: Complex) -> Solution:
        level, to_near = self.levels[0], self.operators[0]
        floor = max(0.01 * float(level.max()), math.sqrt(self.pedestal) / self.scale)
        level = np.sqrt(np.maximum(level**2 - floor**2, 0))
        sources = to_near.adjoint(level * phase) * self._prior**2
        sources *= np.linalg.norm(level) / np.linalg.norm(to_near.forward(sources))
        first = descend(
            self.operators, self.levels, sources, self._prior, _FIRST_DAMPING, _FIRST_STEPS[0], floor
        )
        return self.improved(first, _FIRST_STEPS[1:])

    def improved(self, found: Solution, rounds: Sequence[int]) -> Solution:
        """Descend further. Each round expects sources where the last one found them, so the outline shrinks to fit."""
        for steps in rounds:
            strength = np.sqrt(gaussian_filter(np.abs(found.sources) ** 2, 1.0))
            noise_power = found.misfit**2 / sum(level.size for level in self.levels)
            damping = _DAMPING * noise_power / float(strength.max()) ** 2
            floor = max(found.floor, math.sqrt(noise_power))  # a floor of zero could never grow
            prior = strength / strength.max() + _FAINTEST
            found = descend(self.operators, self.levels, found.sources, prior, damping, steps, floor)
        return found

    def likeliest_distance(self, best: Solution) -> float:
        """Move the farthest plane for as long as the misfit falls. Return where it fits clearly better, or stood."""
        far, moved = self._planes[-1], copy(self)
        nudge_m = _NUDGE * (far.distance_m - self._planes[0].distance_m)
        unmoved = self.improved(best, _NUDGE_STEPS)  # so that more steps alone do not count as a gain
        found, at_m = unmoved, far.distance_m
        for step_m in (nudge_m, -nudge_m):
            for _ in range(_MOST_NUDGES):
                moved.operators = [*self.operators[:-1], self._to(replace(far, distance_m=at_m + step_m))]
                tried = moved.improved(found, _NUDGE_STEPS)
                if tried.misfit > 0.98 * found.misfit:
                    break
                found, at_m = tried, at_m + step_m
        is_clear = (
            found.misfit < _CLEARLY_BETTER * unmoved.misfit and abs(at_m - far.distance_m) > 1.5 * nudge_m
        )
        return at_m if is_clear else far.distance_m

    def field(self, found: Solution) -> Complex:
        return np.asarray(self.operators[0].forward(found.sources) * self.scale, complex)


def _source_region(
    near: LevelPlane, rays: Rays, size_m: tuple[float, float] | None, frequency_hz: float
) -> tuple[Real, Real, Real]:
    """Return the sources' x and y, and how strong each is expected to be at first, as [y, x].

    The outline is soft. A real antenna's edges and mount radiate too, and a hard one would bend the phase to fit them.
    """
    margin_m = _MARGIN_WAVELENGTHS * wavelength(frequency_hz)
    if size_m:
        x_m, y_m = (source_axis(side + 2 * margin_m, frequency_hz) for side in size_m)
        half_x, half_y = (side / 2 + margin_m / 8 for side in size_m)
        return x_m, y_m, np.where((abs(x_m) <= half_x) & (abs(y_m[:, None]) <= half_y), 1, _OUTSIDE)
    x_m, y_m = (source_axis(float(np.ptp(at)), frequency_hz) + at.mean() for at in (near.x_m, near.y_m))
    x, y = (
        (at - origin) / (2.2 * width)
        for at, origin, width in zip((x_m, y_m), rays.origin_m, rays.width_m, strict=True)
    )
    return x_m, y_m, _OUTSIDE + np.exp(-(x**4 + y[:, None] ** 4) / 2)


def retrieve(
    planes: Sequence[LevelPlane], frequency_hz: float, size_m: tuple[float, float] | None
) -> RetrievedPhase:
    """`planes` are in the order of their distances. Each may have its own grid."""
    search, near = _Search(planes, frequency_hz, size_m), planes[0]
    phases = first_phases(near, search.rays, wavenumber(frequency_hz))
    transform = PlanarTransform(near.x_m, near.y_m, near.distance_m)
    # The main beam is compared even where it lies outside the valid angle.
    beam_rad = math.atan(float(np.hypot(*search.rays.slope)))
    cone_rad = min(max(valid_cone(planes, frequency_hz, size_m), beam_rad + _NARROWEST_RAD), math.pi / 2)
    lobes = math.ceil(2 * cone_rad * max(np.ptp(near.x_m), np.ptp(near.y_m)) / wavelength(frequency_hz))
    theta, phi = np.linspace(0, cone_rad, lobes + 2)[:, None], np.linspace(0, 2 * math.pi, 6 * lobes + 12)

    def pattern(found: Solution) -> Complex:
        field = search.field(found)
        far = transform.pattern(field, 0 * field, frequency_hz)(theta, phi)
        return np.array([far.e_theta, far.e_phi])

    finalists: list[Solution] = []
    for starts in range(_STARTS, _HEATS * _STARTS + 1, _STARTS):  # noqa: B007
        begun = sorted(map(search.started, islice(phases, _STARTS)), key=lambda found: found.misfit)
        finalists += [search.improved(found, _LAST_STEPS) for found in begun[:_FINALISTS]]
        best, *others = finalists = sorted(finalists, key=lambda found: found.misfit)
        apart = [_difference(pattern(best), pattern(other)) for other in others]
        as_good = sum(other.misfit <= _AS_GOOD * best.misfit for other in others)
        doubt = max(apart[:as_good] or [min(apart)])
        if doubt <= DECIDED:
            break
    return RetrievedPhase(
        field=search.field(best),
        misfit=np.sqrt(best.squares / [np.square(level).sum() for level in search.levels]),
        noise=best.floor / float(search.levels[0].max()),
        doubt=doubt,
        starts=starts,
        has_rival=doubt > DECIDED and as_good > 0,
        farthest_m=search.likeliest_distance(best),
    )


def _difference(pattern: Complex, other: Complex) -> float:
    """Return the largest difference of two patterns [component, ...] against the first one's peak, but for a phase."""
    turned = other * np.exp(1j * np.angle(np.vdot(other, pattern)))
    return float(np.linalg.norm(pattern - turned, axis=0).max() / np.linalg.norm(pattern, axis=0).max())
