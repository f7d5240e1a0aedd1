"""The fringe between a dish and a reference antenna, and tests of whether it was stopped."""

import math
from itertools import permutations, product

import finufft
import numpy as np

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.corrections._drift import across_breaks, visits
from apertura.engine.reflector._kernel import Kernel

_FOOT_M = 0.3048
_MOST_SAMPLES = 2500  # those nearest the source, which hold the power
_MODES = 96
_MOST_TURNS = 100  # each way, between two returns
_ROWS_WITHOUT_RETURNS = 4
_LONG_GAP = 3  # times the usual one between returns


def fringe_phase(baseline_m: Real, azimuth_rad: Real, elevation_rad: Real, k: float) -> Real:
    """Return -k b.s: the phase of the dish's voltage times the conjugate of that of an antenna at b.

    b is [east, north, up] from the dish, and s points to the source. Time goes as exp(+jwt).
    """
    east, north, up = baseline_m
    level = east * np.sin(azimuth_rad) + north * np.cos(azimuth_rad)
    return np.asarray(-k * (level * np.cos(elevation_rad) + up * np.sin(elevation_rad)))


def misread_baselines(baseline_m: Real) -> list[Real]:
    """Return what else these three numbers may mean: with other signs, in another order, or in another unit.

    Only likely slips are listed. A fringe does not show a baseline's part along the Earth's axis, so among many
    guesses a wrong one would fit.
    """
    level = [baseline_m, baseline_m[[1, 0, 2]]]
    signed = [order * signs for order in level for signs in product((1, -1), repeat=3)]
    ordered = [np.array(order) for order in permutations(baseline_m)]
    return [*signed[1:], *ordered[1:], *(baseline_m * unit for unit in (_FOOT_M, 1e-3, 1e-2, 1e3))]


def return_steps(values: Complex, clock: Real, is_return: Mask) -> Real:
    """Return the change of phase from each return to the next, within half a turn. Pauses are left out."""
    if not is_return.any():
        return np.zeros(0)
    times, readings = visits(clock, values, is_return)
    if times.size < 2:
        return np.zeros(0)
    is_usual = np.diff(times) < _LONG_GAP * np.median(np.diff(times))
    return np.asarray(np.angle(readings[1:] * readings[:-1].conj())[is_usual])


class FringeTrial:
    """Judges a map by its spill: the share of its power that seems to come from outside the dish's rim.

    Returns cannot show a fringe that makes whole turns between them. The spill does, since such a fringe moves the
    aperture's image, or splits it. The methods take the values of the `samples` alone.
    """

    def __init__(
        self, u: Real, v: Real, clock: Real, is_return: Mask, spacing: float, kernel: Kernel
    ) -> None:
        mapped, returns = np.flatnonzero(~is_return), np.flatnonzero(is_return)
        near = mapped[np.argsort(np.hypot(u, v)[mapped])[:_MOST_SAMPLES]]
        self.samples = np.concatenate([near, returns[np.argsort(clock[returns], kind="stable")]])
        clock, breaks, _ = across_breaks(clock, np.ones(clock.size, complex), is_return)
        self._clock, self._count = clock[self.samples], near.size
        self._step = float(np.ptp(clock)) / clock.size
        self._period = _ROWS_WITHOUT_RETURNS * math.sqrt(clock.size) * self._step
        returns_s, self._drift_s = self._clock[near.size :], clock[near]
        if (gaps := np.diff(returns_s)[np.diff(returns_s) > 2 * self._step]).size:
            self._period = float(np.median(gaps))
        for break_s in breaks[
            breaks > returns_s.min(initial=np.inf)
        ]:  # the phase jumps there, so hold it till then
            last_s = returns_s[returns_s < break_s].max()
            self._drift_s[(last_s < self._drift_s) & (self._drift_s < break_s)] = last_s
        self._plan = finufft.Plan(1, (_MODES, _MODES), eps=1e-4, isign=-1, nthreads=1)
        self._plan.setpts(*(2 * math.pi * cosine[near] / (spacing * _MODES) for cosine in (v, u)))
        axis_m = (np.arange(_MODES) - _MODES // 2) * kernel.source.wavelength_m / (spacing * _MODES)
        x_m, y_m = kernel.centre_from_pivot_m
        self._to_the_rim = np.exp(-1j * kernel.source.k * (u[near] * x_m + v[near] * y_m))
        self._outside = np.hypot(axis_m, axis_m[:, None]) > kernel.dish.radius_m

    def spill(self, values: Complex) -> float:
        """Return the spill, once the drift of phase that the returns show is removed."""
        near, returns = np.split(values, [self._count])
        if returns.size:
            drift = np.interp(self._drift_s, self._clock[self._count :], np.unwrap(np.angle(returns)))
            near = near * np.exp(-1j * drift)
        power = np.abs(self._plan.execute(np.asarray(near * self._to_the_rim, complex))) ** 2
        return float(power[self._outside].sum() / power.sum())

    def least_spill(self, values: Complex) -> float:
        """Return the least spill that is left after removing a steady fringe of any rate."""
        most = min(math.ceil(self._period / self._step / 2), _MOST_TURNS)
        one_turn = 2j * math.pi * self._clock / self._period
        return min(self.spill(values * np.exp(turns * one_turn)) for turns in range(-most, most + 1))
