"""The resolution and noise that the Backus-Gilbert method states, against closed forms and direct sums."""

import math
from functools import cache

import numpy as np
import pytest
from dishes import BEAM, FOCAL, HERTZ, WAVELENGTH, Dish, noisy, one_panel, raster, rms

from apertura.engine.reflector import Reflector, retrieve_surface
from apertura.engine.reflector._backus_gilbert import BackusGilbert
from apertura.engine.reflector._beam import BeamModel, SampledBeam
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._description import dish_and_layout, source_at
from apertura.engine.reflector._geometry import map_grid
from apertura.engine.reflector._kernel import Kernel

U, V = raster(21)
FINEST_M = WAVELENGTH / np.ptp(U)
REFLECTOR = Reflector(diameter_m=3.0, focal_length_m=FOCAL, blockage_diameter_m=0.4)
K = 2 * math.pi / WAVELENGTH


def retrieved(values, u=U, v=V, method="backus-gilbert", **options):
    return retrieve_surface(u, v, values, frequency_hz=HERTZ, reflector=REFLECTOR, method=method, **options)


@cache
def raised_panel():
    return noisy(Dish(one_panel(0.2)).pattern(U, V), 70)


@cache
def at_resolution(aim_m):
    return retrieved(raised_panel(), resolution_m=aim_m)


@pytest.mark.parametrize("aim_m", [None, 0.35])
def test_far_from_the_edges_the_kernel_is_a_gaussian_cut_to_the_maps_width(aim_m):
    found, aim_m = at_resolution(aim_m), aim_m or FINEST_M
    middle = abs(np.hypot(*np.meshgrid(found.x_m, found.y_m)) - 0.85) < 0.1
    cells = (np.ptp(U) + 0.75 * BEAM) / WAVELENGTH
    expected_m = aim_m / math.erf(math.sqrt(math.pi) * aim_m * cells / 2)
    assert found.point_resolution_m[middle] == pytest.approx(expected_m, rel=0.04)


def test_a_coarser_map_has_less_noise_and_still_shows_the_panel_towards_the_focus():
    fine, coarse = at_resolution(None), at_resolution(0.35)
    assert np.nanmedian(coarse.point_sigma_m) < 0.7 * np.nanmedian(fine.point_sigma_m)
    for found in (fine, coarse):
        row, column = np.unravel_index(np.nanargmax(found.axial_m), found.axial_m.shape)
        assert math.degrees(math.atan2(found.y_m[row], found.x_m[column])) == pytest.approx(45, abs=10)
        assert np.nanmax(found.axial_m) == pytest.approx(0.16e-3, rel=0.3)


@pytest.mark.parametrize(
    ("range_m", "aim_m", "tolerance"), [(math.inf, None, 0.04), (math.inf, 0.4, 0.01), (90.0, None, 0.08)]
)
def test_the_stated_resolution_and_noise_are_those_of_a_bump_and_of_random_draws(range_m, aim_m, tolerance):
    u, v = raster(21, jitter=0.03)
    truth = Dish(range_m=None if range_m == math.inf else range_m)
    dish, _ = dish_and_layout(REFLECTOR, None)
    values = truth.pattern(u, v)
    beam = SampledBeam(Kernel(dish, source_at(dish, HERTZ, range_m)), Coverage(u, v), values)
    model, grid = BeamModel(beam, None, 1000), map_grid(dish, 0.07, beam.resolution_m)
    invert = BackusGilbert(model, grid, aim_m)
    stated, perfect = invert.averaging(), invert(lambda *_: beam.samples)
    per_phase = (1 + (np.hypot(grid.x_m, grid.y_m) / (2 * FOCAL)) ** 2) / (2 * K)

    def read(samples):
        return (invert(lambda *_: samples) / np.where(grid.inside, perfect, 1)).imag * per_phase

    rng = np.random.default_rng(0)
    draws = [read(rng.normal(size=(u.size, 2)) @ [1e-3, 1e-3j]) for _ in range(60)]
    ratio, rho = np.std(draws, axis=0) / stated.sigma_m, np.hypot(grid.x_m, grid.y_m)
    for zone in (rho < 0.4, abs(rho - 0.85) < 0.3, rho > 1.35):
        assert rms(ratio[zone & grid.inside]) == pytest.approx(1, abs=0.08)

    # One small cell of the independent simulator is raised, by a volume of 1e-8 cubic metres.
    area_m2 = math.pi * (1.5**2 - 0.2**2)
    per_m2 = sum(cell[3].sum() for cell in truth.cells()) / area_m2
    for place in rng.permutation(np.argwhere(grid.inside))[:12]:
        x, y = grid.x_m[*place], grid.y_m[*place]
        patch, waves = Dish(range_m=truth.range_m), []
        for height_mm in (0.01, -0.01):
            patch.cells = lambda cell=(x, y, height_mm, 5e-4 * per_m2): [np.array(cell)[:, None]]
            waves.append(patch.pattern(u, v) / abs(values).max())
        true_m = math.sqrt(1e-8 / read(waves[0] - waves[1])[*place])
        is_at_an_edge = not 0.4 < math.hypot(x, y) < 1.25
        assert stated.resolution_m[*place] == pytest.approx(true_m, rel=0.16 if is_at_an_edge else tolerance)


def test_what_the_method_cannot_do_is_refused():
    for aim_m in (FINEST_M / 2, 1.0, math.nan):
        with pytest.raises(ValueError, match=r"must lie between 0\.2 m"):
            retrieved(raised_panel(), resolution_m=aim_m)
    with pytest.raises(ValueError, match='"backus-gilbert" only'):
        retrieved(raised_panel(), method="svd", resolution_m=0.4)
    u, v = raster(85, step=1.0)
    with pytest.raises(ValueError, match="84 beamwidths wide"):
        retrieved(np.full(u.size, 1j), u, v)
