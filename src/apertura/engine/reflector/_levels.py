"""A beam map with no phase: what its detector makes of the field, and its noise."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import finufft
import numpy as np
from scipy import special

from apertura.engine._base import Real
from apertura.engine.reflector._coverage import Coverage

Detection: TypeAlias = Literal["amplitude", "power"]

# The sums are good to about this fraction of the peak, so no noise is taken to be lower.
NOISE_FLOOR = 2e-6
_OUTLIER_SIGMAS = 5.0
_RATIOS = np.array([0, *np.geomspace(1, 1000, 13)])  # of the peak's gain noise to the floor
# More than this is a misfit. Taken as noise, it would let the fit give up a map's peak to follow its sidelobes.
_MOST_GAIN_NOISE = 0.1
_SMOOTH = 2.0
_CLEARLY_LIKELIER = 10.0  # in the logarithm of the likelihood


@dataclass(frozen=True)
class LevelMap:
    """Linear `levels` in the directions of `coverage`, with the feed or subreflector `refocus_m` along +z."""

    coverage: Coverage
    levels: Real
    refocus_m: float

    def centroid(self, detection: Detection) -> Real:
        """Return u and v of the middle of the beam's bright part."""
        power = self.levels**2 if detection == "amplitude" else self.levels - np.median(self.levels)
        # The third highest, so that a spike or two do not set the scale.
        peak = np.sort(power)[-3]
        weight = (power.clip(max=peak) - 0.15 * peak).clip(0) * self.coverage.cell_areas + math.ulp(1) ** 4
        return np.asarray(np.array([self.coverage.u, self.coverage.v]) @ weight / weight.sum())


@dataclass(frozen=True)
class Noise:
    """A sample's variance is `floor` squared, plus that of a gain which wavers by the fraction `gain`.

    The floor holds what the model misses too. `thermal` is the part that is surely noise.
    """

    floor: float
    gain: float = 0.0
    thermal: float = NOISE_FLOOR

    def weights(self, detection: Detection, power: Real, residual: Real) -> Real:
        """Return 1 / sigma for samples of this modelled `power`. Outliers get less, as Huber proposed."""
        signal, spread = _signal_and_spread(detection, power, self.thermal)
        weights = 1 / np.sqrt(self.floor**2 * spread + (self.gain * signal) ** 2)
        return np.asarray(weights / np.sqrt(np.maximum(np.abs(residual) * weights / _OUTLIER_SIGMAS, 1)))


def detected(detection: Detection, power: Real, noise: float) -> tuple[Real, Real]:
    """Return the mean level that a field of this `power` gives, and its derivative by the power.

    Noise that is added before detection raises a weak amplitude: its mean is that of Rice's distribution.
    """
    if detection == "power":
        return power, np.ones(power.size)
    z, scale = power / (4 * noise**2), noise * math.sqrt(math.pi / 2)
    first, second = special.i0e(z), special.i1e(z)
    return scale * ((1 + 2 * z) * first + 2 * z * second), scale * (first + second) / (4 * noise**2)


def _signal_and_spread(detection: Detection, power: Real, noise: float) -> tuple[Real, Real]:
    """The level with no noise, and the variance that noise of 1 gives it. That is 2 - pi / 2 in a null."""
    if detection == "power":
        return power, np.ones(power.size)
    return np.sqrt(power), 1 - (math.pi / 2 - 1) / (1 + power / (1.2 * noise**2))


def fitted_noise(
    detection: Detection, power: Real, residual: Real, before: Noise, bands: tuple[float, float]
) -> Noise:
    """Return the likeliest noise. Its gain is steady unless the residuals clearly grow with the level.

    `bands` are the residual's, from `residual_bands`. A smooth residual is a fault of the model, and no gain's noise.
    """
    signal, spread = _signal_and_spread(detection, power, before.thermal)
    shapes = spread + (_RATIOS[:, None] * signal / signal.max()) ** 2
    squares = residual**2 / shapes
    squares = np.minimum(squares, (1.5 * _OUTLIER_SIGMAS) ** 2 * np.median(squares, axis=1, keepdims=True))
    floors = np.maximum(squares.mean(axis=1), NOISE_FLOOR**2)
    cost = (np.log(shapes).sum(axis=1) + residual.size * np.log(floors)) / 2
    cost[np.sqrt(floors) * _RATIOS > _MOST_GAIN_NOISE * signal.max()] = np.inf
    best = int((cost + _CLEARLY_LIKELIER * (_RATIOS > 0)).argmin())
    within, white = bands
    best = best if within < _SMOOTH * white else 0
    floor = math.sqrt(floors[best])
    thermal = float(np.clip(white / math.sqrt(spread.mean()), NOISE_FLOOR, floor))
    return Noise(floor, floor * _RATIOS[best] / signal.max(), thermal)


def residual_bands(coverage: Coverage, residual: Real, beamwidth: float) -> tuple[float, float]:
    """Return the rms of even noise that has the residual's spectrum within the dish's band, and beyond it.

    A pattern of power holds no baseline longer than the dish. So what lies beyond is noise, whatever the model,
    and what lies within is what disturbs the fit. `beamwidth` is wavelength / diameter.
    """
    width = max(np.ptp(coverage.u), np.ptp(coverage.v)) + coverage.spacing
    half = math.floor(min(width / (2 * coverage.spacing), 1.5 * width / beamwidth))
    u, v = (2 * math.pi * cosine / width for cosine in (coverage.u, coverage.v))
    spectrum = finufft.nufft2d1(u, v, residual.astype(complex), (2 * half + 1,) * 2, nthreads=1)
    modes = np.arange(-half, half + 1) * beamwidth / width
    baseline, power = np.hypot(*np.meshgrid(modes, modes)), np.abs(spectrum) ** 2 / residual.size
    beyond = (baseline >= min(1.0, 0.8 * baseline.max())) & (baseline < 1.5)
    return math.sqrt(power[baseline < 0.7].mean()), math.sqrt(power[beyond].mean())
