"""Each planar method against direct sums over point sources. Lengths are in wavelengths."""

from types import SimpleNamespace

import numpy as np
import pytest
from scans import C

from apertura.engine import planar
from apertura.engine.patterns import FarField, from_ludwig
from apertura.engine.planar._alignment import find_probe_offset, lobe_centroid, shifted
from apertura.engine.planar._backlash import find_backlash, without_backlash
from apertura.engine.planar._beyond import beyond_the_edge
from apertura.engine.planar._centre import find_centre
from apertura.engine.planar._elements import median_excitation
from apertura.engine.planar._probe import Inversion, ProbeModel
from apertura.engine.planar._projection import Filters, Projector
from apertura.engine.planar._radiation import SpectralRadiation
from apertura.engine.planar._sampling import sparse_axis
from apertura.engine.planar._separation import Pair, fit_displacement
from apertura.engine.planar._sharpness import sharpened, sharpness
from apertura.engine.planar._tilt import levelled
from apertura.engine.planar._travel import grazing_sine, outward_correlation
from apertura.engine.uncertainty._truncation import truncation_error

K = 2 * np.pi
X, Y = np.arange(-24, 25) * 0.4, np.arange(-22, 23) * 0.4
SCAN = {"x_m": X, "y_m": Y, "distance_m": 3.0, "frequency_hz": C}
THETA, PHI = np.radians([0, 10, 25, 35])[:, None], np.radians([0, 50, 140, 260])


def point(x, y, z):
    """The field in front of a unit of aperture field times area at the origin."""
    r = np.sqrt(x**2 + y**2 + z**2)
    return z * (1j * K + 1 / r) * np.exp(-1j * K * r) / (2 * np.pi * r**2)


def beam(x=X, y=Y[:, None], z=3.0):
    """A source at a complex place: an exact beam with its waist at (0.8, -0.4, 0), steered towards +x."""
    return point(x - 0.8 + 0.9j, y + 0.4, z + 6j) * np.exp(-K * np.hypot(6, 0.9))


def error(found, true):
    return np.abs(found - true).max() / np.abs(true).max()


@pytest.mark.parametrize("plane", [1.0, 4.5])
def test_back_projection_gives_the_field_on_another_plane(plane):
    ex, ey = planar.back_project(beam(), 0.5j * beam(), **SCAN, plane_m=plane)
    assert error(np.array([ex, ey / 0.5j]), beam(z=plane)) < 1e-3


def test_evanescent_filters_and_filling_in_keep_a_whole_scan_right():
    field = np.array([beam(), 0 * beam()])
    projector = Projector(field, X, Y, 3.0, C, Filters(gamma=1e-3))
    projector.fill_in((8, 8), 3)
    assert error(projector.field_on(1.0, X, Y)[0], beam(z=1.0)) < 0.01


def lopsided_probe(theta, phi):
    """Two short dipoles: one at its origin, and a weaker one at (0.2, 0.1, 0) in its own frame."""
    pair = 1 + 0.5 * np.exp(1j * K * np.sin(theta) * (0.2 * np.cos(phi) + 0.1 * np.sin(phi)))
    return FarField(np.cos(theta) * np.cos(phi) * pair, -np.sin(phi) * pair, phi)


def test_a_lopsided_probe_is_corrected_for():
    # Facing the antenna, the probe's y is the antenna's -y. For the second scan it is turned by +90 degrees.
    ex = (beam() + 0.5 * beam(X + 0.2, Y[:, None] - 0.1)) / 1.5
    ey = 0.4j * (beam() + 0.5 * beam(X + 0.1, Y[:, None] + 0.2)) / 1.5
    true = planar.far_field(beam(), 0.4j * beam(), **SCAN, theta_rad=THETA, phi_rad=PHI)
    found = planar.scan_pattern(ex, ey, **SCAN, probe=lopsided_probe)(THETA, PHI)
    assert error(np.array([found.e_theta, found.e_phi]), np.array([true.e_theta, true.e_phi])) < 1e-3
    assert error(planar.scan_pattern(ex, ey, **SCAN)(THETA, PHI).e_theta, true.e_theta) > 0.03
    assert error(planar.back_project(ex, ey, **SCAN, plane_m=1, probe=lopsided_probe)[0], beam(z=1)) < 1e-3


def test_a_probe_is_blind_where_its_level_is_20_db_down():
    def probe(theta, phi):
        return FarField(np.cos(theta) ** 5 * np.cos(phi), -(np.cos(theta) ** 4) * np.sin(phi), phi)

    assert np.degrees(ProbeModel(probe, C).sight_rad()) == pytest.approx(
        np.degrees(np.arccos(0.1**0.25)), abs=1
    )
    clamped = Inversion(damping=1e-6, gains=(0.5, 3)).of(np.diag([0.1, 0.8j]))
    assert clamped == pytest.approx(np.diag([3, 1 / 0.8j]))


def test_a_waveguide_radiates_its_mode():
    x, y = (np.arange(200) - 99.5) / 200 * 0.3, (np.arange(200) - 99.5) / 200 * 0.7
    u, v = np.sin(0.8) * np.cos(0.6), np.sin(0.8) * np.sin(0.6)
    mode = np.exp(1j * K * u * x).mean() * np.average(np.exp(1j * K * v * y), weights=np.cos(np.pi * y / 0.7))
    beta = np.sqrt(1 - (1 / 1.4) ** 2)
    found = planar.waveguide_pattern(0.7, 0.3, C)(np.array([0, 0.8]), np.array([0, 0.6])).e_theta
    assert found[1] / found[0] == pytest.approx(
        mode * np.cos(0.6) * (1 + beta * np.cos(0.8)) / (1 + beta), rel=1e-4
    )
    with pytest.raises(ValueError, match="cut off"):
        planar.waveguide_pattern(0.4, 0.2, C)


def test_a_small_scan_is_extended_unless_the_outline_is_wrong():
    x, sources = X[14:-14], [(0.45, -0.3, 1), (-0.5, 0.2, 0.6j)]
    ex = sum(weight * point(x - a, x[:, None] - b, 3.0) for a, b, weight in sources)
    scan = SCAN | {"x_m": x, "y_m": x, "width_m": 1.5, "height_m": 1.5}
    pattern, valid_rad = planar.extend_scan(ex, 0 * ex, **scan)
    theta = np.radians(np.arange(0, 61, 5))[:, None]
    true = sum(
        w * np.exp(1j * K * np.sin(theta) * (a * np.cos(PHI) + b * np.sin(PHI))) for a, b, w in sources
    )
    assert error(pattern(theta, PHI).e_theta, 1j * true * np.cos(PHI)) < 0.01
    assert valid_rad > 0.6
    assert planar.extend_scan(ex + 0.5 * point(x - 3, x[:, None], 3.0), 0 * ex, **scan)[1] == 0


@pytest.mark.parametrize(
    ("ex", "x", "message"), [(beam().T, X, "indexed"), (beam() * np.nan, X, "finite"), (beam(), -X, "rise")]
)
def test_a_scan_that_does_not_fit_its_axes_is_refused(ex, x, message):
    with pytest.raises(ValueError, match=message):
        planar.back_project(ex, ex, **SCAN | {"x_m": x})


def test_spectral_radiation_is_the_direct_sum_and_has_its_adjoint():
    random, x, y = np.random.default_rng(0), X[22:27], Y[21:25]
    points = random.uniform([-3, -3, 2], [3, 3, 2.2], (30, 3)).T
    sources, samples = (random.normal(size=(1, n, 2)) @ [1, 1j] for n in (20, 30))
    matrix = 0.16 * point(points[0] - x[:, None], points[1] - y[:, None, None], points[2]).reshape(20, 30)
    operator = SpectralRadiation(x, y, points, C, rows=1)
    assert error(operator.forward(sources), sources @ matrix) < 1e-4
    assert error(operator.adjoint(samples), samples @ matrix.conj().T) < 1e-4


def test_excitations_are_found_from_the_array_factor():
    x, y, weights = np.array([-0.7, 0, 0.6, 0.1]), np.array([0, 0.1, -0.2, 0.8]), np.array([1, 0.1, 1j, -0.8])

    def pattern(theta, phi):
        phases = np.sin(theta)[:, None] * (np.outer(np.cos(phi), x) + np.outer(np.sin(phi), y))
        return from_ludwig(0 * theta, np.cos(theta) * (np.exp(1j * K * phases) @ weights), phi)

    keys = {
        "x_m": x,
        "y_m": y,
        "element": lambda t, p: np.cos(t),
        "frequency_hz": C,
        "resolution": (0.1, 0.1),
    }
    found, sigma = planar.fit_elements(pattern, "y", **keys, valid_angle_rad=1)
    assert found == pytest.approx(weights, abs=1e-6) and sigma.max() < 1e-6
    with pytest.raises(ValueError, match="too few"):
        planar.fit_elements(pattern, "y", **keys, valid_angle_rad=0.01)
    assert median_excitation(np.array([2j, 2j, 0.1j, 2j, -2])) == pytest.approx(2j)


def test_a_field_is_shifted_between_its_samples():
    assert error(shifted(beam(), (0.3, -1.6)), beam(X - 0.12, Y[:, None] + 0.64)) < 1e-3
    assert lobe_centroid(np.exp(-((X - 0.9) ** 2 + (Y[:, None] + 2) ** 2) / 9), X, Y) == pytest.approx(
        [0.9, -2], abs=0.01
    )


def test_a_tilted_plane_is_levelled():
    tilted = beam(z=3 + 0.02 * X - 0.01 * Y[:, None] + 0.05)
    assert error(levelled(tilted, (0.4, 0.4), np.array([0.02, -0.01, 0.05]), C), beam()) < 1e-3


def test_backlash_is_found_and_removed():
    field = beam(X - 0.04 * (-1) ** np.arange(Y.size)[:, None])
    found = find_backlash(field[None])
    assert found.is_certain and abs(found.steps) == pytest.approx(0.2, rel=0.01)
    assert error(without_backlash(field, found.steps), beam()) < 1e-3
    assert not find_backlash(beam()[None]).is_certain


@pytest.mark.parametrize("size", [None, (4, 4)])
def test_an_antenna_off_the_origin_is_found(size):
    field = beam(X - 2, Y[:, None] + 1)[None]
    assert find_centre(field, X, Y, 3.0, C, size) == pytest.approx((2.8, -1.4), abs=0.05)
    assert find_centre(beam(X + 0.8, Y[:, None] - 0.4)[None], X, Y, 3.0, C, size) is None


def test_the_field_beyond_the_edge_continues_a_point_source():
    field = np.array([point(X, Y[:, None], 3.0)] * 2)
    beyond, x_m, y_m = beyond_the_edge(field, X, Y, 3.0, C)
    first = np.flatnonzero(x_m > X[-1] + 0.1)[0]
    row = beyond[0, y_m.size // 2]
    assert row[first] == pytest.approx(point(X[-1] + 0.4, 0, 3.0), rel=0.02) and row[first - 1] == 0


def test_phase_slopes_give_the_probe_offset_and_the_distance_between_planes():
    u, v = (axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(-0.5, 0.5, 15)]))
    first = np.exp(-4 * (u**2 + v**2)) + 0j
    slip = find_probe_offset(first, first * np.exp(-1j * K * (0.3 * u - 0.1 * v)), u, v, C)
    assert (slip.x_m, slip.y_m, slip.coherence) == pytest.approx((0.3, -0.1, 1), abs=1e-3)
    path = -0.27 * np.sqrt(1 - u**2 - v**2) + 0.05 * u
    pairs = [Pair(first, first * np.exp(1j * K * f * path), u, v, f * C) for f in (0.9, 1, 1.1)]
    found = fit_displacement(pairs, 1.0)
    assert found.by_delay and (found.farther_m, *found.sideways_m) == pytest.approx((0.27, 0.05, 0), abs=1e-4)


def test_the_direction_of_a_plane_wave_is_told():
    wave = np.exp(-1j * K * 0.8 * X) * np.ones((Y.size, 1))
    assert grazing_sine(wave[None], (0.4, 0.4)) == pytest.approx(0.8)
    assert grazing_sine(beam()[None], (0.4, 0.4)) == 0
    for way in (1, -1):
        assert outward_correlation(0.6 * wave, 0 * wave, -way * 0.8 * wave, (0.4, 0.4)) == pytest.approx(
            way, abs=0.01
        )


def test_sparse_samples_count_the_degrees_of_freedom():
    # The spread of sines integrates to twice the difference of the paths to the aperture's two ends.
    axis = sparse_axis(10, 2.5, 200, C)
    assert axis.size - 1 == np.ceil(1.3 * 2 * (np.hypot(7, 200) - np.hypot(3, 200)))
    assert np.diff(sparse_axis(30, 20, 2, C)).min() > 0.49


def test_sharpening_narrows_an_airy_spot_and_keeps_its_place():
    from scipy.special import j1

    phase = 2 * np.pi * 0.1 * np.hypot(np.arange(41) - 22, np.arange(41)[:, None] - 19) + 1e-9
    spot = (2 * j1(phase) / phase) ** 2
    sharp = sharpened(spot, (0.1, 0.1), 20, 0.0)
    assert (
        sharp.argmax() == spot.argmax()
        and sharp.max() > 3
        and sharp.sum() == pytest.approx(spot.sum(), rel=0.1)
    )
    assert sharpness(np.array([[[0, 1.0], [0, 1]]])) == 1


def test_truncation_error_is_what_the_sum_over_the_plane_misses():
    antenna = SimpleNamespace(
        frequency_hz=C,
        near_field=lambda points: np.array([point(*points), 0 * points[0]]),
        pattern=lambda theta, phi: FarField(
            1j * np.cos(phi) + 0 * theta, -1j * np.sin(phi) * np.cos(theta), phi
        ),
    )
    missed = abs(0.16 * point(X, Y[:, None], 3.0).sum() * np.exp(3j * K) - 1)
    assert truncation_error(antenna, X, Y, 3.0, 1e-6) == pytest.approx(missed, rel=1e-3)
