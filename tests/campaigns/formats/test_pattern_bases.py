"""The unit vectors of pattern files, and the test that a pattern is one smooth field. The truth is a sum of dipoles."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pattern_texts import assert_reads_as, grasp_grid, nsi_listing, on_own_vectors
from probes import HERTZ, PROBE, cst_text, error_db, measure
from scans import Dipoles, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.patterns.tables import interpolated
from apertura.engine.patterns._continuity import cartesian, find_break

GRIDS = {
    "plain": (np.arange(0, 181, 10.0), np.arange(0, 361, 10.0)),
    "negative": (np.arange(-180, 181, 10.0), np.arange(-90, 91, 10.0)),
    "negative, open": (np.arange(-180, 180, 10.0), np.arange(0, 180, 10.0)),
    "round": (np.arange(0, 361, 10.0), np.arange(0, 181, 10.0)),
}
CIRCULAR = Dipoles(np.zeros((1, 3)), np.array([[1, -1j, 0]]))


def written(path, text):
    path.write_text(text)
    return path


@settings(max_examples=25)
@given(
    st.sampled_from(list(GRIDS)),
    st.sampled_from([PROBE, CIRCULAR]),
    st.sampled_from([1, 3]),
    st.integers(0, 99),
)
def test_a_grasp_grid_is_read_whichever_phi_its_poles_are_on(tmp_path, grid, source, icomp, seed):
    theta, phi = GRIDS[grid]
    on_zero = np.random.default_rng(seed).random(phi.size) < seed / 90
    path = written(tmp_path / "p.grd", grasp_grid(theta, phi, source, on_zero, icomp))
    known = interpolated(read_patterns(path, None)[0])
    at = np.radians([[0], [4], [95], [176], [180]]), np.radians([0, 47, 133, 301])
    found = known.pattern(*at)
    true = np.array(source.far(*at, HERTZ))
    assert np.array([found.e_theta, found.e_phi]) == pytest.approx(true, abs=3e-3 * abs(true).max())


@pytest.mark.parametrize("middle_deg", [0, 180])
def test_the_middle_of_an_azimuth_and_elevation_grid(tmp_path, middle_deg):
    az, el = np.meshgrid(*2 * [np.arange(-40, 41, 4.0)])
    theta, phi = np.hypot(az, el), np.degrees(np.arctan2(el, -az))
    a, b = PROBE.far(np.radians(theta), np.radians(np.where(theta, phi, middle_deg)), HERTZ)
    rows = "".join(f"{p.real} {p.imag} {q.real} {q.imag}\n" for p, q in zip(a.flat, b.flat, strict=True))
    assert_reads_as(
        PROBE, written(tmp_path / "p.grd", "++++\n1\n1 1 2 5\n0 0\n-40 -40 40 40\n21 21 0\n" + rows)
    )


def hands_on_ludwig(source=PROBE, **grid):
    rows = np.loadtxt(cst_text(source, ("Horiz", "Verti"), **grid).split("\n")[2:])
    x, y = (rows[:, i] * np.exp(1j * np.radians(rows[:, i + 1])) for i in (3, 5))
    for i, hand in ((3, x - 1j * y), (5, x + 1j * y)):
        rows[:, i], rows[:, i + 1] = abs(hand) / 2**0.5, np.angle(hand, True)
    heading = cst_text(source, ("Left", "Right"), theta=[0], phi=[0]).split("\n")[0]
    return heading + "\n" + "".join(" ".join(f"{v:.6e}" for v in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "grid", [{}, {"theta": range(0, 360, 5), "phi": range(0, 180, 5)}], ids=["to 180", "to 360"]
)
def test_csts_hands_are_read_on_either_basis(tmp_path, grid):
    assert_reads_as(PROBE, written(tmp_path / "a.txt", hands_on_ludwig(**grid)))
    assert_reads_as(PROBE, written(tmp_path / "b.txt", cst_text(names=("Left", "Right"), **grid)))


def test_csts_hands_with_a_null_at_both_poles_are_not_guessed(tmp_path):
    path = written(tmp_path / "p.txt", hands_on_ludwig(Dipoles(np.zeros((1, 3)), np.eye(3)[2:])))
    with pytest.raises(InputError, match="whether Left and Right are on theta and phi"):
        read_patterns(path, "x")
    assert "levels of the two hands hold" in read_patterns(path, "rhcp")[0].doubts[0]


def test_an_nsi_listing_with_its_pole_on_the_far_side(tmp_path):
    path = written(tmp_path / "p.txt", nsi_listing())
    assert_reads_as(PROBE, path)
    assert read_patterns(path, None)[0].frequency_hz == HERTZ


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nsi_listing().replace("Th-Phi", "Az/El"), "az/el.*is not read"),
        (nsi_listing().replace("Tau = 0.000", "Tau = 45.000"), "tau of 45"),
        (nsi_listing().rpartition("Theta(deg)")[0], "only one polarisation"),
        (nsi_listing()[:-500], "cut off"),
    ],
    ids=["axes", "tau", "one", "cut"],
)
def test_an_nsi_listing_that_cannot_be_read_says_why(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_patterns(written(tmp_path / "p.txt", text), None)


def test_a_grasp_grid_with_negative_theta_corrects_a_scan_as_its_probe(tmp_path):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, PROBE, probe_keys={"model": "pattern", "file": "p.grd"})
    written(tmp_path / "p.grd", grasp_grid(*GRIDS["negative"], on_zero=np.arange(19) % 3 == 0))
    assert error_db(campaign, antenna) < -45


def test_a_probe_of_another_frequency_is_refused(folder):
    written(folder / "p.grd", grasp_grid(*GRIDS["plain"], ghz=1))
    with pytest.raises(InputError, match=r"probe\.file: .*p\.grd is of 1 GHz, and this campaign has"):
        Campaign(write_manifest(folder, probe={"model": "pattern", "file": "p.grd"})).check()


def test_ludwigs_components_under_the_names_theta_and_phi_are_refused(tmp_path):
    text = cst_text(names=("Horiz", "Verti")).replace("Horiz", "Theta").replace("Verti", "Phi")
    with pytest.raises(InputError, match=r"p\.txt has more than one value at the pole"):
        read_patterns(written(tmp_path / "p.txt", text), "x")


def test_a_cut_on_the_unit_vectors_of_a_grid_is_refused(tmp_path):
    text = ""
    for phi in (0, 90):
        a, b = on_own_vectors(PROBE, np.arange(-60, 61, 2.0), phi)
        text += f"cut\n-60 2 61 {phi} 1 1 2\n"
        text += "".join(f"{p.real} {p.imag} {q.real} {q.imag}\n" for p, q in zip(a, b, strict=True))
    with pytest.raises(InputError, match=r"p\.cut has a seam.*beside the pole"):
        read_patterns(written(tmp_path / "p.cut", text), "x")


def sampled(source, theta_deg, phi_deg):
    phi, theta = (np.radians(grid.ravel()) for grid in np.meshgrid(phi_deg, theta_deg, indexing="ij"))
    return cartesian(*source.far(theta, phi, HERTZ), theta, phi), theta, phi


@pytest.mark.parametrize(("last_deg", "kind"), [(355, "jump"), (360, "values")])
def test_a_seam_is_found_with_no_pole_to_show_it(last_deg, kind):
    vectors, theta, phi = sampled(PROBE, np.arange(5, 90, 5), np.arange(0, last_deg + 1, 5))
    assert find_break(vectors, theta, phi) is None
    assert find_break(vectors * np.exp(0.5j * phi), theta, phi).kind == kind


@settings(max_examples=60)
@given(
    st.integers(0, 10_000),
    st.sampled_from([3, 10, 15, 30, 45]),
    st.sampled_from([5, 15, 45, 90]),
    st.sampled_from([0.002, 0.02, 0.2]),
    st.sampled_from([0, 0.01, 0.1]),
)
def test_noisy_drifting_and_coarse_patterns_pass(seed, theta_step, phi_step, size_m, noise):
    rng = np.random.default_rng(seed)
    source = Dipoles(rng.uniform(-size_m, size_m, (6, 3)), rng.normal(size=(6, 3, 2)) @ [1, 1j])
    vectors, theta, phi = sampled(source, np.arange(-180, 181, theta_step), np.arange(0, 181, phi_step))
    drift = np.exp(1j * np.radians(30) * np.linspace(0, 1, theta.size))
    hiss = rng.normal(size=(*vectors.shape, 2)) @ [1, 1j] / 6**0.5
    assert find_break(vectors * drift + noise * abs(vectors).max() * hiss, theta, phi) is None
