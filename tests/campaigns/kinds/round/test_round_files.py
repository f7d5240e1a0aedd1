"""The files of spheres and cylinders, good and bad, and `new --import` for all three round kinds."""

import tomllib

import numpy as np
import pytest
import spheres
from hypothesis import given, settings
from hypothesis import strategies as st
from round_files import (
    KEYS,
    ORIENTATIONS,
    campaign,
    cut,
    level_db,
    points_of,
    write_pair,
    write_table,
    write_touchstone,
)
from scans import snapshot

from apertura.campaigns import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._formats.patterns.grasp import write_one_cut
from apertura.campaigns._kinds.spherical.grid import on_grid
from apertura.campaigns.importing import start_draft

TRANSFORMS = pytest.mark.parametrize("kind", ["spherical", "cylindrical"])


def refusal(made):
    before = snapshot(made.folder)
    with pytest.raises(InputError) as caught:
        made.check()
    assert snapshot(made.folder) == before
    return str(caught.value)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    step=st.sampled_from([20, 30, 45]),
    layout=st.sampled_from(["round", "arch", "arch to 360"]),
    first_phi=st.sampled_from([0, -180, 7]),
    repeats=st.booleans(),
    seed=st.integers(0, 99),
)
def test_rows_in_any_order_and_layout_give_the_field_on_the_grid(step, layout, first_phi, repeats, seed):
    start, stop = {"round": (0, 180), "arch": (-180, 180), "arch to 360": (0, 360 - step)}[layout]
    theta = np.radians(np.arange(start, stop + 1, step))
    phi = np.radians(first_phi + np.arange(0, (360 if layout == "round" else 180) + repeats, step))
    places = np.reshape(np.meshgrid(theta, phi, indexing="ij"), (2, -1))
    scans, random = {}, np.random.default_rng(seed)
    for name, values in zip(
        ("theta", "phi"), spheres.readings(spheres.ANTENNA, theta, phi, 0.1), strict=True
    ):
        order = random.permutation(values.size)
        positions = {"theta_rad": places[0, order], "phi_rad": places[1, order]}
        scans[name] = Scan(positions, np.array([spheres.HERTZ]), values.ravel()[None, order])
    warnings = []
    field, is_arch = on_grid(Samples(scans), warnings, is_lopsided=False)
    assert (field.values.shape[2:], is_arch, warnings) == (
        (180 // step + 1, 360 // step),
        layout != "round",
        [],
    )
    assert np.allclose(field.values[:, 0], spheres.readings(spheres.ANTENNA, field.rows, field.columns, 0.1))


@TRANSFORMS
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("part of a turn", "does not go all the way round"),
        ("a point missing", "has no sample for"),
        ("a line missing", "has no sample for"),
        ("uneven", "off the grid"),
        ("radians", "as radians would"),
        ("degrees", "as degrees would"),
        ("levels", "has no phase"),
    ],
)
def test_a_bad_grid_is_refused_by_its_cause(tmp_path, kind, fault, cause):
    headings, places, values = points_of(kind)
    turning = int(kind == "spherical")
    angle = places[turning]
    kept = {
        "part of a turn": angle < 270,
        "a point missing": np.arange(angle.size) != 100,
        "a line missing": angle.round() != 48,
    }.get(fault, slice(None))
    if fault == "uneven":
        angle[100] += 4
    elif fault == "radians":
        places[turning] = np.radians(angle).round(3)
    elif fault == "degrees":
        headings[turning] = headings[turning].replace("deg", "rad")
    elif fault == "levels":
        values[1] = np.abs(values[1])
    write_pair(tmp_path, kind, headings, [each[kept] for each in places], values[:, kept])
    assert cause in refusal(campaign(tmp_path, kind))


@TRANSFORMS
def test_a_manifest_that_does_not_fit_is_refused_by_its_cause(tmp_path, kind):
    write_pair(tmp_path, kind, *points_of(kind))
    (first, second), antenna = ORIENTATIONS[kind], KEYS[kind]["antenna"]
    assert "lies inside antenna.radius_mm" in refusal(campaign(tmp_path, kind, scan={"radius_mm": 10}))
    assert f"add import.{second}" in refusal(campaign(tmp_path, kind, {first: f"scan-{first}.csv"}))
    huge = {"antenna": antenna | {"radius_mm": 5e4}, "scan": {"radius_mm": 6e4}}
    assert "and the limit is" in refusal(campaign(tmp_path, kind, **huge))
    with (tmp_path / "probe.cut").open("w") as file:
        for phi in range(0, 360, 30):
            field = np.outer([np.cos(np.radians(phi)), -np.sin(np.radians(phi))], np.ones(10))
            write_one_cut(file, 10e9, np.arange(0, 91, 10), phi, field)
    assert "whole sphere" in refusal(
        campaign(tmp_path, kind, probe={"model": "pattern", "file": "probe.cut"})
    )


@pytest.mark.parametrize("kind", list(KEYS))
def test_files_that_are_not_such_a_scan_are_named(tmp_path, kind):
    first, _ = write_pair(tmp_path, kind, *points_of(kind))
    made, text = campaign(tmp_path, kind), first.read_text()
    first.write_text(text[: text.rindex(",", 0, len(text) // 2)])
    assert "cut off" in refusal(made)
    write_table(first, "x_mm,y_mm,frequency_ghz,re,im", *np.mgrid[:5, :5], 10, 1, 2)
    assert 'kind = "planar"' in refusal(made)
    if kind != "turntable":
        write_table(
            first, ",".join([*points_of(kind)[0], "frequency_ghz,amplitude_db"]), *points_of(kind)[1], 10, -3
        )
        assert "has no phase" in refusal(made)
    first.write_text(text)
    planar = campaign(tmp_path, kind, {"x": first.name})
    planar.manifest_path.write_text(f'format = 1\nkind = "planar"\n[import]\nx = "{first.name}"\n')
    assert f'"{kind}"' in refusal(planar)


@pytest.mark.parametrize("last_deg", [90, 180])
def test_theta_from_the_horizon_is_refused(tmp_path, last_deg):
    headings = ["theta_deg", "phi_deg"]
    theta, phi = np.meshgrid(np.arange(0, last_deg + 1, 10.0), np.arange(0, 360, 12.0), indexing="ij")
    values = spheres.readings(spheres.ANTENNA, np.radians(theta[:, 0]), np.radians(phi[0]), 0.15)
    write_pair(tmp_path, "spherical", headings, [theta, phi], values)
    assert campaign(tmp_path, "spherical").check().facts["points"] == list(theta.shape)
    write_pair(tmp_path, "spherical", headings, [90 - theta, phi], values)
    assert "counts from the horizon" in refusal(campaign(tmp_path, "spherical"))
    write_pair(tmp_path, "spherical", ["elevation_deg", "phi_deg"], [90 - theta, phi], values)
    assert "counts from the horizon" in refusal(campaign(tmp_path, "spherical"))


def imported(folder, paths, **answers):
    """Answer as an operator does, with Enter where no answer is given. Return the campaign and what was asked."""
    draft, asked = start_draft(folder, paths), []
    while needs := draft.needs():
        asked.append(needs[0].key)
        assert len(asked) < 15
        draft.answer(needs[0], answers.get(needs[0].key.replace(".", "_"), ""))
    return draft.write(), asked


def sizes(kind):
    return {
        f"{table}_{key}": f"{value:g}" for table, keys in KEYS[kind].items() for key, value in keys.items()
    }


@pytest.mark.parametrize("kind", list(KEYS))
def test_import_asks_only_what_the_files_leave_open(tmp_path, kind):
    paths = write_pair(tmp_path, kind, *points_of(kind))
    made, asked = imported(tmp_path / "c", paths[::-1], kind=kind, **sizes(kind))
    keys = tomllib.loads(made.read_manifest())
    assert keys["kind"] == kind
    assert keys["import"] == {key: f"../scan-{key}.csv" for key in ORIENTATIONS[kind]}
    assert ("kind" in asked, "scan.cut_deg" in asked) == (kind == "spherical", kind == "turntable")
    made.run()
    assert made.result("cuts" if kind == "turntable" else "farfield").summary["figures"]


def test_import_asks_for_the_orientation_and_the_second_file(tmp_path):
    first, second = write_pair(tmp_path, "spherical", *points_of("spherical"))
    first.rename(tmp_path / "a.csv")
    second.rename(tmp_path / "b.csv")
    answers = {"kind": "spherical", "orientation": "phi", "import_theta": "a.csv"} | sizes("spherical")
    made, _ = imported(tmp_path / "c", [tmp_path / "b.csv"], **answers)
    assert tomllib.loads(made.read_manifest())["import"] == {"theta": "../a.csv", "phi": "../b.csv"}


def test_with_nobody_to_ask_nothing_is_guessed(tmp_path, cli):
    first, second = write_pair(tmp_path, "spherical", *points_of("spherical"))
    paths = first.rename(tmp_path / "a.csv"), second.rename(tmp_path / "b.csv")
    result = cli("new", tmp_path / "c", "--import", *paths)
    text = (tmp_path / "c" / "campaign.toml").read_text()
    assert (result.exit_code, text.count("MISSING")) == (2, 5)
    assert not {"kind"} & tomllib.loads(text).keys()
    assert tomllib.loads(text)["import"] == {}


@pytest.mark.parametrize(
    ("kind", "form"),
    [("spherical", "theta{:g}_phi{:g}"), ("cylindrical", "az{:g}_y{:g}"), ("turntable", "{:g}deg")],
)
def test_touchstone_names_show_the_kind(tmp_path, kind, form):
    _, places, values = points_of(kind)
    kept = (np.round(places[0]) % 36 == 0) & (
        np.round(places[-1]) % (36 if kind != "cylindrical" else 1) == 0
    )
    kept = kept if kind != "turntable" else slice(None)
    names = [form.format(*place) for place in np.transpose(places)[kept]]
    folders = [
        write_touchstone(tmp_path / key, names, each[kept])
        for key, each in zip(ORIENTATIONS[kind], values, strict=True)
    ]
    made, asked = imported(tmp_path / "c", folders, **sizes(kind))
    assert (tomllib.loads(made.read_manifest())["kind"], "kind" in asked) == (kind, False)
    assert np.prod(made.check().facts["points"]) == len(names)


@pytest.mark.parametrize("header", ["Angle (deg),Level (dB)", ""])
def test_two_columns_import_as_a_cut(tmp_path, header):
    angle = np.arange(-90, 91, 5.0)
    path = write_table(tmp_path / "cut.txt", header, angle, level_db(cut(angle)[0]))
    answers = {"kind": "turntable", "import_header": "angle_deg, level_db", "import_frequency_ghz": "10"}
    made, asked = imported(tmp_path / "c", [path], **answers, **sizes("turntable"))
    assert ("kind" in asked) == (not header)
    assert made.check().facts["points"] == angle.size


@pytest.mark.parametrize(
    ("header", "kind"),
    [("mag,angle", "planar"), ("a,b,angle,mag", "planar"), ("az_deg,el_deg,re,im", "reflector")],
)
def test_other_kinds_files_are_not_taken_for_cuts(tmp_path, header, kind):
    columns = np.random.default_rng(1).random((header.count(",") + 1, 25))
    assert (
        start_draft(tmp_path / "c", [write_table(tmp_path / "a.csv", header, *columns)]).keys["kind"] == kind
    )


def test_show_draws_a_cut_and_sends_a_sphere_to_import(tmp_path, cli):
    shown = cli("show", write_pair(tmp_path, "turntable", *points_of("turntable"))[0])
    assert (shown.exit_code, shown.stderr) == (0, "")
    assert "Cut at 10 GHz" in shown.stdout
    refused = cli("show", write_pair(tmp_path, "spherical", *points_of("spherical"))[0])
    assert "scan.radius_mm" in refused.stderr
    assert "--import" in refused.stderr
