"""Least squares of one dish to the levels of several maps, by the method of Levenberg and Marquardt."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._levels import (
    Detection,
    LevelMap,
    Noise,
    detected,
    fitted_noise,
    residual_bands,
)
from apertura.engine.reflector._nominal import POINTING, Nominal
from apertura.engine.reflector._panel_patterns import panel_patterns
from apertura.engine.reflector._quadrature import Quadrature
from apertura.engine.reflector._radiation import DishRadiation

# Weak priors, which only hold what the data leave free: in radians, or in nepers.
PHASE_PRIOR, _LIGHT_PRIOR, _FREE, _HELD = 3.0, 0.3, 1e3, 1e-9
_ROUGH = 0.05  # derivatives need no more digits than this
_OWN = 6  # unknowns of each map: two of pointing, the gain's logarithm, and three of the sky
_THREADS = 3
_FIRST_NOISE = 0.01
_SETTLED = 0.3  # in chi squared


@dataclass(frozen=True)
class Aperture:
    """What is fitted on `points`: shapes of `phase` [point, n] in radians, and of the `light`'s logarithm.

    With a `layout`, each panel's piston and tilts are fitted too. The last `moving` shapes of the light grow in
    step with each map's focus position.
    """

    nominal: Nominal
    points: Quadrature
    phase: Real
    light: Real
    layout: Layout | None = None
    moving: int = 0


@dataclass(frozen=True)
class Solution:
    """The lists have an entry for each map. `power` is the model's, and `residual` the data less the model."""

    unknowns: Real
    noise: list[Noise]
    power: list[Real]
    residual: list[Real]
    normal: Real
    converged: bool


def refocused(nominal: Nominal, refocus_m: float) -> Nominal:
    kernel = nominal.kernel
    return replace(nominal, kernel=replace(kernel, dish=replace(kernel.dish, refocus_m=refocus_m)))


class Sums:
    """The sums from points of the dish to the samples of each map: exact ones, and quicker ones for derivatives."""

    def __init__(self, nominal: Nominal, points: Quadrature, maps: list[LevelMap]) -> None:
        places = [(nominal.kernel, m.coverage.u, m.coverage.v, points.x_m, points.y_m) for m in maps]
        self.exact = [DishRadiation(*place) for place in places]
        self.rough = [DishRadiation(*place, _ROUGH) for place in places]


class LevelProblem:
    """The unknowns are, in order: `planes`, `phase`, `light`, the `stretch`, and `own[map]`.

    Planes are in radians at the dish's middle, and pointing is in radians at its rim. The stretch is the fraction
    by which the focus positions lie farther apart than stated. It stays at zero unless `frees_stretch`.
    """

    def __init__(
        self,
        aperture: Aperture,
        maps: list[LevelMap],
        detection: Detection,
        sums: Sums,
        *,
        frees_stretch: bool = False,
    ) -> None:
        self.aperture, self.maps, self.detection, self._sums = aperture, maps, detection, sums
        nominal, points, layout = aperture.nominal, aperture.points, aperture.layout
        x, y, dish, k = points.x_m, points.y_m, nominal.kernel.dish, nominal.kernel.source.k
        amplitude = points.area_m2 * nominal.amplitude(x, y)
        self._amplitude, self._phase = amplitude / amplitude.sum(), k * nominal.lead(x, y)
        self._defocus = [k * refocused(nominal, m.refocus_m).lead(x, y) - self._phase for m in maps]
        is_moving = np.arange(aperture.light.shape[1]) >= aperture.light.shape[1] - aperture.moving
        farthest_m = max(abs(m.refocus_m) for m in maps) or 1.0
        self._light_shares = [np.where(is_moving, m.refocus_m / farthest_m, 1) for m in maps]
        self._tilts = nominal.modes(x, y)[:, POINTING] / dish.radius_m
        self._half_path = dish.path_per_axial(np.hypot(x, y)) / 2
        self._shapes = layout.shapes(points.panel, x, y) * self._half_path[:, None] if layout else None
        self._skies = [
            np.column_stack([np.ones(c.u.size), c.u / c.reach, c.v / c.reach]) * (detection == "power")
            for c in (m.coverage for m in maps)
        ]
        counts = [3 * len(layout) if layout else 0, aperture.phase.shape[1], aperture.light.shape[1], 1]
        ends = np.cumsum([0, *counts, *[_OWN] * len(maps)])
        self.planes, self.phase, self.light, self.stretch, *self.own = map(slice, ends[:-1], ends[1:])
        widths = np.repeat([PHASE_PRIOR, PHASE_PRIOR, _LIGHT_PRIOR, 1 if frees_stretch else _HELD], counts)
        widths = np.append(widths, np.full(_OWN * len(maps), _FREE))
        # The panels can tilt the whole dish, so one map's pointing is held.
        self.reference = int(np.argmin([abs(m.refocus_m) for m in maps]))
        if layout:
            widths[self.own[self.reference]][:2] = _HELD
        self.prior = widths**-2.0

    def pointing(self, unknowns: Real) -> Real:
        """[map, 2]: each map's u and v, beyond the nominal dish's."""
        kernel = self.aperture.nominal.kernel
        return np.array([unknowns[own][:2] for own in self.own]) / (kernel.source.k * kernel.dish.radius_m)

    def start(self, shared: Real, pointing: Real) -> Real:
        """Return unknowns that begin with `shared`, and have this `pointing` and the gains and skies that fit."""
        unknowns, kernel = np.pad(shared, (0, self.prior.size - shared.size)), self.aperture.nominal.kernel
        for index, (own, level_map) in enumerate(zip(self.own, self.maps, strict=True)):
            unknowns[own][:2] = pointing[index] * kernel.source.k * kernel.dish.radius_m
            power, levels = np.abs(self._pattern(unknowns, index)) ** 2, level_map.levels
            sky = float(np.percentile(levels, 25)) if self.detection == "power" else 0.0
            measured = levels - sky if self.detection == "power" else levels**2
            unknowns[own][2:4] = math.log(np.linalg.norm(measured) / np.linalg.norm(power)), sky
        return unknowns

    def solve(self, start: Real, rounds: int = 5, known: list[Noise] | None = None) -> Solution:
        """Fit, and find the noise, by turns. Unless the noise is roughly `known`, the first fit is a quick one."""
        unknowns, found, first = start, known or [Noise(_FIRST_NOISE)] * len(self.maps), 1 if known else 0
        for done in range(first, first + rounds):
            noise, enough = found, 3e-4 if done else 0.01
            unknowns, normal, converged = self.minimise(unknowns, noise, 30, robust=done > 0, enough=enough)
            power, residual = self.residuals(unknowns, noise)
            bands = [self.bands(index, left) for index, left in enumerate(residual)]
            found = [
                fitted_noise(self.detection, *each)
                for each in zip(power, residual, noise, bands, strict=True)
            ]
            if done and all(
                abs(new.floor / old.floor - 1) < 0.03 for new, old in zip(found, noise, strict=True)
            ):
                break
        return Solution(unknowns, noise, power, residual, normal, converged)

    def bands(self, index: int, residual: Real) -> tuple[float, float]:
        """Return `residual_bands` of one map."""
        kernel = self.aperture.nominal.kernel
        beamwidth = kernel.source.wavelength_m / (2 * kernel.dish.radius_m)
        return residual_bands(self.maps[index].coverage, residual, beamwidth)

    def minimise(
        self, unknowns: Real, noise: list[Noise], steps: int, *, robust: bool = False, enough: float = 1e-4
    ) -> tuple[Real, Real, bool]:
        """Return the unknowns, the normal matrix, and whether a step came to gain less than the share `enough`."""
        power, residual = self.residuals(unknowns, noise)
        weights = self.weights(power, [r * robust for r in residual], noise)
        cost, damping = self._cost(unknowns, residual, weights), 1e-7 if robust else 1e-3
        for _ in range(steps):
            normal, pull = self.normal_equations(unknowns, residual, weights, noise)
            while True:
                damped = normal + np.diag(np.diag(normal) * damping)
                trial = unknowns + linalg.cho_solve(linalg.cho_factor(damped), pull)
                left = self.residuals(trial, noise)[1]
                if (gain := cost - self._cost(trial, left, weights)) > 0:
                    break
                if damping > 1 or -gain < _SETTLED:
                    return unknowns, normal, True
                damping = max(damping * 10, 1e-4)
            unknowns, residual, cost, damping = trial, left, cost - gain, max(damping / 10, 1e-7)
            if gain < max(_SETTLED, enough * cost):
                return unknowns, normal, True
        return unknowns, normal, False

    def residuals(self, unknowns: Real, noise: list[Noise]) -> tuple[list[Real], list[Real]]:
        """Return each map's modelled power, and its levels less the modelled ones."""
        power = [np.abs(self._pattern(unknowns, index)) ** 2 for index in range(len(self.maps))]
        return power, [
            level_map.levels - detected(self.detection, each, n.thermal)[0] - sky @ unknowns[own][3:]
            for level_map, each, n, sky, own in zip(
                self.maps, power, noise, self._skies, self.own, strict=True
            )
        ]

    def weights(self, power: list[Real], residual: list[Real], noise: list[Noise]) -> list[Real]:
        return [n.weights(self.detection, p, r) for n, p, r in zip(noise, power, residual, strict=True)]

    def normal_equations(
        self, unknowns: Real, residual: list[Real], weights: list[Real], noise: list[Noise]
    ) -> tuple[Real, Real]:
        """Return the normal matrix and the right-hand side, both with the priors."""
        normal, pull, aperture = np.diag(self.prior), -self.prior * unknowns, self.aperture
        with ThreadPoolExecutor(
            _THREADS
        ) as threads:  # each map has its own sums, which take most of the time
            per_map = list(threads.map(partial(self._pattern_changes, unknowns), range(len(self.maps))))
        for index, (own, (sources, pattern, changes)) in enumerate(zip(self.own, per_map, strict=True)):
            slope = weights[index] * detected(self.detection, np.abs(pattern) ** 2, noise[index].thermal)[1]
            # A change dF of the pattern changes the weighted level by the real part of this times dF.
            response = 2 * slope * pattern.conj()
            sky = weights[index] * self._skies[index].T
            jacobian = np.vstack([(response * changes).real, slope * np.abs(pattern) ** 2, sky]).T
            which, left = np.r_[: self.stretch.stop, own], weights[index] * residual[index]
            blocks: Iterable[tuple[slice, Complex]] = [(slice(None), np.zeros((left.size, 0), complex))]
            if aperture.layout:
                field = np.asarray(1j * sources * self._half_path / aperture.points.area_m2, complex)
                coverage = self.maps[index].coverage
                place = aperture.nominal.kernel, aperture.layout, aperture.points
                blocks = panel_patterns(*place, field, coverage.u, coverage.v)
            for rows, of_panels in blocks:
                block = np.hstack([(response[rows, None] * of_panels).real, jacobian[rows]])
                normal[np.ix_(which, which)] += block.T @ block
                pull[which] += left[rows] @ block
        return normal, pull

    def _pattern_changes(self, unknowns: Real, index: int) -> tuple[Complex, Complex, Complex]:
        """Return one map's sources, its pattern, and the pattern's derivative by each smooth unknown."""
        sources, aperture = self._sources(unknowns, index), self.aperture
        light = aperture.light * self._light_shares[index]
        shapes = np.column_stack([1j * aperture.phase, light, 1j * self._defocus[index], 1j * self._tilts])
        changes = np.array([self._sums.rough[index].forward(sources * shape) for shape in shapes.T])
        return sources, self._sums.exact[index].forward(sources), changes

    def _cost(self, unknowns: Real, residual: list[Real], weights: list[Real]) -> float:
        misfit = sum(np.sum((r * w) ** 2) for r, w in zip(residual, weights, strict=True))
        return float(misfit + self.prior @ unknowns**2)

    def _sources(self, unknowns: Real, index: int) -> Complex:
        aperture, own = self.aperture, unknowns[self.own[index]]
        phase = self._phase + self._defocus[index] * (1 + unknowns[self.stretch])
        phase = phase + aperture.phase @ unknowns[self.phase] + self._tilts @ own[:2]
        if self._shapes is not None:
            planes = unknowns[self.planes].reshape(-1, 3)
            phase = phase + (self._shapes * planes[aperture.points.panel]).sum(axis=1)
        light = aperture.light @ (unknowns[self.light] * self._light_shares[index])
        light = np.minimum(light + own[2] / 2, 20)  # a wild trial step
        return np.asarray(self._amplitude * np.exp(light + 1j * phase))

    def _pattern(self, unknowns: Real, index: int) -> Complex:
        return self._sums.exact[index].forward(self._sources(unknowns, index))
