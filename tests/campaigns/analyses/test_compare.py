"""Patterns against each other, on fields of dipoles."""

import json

import numpy as np
import pytest
from probes import HERTZ, cst_text, measure
from scans import Dipoles, long_table, read_csv, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError

ANTENNA = steered_array((1, 0), 0.05, 0)


def campaign_in(folder, antenna=ANTENNA):
    folder.mkdir()
    return measure(folder, antenna)


def co_of(antenna, theta, phi):
    a, b = antenna.far(theta, phi, HERTZ)
    return a * np.cos(phi) - b * np.sin(phi)


def chamber_cut(path, phi_deg, shift_deg=0.0, stray=0.0):
    angle = np.arange(-60, 60.1, 0.5)
    level = abs(co_of(ANTENNA, np.radians(angle - shift_deg), np.radians(phi_deg)))
    level = abs(level / level.max() + stray * np.cos(np.radians(40 * angle)) * (abs(angle) > 20))
    path.write_text(
        "Angle;Level\n"
        + "".join(f"{a % 360};{20 * np.log10(v) - 41}\n" for a, v in zip(angle, level, strict=True))
    )
    return path


def test_two_campaigns_differ_by_a_known_stray_source(cli, tmp_path):
    total = abs(ANTENNA.moments[:, 0]).sum()
    extra = Dipoles(
        np.vstack([ANTENNA.positions, [0.02, 0, 0]]), np.vstack([ANTENNA.moments, [0.02 * total, 0, 0]])
    )
    first, second = campaign_in(tmp_path / "a"), campaign_in(tmp_path / "b", extra)
    said = json.loads(
        cli("compare", first.folder, second.folder, "--json", "--to", tmp_path / "d.csv").stdout
    )
    found = said["summary"]["comparisons"][0]
    theta, phi = np.radians(np.arange(0, found["valid_angle_deg"], 0.3))[:, None], np.radians(np.arange(360))
    a, b = (abs(co_of(antenna, theta, phi)) for antenna in (ANTENNA, extra))
    assert found["stray_peak_db"] == pytest.approx(
        20 * np.log10(abs(a / a.max() - b / b.max()).max()), abs=0.5
    )
    assert found["figures"]["peak_db"][1] - found["figures"]["peak_db"][0] == pytest.approx(0.16, abs=0.05)
    got = read_csv(tmp_path / "d.csv")
    assert got["difference_db"] == pytest.approx(got["b_db"] - got["a_db"], abs=1e-6)
    assert "HPBW x" in cli("compare", first.folder, second.folder).stdout
    assert not (first.folder / "data").exists()


def test_a_pattern_file_and_peak_alignment(tmp_path):
    campaign = campaign_in(tmp_path / "a")
    (tmp_path / "same.txt").write_text(cst_text(ANTENNA))
    (tmp_path / "moved.txt").write_text(cst_text(steered_array((1, 0), 0.08, -0.02)))
    assert campaign.compare(tmp_path / "same.txt").summary["comparisons"][0]["complex_error_db"] < -50
    assert campaign.compare(tmp_path / "moved.txt").summary["comparisons"][0]["stray_peak_db"] > -25
    found = campaign.compare(tmp_path / "moved.txt", align_peaks=True).summary["comparisons"][0]
    assert found["stray_peak_db"] < -40
    assert found["peak_shift_deg"] == pytest.approx(
        np.degrees([0.03, -0.02]), rel=0.15
    )  # the dipole pulls the peak


def test_chamber_cuts_need_their_planes_and_show_their_stray_signal(cli, tmp_path):
    campaign = campaign_in(tmp_path / "a")
    files = [chamber_cut(tmp_path / "h.csv", 90, -1.5, 0.01), chamber_cut(tmp_path / "e.csv", 0, 2)]
    assert "--cut-deg" in cli("compare", campaign.folder, *files).stderr
    words = "--cut-deg", 90, "--cut-deg", 0, "--align-peaks", "--json"
    found = json.loads(cli("compare", campaign.folder, *files, *words).stdout)["summary"]["comparisons"][0]
    assert found["peak_shift_deg"] == pytest.approx([-1.5, 2], abs=0.05)
    assert found["stray_peak_db"] == pytest.approx(-40, abs=1.5)
    assert found["figures"]["cut_0_width_deg"][0] == pytest.approx(
        found["figures"]["cut_0_width_deg"][1], abs=0.05
    )


@pytest.mark.parametrize(("ghz", "tolerance_mm"), [((20.0,), 0.3), ((16.0, 18.0, 19.0, 20.0), 0.02)])
@pytest.mark.parametrize("true_mm", [68.5, 72.0])
def test_the_true_separation_of_two_planes(tmp_path, ghz, tolerance_mm, true_mm):
    for name, stated, z_mm in ("a", 50, 50), ("b", 70, true_mm):
        (tmp_path / name).mkdir()
        (tmp_path / name / "scan.csv").write_text(long_table(scan_of(ANTENNA, (41, 41), z_mm=z_mm, ghz=ghz)))
        write_manifest(tmp_path / name, scan={"distance_mm": stated})
    found = Campaign(tmp_path / "a").compare(Campaign(tmp_path / "b")).summary["separation"]
    assert found["fitted_mm"] == pytest.approx(true_mm - 50, abs=min(tolerance_mm, 3 * found["sigma_mm"]))


def test_a_comparison_in_the_manifest_is_stored_and_follows_the_other_campaign(cli, tmp_path):
    first, second = campaign_in(tmp_path / "a"), campaign_in(tmp_path / "b")
    first.set_keys({"analysis.comparison.against": "../b"})
    second.set_keys({"analysis.comparison.against": "../a"})
    first.run()
    second.run()
    assert not first.result("comparison").stale
    assert "stray" in cli("show", first.folder, "comparison").stdout
    second.set_keys({"probe.turn_deg": -90})
    assert "contents of analysis.comparison.against changed" in first.result("difference").stale
    assert not first.result("farfield").stale


def test_a_file_with_no_frequency_is_not_matched_by_guess(folder):
    (folder / "p.txt").write_text(cst_text())
    with pytest.raises(InputError, match=r"does not say its frequency.*--frequency-ghz"):
        Campaign(folder).compare(folder / "p.txt")
    with pytest.raises(InputError, match="Export to another file"):
        Campaign(folder).compare(folder / "p.txt", folder / "p.txt", frequency_ghz=20)
