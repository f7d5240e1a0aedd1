"""What maps of levels must meet, and what a fit of them says about itself."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.reflector._level_fit import LevelProblem, Solution, refocused
from apertura.engine.reflector._levels import NOISE_FLOOR, LevelMap
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._quadrature import plain_layout, quadrature

# Power holds baselines as long as the dish is wide, so its step is half a beamwidth. Jitter may add a tenth.
WIDEST_STEP = 0.55
# What the focus positions change the path by, from its least to its most over the dish, in wavelengths.
LEAST_DEFOCUS, GOOD_DEFOCUS = 0.25, 2.0
LEAST_SEEN = 0.6  # of the dish
ORDERS = range(2, 15)
_LEAST_EXPLAINED, _SOME_BEAM = 0.7, 0.1  # of a map's variance
NOTABLE_MISFIT = 1.5
NOTABLE_STRETCH = 0.02
_SPIKE_SIGMAS = 8.0
_SLIGHT = 2e-4  # of the peak: as much as the scalar sum may miss


@dataclass(frozen=True)
class MapFit:
    """One map beside the dish's `modelled` levels, in the map's own unit.

    `noise` is over the peak, and `misfit` is what the fit leaves over what noise alone would. `explained` is the
    share of the map's variance that the fit accounts for. `spike` is a sample far off the fit, if there is one.
    """

    modelled: Real
    noise: float
    misfit: float
    explained: float
    spike: int | None

    @property
    def has_failed(self) -> bool:
        """A faint map may be mostly noise. Only what the fit misses beyond the noise tells against it."""
        return self.explained < _LEAST_EXPLAINED and self.misfit > NOTABLE_MISFIT


def show_two_beams(fits: list[MapFit]) -> bool:
    return sum(fit.explained > _SOME_BEAM for fit in fits) >= 2


def defocus_wavelengths(nominal: Nominal, shifts_m: list[float]) -> float:
    """Return what the extreme shifts change the path by, from its least to its most over the dish."""
    dish = nominal.kernel.dish
    points = quadrature(dish, plain_layout(dish), 10 / dish.radius_m)
    low, high = (refocused(nominal, pick(shifts_m)).lead(points.x_m, points.y_m) for pick in (min, max))
    tilts = nominal.modes(points.x_m, points.y_m)[:, :3]
    change = high - low - tilts @ np.linalg.lstsq(tilts, high - low, rcond=None)[0]
    return float(np.ptp(change)) / nominal.kernel.source.wavelength_m


def seen(nominal: Nominal, level_map: LevelMap, x_m: Real, y_m: Real) -> Mask:
    """Return which points of the dish radiate into this map."""
    return np.asarray(level_map.coverage.depth(*refocused(nominal, level_map.refocus_m).rays(x_m, y_m)) > 0)


def share_seen(nominal: Nominal, level_map: LevelMap) -> float:
    dish = nominal.kernel.dish
    points = quadrature(dish, plain_layout(dish), 1 / dish.radius_m)
    return float(np.average(seen(nominal, level_map, points.x_m, points.y_m), weights=points.area_m2))


def judged(problem: LevelProblem, solution: Solution, scales: list[float]) -> tuple[list[MapFit], float]:
    """Return each map's fit, and the factor by which the standard deviations must grow for what is left."""
    fits, within = [], []
    weights = problem.weights(solution.power, [0 * r for r in solution.residual], solution.noise)
    for index, (residual, weight, scale) in enumerate(zip(solution.residual, weights, scales, strict=True)):
        levels, scores = problem.maps[index].levels, residual * weight
        is_spike = np.abs(scores) > _SPIKE_SIGMAS
        spike = int(np.abs(scores).argmax()) if 0 < is_spike.sum() <= 0.01 * scores.size else None
        if spike is not None:
            residual = np.where(is_spike, 0, residual)
        within.append(problem.bands(index, residual * weight)[0])
        left, noise = problem.bands(index, residual)
        modelled = levels - scores / weight
        explained = 1 - float(np.mean(residual**2) / np.var(modelled + residual))
        peak = float(np.ptp(modelled))
        misfit = max(left, math.sqrt(np.mean(residual**2))) / max(noise, _SLIGHT / 10)
        is_slight = float(np.abs(residual).max()) < _SLIGHT
        noise = max(noise, NOISE_FLOOR) / peak
        fits.append(MapFit(modelled * scale, noise, 1.0 if is_slight else max(misfit, 1.0), explained, spike))
    # The fit takes up as many degrees of freedom as it has unknowns.
    count = sum(m.levels.size for m in problem.maps)
    freedom = count / max(count - solution.unknowns.size, 1)
    return fits, math.sqrt(freedom * max(float(np.mean(np.square(within))), 1.0))
