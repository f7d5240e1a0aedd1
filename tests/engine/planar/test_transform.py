import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scans import C, steered_array

from apertura.engine.patterns import FarField
from apertura.engine.planar import far_field, scan_window, valid_angle
from apertura.engine.planar._grid import fit_axis


@given(
    shape=st.tuples(st.integers(2, 14), st.integers(2, 14)),
    steps=st.tuples(st.floats(0.1, 1.4), st.floats(0.1, 1.4)),
    seed=st.integers(0, 999),
)
def test_equals_direct_summation_on_any_grid(shape, steps, seed):
    rng = np.random.default_rng(seed)
    x, y = (rng.normal() + step * np.arange(n) for n, step in zip(shape, steps, strict=True))
    ex, ey = rng.normal(size=(2, y.size, x.size, 2)) @ [1, 1j]
    theta, phi = rng.uniform(0, np.pi / 2, 30), rng.uniform(0, 2 * np.pi, 30)
    got = far_field(ex, ey, x_m=x, y_m=y, distance_m=3.3, frequency_hz=C, theta_rad=theta, phi_rad=phi)

    want = []
    for t, p in zip(theta, phi, strict=True):
        n = np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])
        kernel = np.exp(2j * np.pi * (n[0] * x + n[1] * y[:, None] + n[2] * 3.3)) * steps[0] * steps[1]
        magnetic = np.cross([0, 0, 1], [(ex * kernel).sum(), (ey * kernel).sum(), 0])
        field, along_phi = -1j * np.cross(n, magnetic), np.array([-np.sin(p), np.cos(p), 0])
        want.append([field @ np.cross(along_phi, n), field @ along_phi])
    error = np.abs(np.stack([got.e_theta, got.e_phi], 1) - want).max() / np.abs(want).max()
    assert 20 * np.log10(error + 1e-300) < -110


def test_dipole_array_gives_its_closed_form_in_level_and_phase():
    antenna, hertz = steered_array((1, 0.4 - 0.2j)), 20e9
    x, y = (np.arange(90) - 41) * 0.007, (np.arange(81) - 43) * 0.0065
    ex, ey = antenna.near(x, y[:, None], 0.05, hertz)
    theta, phi = np.radians(np.arange(0, 41, 4))[:, None], np.radians(np.arange(0, 360, 20))
    got = far_field(ex, ey, x_m=x, y_m=y, distance_m=0.05, frequency_hz=hertz, theta_rad=theta, phi_rad=phi)
    want = np.array(antenna.far(theta, phi, hertz))
    assert np.abs([got.e_theta, got.e_phi] - want).max() < 1e-3 * np.abs(want).max()


def test_a_field_that_turns_from_x_to_y_is_right_handed():
    # Re[(1, -j) exp(jwt)] = (cos wt, sin wt): clockwise to someone who looks along +z.
    phi = np.linspace(0, 6, 7)
    field = FarField(np.cos(phi) - 1j * np.sin(phi), -np.sin(phi) - 1j * np.cos(phi), phi)
    assert field.component("x") == pytest.approx(np.ones(7))
    assert field.component("rhcp") == pytest.approx(np.full(7, np.sqrt(2)))
    assert field.component("lhcp") == pytest.approx(np.zeros(7))


def test_axial_ratio_is_that_of_the_traced_ellipse():
    a, b = np.array([1 + 0.3j]), np.array([0.2 - 0.6j])
    turn = np.exp(1j * np.linspace(0, np.pi, 20_000))
    radius = np.hypot((a * turn).real, (b * turn).real)
    assert FarField(a, b, np.array([0.7])).axial_ratio() == pytest.approx(radius.max() / radius.min())
    assert FarField(a, 0 * a, np.zeros(1)).axial_ratio() == np.inf


@pytest.mark.parametrize(
    ("x", "ex"), [(np.array([0, 1, 3.0]), np.ones((2, 3))), (np.arange(3.0), np.ones((3, 2)))]
)
def test_an_uneven_axis_or_a_transposed_field_is_refused(x, ex):
    with pytest.raises(ValueError, match=r"evenly spaced|indexed \[y, x\]"):
        far_field(ex, ex, x_m=x, y_m=np.arange(2.0), distance_m=1, frequency_hz=C, theta_rad=x, phi_rad=x)


@pytest.mark.parametrize(
    ("shift", "step", "width", "degrees"),
    [
        (0, 0.5, 0, 63.435),
        (0, 0.5, 10, 45),
        (2, 0.5, 10, 30.964),
        (0, 2 / 3, 0, 30),
        (0, 1, 0, 0),
        (0, 0.5, 30, 0),
    ],
)
def test_valid_angle_is_the_least_of_plane_and_step(shift, step, width, degrees):
    y = np.linspace(-10, 10, round(20 / step) + 1)
    angle = valid_angle(x_m=y + shift, y_m=y, distance_m=5, frequency_hz=C, width_m=width)
    assert np.degrees(angle) == pytest.approx(degrees, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "sidelobe_db"), [("hann", -31.5), ("hamming", -42.6), ("taylor", -30.3), ("tukey", -13.6)]
)
def test_windows_have_their_tabulated_sidelobes(name, sidelobe_db):
    level = np.abs(np.fft.rfft(scan_window(name, (3, 201))[1], 1 << 15))
    first_null = np.flatnonzero(np.diff(level) > 0)[0]
    assert 20 * np.log10(level[first_null:].max() / level[0]) == pytest.approx(sidelobe_db, abs=0.3)


@given(
    count=st.integers(2, 120),
    repeats=st.integers(2, 12),
    step=st.floats(1e-3, 0.05),
    start=st.floats(-2, 2),
    rounding=st.sampled_from([1e-9, 1e-5, 1e-4]),
    jitter=st.sampled_from([0, 0.03]),
)
def test_axis_is_found_behind_rounding_and_jitter(count, repeats, step, start, rounding, jitter):
    index = np.tile(np.arange(count), repeats)
    noise = np.random.default_rng(0).uniform(-jitter, jitter, index.size)
    recorded = np.round((start + step * (index + noise)) / rounding) * rounding
    axis = fit_axis(recorded)
    assert axis.count == count
    assert (axis.nearest(recorded) == index).all()
