import numpy as np
import pytest
from scipy.special import j1

from apertura.engine.patterns import FarField, beam_figures


def pattern_of(co, cross=lambda u, v: 0):
    """A pattern from its Ludwig 3 components as functions of u and v."""

    def pattern(theta, phi):
        u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
        x, y = co(u, v) + 0j, cross(u, v)
        return FarField(x * np.cos(phi) + y * np.sin(phi), y * np.cos(phi) - x * np.sin(phi), phi)

    return pattern


def figures(pattern, valid_deg=60, size=24):
    return beam_figures(pattern, "x", valid_angle_rad=np.radians(valid_deg), resolution=(1 / size, 1 / size))


def huygens(u, v):
    return (1 + np.sqrt(np.maximum(1 - u * u - v * v, 0))) / 2


def test_uniform_rectangle_has_its_textbook_figures():
    found = figures(pattern_of(lambda u, v: np.sinc(20 * u) * np.sinc(12 * v) * huygens(u, v)))
    assert found.theta_rad == pytest.approx(0, abs=1e-4)
    assert found.width_x_rad == pytest.approx(0.8859 / 20, rel=2e-3)
    assert found.width_y_rad == pytest.approx(0.8859 / 12, rel=2e-3)
    assert 20 * np.log10(found.sidelobe) == pytest.approx(-13.27, abs=0.02)
    assert found.directivity == pytest.approx(4 * np.pi * 20 * 12, rel=0.02)


def test_uniform_disc_has_its_textbook_figures():
    def airy(u, v):
        argument = np.pi * 16 * np.hypot(u, v) + 1e-9
        return 2 * j1(argument) / argument

    found = figures(pattern_of(airy))
    assert found.width_x_rad == pytest.approx(1.029 / 16, rel=2e-3)
    assert 20 * np.log10(found.sidelobe) == pytest.approx(-17.57, abs=0.01)


def test_steered_beam_is_found_between_samples_and_broadens():
    found = figures(pattern_of(lambda u, v: np.sinc(20 * (u + 0.5003)) * np.sinc(20 * v)))
    assert np.degrees([found.theta_rad, found.phi_rad]) == pytest.approx([30.02, 180], abs=0.01)
    assert found.width_x_rad == pytest.approx(0.8859 / 20 / np.cos(np.radians(30)), rel=3e-3)
    assert found.width_y_rad == pytest.approx(0.8859 / 20, rel=3e-3)


def test_cosine_pattern_has_exact_directivity_and_no_sidelobe():
    found = figures(pattern_of(lambda u, v: np.maximum(1 - u * u - v * v, 0) ** 2))
    assert found.directivity == pytest.approx(2 * (8 + 1), rel=1e-3)
    assert found.sidelobe is None


def test_ripple_on_a_broad_beam_is_no_sidelobe():
    def rippled(u, v):
        return np.exp(-3 * (u * u + v * v)) * (1 + 0.02 * np.cos(60 * u))

    assert figures(pattern_of(rippled)).sidelobe is None


def test_only_directions_inside_the_valid_angle_count():
    def lobe(u0, v0):
        return lambda u, v: np.exp(-200 * ((u - u0) ** 2 + (v - v0) ** 2))

    def co(u, v):
        return lobe(0, 0)(u, v) + 0.1 * lobe(0.3, 0.1)(u, v) + 1.2 * lobe(0, -0.9)(u, v)

    pattern = pattern_of(co, lambda u, v: 0.03 * lobe(0.21, 0.2)(u, v) + lobe(0.8, 0)(u, v))
    found = figures(pattern, valid_deg=30)
    assert (found.theta_rad, found.sidelobe, found.cross_polar) == pytest.approx((0, 0.1, 0.03), abs=1e-4)
    assert figures(pattern, valid_deg=1).width_x_rad is None


def test_a_ridge_that_joins_the_beam_is_a_lobe_of_the_cut_across_it():
    def beam_with_a_hook(u, v):
        """It leaves the beam along +v, and falls as it curls round to cross +u at 0.2."""
        turned = np.pi / 2 - np.arctan2(v, u)
        radius = np.interp(turned, [0, 1.2], [0.02, 0.2])
        hook = 0.3 * np.exp(-np.abs(turned) / 2) * np.exp(-(((np.hypot(u, v) - radius) / 0.05) ** 2))
        return np.maximum(np.exp(-(u * u + v * v) / 0.08**2), hook)

    assert figures(pattern_of(beam_with_a_hook), size=60).sidelobe >= 0.99 * 0.3 * np.exp(-np.pi / 4)


def odd(u, v, u0=0.0, v0=0.0):
    """x + jy times a Gaussian, 1 at its highest, and a lobe of -20 dB further out."""
    x, y = (u - u0) / 0.06, (v - v0) / 0.06
    return (x + 1j * y) * np.exp((1 - x * x - y * y) / 2), 0.1 * np.exp(-((x - 7) ** 2) - (y - 3) ** 2)


@pytest.mark.parametrize("turn_deg", [0, 35, 90])
def test_a_difference_beam_has_a_null_and_its_twin_is_no_sidelobe(turn_deg):
    def difference(u, v):
        ring, lobe = odd(u, v, 0.1, -0.2)
        fill = 0.03j * np.exp(-((u - 0.1) ** 2 + (v + 0.2) ** 2) / 0.01)
        return (ring * np.exp(-1j * np.radians(turn_deg))).real + fill + lobe

    found = figures(pattern_of(difference))
    null = np.sin(found.null_theta_rad) * np.exp(1j * found.null_phi_rad)
    assert null == pytest.approx(0.1 - 0.2j, abs=1e-3)
    assert (found.null_depth, found.sidelobe) == pytest.approx((0.03, 0.1), rel=0.01)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_lopsided_vortex_has_a_null_and_its_ring_is_no_sidelobe(order):
    def vortex(u, v):
        ring, lobe = odd(u, v, -0.15, 0.1)
        return ring**order * (1 + 3 * (v - 0.1)) + lobe

    found = figures(pattern_of(vortex))
    null = np.sin(found.null_theta_rad) * np.exp(1j * found.null_phi_rad)
    assert null == pytest.approx(-0.15 + 0.1j, abs=1e-3)
    assert found.null_depth == pytest.approx(1e-3)
    assert found.sidelobe * found.peak == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize(
    "co",
    [
        lambda u, v: (np.sinc(12 * (u - 0.3)) + 0.95 * np.sinc(12 * (u + 0.3))) * np.sinc(12 * v),
        lambda u, v: np.cos(12 * u) * np.exp(-u * u - 50 * v * v),
    ],
    ids=["two beams", "grating lobes"],
)
def test_other_strong_lobes_remain_sidelobes(co):
    found = figures(pattern_of(co))
    assert found.null_depth is None and found.sidelobe > 0.9
