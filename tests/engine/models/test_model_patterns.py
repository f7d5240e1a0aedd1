"""The public models, against closed forms and direct sums."""

import numpy as np
import pytest
from dishes import COUNTS, FOCAL, HERTZ, RADII, WAVELENGTH, Dish, random_planes, raster
from scipy.special import j1, jv

from apertura.engine.models import (
    array_pattern,
    circular_aperture_pattern,
    dish_beam_map,
    paraboloid_pattern,
    rectangular_aperture_pattern,
)
from apertura.engine.reflector import Reflector, RingPanels

K = 2 * np.pi / WAVELENGTH
DISH = Reflector(diameter_m=3.0, focal_length_m=FOCAL)
PANELS = RingPanels(radii_m=RADII, counts=COUNTS)


@pytest.mark.parametrize("edge", [1.0, 0.3, 0.0])
def test_a_round_aperture_gives_its_bessel_functions(edge):
    theta, radius = np.linspace(0.01, 1.5, 40), 0.04
    far = circular_aperture_pattern(theta, 0, frequency_hz=HERTZ, diameter_m=2 * radius, edge_taper=edge)
    x = K * radius * np.sin(theta)
    shape = edge * 2 * j1(x) / x + (1 - edge) * 4 * jv(2, x) / x**2
    assert far.e_theta == pytest.approx(1j * np.pi * radius**2 / WAVELENGTH * shape, abs=1e-8)


def test_a_rectangle_gives_two_sincs_and_nothing_behind():
    theta, phi = np.linspace(0, 3, 20)[:, None], np.array([0.4, 2.0])
    far = rectangular_aperture_pattern(
        theta, phi, frequency_hz=HERTZ, width_m=0.05, height_m=0.02, polarization="y"
    )
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    want = 1e-3j / WAVELENGTH * np.sinc(0.05 * u / WAVELENGTH) * np.sinc(0.02 * v / WAVELENGTH)
    want[theta[:, 0] > np.pi / 2] = 0
    assert far.e_theta == pytest.approx(want * np.sin(phi), abs=1e-8)
    assert far.e_phi == pytest.approx(want * np.cos(theta) * np.cos(phi), abs=1e-8)


@pytest.mark.parametrize("directions", [30, 6000])  # summed directly, and by a non-uniform FFT
def test_an_array_gives_its_direct_sum(directions):
    rng = np.random.default_rng(0)
    (x, y), weights = rng.uniform(-0.03, 0.05, (2, 40)), rng.normal(size=(40, 2)) @ [1, 1j]
    theta, phi = rng.uniform(0, [[1.5], [6.2]], (2, directions))
    far = array_pattern(
        theta,
        phi,
        frequency_hz=HERTZ,
        x_m=x,
        y_m=y,
        weights=weights,
        element_cos_power=2,
        polarization="lhcp",
    )
    path = np.sin(theta)[:, None] * (np.outer(np.cos(phi), x) + np.outer(np.sin(phi), y))
    assert far.component("lhcp") == pytest.approx(
        np.cos(theta) ** 2 * (np.exp(1j * K * path) @ weights), abs=1e-5
    )
    assert abs(far.component("rhcp")).max() < 1e-9


@pytest.mark.parametrize("polarization", ["x", "rhcp"])
def test_a_paraboloid_has_the_gain_of_the_textbook_integral(polarization):
    """Silver's aperture efficiency, for a feed whose field is cos(angle / 2) ** 2n."""
    n, rim = 4, 2 * np.arctan(3 / (4 * FOCAL))
    cos = np.cos(rim / 2)
    efficiency = (2 * n + 1) * ((1 - cos ** (2 * n)) / n) ** 2 / np.tan(rim / 2) ** 2
    far = paraboloid_pattern(
        0, 0, frequency_hz=HERTZ, reflector=DISH, edge_taper=cos ** (2 * n + 2), polarization=polarization
    )
    assert abs(far.component(polarization)) ** 2 == pytest.approx(efficiency * (1.5 * K) ** 2, rel=1e-4)


def test_geometrical_and_physical_optics_agree_with_shadows_and_a_moved_feed():
    dish = Reflector(
        diameter_m=3.0,
        focal_length_m=FOCAL,
        blockage_diameter_m=0.4,
        refocus_m=0.002,
        strut_count=3,
        strut_width_m=0.08,
        first_strut_rad=0.3,
    )
    setup = {"frequency_hz": HERTZ, "reflector": dish, "feed_offset_m": (0.004, -0.002, 0.001)}
    u, v = raster(9)
    by_rays = abs(paraboloid_pattern(np.arcsin(np.hypot(u, v)), np.arctan2(v, u), **setup).component("x"))
    by_currents = abs(dish_beam_map(u, v, **setup))
    assert by_rays / by_rays.max() == pytest.approx(by_currents / by_currents.max(), abs=0.01)
    assert u[by_rays.argmax()] < 0 < v[by_rays.argmax()]  # the beam moves against the feed


@pytest.mark.parametrize("range_m", [None, 400.0])
def test_moved_panels_change_the_beam_as_in_a_scalar_sum(range_m):
    planes_mm, (u, v) = random_planes(0.2), raster(9)
    dish = Reflector(diameter_m=3.0, focal_length_m=FOCAL, pivot_m=-0.5)
    setup = {"frequency_hz": HERTZ, "reflector": dish, "panels": PANELS, "range_m": range_m or np.inf}
    moved = dish_beam_map(u, v, piston_m=planes_mm[:, 0] / 1e3, tilts_m=planes_mm[:, 1:] / 1e3, **setup)
    perfect = dish_beam_map(u, v, **setup)
    true_moved, true_perfect = (
        Dish(planes, range_m=range_m, pivot_m=-0.5).pattern(u, v) for planes in (planes_mm, 0 * planes_mm)
    )
    got, want = (moved - perfect) / perfect[40], (true_moved - true_perfect) / true_perfect[40]
    # The two illuminations differ by about a tenth.
    assert np.linalg.norm(got - want) < 0.15 * np.linalg.norm(want)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"edge_taper": 12}, "ratio of amplitudes"),
        ({"piston_m": 1e-3}, "need panels"),
        ({"panels": PANELS, "piston_m": [0, 1e-3]}, r"shape \(18,\)"),
        ({"u": 30}, "direction cosines"),
    ],
)
def test_a_beam_map_refuses_what_it_cannot_model(keys, message):
    with pytest.raises(ValueError, match=message):
        dish_beam_map(**{"u": 0, "v": 0, "frequency_hz": HERTZ, "reflector": DISH} | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"edge_taper": -10}, "ratio of amplitudes"),
        ({"theta_rad": np.nan}, "finite"),
        ({"diameter_m": 0}, "above zero"),
    ],
)
def test_an_aperture_refuses_what_it_cannot_model(keys, message):
    with pytest.raises(ValueError, match=message):
        circular_aperture_pattern(
            **{"theta_rad": 0, "phi_rad": 0, "frequency_hz": HERTZ, "diameter_m": 0.1} | keys
        )
