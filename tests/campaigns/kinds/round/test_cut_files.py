"""A turntable's cut in the files that labs have."""

import numpy as np
import pytest
from round_files import campaign, cut, level_db, points_of, write_pair, write_table, write_touchstone
from scans import read_csv

from apertura.campaigns import InputError
from apertura.campaigns._core.views import Selection
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._tasks.browsing import Browser

ANGLE = np.arange(0, 360, 5.0)


def of_a_table(folder, header, *columns, files=None, **tables):
    write_table(folder / "cut.csv", header, *columns)
    return campaign(folder, "turntable", {"x": "cut.csv"} | (files or {}), **tables)


def exported(made):
    made.run()
    made.export("cuts", made.folder / "out.csv")
    return read_csv(made.folder / "out.csv")


def assert_is_the_cut(table, hertz=10e9):
    at = table["frequency_hz"] == hertz
    truth = np.abs(cut(table["angle_deg"][at], hertz)[0])
    assert at.sum() > 100
    error = np.abs(10 ** (table["co_db"][at] / 20) - truth / truth.max())
    assert error[truth > 0.2 * truth.max()].max() < 0.01  # levels alone cannot follow a null between samples


@pytest.mark.parametrize(
    "angle",
    [ANGLE, np.arange(0, 361, 5.0), np.arange(180, -181, -5.0), np.append(ANGLE, 0)],
    ids=["a turn", "to 360", "falling", "back at 0"],
)
def test_levels_alone_give_the_cut(tmp_path, angle):
    made = of_a_table(
        tmp_path, "Angle (deg),Level (dBm)", angle, level_db(cut(angle)[0]), files={"frequency_ghz": 10}
    )
    assert_is_the_cut(exported(made))


def test_levels_alone_show_nothing_that_needs_phase(tmp_path, cli):
    levels, whole = tmp_path / "levels", tmp_path / "whole"
    headings, places, values = points_of("turntable")
    for folder, written in ((levels, np.abs(values)), (whole, values)):
        folder.mkdir()
        write_pair(folder, "turntable", headings, places, written)
    made, other = (
        campaign(folder, "turntable", antenna={"radius_mm": 15, "polarization": "x"})
        for folder in (levels, whole)
    )
    assert "co_re" not in exported(made)
    assert "co_re" in exported(other)
    row, truth = (each.result("cuts").summary["figures"][0] for each in (made, other))
    for key in ("peak_deg", "width_deg", "front_to_back_db", "cross_polar_db", "peak_db"):
        assert row[key] == pytest.approx(truth[key], abs=0.3)
    assert {row[key] for key in row if "phase" in key or "axial" in key} == {None}
    assert "no phase" in " ".join(made.result("cuts").summary["notes"])
    for each, has_phase in ((made, False), (other, True)):
        view = Browser(each).view("cuts", Selection())
        assert ("rhcp" in view.components, "phase" in view.options) == (has_phase, has_phase)
    for flags in (["--phase"], ["--component", "rhcp"], ["--component", "axial-ratio"]):
        assert "needs phase" in cli("show", levels, "cuts", *flags).stderr
    assert "needs phase" in cli("export", levels, "cuts", "--to", tmp_path / "a.cut").stderr
    assert not (tmp_path / "a.cut").exists()
    for pair in ((levels, whole), (whole, levels)):
        compared = cli("compare", *pair)
        assert compared.exit_code == 0
        assert "With the phase" not in " ".join(compared.stdout.split())
    assert cli("export", levels, "report", "--to", tmp_path / "a.html").exit_code == 0


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"clean": {"gate": {"echo_mm": 900}}}, "clean.gate needs phase"),
        ({"antenna": {"radius_mm": 15, "polarization": "rhcp"}}, '"rhcp" needs phase'),
        ({"scan": {"radius_mm": 3000, "cut_deg": 45}}, "sums of the two orientations"),
    ],
)
def test_keys_that_need_phase_are_refused(tmp_path, tables, cause):
    headings, places, values = points_of("turntable")
    write_pair(tmp_path, "turntable", headings, places, np.abs(values))
    with pytest.raises(InputError, match=cause):
        campaign(tmp_path, "turntable", **tables).check()


@pytest.mark.parametrize(
    "header",
    ["angle_deg,9.5 GHz,10 GHz", "Az [deg],S21 9500 MHz (dB),S21 10000 MHz (dB)", "theta_deg,9.5e9,1e10"],
)
def test_a_column_of_levels_for_each_frequency(tmp_path, header):
    table = exported(
        of_a_table(tmp_path, header, ANGLE, *(level_db(cut(ANGLE, f)[0]) for f in (9.5e9, 10e9)))
    )
    assert_is_the_cut(table, 9.5e9)
    assert_is_the_cut(table)


def test_a_level_and_a_phase_for_each_frequency(tmp_path):
    values = cut(ANGLE)[0]
    made = of_a_table(
        tmp_path, "angle_deg,10 GHz (dB),10 GHz (deg)", ANGLE, level_db(values), np.angle(values, deg=True)
    )
    table = exported(made)
    ratio = (table["co_re"] + 1j * table["co_im"]) / cut(table["angle_deg"])[0]
    assert np.abs(ratio / ratio[0] - 1).max() < 1e-3


@pytest.mark.parametrize(
    "form", ["azimuth{:g}", "horn2_Angle_{:g}", "2.4GHz_{:g}deg", "{:03g}", "theta{:g}_phi0"]
)
def test_touchstone_files_named_by_angle(tmp_path, form):
    angle = np.arange(-180, 180, 10.0)
    write_touchstone(tmp_path / "cut", map(form.format, angle), cut(angle)[0])
    assert_is_the_cut(exported(campaign(tmp_path, "turntable", {"x": "cut"})))


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("sweep_{0}", "may not be angles"),
        ("horn-{0}0deg", "may or may not be a minus"),
        ("{0}_{0}0", "which number is the angle"),
        ("X{0}_Y{0}", 'kind = "planar"'),
    ],
)
def test_unclear_names_are_refused(tmp_path, form, cause):
    write_touchstone(tmp_path / "cut", map(form.format, range(1, 13)), cut(ANGLE[:12])[0])
    with pytest.raises(InputError, match=cause):
        campaign(tmp_path, "turntable", {"x": "cut"}).check()


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("angle_deg,level", [ANGLE, 40 + ANGLE / 99], 'unit of column "level" cannot be told'),
        ("angle_deg,power (linear)", [ANGLE, 1 + ANGLE], "a power that is not in dB"),
        ("angle_deg,10 GHz", [ANGLE, 1 + ANGLE], "may not be levels in dB"),
        ("angle_deg,10,11", [ANGLE, -ANGLE, -ANGLE], "frequency in heading"),
        ("angle_deg,level_db", [np.radians(ANGLE[:13] - 30), -1], "as radians would"),
        ("angle_deg,phi_deg,level_db", [ANGLE, ANGLE % 2, -1], 'kind = "spherical"'),
        ("angle_deg,level_db", [np.tile(ANGLE, 2), -1], "are both the point"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, header, columns, cause):
    with pytest.raises(InputError, match=cause):
        of_a_table(tmp_path, header, *columns, files={"frequency_ghz": 10}).check()


def test_a_column_that_may_be_the_phase_is_not_dropped_in_silence(tmp_path):
    made = of_a_table(tmp_path, "angle_deg,freq_ghz,level_db,Fase", ANGLE, 10, level_db(cut(ANGLE)[0]), 5)
    assert '"Fase" is not used' in " ".join(made.check().warnings)


def test_the_cut_is_exported_for_grasp(tmp_path):
    write_pair(tmp_path, "turntable", *points_of("turntable"))
    made = campaign(tmp_path, "turntable")
    made.run()
    made.export("cuts", tmp_path / "out.cut")
    (table,) = read_patterns(tmp_path / "out.cut", None)
    truth = cut(table.theta_deg)
    assert (table.frequency_hz, table.theta_deg[0], table.theta_deg[-1]) == (10e9, -180, 180)
    assert np.linalg.norm(table.ludwig, axis=0).max() == pytest.approx(1)
    assert np.abs(table.ludwig - truth * table.ludwig[0, 0] / truth[0, 0]).max() < 1e-4


@pytest.mark.parametrize("line", [1, 9, 72])
@pytest.mark.parametrize("row", ["n/a,-3", "2.5,n/a", "2.5,"])
def test_a_damaged_row_of_two_columns_is_not_passed_over(tmp_path, line, row):
    made = of_a_table(tmp_path, "angle_deg,level_db", ANGLE, -1, files={"frequency_ghz": 10})
    lines = (tmp_path / "cut.csv").read_text().splitlines()
    (tmp_path / "cut.csv").write_text("\n".join([*lines[:line], row, *lines[line + 1 :], ""]))
    with pytest.raises(InputError, match=f"line {line + 1}"):
        made.check()
