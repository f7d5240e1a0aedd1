"""The work list as an operator gets it, against the dish that made the map."""

import re
import tarfile
from pathlib import Path

import numpy as np
import pytest
from dishes import Dish, noisy, one_panel, random_planes, raster, write_dish, write_map
from documented import assert_columns_are_documented
from scans import read_csv

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._core.views import Selection
from apertura.campaigns._kinds.reflector.analyses.surface import SURFACE, pages, work_sheet


def ran(folder, planes_mm, snr_db, **keys):
    u, v = raster(21)
    write_map(write_dish(folder, **keys) / "beam.csv", u, v, noisy(Dish(planes_mm).pattern(u, v), snr_db))
    campaign = Campaign(folder)
    campaign.run()
    return campaign


def exported(campaign, name):
    campaign.export(name, campaign.folder / "out.csv")
    return read_csv(campaign.folder / "out.csv")


def listed(campaign):
    table = exported(campaign, "worklist")
    return list(zip(table["ring"][::4], table["panel"][::4], strict=True))


@pytest.fixture(scope="module")
def two_bad(tmp_path_factory):
    """Pointing and focus are removed, which spreads these two over the others, far above the noise."""
    planes = one_panel(0.15, 7) + one_panel(-0.4, 14)
    planes[7, 1:] = 0.1, 0.2
    return ran(tmp_path_factory.mktemp("two"), planes, 90, dish={"screws": {"pitch_mm": 0.5}})


def test_only_the_bad_panels_are_listed_and_the_larger_gain_is_first(two_bad):
    assert listed(two_bad) == [(2, 9), (2, 2)]
    work, screws = exported(two_bad, "worklist"), exported(two_bad, "screws")
    assert list(work) == list(screws)
    assert_columns_are_documented(two_bad)
    for name in screws:
        assert work[name].tolist() == screws[name][np.r_[56:60, 28:32]].tolist()
    assert screws["significant"].sum() == 8
    assert (abs(screws["adjust_mm"]) > 5 * screws["sigma_mm"]).sum() > 30


def test_a_short_list_says_that_its_moves_may_be_short_unless_the_feed_is_surely_off(two_bad, tmp_path):
    assert "remove = []" in str(two_bad.result("worklist").page(Selection()).notes)
    u, v = raster(21)
    write_map(write_dish(tmp_path) / "beam.csv", u, v, Dish(one_panel(0.3), feed_mm=(0, 0, 3)).pattern(u, v))
    (campaign := Campaign(tmp_path)).run()
    assert len(listed(campaign)) == 1
    assert "remove = []" not in str(campaign.result("worklist").page(Selection()).notes)


def test_actuators_are_significant_at_the_corners_of_listed_panels(two_bad):
    table = exported(two_bad, "actuators")
    marked = table["significant"] == 1
    assert set(zip(table["circle"][marked], table["actuator"][marked], strict=True)) == {
        (circle, actuator) for circle in (2, 3) for actuator in (2, 3, 9, 10)
    }


def test_a_panel_whose_moves_are_all_too_small_is_left_out(tmp_path):
    keys = {"dish": {"screws": {"smallest_move_mm": 0.2}}}
    campaign = ran(tmp_path, one_panel(0.1, 7) + one_panel(0.4, 14), 80, **keys)
    assert listed(campaign) == [(2, 9)]
    assert "Left out: 1 panel with no move as large" in (tmp_path / "out.csv").read_text()
    assert exported(campaign, "screws")["significant"].sum() == 4


def test_the_stated_gains_are_those_of_the_antenna(tmp_path):
    planes, zero = random_planes(0.15), np.zeros(1)
    result = ran(tmp_path, planes, 80, surface={"remove": []}).result("worklist")
    gains, rank = result.summary["worklist"]["gains"], result.read("worklist_rank")
    assert [step["panels"] for step in gains] == [10, 18]
    for step in gains:
        fixed = (rank < step["panels"])[:, None]
        after = planes - 1e3 * result.read("planes") * fixed
        ratio = Dish(after).pattern(zero, zero)[0] / Dish(planes).pattern(zero, zero)[0]
        assert step["gain_db"] == pytest.approx(20 * np.log10(abs(ratio)), rel=0.03)


def test_a_perfect_dish_gets_an_empty_list_in_every_form(cli, tmp_path):
    campaign = ran(tmp_path, one_panel(0), 60)
    assert "No panel is worth adjusting." in cli("show", tmp_path, "worklist").stdout
    for suffix in ("csv", "pdf"):
        campaign.export("worklist", tmp_path / f"list.{suffix}")
    assert (tmp_path / "list.csv").read_text().splitlines()[-1].startswith("ring,panel,screw,")
    assert b"/Count 1 " in (tmp_path / "list.pdf").read_bytes()


def test_the_list_can_be_rehearsed_in_the_simulator(tmp_path):
    simulation = {"points": 21, "panels": [{"ring": 2, "panel": 3, "piston_mm": 0.3}], "snr_db": 65}
    keys = {"files": None, "surface": {"remove": []}}
    before = Campaign(write_dish(tmp_path / "before", simulation=simulation, **keys))
    before.run()
    assert listed(before) == [(2, 3)]
    simulation |= {"screws": ["../before/out.csv"]}
    after = Campaign(write_dish(tmp_path / "after", simulation=simulation, **keys))
    after.run()
    assert abs(exported(after, "panels")["piston_mm"]).max() < 0.02


def test_show_run_and_the_report_lead_with_it(cli, two_bad, tmp_path, no_pictures):
    for command in ("show", "run"):
        assert "Work list: 2 of 18 panels" in cli(command, two_bad.folder).stdout.splitlines()[0]
    two_bad.export_report(tmp_path / "report.html")
    assert re.search("<h2>(.*?):", (tmp_path / "report.html").read_text())[1] == "Work list"


def test_the_sheet_draws_each_move_at_its_own_corner(two_bad, tmp_path, monkeypatch):
    drawn, new_page = [], work_sheet._page
    monkeypatch.setattr(work_sheet, "_page", lambda: drawn.append(new_page()) or drawn[-1])
    two_bad.export("worklist", tmp_path / "list.pdf")
    assert b"/Count 2 " in (tmp_path / "list.pdf").read_bytes()
    moves = [text for text in drawn[1].texts if re.fullmatch(r"[▲▼][-+][\d.]+", text.get_text())][4:]
    # The second panel's screws, seen from the front and turned until its middle points up.
    table = exported(two_bad, "worklist")
    true = (table["x_m"] + 1j * table["y_m"])[4:]
    true = (true - true.mean()) * 1j / true.mean()
    paper = np.array([complex(*text.get_position()).conjugate() for text in moves])
    paper -= paper.mean()
    assert np.sign([paper.real, paper.imag]).tolist() == np.sign([true.real, true.imag]).tolist()
    assert [text.get_text() for text in moves] == [
        f"{'▲' if turns > 0 else '▼'}{turns:+.2f}" for turns in table["turns"][4:]
    ]


def test_instructions_caveats_and_unlabelled_figures_are_shown(two_bad):
    result = two_bad.result("worklist")
    result.summary |= {"instructions": ["Point it again."], "caveats": ["Struts scatter."]}
    result.summary["figures"] |= {"some_length_mm": 0.01234, "not_known_mm": None}
    for name in ("worklist", "screws", "actuators"):
        for said in (
            SURFACE.outputs[name].page(result, Selection()).notes,
            SURFACE.outputs[name].sheet(result, Selection()).comments,
        ):
            assert {"Point it again.", "Struts scatter."} < set(said)
            assert "correct those too" not in " ".join(said)
    assert ["Some length", "0.0123", "mm"] in pages.figures(result, Selection()).views[0].rows


def test_a_surface_stored_without_a_work_list_keeps_its_flags_and_says_why(tmp_path):
    with tarfile.open(Path(__file__).parents[3] / "stored/format-1-reflector.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    campaign = Campaign(next(tmp_path.rglob("campaign.toml")))
    screws = exported(campaign, "screws")
    assert (screws["significant"] == (abs(screws["adjust_mm"]) >= screws["sigma_mm"])).all()
    with pytest.raises(InputError, match="An earlier apertura"):
        campaign.result("worklist")
