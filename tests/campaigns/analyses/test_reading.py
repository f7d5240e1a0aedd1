"""Cuts, markers, masks and overlays, against the direct sum over a lopsided array of dipoles."""

import json
import shutil

import numpy as np
import pytest
from dishes import Dish, one_panel, raster, write_dish, write_map
from scans import C, Dipoles, long_table, read_csv, scan_of, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns.readouts import map_place
from apertura.campaigns.views import Browser, Selection

GHZ = (19.0, 20.0)
GRID = {"theta_max_deg": 60, "theta_step_deg": 2, "phi_step_deg": 6}


def array():
    pitch = 0.5 * C / 20e9
    x, y = (g.ravel() for g in np.meshgrid((np.arange(8) - 3.5) * pitch, (np.arange(6) - 2.5) * pitch))
    weights = np.outer([1, 3, 5, 5, 3, 1], [2, 3, 4, 5, 5, 4, 3, 2]).ravel()
    weights = weights * np.exp(-2j * np.pi * 20e9 / C * (0.05 * x + 0.03 * y))
    return Dipoles(np.stack([x, y, 0 * x], 1), np.outer(weights, [0, 1, 0]))


def co_polar(angle_deg, cut_deg, ghz=20.0):
    """Ludwig 3's y, against its peak."""

    def field(theta, phi):
        e_theta, e_phi = array().far(theta, phi, ghz * 1e9)
        return e_theta * np.sin(phi) + e_phi * np.cos(phi)

    near_peak = field(np.radians(np.arange(0, 6, 0.1))[:, None], np.radians(np.arange(0, 90, 2.0))).ravel()
    return (
        field(np.radians(angle_deg), np.radians(cut_deg) + 0 * angle_deg) / near_peak[abs(near_peak).argmax()]
    )


def level_db(*where):
    return 20 * np.log10(abs(co_polar(*where)))


def manifest(folder, mask=None, grid=GRID, **tables):
    antenna = {"width_mm": 60, "height_mm": 45, "polarization": "y"}
    analysis = {"farfield": grid} | ({"mask": mask} if mask else {})
    tables = {"files": {"x": "x.csv", "y": "y.csv"}, "scan": {"distance_mm": 40}} | tables
    return write_manifest(folder, antenna=antenna, analysis=analysis, **tables)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder, scan = tmp_path_factory.mktemp("array"), scan_of(array(), (41, 37), z_mm=40, ghz=GHZ)
    (folder / "x.csv").write_text(long_table(scan, scan.ex))
    (folder / "y.csv").write_text(long_table(scan, scan.ey))
    Campaign(manifest(folder)).run()
    return Campaign(folder)


@pytest.fixture
def copy(measured, tmp_path):
    return shutil.copytree(measured.folder, tmp_path / "copy")


def curves(campaign, name="cuts", **selection):
    return campaign.result(name).page(Selection(**selection)).views[0].curves


@pytest.mark.parametrize("cut_deg", [0, 25, 90, 180, -90, 205])
def test_a_cut_at_any_phi_has_the_level_and_phase_of_the_direct_sum(measured, cut_deg):
    (level,), (phase,) = (curves(measured, cut_deg=[cut_deg], phase=is_phase) for is_phase in (False, True))
    strong = (abs(level.x) < 40) & (level.y > -25)
    drawn = 10 ** (level.y / 20) * np.exp(1j * np.radians(phase.y))
    assert level.trusted[strong].all()
    assert drawn[strong] == pytest.approx(co_polar(level.x, cut_deg)[strong], abs=0.01)


def test_the_width_and_sidelobe_are_marked_where_they_are(measured):
    angle = np.arange(-50, 50, 0.01)
    truth = level_db(angle, 0)
    beam, outside = angle[truth > truth.max() - 3.01], abs(angle - 3) > 19
    width, lobe = curves(measured)[0].marks
    assert (width.x, width.to_x) == pytest.approx((beam[0], beam[-1]), abs=0.1)
    assert lobe.x == pytest.approx(angle[outside][truth[outside].argmax()], abs=1.5)  # its top is flat
    assert lobe.y == pytest.approx(truth[outside].max(), abs=0.3)


def test_frequencies_and_components_are_laid_over_each_other(measured, tmp_path):
    drawn = curves(measured, cut_deg=[25], with_ghz=[19], component="co+cross")
    assert [curve.label.removeprefix("phi = 25 deg, ") for curve in drawn] == [
        f"{part}, {ghz} GHz" for ghz in (20, 19) for part in ("co", "cross")
    ]
    assert np.interp(12, drawn[2].x, drawn[2].y) == pytest.approx(level_db(np.array(12), 25, 19.0), abs=0.1)
    measured.export("cuts", tmp_path / "cuts.csv", cut_deg=[25], with_ghz=[19])
    table = read_csv(tmp_path / "cuts.csv")
    assert set(table["cut_deg"]) == {25}
    assert table["co_db"] == pytest.approx(np.append(drawn[2].y, drawn[0].y))


def test_a_grid_too_coarse_for_a_cut_is_named(copy):
    campaign = Campaign(manifest(copy, grid={"theta_step_deg": 15, "phi_step_deg": 45}))
    campaign.run()
    page = campaign.result("cuts").page(Selection(cut_deg=[20]))
    assert not page.views[0].curves[0].trusted[abs(page.views[0].curves[0].x) < 10].any()
    assert "too coarse" in page.notes[0]


def test_markers_give_their_difference(cli, measured):
    shown = cli(
        "show", measured.folder, "cuts", "--cut-deg", 0, "--marker", 3, "--marker", -6, "--span", "-30,30"
    )
    row = next(line for line in shown.stdout.splitlines() if line.startswith("phi = 0 deg  ")).split()
    a, b = level_db(np.array([3, -6]), 0)
    assert [float(word) for word in row[4:]] == pytest.approx([3, a, -6, b, -9, b - a], abs=0.1)


def test_a_map_reads_theta_phi_azimuth_and_elevation(measured):
    view = measured.result("farfield").page().views[0]
    assert map_place(view, -30, 30) == "theta 42.4, phi 135.0 deg (az -32.9, el 28.5)"


def test_figures_are_drawn_against_frequency(measured):
    towards_x, _ = curves(measured, "against-frequency", component="width")
    assert list(towards_x.x) == list(GHZ)
    assert towards_x.y[0] / towards_x.y[1] == pytest.approx(20 / 19, abs=0.02)


def test_a_screen_keeps_going_with_choices_that_were_made_for_another_result(measured):
    view = Browser(measured).view("figures", Selection(3.0, "cross", polar=True, cut_deg=[45]))
    assert (view.selection, len(view.page.tables[0].rows)) == (Selection(with_ghz=[]), 2)


def test_the_near_field_has_a_total(measured):
    near = measured.result("nearfield")
    (view,) = near.page(Selection(component="total")).views
    power = abs(near.read("ex", 1)) ** 2 + abs(near.read("ey", 1)) ** 2
    assert view.values == pytest.approx(10 * np.log10(power / power.max()))


def flat(start_deg, stop_deg, db):
    return {"angle_deg": [start_deg, stop_deg], "level_db": [db, db]}


@pytest.mark.parametrize(
    ("limit", "line", "sign", "verdict"),
    [
        ("co_max", flat(24, 45, -15), 1, "pass"),
        ("co_max", flat(-45, -10, -15), 1, "fail"),
        ("co_min", flat(0, 7, -3), -1, "fail"),
    ],
)
def test_a_masks_margin_is_that_of_the_direct_sum(cli, copy, limit, line, sign, verdict):
    manifest(copy, {limit: line, "cut_deg": [0, 30]})
    found = json.loads(cli("run", copy, "--json").stdout)["campaigns"][0]["results"]["mask"]["summary"]
    angle = np.linspace(*line["angle_deg"], 500)
    angle = np.append(angle, -angle) if angle[0] >= 0 else angle
    room = [sign * (line["level_db"][0] - level_db(angle, phi, ghz)) for phi in (0, 30) for ghz in GHZ]
    assert found["margin_db"] == pytest.approx(np.min(room), abs=0.4)
    assert found["verdict"] == verdict
    page = Campaign(copy).result("cuts").page()
    assert [mask.label for mask in page.views[0].masks] == [limit]
    assert page.notes[0].startswith(f"Mask: {verdict.upper()}, margin")


def test_a_mask_beyond_the_valid_angle_does_not_pass(cli, copy):
    manifest(copy, {"co_max": flat(35, 89, -15), "through_beam": True})
    assert "Mask: INCOMPLETE" in cli("run", copy).stdout
    assert Campaign(copy).result("beam-cuts").page().views[0].masks
    assert not Campaign(copy).result("cuts").page().views[0].masks


@pytest.mark.parametrize(
    ("mask", "files", "words"),
    [
        ({"cut_deg": 0}, {}, "has no limit"),
        ({"co_max": {"angle_deg": [30, 20], "level_db": [-1, -2]}}, {}, "rising"),
        ({"co_max": {"angle_deg": [1, 2, 3], "level_db": [-1, -2]}}, {}, "one level_db for each"),
        ({"co_max": flat(1, 2, -3), "through_beam": True, "cut_deg": 45}, {}, "0, 90 or both"),
        ({"cross_max": flat(0, 30, -20)}, {"files": {"y": "y.csv"}}, "one orientation"),
    ],
)
def test_a_mask_that_cannot_be_judged_is_refused(copy, mask, files, words):
    with pytest.raises(InputError, match=words):
        Campaign(manifest(copy, mask, **files)).check()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("nearfield --polar", "does not take --polar"),
        ("cuts --3d", "does not take --3d"),
        ("cuts --phase --component total", "has no phase"),
        ("cuts --cut-deg nan", "Give an angle"),
        ("cuts --with-ghz 25", "--with-ghz: 25 GHz was not analysed"),
        ("cuts --marker 200", "outside the plot"),
        ("cuts --marker 1,2", "X on curves"),
        ("cuts --span 5,1", "rising"),
        ("farfield --span 100,200", "too little"),
        ("cuts --span wide", "takes numbers"),
        ("cuts --overlay prediction", "no prediction result"),
        ("--marker 3", "Name it"),
    ],
)
def test_a_flag_that_cannot_be_obeyed_is_refused(cli, measured, flags, words):
    done = cli("show", measured.folder, *flags.split())
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr


def test_an_export_keeps_its_overlay_or_says_that_it_cannot(cli, measured, copy, tmp_path):
    flags = "cuts", "--overlay", copy, "--to"
    assert cli("export", measured.folder, *flags, tmp_path / "both.svg").exit_code == 0
    assert "copy: φ = 90°" in (tmp_path / "both.svg").read_text(encoding="utf-8")
    assert "only this campaign" in cli("export", measured.folder, *flags, tmp_path / "both.csv").stderr


def test_a_pattern_is_exported_in_three_dimensions(cli, measured, tmp_path):
    view = measured.result("farfield").page(Selection(three_d=True)).views[0]
    tip = view.points().reshape(3, -1)[:, view.level_db.argmax()]
    assert tip == pytest.approx([0.05, 0.03, 1], abs=0.025)
    assert cli("export", measured.folder, "farfield", "--3d", "--to", tmp_path / "lobes.png").exit_code == 0


def test_a_dish_less_another_is_the_panel_that_moved(tmp_path):
    u, v = raster()
    for name, piston_mm in ("low", 0.1), ("high", 0.3):
        (tmp_path / name).mkdir()
        write_map(write_dish(tmp_path / name) / "beam.csv", u, v, Dish(one_panel(piston_mm)).pattern(u, v))
        Campaign(tmp_path / name).run()
    page = Browser(Campaign(tmp_path / "high")).page("surface", Selection(), Campaign(tmp_path / "low"))
    panels = page.views[1]
    row, column = np.unravel_index(np.nanargmax(panels.values), panels.values.shape)
    assert page.title == "high minus low"
    assert panels.values[row, column] == pytest.approx(0.2, abs=0.04)
    assert map_place(panels, panels.x[column], panels.y[row]).startswith("ring 2, panel 2")
