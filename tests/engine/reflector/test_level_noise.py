"""The noise that is fitted to a map of levels."""

import numpy as np
import pytest

from apertura.engine.reflector._levels import Noise, fitted_noise


def gain_found(wavering):
    rng, power = np.random.default_rng(0), np.geomspace(1e-4, 1, 2000)
    residual = rng.normal(size=power.size) * np.hypot(1e-3, wavering * power)
    return fitted_noise("power", power, residual, Noise(0.01), (1e-3, 1e-3)).gain


def test_a_wavering_gain_is_noise_and_a_gross_miss_of_the_peak_is_not():
    assert gain_found(0.03) == pytest.approx(0.03, rel=0.3)
    assert gain_found(0.5) <= 0.1
