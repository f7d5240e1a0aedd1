"""The focus search, on Gaussian beams in closed form. Lengths are in wavelengths."""

import numpy as np
import pytest

from apertura.engine.planar._sharpness import find_focus

X, PLANES = np.arange(-40, 41) * 0.2, np.linspace(-4, 4, 33)


def beam(z, waist=1.0):
    q = 1 - 1j * z / (np.pi * waist**2)
    field = np.exp(-(X**2 + X[:, None] ** 2) / (waist**2 * q)) / q
    return np.array([field, 0 * field])


@pytest.mark.parametrize("waist_at", [-1.37, 0.6])
def test_the_focus_is_the_beams_waist(waist_at):
    focus = find_focus(PLANES, ([beam(z - waist_at)] for z in PLANES))
    assert focus.plane_m == pytest.approx(waist_at, abs=0.005)
    # Sharpness goes as the inverse square of the beam's radius.
    assert focus.level == pytest.approx(1 / (1 + ((PLANES - waist_at) / np.pi) ** 2), abs=0.01)


def test_a_long_waist_is_ambiguous_and_a_short_one_is_not():
    assert find_focus(PLANES, ([beam(z, waist=2)] for z in PLANES)).is_ambiguous
    assert not find_focus(PLANES, ([beam(z, waist=0.7)] for z in PLANES)).is_ambiguous


def test_a_waist_beyond_the_planes_is_not_placed():
    assert find_focus(PLANES, ([beam(z - 5)] for z in PLANES)).plane_m is None
