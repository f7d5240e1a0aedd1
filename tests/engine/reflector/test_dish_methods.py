"""The dish methods that have no public name, against geometry and the scalar sum in dishes.py."""

import numpy as np
import pytest
from dishes import (
    COUNTS,
    FOCAL,
    HERTZ,
    PANELS,
    RADII,
    noisy,
    one_panel,
    random_planes,
    raster,
    rms,
    true_axial,
)
from dishes import Dish as TrueDish

from apertura.engine._threads import small_matrices
from apertura.engine.models._turbulence import turbulent_phase
from apertura.engine.patterns._polarization import from_ludwig
from apertura.engine.reflector._adjustment import actuator_moves, screw_moves
from apertura.engine.reflector._beam import SampledBeam, unwrapped
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._feed_phase import FeedPhase
from apertura.engine.reflector._geometry import Dish, Source, seen_from_dish
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._lag import without_lag
from apertura.engine.reflector._performance import aperture_gain, gains_beyond_ruze, performance
from apertura.engine.reflector._planning import map_noise, piston_noise
from apertura.engine.reflector._retrieval import Method, retrieve
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._ruze import ruze_efficiency
from apertura.engine.reflector._track import MountTrack

DISH, LAYOUT = Dish(1.5, FOCAL, RADII[0]), RingLayout(tuple(RADII), tuple(COUNTS))
KERNEL = Kernel(DISH, Source(HERTZ))
U, V = raster(23)
EVERY = np.ones(PANELS, bool)
IN_ORDER = MountTrack(np.arange(U.size, dtype=float), np.zeros(0))


def surface_of(*maps, track=None):
    beams = [SampledBeam(KERNEL, Coverage(U, V), values, track) for values in maps]
    with small_matrices():
        return retrieve(beams, LAYOUT, Method("svd", 0.06, False, False), None, lambda: None)


def piston_errors_mm(surface, planes_mm):
    errors = 1e3 * surface.panels.planes[:, 0] - planes_mm[:, 0]
    return errors - errors.mean()


@pytest.mark.parametrize("inset_m", [None, 0.05])
def test_each_screw_undoes_the_error_under_it(inset_m):
    planes = random_planes() / 1e3
    moves = screw_moves(LAYOUT, planes, np.diag(np.tile([4e-12, 0, 0], PANELS)), EVERY, EVERY, inset_m)
    assert moves.axial_m == pytest.approx(-true_axial(planes, moves.x_m, moves.y_m))
    assert moves.sigma_m == pytest.approx(2e-6)
    assert np.hypot(moves.x_m, moves.y_m).max() == pytest.approx(1.5 - (inset_m or 0.065))


def test_an_actuator_moves_by_the_mean_of_its_panels():
    moves = actuator_moves(LAYOUT, one_panel(6.0, panel=6), np.eye(3 * PANELS), EVERY, EVERY)
    # The raised panel shares its corners with 2 and 1 inner panels, and always with one outer one.
    assert moves.axial_m[moves.axial_m != 0] == pytest.approx([-6 / 4, -6 / 3, -6 / 2, -6 / 2])
    assert np.bincount(moves.group).tolist() == [6, 12, 12]


def test_the_source_is_seen_along_the_dishs_own_axes():
    def towards(azimuth, elevation):  # east, north, up
        return np.array([np.sin(azimuth), np.cos(azimuth), np.tan(elevation)]) * np.cos(elevation)

    z = towards(0.3, 0.9)
    x = np.cross([0, 0, 1], z) / np.cos(0.9)
    want = np.array([x, np.cross(z, x), z]) @ towards(6.2, 0.8)
    assert seen_from_dish(np.array(0.3), np.array(0.9), (6.2, 0.8)) == pytest.approx(want)


def test_a_feeds_phase_centre_gives_the_path_of_a_moved_feed():
    def pattern(theta, phi):
        lead = np.sin(theta) * (2 * np.cos(phi) + 3 * np.sin(phi)) + 4 * np.cos(theta)
        return from_ludwig(np.exp(1j * lead), 0j * lead, phi)

    x, y = np.array([0.3, -1.0, 0.2]), np.array([0.9, 0.4, -1.3])
    ray = np.array([x, y, (x * x + y * y) / (4 * FOCAL) - FOCAL])
    want = [2, -3, -4] @ ray / np.linalg.norm(ray, axis=0) - 4
    assert FeedPhase(DISH, pattern)(x, y) == pytest.approx(want, abs=1e-4)


def test_a_slope_of_many_turns_is_unwrapped_across_a_shadow():
    x, y = np.meshgrid(*2 * [np.arange(-20.0, 21)])
    inside, phase = np.hypot(x, y) < 20, 0.5 * x - 0.3 * y
    known = inside & (abs(x) > 1)
    assert unwrapped(np.exp(1j * phase) * known, known, inside, 1.0)[known] == pytest.approx(phase[known])


def test_a_lag_behind_the_mount_is_found():
    along_row = np.gradient(U.reshape(23, 23), axis=1).ravel()
    values = noisy(TrueDish(random_planes()).pattern(U - 0.2 * along_row, V), 70)
    beam, lag = without_lag(SampledBeam(KERNEL, Coverage(U, V), values, IN_ORDER))
    assert lag.steps == pytest.approx(0.2, abs=0.005)
    assert beam.coverage.u == pytest.approx(U - 0.2 * along_row, abs=0.01 * along_row.max())


def test_fitting_the_weather_improves_the_panels():
    planes_mm = random_planes()
    phase = turbulent_phase(IN_ORDER.time, 0.15, 23, np.random.default_rng(1))
    values = noisy(TrueDish(planes_mm).pattern(U, V) * np.exp(1j * phase), 75)
    plain, timed = surface_of(values), surface_of(values, track=IN_ORDER)
    assert timed.weather_rad[0]
    assert rms(piston_errors_mm(timed, planes_mm)) < 0.7 * rms(piston_errors_mm(plain, planes_mm))


def test_a_reference_map_cancels_what_both_maps_share():
    shared, change = random_planes(), one_panel(0.2)
    surface = surface_of(TrueDish(shared + change).pattern(U, V), TrueDish(shared).pattern(U, V))
    assert abs(piston_errors_mm(surface, change)).max() < 0.005


@pytest.mark.parametrize(
    "pistons_mm", [1.6 * np.cos(2 * LAYOUT.centre_angle_rad), 1.5 * np.cos(np.arange(PANELS) ** 2)]
)
def test_the_gain_of_a_large_correction_is_summed_directly(pistons_mm):
    dish = TrueDish(np.outer(pistons_mm, [1, 0, 0]))
    near_axis = raster(33, step=0.15)  # the peak of so bad a dish is off the axis
    want = 20 * np.log10(abs(TrueDish().pattern(*near_axis)).max() / abs(dish.pattern(*near_axis)).max())
    surface = surface_of(dish.pattern(U, V))
    (gain_db,) = gains_beyond_ruze(surface, LAYOUT, [EVERY])
    assert gain_db == pytest.approx(want, rel=0.04)
    kept = ruze_efficiency(performance(surface, LAYOUT).now_m, HERTZ)
    assert -10 * np.log10(kept) == pytest.approx(want, rel=0.04)
    assert aperture_gain(1.5, 0.5, HERTZ) == pytest.approx(
        0.5 * (np.pi * 3 / KERNEL.source.wavelength_m) ** 2
    )


def test_planned_noise_is_that_of_a_fourier_sum():
    step, weight = 0.25, 3.0  # a sample's step over the wavelength; an even illumination
    noise = np.random.default_rng(0).normal(size=(64, 64, 2)) @ [1, 1j]
    in_aperture = np.fft.fft2(noise).imag * step**2 / weight
    assert map_noise(np.full(4, weight), np.ones(4), 64, step) == pytest.approx(rms(in_aperture), rel=0.03)
    # A piston is the mean over the independent cells of its panel.
    panel_m2, cell_m2 = np.pi * (RADII[1] ** 2 - RADII[0] ** 2) / COUNTS[0], 1 / (64 * step) ** 2
    got = piston_noise(LAYOUT, np.full(PANELS, weight), step, 0.0)[0]
    assert got == pytest.approx(rms(in_aperture) * np.sqrt(cell_m2 / panel_m2), rel=0.03)
