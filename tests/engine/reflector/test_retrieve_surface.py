"""The public retrieval, on beam maps from the independent scalar sum in dishes.py."""

import subprocess
import sys

import numpy as np
import pytest
from dishes import (
    BEAM,
    COUNTS,
    FOCAL,
    HERTZ,
    RADII,
    WAVELENGTH,
    Dish,
    noisy,
    one_panel,
    random_planes,
    raster,
    rms,
    true_axial,
    without_optics,
)

from apertura.engine.reflector import Reflector, RingPanels, retrieve_surface, ruze_efficiency

SHAPE = {"diameter_m": 3.0, "focal_length_m": FOCAL, "blockage_diameter_m": 2 * RADII[0]}
PANELS = RingPanels(radii_m=RADII, counts=COUNTS)
KEEP_OPTICS = {"remove_pointing": False, "remove_focus": False}
U, V = raster(23, jitter=0.03)


def retrieved(values, u=U, v=V, **keys):
    return retrieve_surface(u, v, values, **{"frequency_hz": HERTZ, "reflector": Reflector(**SHAPE)} | keys)


def valid_points(surface):
    x, y = np.meshgrid(surface.x_m, surface.y_m)
    valid = np.isfinite(surface.axial_m)
    return x[valid], y[valid], valid


def lopsided_bump(x, y):
    return 0.3 * np.exp(-((x - 0.7) ** 2 + (y + 0.4) ** 2) / 0.35**2)


@pytest.mark.parametrize(
    ("method", "range_m", "step_m"), [("svd", None, None), ("fft", None, 0.2), ("svd", 300, None)]
)
def test_a_bump_comes_back_in_its_place_with_its_sign(method, range_m, step_m):
    values = Dish(bend=lopsided_bump, range_m=range_m, pivot_m=-0.4).pattern(U, V)
    reflector = Reflector(**SHAPE, pivot_m=-0.4)
    surface = retrieved(values, reflector=reflector, method=method, range_m=range_m or np.inf, step_m=step_m)
    x, y, valid = valid_points(surface)
    want = without_optics(x, y, lopsided_bump(x, y))
    assert rms(without_optics(x, y, 1e3 * surface.axial_m[valid]) - want) < 0.1 * rms(want)
    half_alpha = np.arctan(np.hypot(x, y) / (2 * FOCAL))
    assert surface.normal_m[valid] == pytest.approx(surface.axial_m[valid] * np.cos(half_alpha))
    lit = np.exp(-1.2 * (x * x + y * y) / 1.5**2 + 0.1 * x)
    assert rms(surface.amplitude[valid] - lit / lit.max()) < 0.05
    assert np.diff(surface.x_m) == pytest.approx(step_m or surface.resolution_m / 3)
    assert (surface.panels, surface.warnings) == (None, ())


def with_no_hole_stated(side):
    u, v = raster(side)
    return retrieved(Dish().pattern(u, v), u, v, reflector=Reflector(diameter_m=3.0, focal_length_m=FOCAL))


def test_the_bright_spot_in_a_hole_that_was_not_stated_is_no_surface():
    assert np.nanmax(abs(with_no_hole_stated(25).axial_m)) < 0.2e-3


def test_a_hole_that_was_not_stated_is_named_in_the_warning_or_the_refusal():
    assert "blockage_diameter_m" in " ".join(with_no_hole_stated(21).warnings)
    with pytest.raises(ValueError, match="blockage_diameter_m"):
        with_no_hole_stated(17)


def test_panels_come_back_within_their_standard_deviations():
    planes_mm = random_planes()
    surface = retrieved(noisy(Dish(planes_mm).pattern(U, V), 60), panels=PANELS, **KEEP_OPTICS)
    found = surface.panels
    assert found.determined.all()
    assert true_axial(planes_mm, found.x_m, found.y_m) == pytest.approx(planes_mm[:, 0])
    pistons = found.piston_m - planes_mm[:, 0] / 1e3
    assert 0.5 < rms((pistons - pistons.mean()) / found.piston_sigma_m) < 1.6
    assert 0.5 < rms((found.tilts_m - planes_mm[:, 1:] / 1e3) / found.tilt_sigmas_m) < 1.6
    assert max(found.piston_sigma_m.max(), found.tilt_sigmas_m.max()) < 0.04e-3


def test_ruzes_formula_gives_the_loss_on_the_axis():
    dish = Dish(random_planes(0.25))
    surface = retrieved(dish.pattern(U, V), panels=PANELS, **KEEP_OPTICS)
    axis = np.zeros(1), np.zeros(1)
    loss = 1 - abs(dish.pattern(*axis) / Dish().pattern(*axis))[0] ** 2
    assert 1 - ruze_efficiency(surface.half_path_rms_m, HERTZ) == pytest.approx(loss, rel=0.05)
    assert ruze_efficiency(np.array([0, WAVELENGTH / (4 * np.pi)]), HERTZ) == pytest.approx([1, 1 / np.e])


def test_pointing_and_the_feed_are_told_from_the_surface():
    dish = Dish(feed_mm=(3, -2, 4), pointing=(0.3 * BEAM, -0.5 * BEAM))
    surface = retrieved(dish.pattern(U, V), panels=PANELS)
    assert 1e3 * surface.feed_offset_m == pytest.approx(dish.feed_mm, abs=0.05)
    assert surface.pointing / BEAM == pytest.approx([0.3, -0.5], abs=0.02)
    assert surface.rms_m < 5e-6


def test_struts_are_left_out_of_the_map():
    reflector = Reflector(**SHAPE, strut_count=3, strut_width_m=0.1)
    surface = retrieved(Dish(one_panel(0.3), strut_m=0.1).pattern(U, V), reflector=reflector, panels=PANELS)
    x, y, _ = valid_points(surface)
    assert not ((x > 0) & (y == 0)).any()
    assert ((x < 0) & (y == 0)).any()
    assert (surface.panels.piston_m.argmax(), surface.warnings) == (7, ())


def test_what_makes_a_result_doubtful_is_said():
    values = noisy(Dish().pattern(U, V), 70)
    assert "at the panels" in " ".join(
        retrieved(
            noisy(Dish(bend=lambda x, y: 0.3 * np.sin(12 * x)).pattern(U, V), 70), panels=PANELS
        ).warnings
    )
    assert "sags" in " ".join(retrieved(Dish(feed_mm=(27, 0, 0), pointing=(0.018, 0)).pattern(U, V)).warnings)
    fine = RingPanels(radii_m=np.linspace(0.2, 1.5, 6), counts=[8] * 5)
    assert "barely seen" in " ".join(retrieved(values, panels=fine).warnings)
    kept = np.hypot(U - 4 * BEAM, V) > 1.8 * BEAM
    assert "gaps" in " ".join(retrieved(values[kept], U[kept], V[kept]).warnings)
    values[100] += 0.2 * abs(values).max()
    assert "flat index 100" in " ".join(retrieved(values).warnings)


@pytest.mark.parametrize(
    ("dish", "snr_db", "keys", "warning"),
    [
        (Dish(feed_mm=(0, 0, 20)), 70, {}, "out of focus"),
        (Dish(taper=3.3), 80, {}, "rim is almost dark"),
        (Dish(strut_m=0.19), 70, {}, "of the dish is dark"),
        (Dish(one_panel(2.6)), 70, {"panels": PANELS}, "whole turn off"),
        (Dish(bend=lambda x, y: 0.1 * np.sin(12 * x)), 70, {"panels": PANELS}, "not a piston or a tilt"),
        (Dish(), 45, {"panels": PANELS}, "would not help"),
    ],
)
def test_a_doubtful_dish_gets_its_warning(dish, snr_db, keys, warning):
    assert warning in " ".join(retrieved(noisy(dish.pattern(U, V), snr_db), **keys).warnings)


def test_the_other_time_convention_is_noticed_at_a_finite_range():
    values = Dish(range_m=400).pattern(U, V)
    assert "exp(-jwt)" in " ".join(retrieved(values.conj(), range_m=400).warnings)


@pytest.fixture(scope="module")
def values():
    return Dish().pattern(U, V)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "SVD"}, '"svd", "fft" or'),
        ({"u": U[1:]}, "one shape"),
        ({"u": U * np.nan}, "finite"),
        ({"u": np.degrees(U)}, "direction cosines"),
        ({"u": U + 0.1}, "does not enclose"),
        ({"u": 2 * U, "v": 2 * V}, "more than wavelength / diameter"),
        ({"frequency_hz": 30}, "beamwidths across"),
        ({"frequency_hz": 0.8 * HERTZ}, "another size"),
        ({"frequency_hz": 1.25 * HERTZ}, "another size"),
        ({"range_m": 5}, "reactive zone"),
        ({"range_m": 40}, "Check range_m"),
        ({"step_m": 0}, "step_m is 0"),
        ({"panels": RingPanels(radii_m=[0.2, 1.4], counts=[6])}, "rim is at 1.5"),
        ({"panels": RingPanels(radii_m=[0.2, 1.5], counts=[60])}, "wider map"),
    ],
)
def test_input_that_cannot_give_a_surface_is_refused(values, keys, message):
    with pytest.raises(ValueError, match=message):
        retrieved(values, **keys)


def test_a_map_with_a_large_hole_is_refused(values):
    kept = np.hypot(U, V) > 5.2 * BEAM
    with pytest.raises(ValueError, match="gaps"):
        retrieved(values[kept], U[kept], V[kept])


def test_levels_alone_and_noise_alone_are_refused(values):
    with pytest.raises(ValueError, match="no phase"):
        retrieved(abs(values))
    with pytest.raises(ValueError, match="noise"):
        retrieved(noisy(values, -20))


@pytest.mark.parametrize(
    ("describe", "keys", "message"),
    [
        (Reflector, SHAPE | {"focal_length_m": -1}, "focal_length_m is -1"),
        (Reflector, SHAPE | {"blockage_diameter_m": 3}, "less than diameter_m"),
        (Reflector, SHAPE | {"strut_count": 4}, "strut_width_m is 0"),
        (RingPanels, {"radii_m": [0.2, 1.5], "counts": [0]}, "whole number"),
        (RingPanels, {"radii_m": [0.2, 1.5], "counts": [4, 8]}, "then the rim"),
        (RingPanels, {"radii_m": [1.5, 0.2], "counts": [4]}, "must rise"),
    ],
)
def test_an_impossible_dish_is_refused(describe, keys, message):
    with pytest.raises(ValueError, match=message):
        describe(**keys)


def test_describing_a_dish_loads_no_scipy():
    code = (
        "import sys, apertura.engine.models; from apertura.engine.reflector import Reflector, ruze_efficiency;"
        "assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
