"""A planar range with a modelled antenna, an ideal probe and a noisy receiver."""

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.models._array import SlotArray


def record_scan(
    antenna: SlotArray, x_m: Real, y_m: Real, *, distance_m: float, frequency_hz: Real, snr: float, seed: int
) -> Complex:
    """Samples [orientation, frequency, point], with noise of peak / `snr` on each part."""
    clean = np.stack([antenna.near_field(x_m, y_m, distance_m, hertz) for hertz in frequency_hz], axis=1)
    noise = np.random.default_rng(seed).normal(0, np.abs(clean).max() / snr, (2, *clean.shape))
    samples: Complex = clean + noise[0] + 1j * noise[1]
    return samples
