"""The cylindrical transform, against direct sums over dipoles."""

import math
from functools import cache

import numpy as np
import pytest
from scans import C, Dipoles

from apertura.engine.cylindrical import scan_pattern, valid_elevation
from apertura.engine.cylindrical._modes import expand, highest_order
from apertura.engine.cylindrical._orders import order_spectrum
from apertura.engine.patterns import FarField, from_ludwig, interpolate_pattern
from apertura.engine.planar import waveguide_pattern

HERTZ = C  # so lengths are in wavelengths
RADIUS, ANTENNA_RADIUS = 3.0, 0.8
Y = np.arange(-24, 27) * 0.45
AZIMUTH = np.radians(np.arange(36) * 10.0 - 173)


def column(places, moments):
    """Each dipole becomes a tapered, tilted line, so that little passes the cylinder's ends."""
    y = (np.arange(7) - 3) * 0.45
    weights = np.array([1, 6, 15, 20, 15, 6, 1]) * np.exp(0.9j * y) / 64
    positions = np.array(places)[:, None] + np.outer(y, [0, 1, 0])
    return Dipoles(positions.reshape(-1, 3), (np.array(moments)[:, None] * weights[:, None]).reshape(-1, 3))


ANTENNA = column([[0.6, 0.3, 0.5], [-0.2, 0, -0.4]], [[1, 0.5j, 0.2], [0.3j, -0.8, 0.4]])
POINT = Dipoles(np.zeros((1, 3)), np.array([[1.0, 0, 0]]))
LOPSIDED = Dipoles(
    np.array([[0, 0, 0], [0.15, -0.1, -0.25], [-0.1, 0.2, -0.5]]),
    np.array([[1, 0.2j, 0], [0.7j, 0.1, 0.2], [-0.4, 0.1j, 0]]),
)


def field_at(points):
    x, y, z = np.moveaxis(points, -1, 0)
    rolled = Dipoles(np.roll(ANTENNA.positions, 1, 1), np.roll(ANTENNA.moments, 1, 1))
    return np.stack([*ANTENNA.near(x, y, z, HERTZ), rolled.near(z, x, y, HERTZ)[0]], -1)


@cache
def readings(is_ideal, turn_deg):
    """The reaction of the antenna's field on each of the probe's dipoles."""
    probe, turn = POINT if is_ideal else LOPSIDED, math.radians(turn_deg)
    out = np.stack([np.sin(AZIMUTH), 0 * AZIMUTH, np.cos(AZIMUTH)], -1)
    along = np.cross([0, 1, 0], out)
    own_x = math.cos(turn) * along + math.sin(turn) * np.cross(out, along)
    axes = np.stack([own_x, np.cross(-out, own_x), -out], -2)
    centre = RADIUS * out + Y[:, None, None] * np.array([0, 1, 0])
    parts = zip(probe.positions, probe.moments, strict=True)
    total = sum((field_at(centre + place @ axes) * (moment @ axes)).sum(-1) for place, moment in parts)
    return total / probe.far(0.0, 0.0, HERTZ)[0]


def lopsided(theta, phi):
    return FarField(*LOPSIDED.far(theta, phi, HERTZ), phi)


def transform(is_ideal=True, turn_deg=90, **changes):
    keys = {
        "ex": readings(is_ideal, 0),
        "ey": readings(is_ideal, turn_deg),
        "azimuth_rad": AZIMUTH,
        "y_m": Y,
        "radius_m": RADIUS,
        "antenna_radius_m": ANTENNA_RADIUS,
        "frequency_hz": HERTZ,
        "probe": None if is_ideal else lopsided,
        "turn_rad": math.radians(turn_deg),
    }
    return scan_pattern(**keys | changes)


def error_db(pattern):
    """The worst complex error within 35 degrees of the horizon, all the way round. No factor is forgiven."""
    theta, phi = np.meshgrid(np.radians(np.arange(0, 181, 4)), np.radians(np.arange(0, 360, 7)))
    got, (e_theta, e_phi) = pattern(theta, phi), ANTENNA.far(theta, phi, HERTZ)
    error = np.hypot(abs(got.e_theta - e_theta), abs(got.e_phi - e_phi))
    inside = abs(np.sin(theta) * np.sin(phi)) < math.sin(math.radians(35))
    return 20 * np.log10(error[inside].max() / np.hypot(abs(e_theta), abs(e_phi)).max())


@pytest.mark.parametrize(
    ("is_ideal", "turn_deg"), [(True, 90), (True, -90), (False, 90), (False, -90), (False, 60)]
)
def test_the_far_field_is_that_of_the_dipoles_in_level_and_phase(is_ideal, turn_deg):
    assert error_db(transform(is_ideal, turn_deg)) < -55


def test_the_scan_tells_the_probe_from_none_and_from_its_mirror_image():
    def mirrored(theta, phi):
        e_theta, e_phi = LOPSIDED.far(theta, -phi, HERTZ)
        return FarField(e_theta, -e_phi, phi)

    assert error_db(transform(False, probe=None)) > -25
    assert error_db(transform(False, probe=mirrored)) > -25


def test_the_rounding_of_a_probes_file_is_not_amplified():
    theta, phi = np.radians(np.arange(0, 181, 5)), np.radians(np.arange(0, 360, 5))
    rounded = np.round(LOPSIDED.far(theta[:, None], phi, HERTZ), 3)
    assert error_db(transform(False, probe=interpolate_pattern(*rounded, theta_rad=theta, phi_rad=phi))) < -50


@pytest.mark.parametrize("probe", [None, waveguide_pattern(0.76, 0.34, HERTZ)])
def test_the_pattern_is_finite_everywhere_with_orders_that_overflow_a_hankel_function(probe):
    noise = np.random.default_rng(0).normal(size=(2, 3, 360))
    pattern = transform(
        ex=noise[0],
        ey=noise[1],
        y_m=Y[23:26],
        azimuth_rad=np.radians(np.arange(360)),
        radius_m=0.9,
        probe=probe,
    )
    level = pattern(np.radians(np.arange(0, 181, 2))[:, None], np.radians(np.arange(0, 360, 2))).magnitude()
    assert level.shape == (91, 180) and level.max() < 100


def test_a_direction_may_be_given_in_any_way():
    pattern = transform()
    one, other = pattern(np.array(-0.4), np.array(0.3)), pattern(np.array([0.4]), np.array([0.3 + math.pi]))
    assert one.component("x") == pytest.approx(other.component("x")[0])


def test_orders_beyond_the_antennas_radius_are_left_out():
    stray = 0.1 * np.exp(17j * AZIMUTH) * np.exp(-(Y[:, None] ** 2))
    assert error_db(transform(ey=readings(True, 90) + stray)) < -55


def test_the_highest_order_follows_the_radius_until_the_step_lowers_it():
    assert [highest_order(0.8, HERTZ, count) for count in (360, 33, 32, 12)] == [16, 16, 15, 5]
    assert highest_order(50.0, HERTZ, 1000) == 339


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"azimuth_rad": AZIMUTH / 2}, "one whole turn"),
        ({"azimuth_rad": np.degrees(AZIMUTH)}, "in radians"),
        ({"azimuth_rad": np.linspace(0, 2 * math.pi, 36)}, "without repeating"),
        ({"y_m": Y[::-1]}, "rise in even steps"),
        ({"y_m": Y**3}, "rise in even steps"),
        ({"ex": np.ones((36, 51))}, r"\[y, azimuth\]"),
        ({"ex": np.full((51, 36), np.nan)}, "finite"),
        ({"antenna_radius_m": 3.0}, "less than the scan's"),
        ({"frequency_hz": 0.0}, "above zero"),
        ({"turn_rad": math.pi}, "parallel"),
        ({"probe": lambda theta, phi: from_ludwig(0 * theta, 1 + 0 * theta, phi)}, "along its own x"),
    ],
)
def test_a_scan_that_cannot_be_transformed_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        transform(**changes)


def valid_deg(**changes):
    keys = {"y_m": Y, "radius_m": 3.0, "antenna_radius_m": 1.0, "height_m": 3.6, "frequency_hz": HERTZ}
    return math.degrees(valid_elevation(**keys | changes))


def test_the_valid_elevation_is_set_by_the_nearer_end_or_by_the_step():
    assert valid_deg() == valid_deg(y_m=-Y[::-1]) == pytest.approx(math.degrees(math.atan(9 / 4)))
    assert valid_deg(frequency_hz=HERTZ / 0.675) == pytest.approx(30)
    assert valid_deg(height_m=30.0) == valid_deg(frequency_hz=3 * HERTZ) == 0


@pytest.mark.parametrize("side", [1, -1])
def test_the_valid_elevation_ends_where_the_probe_goes_blind(side):
    def probe(theta, phi):
        level = np.where(side * np.sin(theta) * np.sin(phi) > math.sin(math.radians(40.5)), 0.01, 1)
        return FarField(level * np.cos(theta) * np.cos(phi), -level * np.sin(phi), phi)

    assert valid_deg(probe=probe) == pytest.approx(40)
    # From close by, the antenna's side lies in the turned probe's blind zone.
    assert valid_deg(probe=probe, radius_m=1.4) == 0


def spectrum(every=1, antenna_radius_m=ANTENNA_RADIUS, noise=0.0):
    samples = np.array([readings(True, 0), readings(True, 90)])
    samples = samples + noise * abs(samples).max() * np.random.default_rng(1).normal(size=samples.shape)
    modes = expand(
        *samples[..., ::every], azimuth_rad=AZIMUTH[::every], y_m=Y, radius_m=RADIUS, frequency_hz=HERTZ
    )
    return order_spectrum(modes, antenna_radius_m=antenna_radius_m, valid_elevation_rad=0.9)


def test_the_spectrum_is_the_far_fields_power_by_order():
    azimuth, elevation = np.meshgrid(AZIMUTH, np.arcsin(np.linspace(-1, 1, 201) * math.sin(0.9)))
    out = np.stack(
        [np.cos(elevation) * np.sin(azimuth), np.sin(elevation), np.cos(elevation) * np.cos(azimuth)], -1
    )
    along = np.stack([np.cos(azimuth), 0 * azimuth, -np.sin(azimuth)], -1)
    total = np.exp(2j * math.pi * out @ ANTENNA.positions.T) @ ANTENNA.moments
    power = sum(
        (abs(np.fft.fft((total * unit).sum(-1))) ** 2).sum(0) for unit in (along, np.cross(out, along))
    )
    found = spectrum()
    assert found.power == pytest.approx(power[found.orders] / power.sum(), abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "too_small", "too_coarse"),
    [
        ({}, False, False),
        ({"antenna_radius_m": 0.3}, True, False),
        ({"every": 3}, False, True),
        ({"every": 2, "antenna_radius_m": 0.2}, True, True),
        ({"noise": 0.03}, False, False),
        ({"noise": 0.03, "antenna_radius_m": 0.2}, True, False),
        ({"noise": 0.03, "every": 3}, False, True),
    ],
)
def test_the_spectrum_tells_a_small_radius_from_a_coarse_step_and_both_from_noise(
    keys, too_small, too_coarse
):
    found = spectrum(**keys)
    assert (found.radius_too_small, found.step_too_coarse) == (too_small, too_coarse)
    assert found.least_radius_m < ANTENNA_RADIUS
