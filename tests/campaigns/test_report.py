"""The report as its reader gets it: what comes first, what appears once, and the set-up in words."""

import html
import re
import shutil
import tarfile
from pathlib import Path

import pytest
from dishes import Dish, noisy, one_panel, raster, write_dish, write_map
from scans import long_table, scan_of, write_manifest

from apertura.campaigns import Campaign

STORED = Path(__file__).parents[1] / "stored"
GRID = {"theta_max_deg": 60, "theta_step_deg": 5, "phi_step_deg": 30}


@pytest.fixture
def report(monkeypatch, tmp_path):
    """Gives a campaign's report as the text of each part, with its plots as "views" and its whole as "html"."""
    drawn = []
    monkeypatch.setattr("apertura.campaigns._formats.html_page.png_of", lambda v: drawn.append(v) or b"")

    def parts(campaign, **look):
        drawn.clear()
        campaign.export_report(tmp_path / "report.html", **look)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        found = re.findall(r'<(header|section) id="(.*?)".*?>(.*?)</\1>', page, re.DOTALL)
        texts = {name: " ".join(html.unescape(re.sub("<.*?>", " ", part)).split()) for _, name, part in found}
        assert set(re.findall('href="#(.*?)"', page)) <= set(texts)
        return {"views": list(drawn), "html": page} | texts

    return parts


@pytest.fixture(scope="module")
def dish(tmp_path_factory):
    """Panel 2 of ring 2 is raised."""
    folder, (u, v) = tmp_path_factory.mktemp("dish"), raster(21)
    write_dish(folder, dish={"screws": {"pitch_mm": 0.5}}, surface={"remove": []})
    write_map(folder / "beam.csv", u, v, noisy(Dish(one_panel(0.3, 7)).pattern(u, v), 70))
    Campaign(folder).run()
    return Campaign(folder)


@pytest.fixture(scope="module")
def array(tmp_path_factory):
    folder = tmp_path_factory.mktemp("array")
    (folder / "scan.csv").write_text(long_table(scan_of(shape=(21, 21), ghz=(19.0, 20.0))))
    mask = {"co_max": {"angle_deg": [0, 20], "level_db": [-30, -30]}}
    Campaign(write_manifest(folder, analysis={"farfield": GRID, "mask": mask})).run()
    return Campaign(folder)


def copied(campaign, tmp_path):
    return Campaign(shutil.copytree(campaign.folder, tmp_path / "copy"))


def test_a_dish_opens_with_its_rms_its_work_and_its_map(dish, report):
    parts, rms_mm = report(dish), dish.result("surface").summary["figures"]["rms_mm"]
    assert parts["result"].startswith(
        f"The surface differs from its nominal shape by {rms_mm:.3g} mm rms, and 1 of 18 panels is worth adjusting."
    )
    assert "Begin with ring 2 panel 2." in parts["result"]
    assert parts["html"].index('alt="Axial error"') < parts["html"].index("</header>")
    names = list(parts)[2:]
    assert names[:3] + names[-3:] == ["result", "worklist", "figures", "beam", "provenance", "set-up"]


def test_no_map_appears_twice(dish, array, report):
    parts = report(dish)
    maps = [view.title for view in parts["views"] if hasattr(view, "values")]
    assert maps == ["Axial error", "Error of the listed panels", "Amplitude", "Fitted panels", "Amplitude"]
    assert "the same as the one under panels" in parts["screws"]
    assert "Positive: towards the focus" in parts["screws"]
    parts = report(array)
    assert [view.title for view in parts["views"] if hasattr(view, "values")].count("Co-polar") == 1
    assert "cross-polar is not measured" in parts["polarization"]


def test_a_pattern_opens_with_its_beam_its_mask_and_its_warnings(array, report):
    parts, far = report(array, frequency_ghz=19), array.result("farfield")
    row = far.summary["figures"][0]
    assert parts["result"].startswith(f"At 19 GHz the beam points {row['beam_theta_deg']:.2f}° off the axis")
    assert f"Directivity {row['directivity_estimate_dbi']:.1f} dBi" in parts["result"]
    assert parts["result"].count("Mask: FAIL") == 1
    assert "verdict pass" not in parts["html"].partition("<body>")[2]
    assert far.warnings and all(warning in parts["result"] for warning in far.warnings)
    assert "Principal cuts at 19 GHz" in parts["result"]
    assert "against-frequency" in parts


def test_a_current_opening_takes_nothing_from_a_stale_result(array, report, tmp_path):
    campaign = copied(array, tmp_path)
    campaign.set_keys({"analysis.mask.cut_deg": [45]})
    opening = report(campaign)["result"]
    assert opening.startswith("At 20 GHz")
    assert "The mask result is stale" in opening and "FAIL" not in opening


def test_the_set_up_is_that_of_the_results_and_not_of_the_manifest(dish, report, tmp_path):
    campaign = copied(dish, tmp_path)
    campaign.set_keys({"dish.screws.pitch_mm": 0.8})
    parts = report(campaign)
    assert parts["result"].startswith("Stale: ")
    assert "The beam and surface results are stale" in parts["result"]
    for words in (
        "3 m across",
        "18 panels in 2 rings",
        "pitch of 0.5 mm",
        "30 GHz",
        "imported from beam.csv",
    ):
        assert words in parts["set-up"]
    assert "dish.screws.pitch_mm 0.5" in parts["set-up"]


def test_a_beam_beyond_the_valid_angle_gets_no_figures(folder, report):
    campaign = Campaign(write_manifest(folder, antenna={"width_mm": 45, "height_mm": 45}))
    campaign.set_keys({"analysis.frequencies_ghz": [20]})
    campaign.run()
    parts = report(campaign)
    assert parts["result"].startswith("At 20 GHz the beam lies beyond the valid angle")
    assert "dBi" not in parts["result"]
    assert "against-frequency" not in parts


def test_samples_alone_open_with_their_map(folder, report):
    campaign = Campaign(write_manifest(folder, analysis=None))
    campaign.run()
    parts = report(campaign)
    assert "Add [analysis.farfield]" in parts["result"]
    assert [view.title for view in parts["views"]] == ["Ex amplitude", "Ex phase"]
    assert "{} by {} points".format(*campaign.result("nearfield").summary["points"]) in parts["set-up"]


def test_a_damaged_picture_is_a_warning_at_the_top(dish, report, tmp_path):
    campaign = copied(dish, tmp_path)
    for name in ("axial", "screw_significant"):  # the picture, and then the work list's sentence too
        for chunk in (campaign.folder / "data/results/surface/0001" / name).rglob("0"):
            if chunk.is_file():
                chunk.write_bytes(b"spoilt")
        assert "axial" in report(campaign)["result"]


@pytest.mark.parametrize(
    ("kind", "opens", "set_up"),
    [("planar", "against a standard", "time gate"), ("reflector", "Surface rms", "SVD method")],
)
def test_an_earlier_release_has_a_report(kind, opens, set_up, report, tmp_path):
    with tarfile.open(STORED / f"format-1-{kind}-all.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    parts = report(Campaign(tmp_path / "campaign"))
    assert opens in parts["result"]
    assert (
        len(set(Campaign(tmp_path / "campaign").outputs()) - set(parts) - {"against-frequency"}) == 1
    )  # the picture
    assert "+--" not in parts["result"]  # the planar budget has no sidelobe
    assert set_up in parts["set-up"]
