"""The expansion and what follows from it, against direct sums over dipoles."""

import numpy as np
import pytest
from scans import Dipoles
from spheres import (
    ANTENNA,
    ANTENNA_RADIUS_M,
    ANY_ORDER,
    FIRST_ORDER,
    HERTZ,
    IDEAL,
    K,
    field_at,
    grid,
    readings,
)

from apertura.engine import spherical
from apertura.engine._base import wavenumber
from apertura.engine.patterns import FarField, beam_figures, interpolate_pattern
from apertura.engine.planar import waveguide_pattern
from apertura.engine.planar._elements import fit_in_cone
from apertura.engine.spherical._expansion import expand_sweep
from apertura.engine.spherical._grid import mode_count
from apertura.engine.spherical._plane import finest_detail
from apertura.engine.spherical._probe import even_share, is_first_order, probe_modes
from apertura.engine.spherical._wigner import norms, wigner

RADIUS_M = 0.08
RESOLUTION = (np.pi / (wavenumber(HERTZ) * ANTENNA_RADIUS_M + 10),) * 2  # the finest detail in u and v


def pattern_of(dipoles, hertz=HERTZ):
    return lambda theta, phi: FarField(*dipoles.far(theta, phi, hertz), phi)


def expanded(samples, theta, phi, probe=None, **options):
    keys = {
        "radius_m": RADIUS_M,
        "antenna_radius_m": ANTENNA_RADIUS_M,
        "probes": [probe_modes(probe)],
    } | options
    return expand_sweep(
        *samples[:, None], theta_rad=theta, phi_rad=phi, frequency_hz=np.array([HERTZ]), **keys
    )[0]


def scanned(antenna=ANTENNA, snr_db=300, steps=None, radius_m=RADIUS_M, **options):
    theta, phi = steps or grid()
    samples = readings(antenna, theta, phi, radius_m)
    noise = np.random.default_rng(1).standard_normal((*samples.shape, 2)) @ [1, 1j]
    return expanded(
        samples + noise * abs(samples).max() / 10 ** (snr_db / 20), theta, phi, radius_m=radius_m, **options
    )


def error_db(modes, antenna=ANTENNA, last_deg=180, hertz=HERTZ):
    """The worst complex error, with no factor forgiven."""
    theta, phi = np.radians(np.linspace(0, last_deg, 14))[:, None], np.linspace(0, 6, 17)
    got, true = modes.pattern(theta, phi), np.array(antenna.far(theta, phi, hertz))
    return 20 * np.log10(abs(np.array([got.e_theta, got.e_phi]) - true).max() / abs(true).max())


def test_wigner_functions_have_their_closed_forms_and_stay_orthogonal_at_a_high_degree():
    theta = np.array([0, 0.4, 2.0, np.pi])
    cos, sin = np.cos(theta), np.sin(theta)
    table = wigner(2, np.array([1, 2, -1, 0]), np.array([0, -1, 1, 0]), theta)[2]
    true = [-(1.5**0.5) * sin * cos, -sin * (1 - cos) / 2, (1 + cos - 2 * cos**2) / 2, 1.5 * cos**2 - 0.5]
    assert table == pytest.approx(np.array(true), abs=1e-14)
    nodes, weights = np.polynomial.legendre.leggauss(401)
    high = (norms(400)[:, None] * wigner(400, np.array([250]), np.array([-1]), np.arccos(nodes))[:, 0])[250:]
    assert abs(high * weights @ high.T - np.eye(151)).max() < 1e-10


@pytest.mark.parametrize("turn", [np.pi / 2, -np.pi / 2])
@pytest.mark.parametrize("probe", [IDEAL, FIRST_ORDER, ANY_ORDER])
def test_the_far_field_comes_back_in_level_and_phase_through_any_probe(probe, turn):
    theta, phi = grid(first_phi_deg=-170)
    samples = readings(ANTENNA, theta, phi, RADIUS_M, probe, turn)
    pattern = None if probe is IDEAL else pattern_of(probe)
    assert error_db(expanded(samples, theta, phi, pattern, turn_rad=turn).modes) < -120
    assert is_first_order(probe_modes(pattern)) == (probe is not ANY_ORDER)


def test_a_sweep_gives_each_frequency_its_own_probe_and_mode_count():
    (theta, phi), hertz = grid(), np.array([4e9, 10e9])
    probes = [FIRST_ORDER, ANY_ORDER]
    samples = np.stack(
        [readings(ANTENNA, theta, phi, 0.1, p, hertz=f) for p, f in zip(probes, hertz, strict=True)], 1
    )
    found = spherical.expand_scan(
        *samples,
        theta_rad=theta,
        phi_rad=phi,
        radius_m=0.1,
        antenna_radius_m=ANTENNA_RADIUS_M,
        frequency_hz=hertz,
        probe=list(map(pattern_of, probes, hertz)),
    )
    assert [modes.degree for modes in found] == [12, 14]
    assert all(error_db(modes, hertz=f) < -120 for modes, f in zip(found, hertz, strict=True))


def test_a_step_need_not_divide_half_a_turn():
    assert error_db(scanned(steps=grid(7, phi_step_deg=8)).modes) < -120


@pytest.mark.parametrize("step_deg", [10, 5, 2])
def test_the_rounding_in_a_probes_file_is_not_amplified(step_deg):
    t, p = grid(step_deg)
    rounded = np.array(FIRST_ORDER.far(t[:, None], p, HERTZ)).round(3)
    probe = interpolate_pattern(*rounded, theta_rad=t, phi_rad=p)
    theta, phi = grid()
    assert (
        error_db(
            expanded(readings(ANTENNA, theta, phi, 0.05, FIRST_ORDER), theta, phi, probe, radius_m=0.05).modes
        )
        < -55
    )
    assert probe_modes(probe).degree < 9


def test_a_waveguide_has_only_odd_orders_and_can_be_cut_to_the_first():
    guide = waveguide_pattern(0.02286, 0.01016, HERTZ)
    assert even_share(probe_modes(guide)) == 0 < even_share(probe_modes(pattern_of(ANY_ORDER)))
    assert probe_modes(guide).order > probe_modes(guide, first_order=True).order == 1


def test_readings_at_another_radius_are_those_of_the_dipoles_also_on_an_arch():
    theta, phi = np.radians([-170, -40, 0, 25, 180]), np.radians([10, 95, 300])
    got = spherical.probe_readings(
        scanned().modes,
        theta_rad=theta,
        phi_rad=phi,
        radius_m=0.13,
        frequency_hz=HERTZ,
        probe=pattern_of(ANY_ORDER),
        turn_rad=-np.pi / 2,
    )
    assert np.array(got) == pytest.approx(
        readings(ANTENNA, theta, phi, 0.13, ANY_ORDER, -np.pi / 2), abs=1e-5
    )


@pytest.mark.parametrize(("first", "last"), [(-180, 180), (-170, 180), (-180, 170), (-150, 150)])
def test_an_arch_folds_onto_the_usual_grid(first, last):
    theta, phi = np.radians(np.arange(first, last + 1, 10)), np.radians(np.arange(-90, 90, 30))
    arch = readings(ANTENNA, theta, phi, RADIUS_M, FIRST_ORDER)
    samples, theta, phi = spherical.fold_arch(arch, theta_rad=theta, phi_rad=phi)
    assert np.degrees(theta[-1]) == pytest.approx(max(last, -first))
    assert samples == pytest.approx(readings(ANTENNA, theta, phi, RADIUS_M, FIRST_ORDER))


def test_an_arch_is_corrected_for_a_probe_with_even_orders():
    theta, phi = np.radians(np.arange(-180, 181, 10)), np.radians(np.arange(0, 180, 10))
    arch = readings(ANTENNA, theta, phi, RADIUS_M, ANY_ORDER)
    folded = spherical.fold_arch(arch, theta_rad=theta, phi_rad=phi)
    assert error_db(expanded(*folded, pattern_of(ANY_ORDER)).modes) > -40
    assert error_db(expanded(*folded, pattern_of(ANY_ORDER), from_arch=True).modes) < -90


@pytest.mark.parametrize("shape", [(5,), (3, 150), ()])
def test_scattered_directions_give_the_same_field_as_a_grid(shape):
    theta, phi = np.random.default_rng(0).uniform(-7, 7, (2, *shape))
    got = scanned().modes.pattern(theta, phi)
    assert np.array([got.e_theta, got.e_phi]) == pytest.approx(
        np.array(ANTENNA.far(theta, phi, HERTZ)), abs=1e-5
    )


@pytest.mark.parametrize("towards", [(0.31, -0.52, 0.8), (0.01, 0.02, 1), (0.02, -0.01, -1)])
def test_power_and_directivity_are_those_of_an_end_fire_pair(towards):
    axis = np.array(towards) / np.linalg.norm(towards)
    moment, gap = np.cross(axis, [1, 0, 0]) / np.linalg.norm(np.cross(axis, [1, 0, 0])), 2.0
    pair = Dipoles(np.outer([0, gap / K], axis), np.outer([1, np.exp(-1j * gap)], moment))
    mutual = np.sin(gap) / gap + np.cos(gap) / gap**2 - np.sin(gap) / gap**3
    mean_square = 4 / 3 + 2 * np.cos(gap) * mutual
    modes = scanned(pair).modes
    assert modes.power_w() == pytest.approx(4 * np.pi * mean_square / (2 * 376.7303), rel=1e-6)
    assert modes.directivity() == pytest.approx(4 / mean_square, rel=1e-6)


def test_the_figures_of_a_beam_take_the_modes_pattern():
    modes = scanned(IDEAL).modes
    found = beam_figures(modes.pattern, "x", resolution=RESOLUTION)
    assert (found.directivity, found.width_x_rad) == pytest.approx((1.5, np.pi / 2), rel=1e-3)


def test_a_large_antenna_gets_a_wider_margin_of_modes():
    assert [mode_count(size / K, HERTZ) for size in (3.5, 299.5)] == [14, 324]


def verdict(spectrum):
    return spectrum.radius_is_small, spectrum.theta_is_coarse, spectrum.phi_is_coarse


def test_the_spectrum_tells_a_small_radius_from_a_coarse_step_and_both_from_noise():
    large, far = Dipoles(5 * ANTENNA.positions, ANTENNA.moments), {"radius_m": 0.3, "snr_db": 60}
    true = far | {"antenna_radius_m": 0.075}
    assert verdict(scanned(large, steps=grid(6), **true).spectrum) == (False, False, False)
    assert verdict(scanned(steps=grid(6), snr_db=30).spectrum) == (False, False, False)
    assert verdict(scanned(large, steps=grid(6), **far).spectrum) == (True, False, False)
    assert verdict(scanned(large, steps=grid(12, phi_step_deg=6), **true).spectrum)[:2] == (False, True)
    assert verdict(scanned(large, steps=grid(6, phi_step_deg=15), **true).spectrum) == (False, False, True)
    assert verdict(scanned(large, steps=grid(6, 132), **true).spectrum) == (False, False, False)
    assert verdict(scanned(large, steps=grid(6, 132), **far).spectrum)[0]


def test_the_floor_follows_the_noise():
    quiet, noisy = (scanned(steps=grid(6), snr_db=snr).spectrum for snr in (80, 60))
    assert noisy.floor / quiet.floor == pytest.approx(100, rel=0.01)
    assert K * ANTENNA_RADIUS_M < noisy.above_noise < quiet.above_noise < quiet.kept


def test_the_filter_takes_out_most_of_an_echo_and_says_how_much():
    theta, phi = grid(4)
    echo = Dipoles(np.array([[0.1, 0.12, -0.05]]), np.array([[0, 0.05, 0.1]]))
    own, stray = (readings(each, theta, phi, 0.5) for each in (ANTENNA, echo))
    cut, whole = (expanded(own + stray, theta, phi, radius_m=0.5, antenna_radius_m=r) for r in (0.015, 0.17))
    true = np.array(ANTENNA.far(theta[:, None], phi, HERTZ))
    fields = (each.modes.pattern(theta[:, None], phi) for each in (cut, whole))
    left, before = (np.linalg.norm(true - [field.e_theta, field.e_phi]) for field in fields)
    assert left < before / 2
    assert cut.spectrum.removed == pytest.approx(1 - cut.modes.power_w() / whole.modes.power_w(), rel=0.05)


def test_a_truncated_sphere_holds_inside_its_valid_angle_and_better_with_extend():
    steps = grid(6, 138)
    valid = np.degrees(spherical.valid_angle(theta_rad=steps[0], radius_m=RADIUS_M, antenna_radius_m=0.015))
    assert valid == pytest.approx(127.2, abs=0.1)
    filled, fitted = (scanned(steps=steps, snr_db=60, extend=extend).modes for extend in (False, True))
    assert error_db(filled, last_deg=100) < -20
    assert error_db(fitted, last_deg=valid) < -45
    assert error_db(fitted) < -15  # the damping keeps noise from growing in the gap


def test_noise_does_not_grow_in_the_gap_of_a_large_antenna():
    large = Dipoles(8 * ANTENNA.positions, ANTENNA.moments)
    fitted = scanned(large, 60, grid(4, 132), radius_m=0.5, antenna_radius_m=0.12, extend=True).modes
    assert error_db(fitted, large, 110) < -40
    assert error_db(fitted, large) < 3


def test_a_probe_keeps_no_more_modes_than_fit_between_it_and_the_antenna():
    flawed = np.zeros((2, 31, 3), complex)
    flawed[:, :2], flawed[:, 30] = probe_modes(None).coefficients, [1e-9, 0, 1e-9]
    assert error_db(scanned(radius_m=0.04, probes=[spherical.Modes(flawed)]).modes) < -120


FLAT = Dipoles(ANTENNA.positions * [1, 1, 0], ANTENNA.moments)


def plane_error_db(modes, z_m, reach):
    x, y = np.linspace(-0.015, 0.015, 7), np.linspace(-0.01, 0.02, 6)
    got = spherical.field_on_plane(modes, x_m=x, y_m=y, z_m=z_m, frequency_hz=HERTZ, reach=reach)
    true = field_at(FLAT, np.stack(np.broadcast_arrays(x, y[:, None], z_m), -1))[..., :2]
    return 20 * np.log10(np.linalg.norm(np.stack(got, -1) - true) / np.linalg.norm(true))


def test_plane_waves_give_the_exact_field_on_a_plane():
    assert plane_error_db(scanned(FLAT).modes, 0.06, 1.6) < -100


def test_evanescent_waves_add_detail_inside_the_antennas_sphere_as_far_as_the_noise_allows():
    found = scanned(FLAT, snr_db=70, steps=grid(7.5), radius_m=0.03)
    modes, reach = finest_detail(found, ANTENNA_RADIUS_M, HERTZ)
    assert plane_error_db(modes, 0.008, reach) < plane_error_db(found.modes, 0.008, 1) - 8
    assert plane_error_db(found.modes, 0.008, 2 * reach) > plane_error_db(modes, 0.008, reach) + 8
    assert finest_detail(scanned(FLAT, steps=grid(15)), ANTENNA_RADIUS_M, HERTZ)[1] == 1


def test_the_planar_element_fit_works_on_the_front_half():
    drive = np.array([1, 0.5j, -0.8, 0.1])
    modes = scanned(Dipoles(FLAT.positions, np.outer(drive, [1, 0, 0]))).modes
    found, _ = fit_in_cone(
        modes.pattern,
        "x",
        x_m=FLAT.positions[:, 0],
        y_m=FLAT.positions[:, 1],
        element=lambda theta, phi: pattern_of(IDEAL)(theta, phi).component("x"),
        frequency_hz=HERTZ,
        valid_angle_rad=np.pi / 2,
        taper=0,
        resolution=RESOLUTION,
    )
    assert found == pytest.approx(drive, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"theta": np.radians(np.arange(10, 191, 10))}, "rise evenly from 0"),
        ({"theta": np.arange(0, 181, 10.0)}, "in radians"),
        ({"phi": np.radians(np.arange(0, 180, 5))}, "one whole turn"),
        ({"phi": np.linspace(0, 2 * np.pi, 36)}, "without repeating"),
        ({"theta": np.linspace(0, 0.01, 19)}, "the limit is 1500"),
        ({"samples": np.ones((2, 36, 19))}, "must be indexed"),
        ({"samples": np.full((2, 19, 36), np.nan)}, "finite"),
        ({"antenna_radius_m": 0.1}, "below the scan's radius_m"),
        ({"turn_rad": 90}, "pi/2"),
        ({"probes": []}, "one probe"),
        ({"probe": pattern_of(Dipoles(np.zeros((1, 3)), np.eye(3)[1:2]))}, "polarised along x"),
        ({"probe": lambda t, p: FarField(np.where(t < 2, 1.0, np.nan), 0 * t, p)}, "whole sphere"),
    ],
)
def test_bad_input_is_refused_by_name(change, words):
    theta, phi = grid()
    with pytest.raises(ValueError, match=words):
        expanded(**{"samples": np.ones((2, 19, 36)), "theta": theta, "phi": phi} | change)


def test_a_lopsided_arch_and_impossible_modes_are_refused():
    with pytest.raises(ValueError, match="equally far"):
        spherical.fold_arch(
            np.ones((4, 2)), theta_rad=np.radians([-30, 0, 30, 60]), phi_rad=np.radians([0, 90])
        )
    with pytest.raises(ValueError, match="half a turn"):
        spherical.fold_arch(np.ones((3, 2)), theta_rad=np.radians([-30, 0, 30]), phi_rad=np.radians([0, 180]))
    with pytest.raises(ValueError, match="shape"):
        spherical.Modes(np.zeros((2, 2, 5)))
    with pytest.raises(ValueError, match="no such modes"):
        spherical.Modes(np.ones((2, 2, 3)))
