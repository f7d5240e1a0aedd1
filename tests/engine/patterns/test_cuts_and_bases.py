import numpy as np
import pytest

from apertura.engine.patterns import cut_figures, from_ludwig
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._continuity import find_break, likeliest_readings, ludwig_vectors, pole_spread
from apertura.engine.patterns._polarization import from_circular, jones, project
from apertura.engine.patterns._survey import survey, total_widths

ANGLE = np.linspace(-0.6, 0.6, 1201)


def gaussian(width, u0=0.0, level=1.0):
    def pattern(theta, phi):
        u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
        co = level * 0.5 ** (2 * ((u - u0) ** 2 + v**2) / width**2) + 0j
        return from_ludwig(co, 0 * co, phi)

    return pattern


def test_a_cut_through_a_difference_beam_has_a_null():
    found = cut_figures(ANGLE, np.abs((ANGLE - 0.1 + 0.001j) * np.exp(-50 * (ANGLE - 0.1) ** 2)))
    assert (found.null_rad, found.null_depth) == pytest.approx((0.1, 0.01 * np.exp(0.5)), rel=1e-3)
    assert found.sidelobe is None


def test_ripple_from_the_edge_is_no_sidelobe():
    smooth = np.exp(-50 * ANGLE**2)
    rippled = np.abs(smooth + 0.01 * np.cos(80 * ANGLE))
    assert cut_figures(ANGLE, rippled).sidelobe > 0.009
    assert cut_figures(ANGLE, rippled, smooth).sidelobe is None


def test_a_beam_knows_its_centre_and_what_the_edge_changes():
    beam = Beam(gaussian(0.2, 0.3), 1e9, (0.1, 0.1), missing=gaussian(0.5, 0.3, 0.3))
    found = beam.figures("x")
    assert beam.centre("x", found) == pytest.approx([0.3, 0, 0.91**0.5], abs=1e-3)
    assert found.width_x_truncated and found.width_y_truncated
    mirrored = beam.changed(lambda pattern: lambda theta, phi: pattern(theta, np.pi - phi))
    assert mirrored.without_edge(np.arcsin([0.3]), np.array([np.pi])).magnitude() == pytest.approx(1.3)


def test_the_total_field_of_a_dipole_is_surveyed():
    def dipole(theta, phi):
        return from_ludwig(np.sin(theta) + 0j * phi, 0j * theta * phi, phi)

    theta, phi = np.radians(np.arange(181.0)), np.radians(np.arange(0, 360, 10))
    peak = survey(dipole(theta[:, None], phi).magnitude(), theta, phi)
    assert peak.directivity == pytest.approx(1.5)
    assert total_widths(dipole, peak, np.pi) == [pytest.approx(np.pi / 2), None]


def test_the_bases_undo_each_other():
    x, y = from_circular(np.array(2j), np.array(0.5))
    assert (project(x, y, "rhcp"), project(x, y, "lhcp")) == pytest.approx((2j, 0.5))
    assert jones("rhcp") == pytest.approx(np.array([1, -1j]) / 2**0.5)


def test_a_field_on_a_wrong_basis_is_not_continuous():
    theta, phi = (
        a.ravel() for a in np.meshgrid(np.radians(np.arange(0, 80, 5)), np.radians(np.arange(0, 360, 15)))
    )
    right = np.array([np.cos(theta), 0 * theta]) + 0j
    vectors = ludwig_vectors(right, theta, phi)
    assert find_break(vectors, theta, phi) is None and pole_spread(vectors, theta) < 1e-12
    wrong = ludwig_vectors(np.cos(theta) * np.array([np.cos(phi), np.sin(phi)]) + 0j, theta, phi)
    assert find_break(wrong, theta, phi).kind == "values" and pole_spread(wrong, theta) == pytest.approx(1)
    flipped = np.where((phi > 3) & (theta > 0), -vectors, vectors)
    assert find_break(flipped, theta, phi).kind == "jump"
    readings = np.array([wrong, vectors])[:, :, (theta == 0) & (phi > 0)]
    assert (likeliest_readings(readings, vectors[:, 1]) == 1).all()
