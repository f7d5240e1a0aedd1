"""Phase that the atmosphere adds between the returns to the source.

It is taken as Kolmogorov turbulence: the variance of a phase difference grows as time^(5/3). The spline through
the returns has already been removed from it. Its strength is found by restricted maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._track import MountTrack

_KNOTS = 900
_BRIGHTEST = 0.02  # of the samples
_RESTLESS = 2.0  # times the variance that noise gives
_LEFT_OVER = 0.1
_SLIGHT = 1e-4  # of the peak
_LEAST_EVIDENCE = 15.0  # in log likelihood


@dataclass(frozen=True)
class WeatherModes:
    """The phase at each sample is `to_samples @ at_knots @ z`, for independent z of equal variance."""

    to_samples: sparse.csr_array
    at_knots: Real

    def phase_rad(self, z: Real) -> Real:
        return np.asarray(self.to_samples @ (self.at_knots @ z))

    def gradient(self, by_phase: Real) -> Real:
        """From derivatives by each sample's phase to derivatives by z."""
        return np.asarray(self.at_knots.T @ (self.to_samples.T @ by_phase))


def is_restless(samples: Complex, unexplained: Complex) -> bool:
    """Whether the bright samples have more phase error than noise would give them."""
    return _is_above_noise(_at_the_brightest(samples, unexplained).imag, unexplained)


def is_calmed(samples: Complex, before: Complex, after: Complex) -> bool:
    """Whether fitting the weather took away what no dish can make, and so was the right model of it.

    A wrongly modelled shadow, or a receiver whose gain jitters, can pass for weather in the fit of the panels.
    """
    was, left = (np.abs(_at_the_brightest(samples, each)) / np.sqrt(2) for each in (before, after))
    is_mostly_gone = np.mean(left**2) < _LEFT_OVER * np.mean(was**2)
    is_less = np.linalg.norm(after) < np.linalg.norm(before)
    return bool(is_less and (is_mostly_gone or not _is_above_noise(left, after)))


def _at_the_brightest(samples: Complex, unexplained: Complex) -> Complex:
    """Return the brightest samples' errors: amplitude in the real part, and phase in the imaginary part."""
    bright = np.argsort(np.abs(samples))[-max(40, round(_BRIGHTEST * samples.size)) :]
    return np.asarray(unexplained[bright] * np.exp(-1j * np.angle(samples[bright])))


def _is_above_noise(errors: Real, unexplained: Complex) -> bool:
    of_noise = np.median(np.abs(unexplained) ** 2) / (2 * np.log(2))
    return bool(np.mean(errors**2) > max(_RESTLESS * of_noise, _SLIGHT**2))


def weather_modes(track: MountTrack, amplitude: Real) -> WeatherModes | None:
    """Return the modes of the phase. Knots are closest where the beam is bright and a phase error matters most."""
    from scipy.interpolate import BSpline, CubicSpline  # slow to import

    knots = _knots(track, amplitude)
    if knots.size < 4:
        return None
    returns = track.returns if track.returns.size >= 2 else knots[[knots.size // 2]]
    times = np.append(knots, returns)
    structure = (np.abs(times - times[:, None]) / np.ptp(times)) ** (5 / 3)
    spline = np.ones((knots.size, 1))
    if returns.size >= 2:
        spline = CubicSpline(returns, np.eye(returns.size))(np.clip(knots, returns[0], returns[-1]))
    less_spline = np.hstack([np.eye(knots.size), -spline])
    variances, shapes = linalg.eigh(-0.5 * less_spline @ structure @ less_spline.T)
    kept = variances > 1e-10 * variances[-1]
    at_knots = shapes[:, kept] * np.sqrt(variances[kept] * knots.size / variances.sum())
    # A spline of degree 1 joins the knots with straight lines. scipy wants the two end knots twice.
    return WeatherModes(BSpline.design_matrix(track.time, np.pad(knots, 1, "edge"), 1), at_knots)


def restricted_likelihood(
    information: Real, score: Real, misfit: float, freedom: int
) -> tuple[float, float] | None:
    """The standard deviations of z and of the noise, or None if the data show no weather.

    With the dish refitted for each z, the sum of squares is `misfit - 2 score z + z information z`.
    `freedom` is the number of real data less that of the dish's unknowns.
    """
    values, vectors = linalg.eigh(information)
    seen = values > 1e-9 * values[-1]
    values, powers = values[seen], (score @ vectors[:, seen]) ** 2
    ratios = np.logspace(-2, 10, 241)[:, None] / values[-1]  # z's variance over the noise's
    left = np.maximum(misfit - (ratios * powers / (1 + ratios * values)).sum(axis=1), 1e-4 * misfit)
    evidence = -0.5 * (freedom * np.log(left / misfit) + np.log1p(ratios * values).sum(axis=1))
    best = int(evidence.argmax())
    if evidence[best] < _LEAST_EVIDENCE:
        return None
    noise = float(np.sqrt(left[best] / freedom))
    return noise * float(np.sqrt(ratios[best, 0])), noise


def _knots(track: MountTrack, amplitude: Real) -> Real:
    order = np.argsort(track.time, kind="stable")
    level = amplitude[order] + 1e-6 * amplitude.max()
    density = np.ones(level.size)
    if level.size > _KNOTS:
        scale = _KNOTS / level.sum()
        for _ in range(30):
            density = np.minimum(scale * level, 1)
            scale *= _KNOTS / density.sum()
    chosen = np.diff(np.floor(np.cumsum(density) + 1e-9), prepend=0) > 0
    chosen[[0, -1]] = True
    return np.unique(np.append(track.time[order][chosen], track.returns[:_KNOTS]))
