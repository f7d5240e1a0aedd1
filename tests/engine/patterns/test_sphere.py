"""Beams that point anywhere. The antennas are built from vectors, with no turning of frames."""

import numpy as np
import pytest

from apertura.engine.patterns import FarField, beam_figures, interpolate_pattern

X, Y, Z = np.eye(3)


def direction(theta, phi):
    return np.stack(
        np.broadcast_arrays(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)), -1
    )


def pattern_of(vector):
    def pattern(theta, phi):
        field = vector(direction(theta, phi)) + 0j
        along = direction(theta + np.pi / 2, phi), direction(np.pi / 2 + 0 * theta, phi + np.pi / 2)
        return FarField(*((field * unit).sum(axis=-1) for unit in along), phi)

    return pattern


def huygens(ahead, electric, shape):
    """Crossed electric and magnetic dipoles, whose level is (1 + cos) / 2, times `shape`."""
    return pattern_of(lambda n: (electric + np.cross(np.cross(ahead, electric), n)) / 2 * shape(n)[..., None])


@pytest.mark.parametrize(
    ("axis", "polarization", "theta_deg"), [(X, "x", 0), (Y, "y", 0), (Z, "x", 90), (Z, "y", 90)]
)
@pytest.mark.parametrize(("half_wave", "directivity", "width_deg"), [(False, 1.5, 90), (True, 1.6409, 78.08)])
def test_dipoles_have_their_textbook_figures(
    axis, polarization, theta_deg, half_wave, directivity, width_deg
):
    def dipole(n):
        cos = (n @ axis)[..., None]
        return axis * (np.sinc((1 - abs(cos)) / 2) / (1 + abs(cos)) if half_wave else 1 + 0 * cos)

    found = beam_figures(pattern_of(dipole), polarization, valid_angle_rad=np.pi, resolution=(1, 1))
    widths = {"x": found.width_x_rad, "y": found.width_y_rad}
    assert found.directivity == pytest.approx(directivity, rel=2e-4)
    assert np.degrees([found.theta_rad, widths.pop(polarization)]) == pytest.approx(
        [theta_deg, width_deg], abs=0.02
    )
    assert [*widths.values(), found.sidelobe, found.null_depth] == [None, None, None]


@pytest.mark.parametrize("towards_deg", [(0, 0), (180, 0), (90, 0), (90, 270), (131.3, 180), (47.1, 90)])
def test_a_beam_has_the_same_figures_wherever_it_points(towards_deg):
    theta, phi = np.radians(towards_deg)
    ahead = direction(theta, phi)
    across = X if towards_deg[1] % 180 else direction(theta + np.pi / 2, phi)
    up = np.cross(ahead, across)

    def rectangle(n):
        return np.sinc(12 * n @ across) * np.sinc(7 * n @ up)

    pattern = huygens(ahead, (across - 1j * up) / np.sqrt(2), rectangle)
    found = beam_figures(pattern, "rhcp", resolution=(1 / 12, 1 / 12))
    cos, weights = np.polynomial.legendre.leggauss(120)
    upright = direction(np.arccos(cos)[:, None], np.radians(np.arange(0, 360, 2)))
    power = (np.sinc(12 * upright[..., 0]) * np.sinc(7 * upright[..., 1])) ** 2
    assert found.directivity == pytest.approx(
        2 / (weights * (1 + cos) ** 2 / 4 @ power.mean(axis=1)), rel=1e-3
    )
    assert direction(found.theta_rad, found.phi_rad) == pytest.approx(ahead, abs=1e-4)
    assert (found.width_x_rad, found.width_y_rad) == pytest.approx((0.8859 / 12, 0.8859 / 7), rel=3e-3)
    assert 20 * np.log10(found.sidelobe) == pytest.approx(-13.29, abs=0.02)
    assert found.cross_polar < 1e-6 and found.axial_ratio == pytest.approx(1)


@pytest.mark.parametrize("ahead", [Z, -Z, Y])
def test_a_back_lobe_is_a_sidelobe(ahead):
    pattern = pattern_of(
        lambda n: X * (np.exp(8 * (n @ ahead - 1)) + 0.2 * np.exp(-8 * (n @ ahead + 1)))[..., None]
    )
    found = beam_figures(pattern, "x", resolution=(0.3, 0.3))
    assert found.sidelobe == pytest.approx(0.2, rel=1e-3)


def test_a_backward_difference_beam_has_its_null_behind():
    found = beam_figures(
        huygens(-Z, X, lambda n: n @ Y * np.exp(-30 * (1 + n @ Z))), "x", resolution=(0.2, 0.2)
    )
    assert found.null_theta_rad == pytest.approx(np.pi, abs=1e-3) and found.sidelobe is None


def test_nothing_beyond_the_valid_angle_counts():
    dipole = pattern_of(lambda n: Z + 0 * n)
    found = beam_figures(dipole, "x", valid_angle_rad=np.radians(120), resolution=(1, 1))
    assert found.directivity == pytest.approx(2 / (2 / 3 + 1 / 2 - 1 / 24), rel=1e-3)
    assert found.width_x_rad is None and found.sidelobe is None


def test_samples_of_a_cardioid_give_its_figures():
    theta, phi = np.radians(np.arange(0, 181, 5)), np.radians(np.arange(-180, 180, 5))
    field = huygens(-Z, Y, lambda n: 1 + 0 * n[..., 0])(theta[:, None], phi)
    pattern = interpolate_pattern(field.e_theta, field.e_phi, theta_rad=theta, phi_rad=phi)
    found = beam_figures(pattern, "y", resolution=(1, 1))
    assert (found.directivity, found.width_y_rad) == pytest.approx((3, 2 * np.arccos(2**0.5 - 1)), rel=1e-3)
    for wrong in (phi / 2, np.degrees(phi)):
        with pytest.raises(ValueError, match="one whole turn"):
            interpolate_pattern(field.e_theta, field.e_phi, theta_rad=theta, phi_rad=wrong)


@pytest.mark.parametrize(("hand", "theta_rad"), [("rhcp", 0), ("lhcp", np.pi)])
def test_crossed_dipoles_send_one_hand_forwards_and_the_other_back(hand, theta_rad):
    found = beam_figures(pattern_of(lambda n: X - 1j * Y + 0 * n), hand, resolution=(1, 1))
    assert (found.theta_rad, found.directivity) == pytest.approx((theta_rad, 1.5), abs=1e-3)
