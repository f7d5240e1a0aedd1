"""What a plane's edge does to the figures and the band, on arrays with closed-form fields."""

from types import SimpleNamespace

import numpy as np
import pytest
from planes import HERTZ, array, coverage_on, measured
from scans import read_csv

from apertura.campaigns._analyses import pages, sheets
from apertura.campaigns._core.views import Selection


def figures(campaign):
    return campaign.result("farfield").summary["figures"][0]


def true_cut(folder, antenna):
    """The plane phi = 0, as a chamber's two columns."""
    angle = np.arange(-89, 89.1, 0.25)
    level = np.hypot(*np.abs(antenna.far(np.radians(angle), 0.0, HERTZ)))
    folder.mkdir()
    np.savetxt(folder / "cut.txt", np.stack([angle, 20 * np.log10(level / level.max() + 1e-6)], 1))
    return {"against": ["cut.txt"], "cut_deg": [0]}


def compared(campaign):
    return campaign.result("comparison").summary["comparisons"][0]


def test_ripple_is_no_sidelobe_in_the_figures_or_a_comparison(tmp_path):
    antenna, folder = array(2, 2, pitch=0.35, moment=(0, 1)), tmp_path / "a"
    campaign = measured(folder, antenna, 31, comparison=true_cut(folder, antenna))
    assert figures(campaign)["sidelobe_db"] is None and figures(campaign)["null_depth_db"] is None
    assert compared(campaign)["figures"]["cut_0_sidelobe_db"] == [None, None]


def test_a_real_sidelobe_and_a_sound_width_are_left_alone(tmp_path):
    row = figures(measured(tmp_path, array(8, 8), 31))
    assert row["sidelobe_db"] == pytest.approx(-12.8, abs=0.2)  # of eight equal elements
    assert not row["width_x_truncated"] and not row["width_y_truncated"]


def test_a_width_that_is_cut_short_is_marked_everywhere(cli, tmp_path):
    antenna, folder = array(10, 10, theta_deg=55, moment=(0, 1)), tmp_path / "a"
    campaign = measured(folder, antenna, 41, comparison=true_cut(folder, antenna))
    row = figures(campaign)
    short, true = compared(campaign)["figures"]["cut_0_width_deg"]
    assert short < 0.85 * true
    assert (row["width_x_truncated"], row["width_y_truncated"]) == (True, False)
    shown = cli("show", folder, "figures").stdout
    assert f"{row['width_x_deg']:.2f}*" in shown and "* The edge" in shown
    assert f"{short:.2f}*" in cli("show", folder, "difference").stdout
    campaign.export("figures", tmp_path / "f.csv")
    assert read_csv(tmp_path / "f.csv")["width_x_truncated"] == [1]
    assert '"width_x_truncated": true' in cli("show", folder, "figures", "--json").stdout


def test_a_difference_beam_shows_its_null(cli, tmp_path):
    antenna, folder = array(10, 10, lambda x, y: np.sign(x) + 0.03, theta_deg=10), tmp_path / "a"
    campaign = measured(folder, antenna, 35, comparison=true_cut(folder, antenna))
    row, cut = figures(campaign), compared(campaign)["figures"]
    true_depth_db = cut["cut_0_null_depth_db"][1]
    assert (row["null_theta_deg"], row["null_depth_db"]) == pytest.approx((10, true_depth_db), abs=0.5)
    assert [row["sidelobe_db"], *cut["cut_0_sidelobe_db"]] == pytest.approx([-10] * 3, abs=1.5)
    assert f"{row['null_depth_db']:.1f}" in cli("show", folder, "figures").stdout


def test_figures_stored_without_the_null_and_the_marks_still_show():
    row = dict.fromkeys(["frequency_hz", *pages.FIGURE_COLUMNS, "peak_db"], 5.0)
    result = SimpleNamespace(summary={"figures": [row], "notes": []}, read=lambda name: np.array([5.0]))
    assert len(pages.figures(result, Selection()).views) == 1
    assert pages.headline(result).startswith("5.0 x 5.0 deg")
    assert sheets.figures(result, Selection()).columns == list(row)


@pytest.mark.parametrize("plane", ["small plane", "coarse step", "steered"])
def test_the_band_holds_absolute_levels_and_is_not_too_wide(tmp_path, plane):
    absolute, relative, width = coverage_on(tmp_path, plane, 2, seed=5).mean(axis=0)
    assert absolute >= 0.96 and relative >= 0.95
    assert width < 3
