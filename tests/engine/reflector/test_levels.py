"""The fit of levels: its noise, its standard deviations, and its search."""

from dataclasses import replace

import numpy as np
import pytest
from dishes import BEAM, FOCAL, HERTZ, Dish, raster, rms, without_optics

from apertura.engine.reflector import Reflector, retrieve_surface_from_levels
from apertura.engine.reflector import _geometry as geometry
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._level_fit import Sums
from apertura.engine.reflector._level_planning import needed_noise
from apertura.engine.reflector._level_search import points_for, search, smooth_problem, usual_light
from apertura.engine.reflector._levels import LevelMap, detected, residual_bands
from apertura.engine.reflector._nominal import Nominal

U, V = raster(17, step=0.49)
NOMINAL = usual_light(Nominal(Kernel(geometry.Dish(1.5, FOCAL, 0.2), geometry.Source(HERTZ))))
SETUP = {
    "frequency_hz": HERTZ,
    "reflector": Reflector(diameter_m=3.0, focal_length_m=FOCAL, blockage_diameter_m=0.4),
    "level": "power",
    "zernike_order": 3,
}


def power(shift_mm, bend=None):
    return abs(Dish(bend=bend, feed_mm=(0, 0, shift_mm)).pattern(U, V)) ** 2


def test_noise_raises_a_weak_amplitude_as_random_draws_do():
    field, noise = np.array([0, 0.5, 1, 3]), np.random.default_rng(0).normal(size=(100_000, 2)) @ [1, 1j]
    mean, slope = detected("amplitude", field**2, 0.7)
    assert mean == pytest.approx(abs(field + 0.7 * noise[:, None]).mean(axis=0), rel=0.01)
    assert slope == pytest.approx((detected("amplitude", field**2 + 1e-6, 0.7)[0] - mean) / 1e-6, rel=1e-4)


def test_the_noise_is_found_whatever_a_dish_adds_to_it():
    u, v = raster(41, step=0.45)
    noise = np.random.default_rng(0).normal(size=u.size)
    within, beyond = residual_bands(Coverage(u, v), noise + 50 * np.exp(-(u * u + v * v) / BEAM**2), BEAM)
    assert beyond == pytest.approx(1, rel=0.1)
    assert within > 3


def test_the_stated_noise_and_the_plan_match_the_scatter_of_repeats():
    maps, shifts_m, errors, stated = np.array([power(-10), power(10)]), [-0.01, 0.01], [], []
    empty = [LevelMap(Coverage(U, V), 0 * U, shift) for shift in shifts_m]
    noise = maps.max() * needed_noise(NOMINAL, empty, "power", None, 3, 2e-5)
    for seed in range(5):
        noisy = maps + np.random.default_rng(seed).normal(0, noise, maps.shape)
        found = retrieve_surface_from_levels([U, U], [V, V], noisy, refocus_m=shifts_m, **SETUP)
        known = np.isfinite(found.axial_m)
        errors.append(
            rms(without_optics(*np.array(np.meshgrid(found.x_m, found.y_m))[:, known], found.axial_m[known]))
        )
        stated.append(found.noise_rms_m)
    assert rms(np.array(errors)) == pytest.approx(np.mean(stated), rel=0.4)
    assert np.mean(stated) == pytest.approx(2e-5, rel=0.25)


def test_the_search_finds_the_rival_that_maps_at_one_position_leave():
    levels = power(0, lambda x, y: 0.4 * (x * x - y * y))
    noise = np.random.default_rng(0).normal(0, 1e-3, U.size)
    maps = [LevelMap(Coverage(U, V), levels / levels.max() + noise, 0.0)]
    maps.append(replace(maps[0], levels=maps[0].levels - 2 * noise))
    points = points_for(NOMINAL, maps, None)
    problem = smooth_problem(NOMINAL, points, maps, "power", Sums(NOMINAL, points, maps), 2)[0]
    assert search(problem, problem)[1].rival_rad > 0.5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"refocus_m": [0.01, 0.01]}, "equal, or too close"),
        ({"refocus_m": [0.01]}, "two or more maps"),
        ({"zernike_order": None}, "or panels to fit"),
        ({"frequency_hz": 2 * HERTZ}, "needs half of"),
        ({"level": "amplitude"}, "not in dB"),
        ({}, "No surface was found"),
    ],
)
def test_bad_arguments_and_mere_noise_are_refused(changes, message):
    noise = np.random.default_rng(0).normal(size=(2, U.size))
    with pytest.raises(ValueError, match=message):
        retrieve_surface_from_levels([U, U], [V, V], noise, **(SETUP | {"refocus_m": [0, 0.01]} | changes))
