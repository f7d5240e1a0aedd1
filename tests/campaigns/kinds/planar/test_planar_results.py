"""From files to exports, against the closed-form pattern of the antenna that made the files."""

import numpy as np
import pytest
from scans import lab_csv, long_table, read_csv, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError

RHCP = steered_array((1, -1j))


def ran(folder, measured, y_sign=1, **tables):
    (folder / "x.csv").write_text(long_table(measured))
    (folder / "y.csv").write_text(long_table(measured, y_sign * measured.ey))
    campaign = Campaign(write_manifest(folder, **{"files": {"x": "x.csv", "y": "y.csv"}} | tables))
    campaign.run()
    return campaign


def exported(campaign, name, **options):
    campaign.export(name, campaign.folder / "out.csv", **options)
    return read_csv(campaign.folder / "out.csv")


def phasor(table, name):
    return table[f"{name}_re"] + 1j * table[f"{name}_im"]


@pytest.fixture(scope="module")
def wide_scan():
    return scan_of(RHCP, shape=(55, 50))


@pytest.mark.parametrize("turn", [90, -90])
def test_pattern_matches_the_closed_form(tmp_path, wide_scan, turn):
    antenna = {"polarization": "rhcp", "width_mm": 50, "height_mm": 43}
    campaign = ran(tmp_path, wide_scan, np.sign(turn), antenna=antenna, probe={"turn_deg": turn})
    table, bases = exported(campaign, "farfield"), exported(campaign, "polarization")
    assert ",".join(table) == "frequency_hz,theta_deg,phi_deg,co_re,co_im,cross_re,cross_im,valid"
    theta, phi = np.radians(table["theta_deg"]), np.radians(table["phi_deg"])
    e_theta, e_phi = RHCP.far(theta, phi, 20e9)
    right, left = ((e_theta + j * e_phi) * np.exp(j * phi) / np.sqrt(2) for j in (1j, -1j))
    close = {"abs": 3e-3 * abs(right).max()}
    assert phasor(table, "co") == pytest.approx(right, **close)
    assert phasor(table, "cross") == pytest.approx(left, **close)
    assert phasor(bases, "e_phi") == pytest.approx(e_phi, **close)
    assert bases["axial_ratio_db"][0] == pytest.approx(0, abs=0.05)
    assert campaign.run().warnings == []


def test_centre_sets_the_phase_reference_and_the_valid_angle(tmp_path):
    moved = steered_array()
    moved.positions = moved.positions + np.array([0.02, -0.01, 0])
    scan = {"distance_mm": 50, "centre_mm": [20, -10]}
    antenna = {"width_mm": 200, "height_mm": 40}
    table = exported(
        ran(tmp_path, scan_of(moved, shape=(51, 51)), scan=scan, antenna=antenna), "polarization"
    )
    want = steered_array().far(np.radians(table["theta_deg"]), np.radians(table["phi_deg"]), 20e9)[0]
    assert phasor(table, "e_theta") == pytest.approx(want, abs=5e-3 * abs(want).max())
    assert (table["valid"] == (table["theta_deg"] <= np.degrees(np.arctan((175 - 20 - 100) / 50)))).all()


def test_figures_and_cuts_describe_the_steered_beam(tmp_path, wide_scan):
    campaign = ran(tmp_path, wide_scan)
    theta, phi = np.meshgrid(np.radians(np.arange(8, 16, 0.02)), np.radians(np.arange(320, 345, 0.1)))
    e_theta, e_phi = RHCP.far(theta, phi, 20e9)
    peak = abs(e_theta + 1j * e_phi).argmax()
    figures = exported(campaign, "figures")
    assert campaign.result("farfield").summary["polarization"] == "rhcp"
    assert figures["beam_theta_deg"] == pytest.approx(np.degrees(theta.flat[peak]), abs=0.05)
    assert figures["beam_phi_deg"] == pytest.approx(np.degrees(phi.flat[peak]), abs=0.3)

    cuts, through = exported(campaign, "cuts"), exported(campaign, "beam-cuts")
    for plane, side in ((0, 1), (90, -1)):
        rows = cuts["cut_deg"] == plane
        assert side * cuts["angle_deg"][rows][cuts["co_db"][rows].argmax()] > 4
    assert through["co_db"][through["angle_deg"] == 0] == pytest.approx([0, 0], abs=1e-6)
    above_half = through["angle_deg"][(through["cut_deg"] == 90) & (through["co_db"] > -3.0103)]
    assert np.ptp(above_half) == pytest.approx(figures["width_y_deg"][0], abs=1)


def test_the_wrong_turn_is_pointed_out(tmp_path, wide_scan):
    campaign = ran(tmp_path, wide_scan, -1, antenna={"polarization": "rhcp"})
    assert any("probe.turn_deg" in text for text in campaign.result("farfield").warnings)


def test_a_result_that_is_asked_for_needs_only_a_run(folder):
    campaign = Campaign(folder)
    campaign.run()
    with pytest.raises(InputError, match="Ask for it"):
        campaign.result("mask")
    campaign.set_keys({"analysis.mask.co_max": {"angle_deg": [20, 30], "level_db": [-9, -9]}})
    with pytest.raises(InputError, match="the manifest asks for it"):
        campaign.result("mask")


def test_one_orientation_claims_no_cross_polar_figure(folder):
    campaign = Campaign(folder)
    campaign.run()
    summary = campaign.result("farfield").summary
    assert summary["figures"][0]["cross_polar_db"] is None
    assert "upper bound" in " ".join(summary["notes"])


@pytest.mark.parametrize(("window", "weights"), [("hann", np.hanning), ("hamming", np.hamming)])
def test_window_weights_the_samples(tmp_path, window, weights):
    scan = scan_of()
    campaign = ran(tmp_path, scan, analysis={"farfield": {"window": window}})
    total = abs(scan.ex[0] @ np.outer(weights(8), weights(9)).ravel()) * 0.007**2 / (299.792458 / 20e3)
    assert abs(campaign.result("farfield").read("e_theta", 0)[0, 0]) == pytest.approx(total, rel=1e-6)


@pytest.mark.parametrize(
    ("scan", "tables", "words"),
    [
        ({"step_mm": 9}, {}, ["0.600 wavelengths", "7.49 mm or less"]),
        ({}, {"scan": {"distance_mm": 30}}, ["2.00 wavelengths", "45 mm or more"]),
        ({}, {}, ["edge is only", "better 45 dB", "larger or nearer plane"]),
        ({}, {"antenna": {"width_mm": 99}}, ["No direction is valid"]),
        ({}, {"antenna": {"width_mm": 45, "height_mm": 40}}, ["beyond the valid angle of 5.1"]),
    ],
)
def test_warning_gives_the_number_and_the_remedy(tmp_path, scan, tables, words):
    warnings = ran(tmp_path, scan_of(**scan), **tables).result("farfield").warnings
    assert any(all(word in text for word in words) for text in warnings)


def test_lab_csv_goes_out_as_it_came_in_and_z_serves_as_the_distance(tmp_path):
    (tmp_path / "in.csv").write_text(lab_csv(scan_of(z_mm=61.0)))
    files = {"field": "in.csv", "length_unit": "m", "frequency_ghz": 20}
    campaign = Campaign(write_manifest(tmp_path, files=files, scan=None))
    campaign.run()
    got, want = exported(campaign, "nearfield"), read_csv(tmp_path / "in.csv")
    assert (tmp_path / "out.csv").read_text().startswith("X,Y,Z,ExReal,ExImg,EyReal,EyImg,EzReal,EzImg\n")
    assert np.array(list(got.values())) == pytest.approx(np.array(list(want.values())), rel=1e-9)
    with pytest.raises(InputError, match=r"samples of import\.field"):
        campaign.export("nearfield", tmp_path / "in.csv")


def test_a_title_stays_text_in_a_csv(tmp_path):
    campaign = ran(tmp_path, scan_of(), title="a,=cmd()\n1,2\x1b[2J")
    assert exported(campaign, "farfield")["theta_deg"].size == 13 * 12
    assert (tmp_path / "out.csv").read_text().startswith("# Campaign: a,'=cmd()\\n1,2\\x1b[2J\n")
