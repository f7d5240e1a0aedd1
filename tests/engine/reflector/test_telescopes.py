"""Subreflectors, offset dishes and polygon panels, against ray traces and sums that share nothing with them."""

import numpy as np
import pytest
from dishes import HERTZ, noisy, raster, rms
from hypothesis import given, settings
from hypothesis import strategies as st
from telescopes import Telescope, by_way_of_subreflector, hexagons

from apertura.engine.models import dish_beam_map, paraboloid_pattern
from apertura.engine.reflector import PolygonPanels, Reflector, RingPanels, retrieve_surface
from apertura.engine.reflector._description import dish_and_layout
from apertura.engine.reflector._feed_phase import feed_angles
from apertura.engine.reflector._geometry import Dish, Struts
from apertura.engine.reflector._strips import lit_points

PISTONS_MM = np.random.default_rng(1).normal(0, 0.15, 19)
U, V = raster(19)
OFFSET = {"offset_m": 1.7, "pivot_m": (0.2, 1.2, -0.4)}


def described(telescope, **changes):
    e, corners = telescope.eccentricity, hexagons(telescope.offset_m)[1]
    keys = {"offset_m": telescope.offset_m, "pivot_m": telescope.pivot_m, "eccentricity": e} | changes
    kind = e and ("cassegrain" if e > 1 else "gregorian")
    return {
        "frequency_hz": HERTZ,
        "reflector": Reflector(diameter_m=3, focal_length_m=telescope.focal_m, subreflector=kind, **keys),
        "panels": PolygonPanels(corners_m=np.stack([corners.real, corners.imag], -1)),
        "range_m": telescope.range_m or np.inf,
    }


def piston_error_mm(telescope, surface):
    found = surface.panels
    return rms(telescope.without_optics(found.x_m, found.y_m, found.piston_m * 1e3 - telescope.pistons_mm))


@pytest.fixture(scope="module")
def offset_dish():
    telescope = Telescope(PISTONS_MM, shift_mm=(2, -1, 3), range_m=150.0, **OFFSET)
    return telescope, noisy(telescope.pattern(U, V), 75)


@pytest.mark.parametrize("eccentricity", [1.5, 0.6])
def test_the_path_by_way_of_a_shifted_subreflector_is_that_of_exact_rays(eccentricity):
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 100))
    shift, points = np.array([2e-3, -1e-3, 3e-3]), np.column_stack([x, y, (x * x + y * y) / 4.8])
    exact = by_way_of_subreflector(points, 1.2, eccentricity, shift)
    refocused = Dish(1.5, 1.2, refocus_m=2e-3, eccentricity=eccentricity)
    assert np.std(exact - refocused.feed_path(x, y, shift - [0, 0, 2e-3])) < 1.5e-6
    assert np.std(exact - Dish(1.5, 1.2).feed_path(x, y, shift)) > 100e-6


@pytest.mark.parametrize("eccentricity", [1.5, 0.6])
def test_a_traced_subreflector_is_found_where_it_is(eccentricity):
    telescope = Telescope(0.1 * PISTONS_MM, focal_m=1.2, eccentricity=eccentricity, shift_mm=(3, -2, 4))
    surface = retrieve_surface(U, V, noisy(telescope.pattern(U, V), 80), **described(telescope))
    assert surface.subreflector_offset_m * 1e3 == pytest.approx([3, -2, 4], abs=0.15)
    assert not surface.feed_offset_m.any()
    assert piston_error_mm(telescope, surface) < 0.003
    assert surface.warnings == ()


@pytest.mark.parametrize("method", ["svd", "fft", "backus-gilbert"])
def test_each_method_maps_an_offset_dish_on_a_near_source(offset_dish, method):
    telescope, values = offset_dish
    surface = retrieve_surface(U, V, values, method=method, **described(telescope))
    x, y = (axis[np.isfinite(surface.axial_m)] for axis in np.meshgrid(surface.x_m, surface.y_m))
    error = surface.axial_m[np.isfinite(surface.axial_m)] * 1e3 - telescope.axial_mm(x, y)
    assert y.mean() == pytest.approx(1.7, abs=0.01)
    assert rms(telescope.without_optics(x, y, error)) < 0.035
    assert piston_error_mm(telescope, surface) < 0.003
    assert surface.warnings == ()


@pytest.mark.parametrize("wrong_m", [0.08, 0.6])
def test_a_wrong_pivot_is_named_with_the_way_to_correct_it(wrong_m):
    telescope, (u, v) = Telescope(PISTONS_MM, **OFFSET), raster(21)
    values = noisy(telescope.pattern(u, v), 75)
    setup = described(telescope, pivot_m=(0.2, 1.2 + wrong_m, -0.4)) | {"panels": None}
    slid = [text for text in retrieve_surface(u, v, values, **setup).warnings if "pivot_m" in text]
    assert len(slid) == 1
    assert 0.04 <= float(slid[0].split(", y ")[1].split()[0]) <= wrong_m + 0.02


def test_a_pivot_at_the_vertex_by_mistake_is_refused_by_name(offset_dish):
    telescope, values = offset_dish
    with pytest.raises(ValueError, match="pivot_m"):
        retrieve_surface(U, V, values, **described(telescope, pivot_m=0.0))


@pytest.mark.parametrize(
    "keys", [OFFSET | {"range_m": 150.0}, {"focal_m": 1.2, "eccentricity": 0.6}], ids=["offset", "gregorian"]
)
def test_the_simulator_agrees_with_the_plain_sum(keys):
    telescope, (u, v) = Telescope(3 * PISTONS_MM, shift_mm=(4, -3, 5), **keys), raster(7)
    shift = {f"{'subreflector' if telescope.eccentricity else 'feed'}_offset_m": (4e-3, -3e-3, 5e-3)}
    own = dish_beam_map(u, v, piston_m=3e-3 * PISTONS_MM, edge_taper=0.3, **shift, **described(telescope))
    plain = telescope.pattern(u, v)
    # Their illuminations differ a little.
    assert abs(np.vdot(own, plain)) / np.linalg.norm(own) / np.linalg.norm(plain) > 0.99


@pytest.mark.parametrize("keys", [{"offset_m": 1.7}, {"subreflector": "cassegrain", "eccentricity": 1.5}])
def test_the_prediction_and_the_simulator_defocus_alike(keys):
    reflector = Reflector(diameter_m=3, focal_length_m=1.5, refocus_m=0.012, **keys)
    v = np.linspace(-0.02, 0.02, 21)
    simulated = abs(dish_beam_map(0, v, frequency_hz=HERTZ, reflector=reflector))
    predicted = paraboloid_pattern(
        np.arcsin(v), np.pi / 2, frequency_hz=HERTZ, reflector=reflector
    ).magnitude()
    assert predicted / predicted.max() == pytest.approx(simulated / simulated.max(), abs=0.03)


def test_a_feed_looks_at_the_middle_of_the_rim_and_a_gregorian_inverts_its_pattern():
    offset = Dish(1.5, 1.8, offset_m=1.7)
    theta, phi = feed_angles(offset, *offset.circles(np.array([1.5]), 4))
    assert theta == pytest.approx(np.full((1, 4), np.arctan(3.2 / 3.6) - np.arctan(0.2 / 3.6)))
    assert phi[0, 1] == pytest.approx(1.5 * np.pi)
    for eccentricity, azimuth in ((2.0, 0.5), (0.5, 1.5)):
        found = feed_angles(Dish(1.5, 1.2, eccentricity=eccentricity), np.zeros(1), np.ones(1))
        assert np.ravel(found) == pytest.approx([2 * np.arctan(1 / 2.4 / 3), azimuth * np.pi])


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.complex_numbers(max_magnitude=1.3), st.floats(0, 6.3), st.booleans())
def test_the_lit_part_of_a_concave_panel_is_integrated_as_a_count_of_pixels_has_it(centre, turn, clockwise):
    dish = Dish(1.0, 1.0, 0.2, struts=Struts(3, 0.08, 0.3))
    bracket = np.array([0, 0.8, 0.8 + 0.3j, 0.3 + 0.3j, 0.3 + 0.7j, 0.7j])[:: -1 if clockwise else 1]
    points, area = lit_points(dish, centre + bracket * np.exp(1j * turn), 12.0)
    s, t = np.meshgrid(np.arange(0.001, 0.8, 0.002), np.arange(0.001, 0.7, 0.002))
    pixels = centre + (s + 1j * t)[(s < 0.3) | (t < 0.3)] * np.exp(1j * turn)
    along = pixels[:, None] * np.exp(-1j * (0.3 + 2 * np.pi * np.arange(3) / 3))
    is_shaded = ((along.real > 0) & (abs(along.imag) < 0.04)).any(axis=1)
    pixels = pixels[(abs(pixels) > 0.2) & (abs(pixels) < 1) & ~is_shaded]

    def wave(at):
        return np.exp(1j * (9 * at.real + 7 * at.imag))

    assert area @ wave(points) == pytest.approx(wave(pixels).sum() * 0.002**2, abs=1e-3)


def test_screws_lie_inside_each_true_corner_and_neighbours_share_actuators():
    squares = [[(0, -1), (1, -1), (1, 1), (0, 1)], [(0, -1), (0, 1), (-1, 1), (-1.02, 0), (-1, -1), (0, -1)]]
    layout = dish_and_layout(Reflector(diameter_m=2, focal_length_m=1), PolygonPanels(corners_m=squares))[1]
    screws, (actuators, touches) = layout.screws(0.1), layout.actuators()
    assert screws.group.tolist() == [0] * 4 + [1] * 4
    assert (screws.x_m + 1j * screws.y_m)[:6] == pytest.approx(
        [0.1 - 0.9j, 0.9 - 0.9j, 0.9 + 0.9j, 0.1 + 0.9j, -0.1 - 0.9j, -0.1 + 0.9j]
    )
    assert actuators.x_m[touches.all(axis=1)].tolist() == [0, 0]
    assert len(touches) == 6


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"subreflector": "cassegrain"}, "together"),
        ({"subreflector": "gregorian", "eccentricity": 2.0}, "no gregorian has"),
        ({"offset_m": 2.0, "blockage_diameter_m": 0.3}, "no blockage"),
        ({"offset_m": 2.0}, "takes PolygonPanels"),
        ({"pivot_m": (0, 1)}, "pivot_m must be"),
    ],
)
def test_a_dish_that_cannot_be_described_is_refused(keys, words):
    rings = RingPanels(radii_m=[0, 1.5], counts=[6])
    with pytest.raises(ValueError, match=words):
        dish_and_layout(Reflector(diameter_m=3, focal_length_m=1.8, **keys), rings)
