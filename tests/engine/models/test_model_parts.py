"""The parts that the models are made of, against closed forms."""

import numpy as np
import pytest
from dishes import HERTZ, WAVELENGTH
from scans import Dipoles

from apertura.engine.models._apertures import flat_aperture
from apertura.engine.models._excitation import grating_lobes, line_taper, steering, tapered_array
from apertura.engine.models._nodes import Outline, nodes
from apertura.engine.models._paraboloid import Paraboloid, PointFeed, cosine_level, paraboloid_aperture
from apertura.engine.models._radiators import PhasedArray, Slots, radiated_power
from apertura.engine.models._turbulence import turbulent_phase
from apertura.engine.patterns import FarField
from apertura.engine.reflector._geometry import Struts

K = 2 * np.pi / WAVELENGTH


def test_shadows_take_away_their_area():
    outline = Outline(0.4, 0.2, is_round=False, struts=Struts(2, 0.01, 0.0))
    assert nodes(outline, 50)[2].sum() == pytest.approx(0.4 * (0.2 - 0.01))


def test_efficiencies_of_a_parabolic_taper_with_a_hole():
    outline = Outline(1.0, 1.0, is_round=True, blockage_radius_m=0.1)
    shares = flat_aperture(outline, 0, 1, "x", HERTZ, 0.01).efficiencies("x", (0, 0))
    want = {
        "illumination": 0.75,
        "spillover": 1,
        "phase": 1,
        "polarization": 1,
        "blockage": (1 - 0.2**2) ** 4,
    }
    assert shares == pytest.approx(want)


@pytest.mark.parametrize(("offset_m", "magnification"), [(0, 1), (0.8, 1), (0, 3), (0, -3)])
def test_spillover_of_a_cosine_feed(offset_m, magnification):
    dish = Paraboloid(Outline(1.0, 1.0, is_round=True), 0.6, offset_m, magnification)
    low, high = 2 * np.arctan((offset_m + np.array([-0.5, 0.5])) / (1.2 * abs(magnification)))
    aperture = paraboloid_aperture(dish, PointFeed(cosine_level(3)), "y", HERTZ, 0.01)
    assert aperture.spillover == pytest.approx(1 - np.cos((high - low) / 2) ** 7, rel=1e-4)


def test_a_small_slot_has_a_directivity_of_three():
    slot = Slots(np.zeros(1), np.zeros(1), np.array([[1 + 0j], [0]]), HERTZ)
    peak = slot.pattern(np.zeros(1), np.zeros(1)).magnitude()
    assert 4 * np.pi * peak**2 / radiated_power(slot, (1e-3, 1e-3)) == pytest.approx(3, rel=1e-3)


def test_the_near_field_of_slots_becomes_their_far_field():
    slots = Slots(*tapered_array(0.03, 0.02, HERTZ, np.array([1, 0.5j]), 0.3), HERTZ)
    theta, far_m = np.linspace(-1, 1, 201), 500
    far = slots.pattern(theta, 0 * theta)
    ex, ey = slots.near_field(far_m * np.array([np.sin(theta), 0 * theta, np.cos(theta)]))
    spreading = np.exp(-1j * K * far_m) / far_m
    assert ex / spreading == pytest.approx(far.e_theta * np.cos(theta), abs=1e-3 * abs(far.e_theta).max())
    assert ey / spreading == pytest.approx(far.e_phi, abs=1e-3 * abs(far.e_theta).max())
    assert theta[abs(far.e_theta).argmax()] == pytest.approx(0.3, abs=0.01)


def test_the_near_field_of_an_array_is_that_of_its_dipoles():
    def dipole(theta, phi):
        return FarField(np.cos(theta) * np.cos(phi) + 0j, -np.sin(phi) + 0j * theta, phi)

    x, y, weights = np.array([-0.004, 0.006]), np.array([0.0, 0.003]), np.array([1, 0.5j])
    points = np.array([np.linspace(-0.04, 0.05, 9), np.full(9, 0.01), np.full(9, 0.05)])
    want = np.array(Dipoles(np.stack([x, y, 0 * x], 1), np.outer(weights, [1, 0, 0])).near(*points, HERTZ))
    got = PhasedArray(x, y, weights, dipole, HERTZ).near_field(points)
    assert got == pytest.approx(want, abs=3e-3 * abs(want).max())


@pytest.mark.parametrize(("name", "within_db"), [("chebyshev", 0.02), ("taylor", 0.6)])
def test_a_taper_reaches_its_sidelobe_level(name, within_db):
    pattern = abs(np.fft.rfft(line_taper(name, 32, -30), 8192))
    first_null = np.argmax(np.diff(pattern) > 0)
    assert 20 * np.log10(pattern[first_null:].max() / pattern[0]) == pytest.approx(-30, abs=within_db)


def test_binomial_weights_are_a_row_of_pascals_triangle():
    assert 6 * line_taper("binomial", 5, -30) == pytest.approx([1, 4, 6, 4, 1])


def test_phase_shifters_round_the_steering_to_their_bits():
    x = np.arange(4) * WAVELENGTH / 2
    assert steering(x, 0 * x, (0.4, 0), HERTZ, None) == pytest.approx(np.exp(-0.4j * K * x))
    assert steering(x, 0 * x, (0.4, 0), HERTZ, 2) == pytest.approx([1, -1j, -1, -1])


def test_a_grating_lobe_lies_wavelength_over_pitch_from_the_beam():
    lobes = grating_lobes((0.8 * WAVELENGTH, np.inf), (0.5, 0.1), HERTZ)
    assert lobes == pytest.approx(np.array([[0.5 - 1.25], [0.1]]))


def test_turbulence_follows_the_five_thirds_law():
    rng = np.random.default_rng(0)
    phase = np.array([turbulent_phase(np.arange(400.0), 0.1, 10, rng) for _ in range(30)])
    short, long = (np.mean((phase[:, lag:] - phase[:, :-lag]) ** 2) for lag in (3, 10))
    assert np.sqrt(long) == pytest.approx(0.1, rel=0.2)
    assert np.log(long / short) / np.log(10 / 3) == pytest.approx(5 / 3, abs=0.1)
