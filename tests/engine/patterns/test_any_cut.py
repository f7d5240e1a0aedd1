import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apertura.engine.patterns._any_cut import cut_at
from apertura.engine.patterns._mask import upper_limit

THETA, PHI = np.radians(np.arange(81.0)), np.radians(np.arange(0, 360, 2.0))
ANGLE = np.radians(np.arange(-80, 80.01, 0.25))


def rectangle(theta, phi, wavelengths):
    """A uniform aperture that is steered and off centre, so that no mirror image of it is the same."""
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    field = np.sinc(wavelengths * (u - 0.1)) * np.sinc(0.7 * wavelengths * (v - 0.05)) * np.exp(3j * u)
    return np.array([field, 0.1j * u * field])


def cut_and_truth(wavelengths, cut_deg):
    grid = rectangle(THETA[:, None], PHI, wavelengths)
    field, is_resolved = cut_at(grid, THETA, np.radians(cut_deg), ANGLE, 0.6 * wavelengths)
    return field, is_resolved, rectangle(ANGLE, np.radians(cut_deg), wavelengths)


@given(cut_deg=st.floats(-360, 360))
def test_a_cut_in_any_plane_is_the_closed_form(cut_deg):
    field, is_resolved, truth = cut_and_truth(10, cut_deg)
    inside = abs(ANGLE) < np.radians(72)
    assert is_resolved[inside].all()
    assert abs(field - truth)[:, inside].max() < 1e-3


@given(cut_deg=st.floats(0, 180), wavelengths=st.floats(10, 150))
def test_what_is_called_resolved_is_right_however_coarse_the_grid(cut_deg, wavelengths):
    field, is_resolved, truth = cut_and_truth(wavelengths, cut_deg)
    nearby = np.array([abs(truth[0, max(n - 8, 0) : n + 9]).max() for n in range(ANGLE.size)])
    assert (abs(field - truth)[0] < np.maximum(0.06 * nearby, 2e-3))[is_resolved].all()


def test_a_beam_narrower_than_the_grid_is_not_called_resolved():
    _, is_resolved, truth = cut_and_truth(120, 27)
    assert not is_resolved[abs(truth[0]) > 0.1].any()


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        ([10, 20, 20, 40], [-30, np.nan, -15, -30, -35, np.nan]),
        ([-20, 20, 20, 40], [-10, -15, -18.75, -30, -35, np.nan]),
    ],
)
def test_a_limit_is_straight_in_db_and_strict_at_a_step(corners, expected):
    at = np.radians([-20, 0, 15, 20, 30, 41])
    limit = upper_limit(np.radians(corners), np.array([-10, -20, -30, -40]), at)
    assert limit == pytest.approx(expected, nan_ok=True, abs=1e-5)
