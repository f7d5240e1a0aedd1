"""Random phase that the atmosphere adds to a signal."""

import numpy as np

from apertura.engine._base import Real

_WAVES = 600


def turbulent_phase(time: Real, rms_rad: float, interval: float, rng: np.random.Generator) -> Real:
    """Kolmogorov turbulence, whose phase changes by `rms_rad` over `interval`, as a sum of random waves."""
    rate = np.geomspace(0.02 / np.ptp(time), np.pi / np.diff(time).min(), _WAVES)
    power = rate ** (-5 / 3)  # a spectrum of rate^(-8/3), in bands that widen with the rate
    power *= rms_rad**2 / np.sum(2 * power * (1 - np.cos(rate * interval)))
    cosines, sines = np.sqrt(power) * rng.normal(size=(2, _WAVES))
    waves = zip(rate, cosines, sines, strict=True)
    return np.asarray(sum(a * (np.cos(r * time) - 1) + b * np.sin(r * time) for r, a, b in waves))
