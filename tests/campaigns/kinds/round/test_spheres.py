"""Spherical campaigns with real probes, other layouts, gaps and echoes."""

import numpy as np
import pytest
from probes import PROBE, cst_text
from round_campaigns import GRID, sphere
from scans import Dipoles, steered_array
from spheres import ANTENNA, IDEAL, grid, readings

from apertura.campaigns import Campaign, InputError

SIZE_MM = 16
ARCH = np.radians(np.arange(-180, 181, 10))


def error_db(folder, source=ANTENNA, to_deg=180):
    Campaign(folder).run()
    far = Campaign(folder).result("farfield")
    theta, phi = far.read("theta")[:, None], far.read("phi")
    truth = np.array(source.far(theta, phi, 20e9))
    apart = np.abs([far.read(name, 0) for name in ("e_theta", "e_phi")] - truth)
    return 20 * np.log10(apart[:, np.degrees(theta[:, 0]) <= to_deg].max() / np.abs(truth).max())


def warnings(folder):
    return " ".join(Campaign(folder).result("farfield").warnings)


@pytest.mark.parametrize(
    "angles",
    [
        grid(10),
        *((ARCH, np.radians(phi)) for phi in (range(-90, 90, 10), range(0, 181, 10), range(0, 360, 10))),
    ],
    ids=["usual", "arch", "arch with its end", "twice over"],
)
def test_a_lopsided_probe_is_corrected_in_every_layout(tmp_path, angles):
    (tmp_path / "probe.txt").write_text(cst_text())
    keys = {"model": "pattern", "file": "probe.txt", "frequencies_ghz": 20}
    assert error_db(sphere(tmp_path, ANTENNA, SIZE_MM, angles=angles, probe=PROBE, probe_keys=keys)) < -60
    assert not warnings(tmp_path).count("read twice")


@pytest.mark.parametrize("u", [0, 0.3])
def test_a_note_says_when_the_cross_polar_figure_has_other_axes_than_the_plots(tmp_path, u):
    keys = {"radius_mm": 10, "polarization": "x"}
    x, y, z = np.reshape(np.meshgrid([-0.006, 0, 0.006], [-0.003, 0.003], [0, -0.00375]), (3, -1))
    feeds = np.exp(-2j * np.pi / 0.015 * (u * x + z))
    source = Dipoles(np.stack([x, y, z], 1), np.outer(feeds, [1, 0, 0]))
    campaign = Campaign(sphere(tmp_path, source, 10, angles=grid(12), antenna=keys))
    campaign.run()
    assert ("from the beam's direction" in str(campaign.result("farfield").summary["notes"])) == bool(u)


def test_exported_modes_serve_as_a_probe_and_as_a_pattern_to_compare_with(tmp_path):
    probe = Campaign(sphere(tmp_path / "probe", PROBE, 5, angles=grid(12)))
    probe.run()
    probe.export("modes", tmp_path / "probe.sph")
    assert probe.compare(tmp_path / "probe.sph").summary["comparisons"][0]["stray_peak_db"] < -90
    keys = {"model": "pattern", "file": "../probe.sph"}
    assert (
        error_db(sphere(tmp_path / "a", ANTENNA, SIZE_MM, angles=grid(10), probe=PROBE, probe_keys=keys))
        < -60
    )
    assert error_db(sphere(tmp_path / "b", ANTENNA, SIZE_MM, angles=grid(10), probe=PROBE)) > -30


def test_a_truncated_sphere_has_a_valid_angle_and_a_fit_holds_better(tmp_path):
    errors = [
        error_db(
            sphere(
                tmp_path / str(fit),
                ANTENNA,
                SIZE_MM,
                angles=grid(7.5, 142.5),
                analysis={"farfield": GRID | {"extend": fit}},
            ),
            to_deg=130,
        )
        for fit in (False, True)
    ]
    (figures,) = Campaign(tmp_path / "True").result("figures").summary["figures"]
    assert figures["valid_angle_deg"] == pytest.approx(142.5 - np.degrees(np.arcsin(SIZE_MM / 90)))
    assert "directivity_dbi" not in figures
    assert errors[1] < min(errors[0] - 10, -40)


def test_an_echo_from_beyond_the_antenna_is_filtered_out_and_measured(tmp_path):
    scatterer, angles = Dipoles(np.array([[0.04, 0.05, -0.03]]), np.array([[0, 0.1, 0.1]])), grid(4)
    own, echo = (readings(source, *angles, 0.09, hertz=20e9) for source in (ANTENNA, scatterer))
    folder = sphere(tmp_path, ANTENNA, SIZE_MM, angles=angles, spoil=lambda values, hertz: values + echo)
    error_db(folder)
    weights = np.sin(angles[0])[:, None]
    share_db = 10 * np.log10((weights * abs(echo) ** 2).sum() / (weights * abs(own + echo) ** 2).sum())
    (row,) = Campaign(folder).result("modes").summary["modes"]
    assert share_db - 2 < row["removed_db"] < share_db
    assert "lies in modes beyond antenna.radius_mm" in warnings(folder)


@pytest.mark.parametrize(
    ("size_mm", "step_deg", "words"),
    [(45, 5, None), (5, 5, "beyond antenna.radius_mm"), (45, 12, "is too coarse: the mode")],
)
def test_the_spectrum_tells_a_small_radius_from_a_coarse_step(tmp_path, size_mm, step_deg, words):
    wide = Dipoles(2.8 * ANTENNA.positions, ANTENNA.moments)
    is_right = error_db(sphere(tmp_path, wide, size_mm, angles=grid(step_deg)), wide) < -60
    assert is_right == (words is None)
    assert words in warnings(tmp_path) if words else "mode" not in warnings(tmp_path)


def test_a_dead_element_is_found(tmp_path):
    array = steered_array()
    array.moments[:] = [1, 0, 0]
    array.moments[7 * 2 + 4] = 0
    (tmp_path / "dipole.txt").write_text(cst_text(IDEAL))
    keys = {"columns": 7, "rows": 6, "pitch_x_mm": 7.495, "pitch_y_mm": 7.495, "element_file": "dipole.txt"}
    antenna = {"radius_mm": 32, "array": keys}
    campaign = Campaign(sphere(tmp_path, array, 32, antenna=antenna, analysis={"elements": {}}))
    campaign.run()
    level = np.abs(campaign.result("elements").read("excitation", 0)).ravel()
    assert level[7 * 2 + 4] < 0.05 * np.median(level)
    assert np.delete(level, 7 * 2 + 4) == pytest.approx(np.median(level), rel=0.05)


def test_a_probe_too_lopsided_for_an_arch_is_refused(tmp_path):
    probe = Dipoles(np.array([[0, 0, 0], [0.012, 0, 0]]), np.array([[1, 0, 0], [0, 0, 3.0]]))
    (tmp_path / "probe.txt").write_text(cst_text(probe))
    keys = {"model": "pattern", "file": "probe.txt", "frequencies_ghz": 20}
    folder = sphere(
        tmp_path, ANTENNA, SIZE_MM, angles=(ARCH, np.radians(range(0, 180, 10))), probe=probe, probe_keys=keys
    )
    with pytest.raises(InputError, match="too lopsided"):
        Campaign(folder).run()


def test_a_large_antenna_takes_the_waveguide_as_first_order_and_says_so(tmp_path, monkeypatch):
    def pattern(name):
        keys = {"model": "waveguide", "waveguide": "WR-42"}
        campaign = Campaign(sphere(tmp_path / name, ANTENNA, SIZE_MM, angles=grid(10), probe_keys=keys))
        campaign.run()
        far = campaign.result("farfield")
        return far.read("e_theta"), " ".join(far.summary["notes"])

    exact, exact_notes = pattern("any order")
    monkeypatch.setattr("apertura.campaigns._kinds.spherical.prepare._FITTED_DEGREE", 5)
    quick, quick_notes = pattern("first order")
    assert "first-order part" in quick_notes
    assert "first-order part" not in exact_notes
    assert 0 < np.abs(quick - exact).max() < 0.01 * np.abs(exact).max()
