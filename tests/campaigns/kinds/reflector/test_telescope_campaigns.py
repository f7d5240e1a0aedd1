"""Dishes with a subreflector, offset dishes and tables of corners, as an operator meets them."""

import re

import numpy as np
import pytest
from astropy.io import fits
from dishes import noisy, raster, rms, write_dish, write_map
from scans import read_csv
from telescopes import Telescope, corners_table, hexagons

from apertura.campaigns import Campaign, InputError, create
from apertura.campaigns._kinds.reflector.analyses.surface import difference, pages
from apertura.campaigns._kinds.reflector.manifest.corners import bare_warnings, read_corners
from apertura.engine.reflector._geometry import Dish

CENTRES, CORNERS = hexagons(1.7)
NO_RINGS = {"ring_radii_m": None, "panels_per_ring": None}
OFFSET = NO_RINGS | {
    "focal_length_m": 1.8,
    "offset_m": 1.7,
    "pivot_m": [0.2, 1.2, -0.4],
    "panels_file": "c.csv",
}
DISH = Dish(1.5, 1.8, offset_m=1.7)


def written(folder, **keys):
    (write_dish(folder, **keys) / "c.csv").write_text(corners_table(CORNERS))
    return Campaign(folder)


def exported(campaign, name):
    campaign.export(name, campaign.folder / f"{name}.csv")
    return read_csv(campaign.folder / f"{name}.csv")


@pytest.mark.parametrize(
    "dish",
    [
        {"subreflector": "cassegrain", "eccentricity": 1.5},
        {"subreflector": "gregorian", "eccentricity": 0.6},
        OFFSET,
    ],
    ids=["cassegrain", "gregorian", "offset"],
)
def test_the_work_list_lowers_the_rms_fivefold(tmp_path, dish):
    part = "subreflector" if "subreflector" in dish else "feed"
    faults = {
        "points": 19,
        "piston_rms_mm": 0.15,
        "tilt_rms_mm": 0.08,
        "snr_db": 75,
        f"{part}_offset_mm": [2, -1, 3],
    }
    campaign = written(tmp_path, dish=dish, files=None, simulation=faults)
    campaign.run()
    before = campaign.result("surface").summary
    assert f"move the {part}" in before["instructions"][0]
    exported(campaign, "worklist")

    left_mm = [true - before["figures"][f"{part}_{a}_mm"] for a, true in zip("xyz", (2, -1, 3), strict=True)]
    adjusted = faults | {"screws": ["worklist.csv"], f"{part}_offset_mm": left_mm}
    write_dish(tmp_path, dish=dish, files=None, simulation=adjusted, surface={"remove": ["pointing"]})
    campaign.run()
    assert campaign.result("surface").summary["figures"]["rms_mm"] < before["figures"]["rms_mm"] / 5


@pytest.fixture(scope="module")
def two_bad(tmp_path_factory):
    """Ring 2, panel 4 is too high, and ring 3, panel 1 too low. The corners' file is gone after the run."""
    pistons_mm, (u, v) = np.zeros(19), raster(19)
    pistons_mm[[8, 10]] = 0.4, -0.2
    campaign = written(tmp_path_factory.mktemp("offset"), dish=OFFSET)
    telescope = Telescope(pistons_mm, offset_m=1.7, pivot_m=(0.2, 1.2, -0.4))
    write_map(campaign.folder / "beam.csv", u, v, noisy(telescope.pattern(u, v), 65))
    campaign.run()
    (campaign.folder / "c.csv").unlink()
    return campaign


def test_the_work_list_has_a_screw_at_each_corner_of_the_bad_panels(two_bad):
    work = exported(two_bad, "worklist")
    assert list(zip(work["ring"], work["panel"], strict=True)) == [(2, 4)] * 6 + [(3, 1)] * 6
    assert work["screw"].tolist() == [1, 2, 3, 4, 5, 6] * 2
    assert (work["x_m"] + 1j * work["y_m"])[:6] == pytest.approx(
        0.2 * CENTRES[8] + 0.8 * CORNERS[8], abs=1e-4
    )
    assert work["adjust_mm"][:6].mean() < -0.3 < 0.12 < work["adjust_mm"][6:].mean()
    two_bad.export("worklist", two_bad.folder / "sheet.pdf")
    assert b"/Count 2" in (two_bad.folder / "sheet.pdf").read_bytes()


def test_maps_count_from_the_vertex_and_name_the_panel_under_the_cursor(two_bad):
    view = pages.error_map(two_bad.result("surface"))
    assert view.place(CENTRES[8].real, CENTRES[8].imag).startswith("ring 2, panel 4")
    assert view.place(0.0, 0.0).endswith("on no panel")
    assert max(np.hypot(x, y - 1.7).max() for x, y in view.outlines) == pytest.approx(1.5)
    two_bad.export("surface", two_bad.folder / "surface.fits")
    image, header = fits.getdata(two_bad.folder / "surface.fits", header=True)
    rows, columns = np.nonzero(image > 0.2)
    x, y = (header[f"CRVAL{n}"] + header[f"CDELT{n}"] * at.mean() for n, at in ((1, columns), (2, rows)))
    assert abs(x + 1j * y - CENTRES[8]) < 0.06


def test_an_offset_dish_with_no_panels_gets_its_map_which_compares_with_another(two_bad, tmp_path):
    files = {"beam": str(two_bad.folder / "beam.csv")}
    bare = written(tmp_path, dish=OFFSET | {"panels_file": None}, files=files, surface={"step_m": 0.04})
    bare.run()
    change = difference.difference(bare.result("surface"), two_bad.result("surface"))
    assert change.arrays["valid"].values.mean() > 0.6
    assert change.summary["change_rms_mm"] < 0.1 * bare.result("surface").summary["figures"]["rms_mm"]


def changed(panel, corners):
    return [corners if each == panel else own for each, own in enumerate(CORNERS)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            corners_table(changed(6, CORNERS[6, [0, 2, 1, 3, 4, 5]])),
            r"ring 2, panel 2 \(line 38\) has an outline that",
        ),
        (corners_table(changed(6, CORNERS[6, :2])), "ring 2, panel 2 .* only 2 of the three"),
        (corners_table(changed(6, [0, 1, 2])), "ring 2, panel 2 .* no area"),
        (corners_table(changed(9, CORNERS[9] + 0.15)), "ring 2, panel 5 .* overlap"),
        (corners_table([*CORNERS, CORNERS[9] + 1.4 + 1.5j]), "ring 4, panel 5 .* outside the rim"),
        (corners_table(CORNERS * 1e3), "Check their unit"),
        (corners_table(CORNERS - 1.7j), "about the rim's centre.*Add the offset, 1.7 m"),
        (corners_table(CORNERS.conj()), "the rim's centre is at x 0, y 1.7"),
        (corners_table(CORNERS[::2]), "cover only"),
        (corners_table(CORNERS, "ring,panel,x,y"), "unit of column .x. cannot be told"),
        (corners_table(CORNERS, "ring,part,x_m,y_m"), "no columns for panel"),
        ("ring,panel,x_m,y_m\n1,1.5,0,0\n", "line 2: ring and panel must be whole"),
    ],
    ids=lambda value: value[:24].replace("\n", " "),
)
def test_a_wrong_table_of_corners_is_refused_by_its_cause(tmp_path, text, words):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_corners(tmp_path / "c.csv", DISH)


def test_corners_may_be_in_mm_and_close_the_outline_and_a_missing_panel_is_named(tmp_path):
    closed = np.delete(np.column_stack([CORNERS, CORNERS[:, 0]]), 8, axis=0)
    (tmp_path / "c.csv").write_text(corners_table(closed * 1e3, "Ring,Panel,X (mm),Y (mm)"))
    layout = read_corners(tmp_path / "c.csv", DISH)
    assert rms(np.array(layout.centres()).T @ [1, 1j] - np.delete(CENTRES, 8)) < 1e-6
    (warning,) = bare_warnings(layout, DISH)
    x, y = map(float, re.search(r"on no panel, most about x (\S+), y (\S+) m", warning).groups())
    assert abs(x + 1j * y - CENTRES[8]) < 0.1


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"dish": {"offset_m": 2.0}}, "offset_m and rings"),
        ({"dish": {"panels_file": "c.csv"}}, "both panels_file and rings"),
        ({"dish": OFFSET | {"blockage_diameter_m": 0.3}}, "shadows of an offset dish"),
        ({"dish": {"pivot_m": [0, 1]}}, "neither z nor"),
        ({"dish": {"subreflector": "cassegrain", "eccentricity": 0.5}}, "no cassegrain has"),
        (
            {
                "dish": {"subreflector": "cassegrain", "eccentricity": 2.0},
                "model": {"subreflector": "cassegrain", "eccentricity": 1.5},
            },
            "another subreflector",
        ),
        ({"files": None, "simulation": {"subreflector_offset_mm": [1, 0, 0]}}, "no subreflector to move"),
        (
            {"dish": OFFSET | {"screws": {"inset_mm": 400}}, "files": None, "simulation": {"seed": 1}},
            "inset_mm",
        ),
    ],
)
def test_keys_that_contradict_each_other_are_refused(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        written(tmp_path, **tables).run()


def test_the_offset_template_has_its_screws_on_the_dish(tmp_path):
    dish = Dish(2.9, 3.6, offset_m=3.4)
    layout = read_corners(create(tmp_path, "dish-offset").folder / "corners.csv", dish)
    screws = layout.screws(None)
    assert layout.covers(screws.x_m, screws.y_m).all() and not bare_warnings(layout, dish)


def test_screws_beyond_the_rim_are_counted_and_less_certain(tmp_path):
    campaign = written(tmp_path, dish=OFFSET, files=None, simulation={"points": 21, "snr_db": 70})
    campaign.run()
    screws = exported(campaign, "screws")
    from_centre = np.hypot(screws["x_m"], screws["y_m"] - 1.7)
    beyond, is_outer = from_centre > 1.01 * 1.5, from_centre > 1.2
    assert f"puts {beyond.sum()} screws beyond the rim" in (tmp_path / "screws.csv").read_text()
    assert screws["sigma_mm"][beyond].mean() > 1.5 * screws["sigma_mm"][is_outer & ~beyond].mean()


def test_clean_levels_of_an_offset_dish_fit_to_the_noise_and_give_its_sag(tmp_path):
    dish = OFFSET | {"panels_file": None, "refocus_mm": [-15.0, 15.0]}
    sag = {"astigmatism_mm": 0.4, "angle_deg": 0}
    simulation = {"level": "power", "points": 23, "snr_db": 35, "sag": sag}
    campaign = written(tmp_path, dish=dish, files=None, simulation=simulation, surface={"zernike_order": 4})
    assert campaign.run().warnings == ["The samples are simulated, not measured."]
    found = exported(campaign, "surface")
    x, y = found["x_m"], found["y_m"]
    error = found["axial_mm"] - 0.4 * (x**2 - (y - 1.7) ** 2) / 1.5**2
    q = (x**2 + y**2) / (2 * 1.8) ** 2
    optics = np.column_stack([np.ones(x.size), q, x, y, x * q, y * q])
    assert rms(error - optics @ np.linalg.lstsq(optics, error)[0]) < 0.01


def test_the_offset_template_brings_its_corners_and_replaces_none(tmp_path):
    layout = read_corners(
        create(tmp_path / "a", "dish-offset").folder / "corners.csv", Dish(2.9, 3.6, offset_m=3.4)
    )
    assert len(layout) == 37
    (tmp_path / "corners.csv").write_text("mine")
    assert (create(tmp_path, "dish-offset").folder / "corners.csv").read_text() == "mine"
