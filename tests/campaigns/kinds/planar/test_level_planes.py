"""Levels with no phase on several planes, against direct sums over dipoles."""

from dataclasses import replace

import numpy as np
import pytest
from documented import assert_columns_are_documented
from scans import C, Dipoles, lines_of, long_table, read_csv, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._kinds.planar import level_checks
from apertura.campaigns._kinds.planar.load import read_scans
from apertura.campaigns._kinds.planar.prepare.levels import _without_drift
from apertura.campaigns.importing import start_draft
from apertura.campaigns.views import Browser, Selection
from apertura.engine.planar import RetrievedPhase, retrieve_phase
from apertura.engine.planar._level_fit import LevelPlane

HERTZ = 20e9
ANTENNA = steered_array()
SIZE = {"width_mm": 52.0, "height_mm": 45.0}
AXIS = (np.arange(23) - 11) * 0.007
DEAD = 6
RETRIEVED = "The phase was retrieved from levels on 2 planes"


def level_table(z_mm, column="amplitude_db", shape=(23, 23), step_mm=7.0, gain=1.0, antenna=ANTENNA):
    scan = scan_of(antenna, shape, step_mm, z_mm)
    level = gain * np.abs(scan.ex[0])
    noise = 2e-5 * level.max() ** 2 * np.random.default_rng(0).normal(size=level.size)
    values = {"amplitude_db": 20 * np.log10(level), "amplitude": level, "power": level**2 + noise}[column]
    rows = zip(scan.x_mm, scan.y_mm, [20] * level.size, values, strict=True)
    return lines_of(f"x_mm,y_mm,frequency_ghz,{column}", rows)


def two_planes(folder, distances_mm=(45.0, 90.0), table=level_table, **tables):
    names = [f"z{n}.csv" for n in range(len(distances_mm))]
    for name, z_mm in zip(names, distances_mm, strict=True):
        (folder / name).write_text(table(z_mm))
    keys = {"scan": {"distance_mm": list(distances_mm)}, "files": {"x": names}, "antenna": SIZE}
    return write_manifest(folder, **keys | tables)


def error_db(folder, antenna=ANTENNA):
    """The worst error of the exported far field inside the valid angle, but for one phase. The level counts."""
    Campaign(folder).export("farfield", folder / "far.csv")
    rows = read_csv(folder / "far.csv")
    theta, phi, valid = np.radians(rows["theta_deg"]), np.radians(rows["phi_deg"]), rows["valid"] == 1
    e_theta, e_phi = antenna.far(theta, phi, HERTZ)
    true, found = (
        (e_theta * np.cos(phi) - e_phi * np.sin(phi))[valid],
        (rows["co_re"] + 1j * rows["co_im"])[valid],
    )
    found = found * np.exp(1j * np.angle(np.vdot(found, true)))
    return 20 * np.log10(np.abs(found - true).max() / np.abs(true).max())


@pytest.fixture(scope="module")
def steered(tmp_path_factory):
    """A steered array with a dead element, and a weak second orientation."""
    folder, pitch_mm = tmp_path_factory.mktemp("levels"), 750 * C / HERTZ
    x, y = (at.ravel() * pitch_mm / 1e3 for at in np.meshgrid(np.arange(4) - 1.5, np.arange(4) - 1.5))
    weights = np.exp(-2j * np.pi * HERTZ / C * (0.2 * x - 0.1 * y)) * (np.arange(16) != DEAD)
    antenna = Dipoles(np.stack([x, y, 0 * x], 1), np.outer(weights, [1, 0, 0]))
    array = {"columns": 4, "rows": 4, "pitch_x_mm": pitch_mm, "pitch_y_mm": pitch_mm}
    array["steer_deg"] = [np.degrees(np.arcsin(np.hypot(0.2, 0.1))), np.degrees(np.arctan2(-0.1, 0.2))]
    grid = {"theta_max_deg": 40, "theta_step_deg": 4, "phi_step_deg": 15}
    for n, z_mm in enumerate((45.0, 90.0)):
        (folder / f"y{n}.csv").write_text(level_table(z_mm, gain=0.01, shape=(29, 29)))
    two_planes(
        folder,
        table=lambda z_mm: level_table(z_mm, shape=(29, 29), antenna=antenna),
        files={"x": ["z0.csv", "z1.csv"], "y": ["y0.csv", "y1.csv"]},
        antenna={**SIZE, "array": array},
        analysis={"farfield": grid, "aperture": {}, "elements": {}},
        plan={"angle_deg": 20, "accuracy_db": -20, "frequencies_ghz": [20]},
    )
    Campaign(folder).run()
    return folder, antenna


def test_levels_give_a_steered_pattern_at_its_true_level(steered):
    assert error_db(*steered) < -25  # the plane's edge leaves as much with a measured phase
    assert not [text for text in Campaign(steered[0]).result("farfield").warnings if "phase" in text]


def test_levels_find_the_dead_element(steered, tmp_path):
    Campaign(steered[0]).export("elements", tmp_path / "e.csv")
    lines = [line for line in (tmp_path / "e.csv").read_text().splitlines() if not line.startswith("#")]
    column = lines[0].split(",").index("amplitude_db")
    level_db = np.array([float(line.split(",")[column]) for line in lines[1:]])
    assert level_db.argmin() == DEAD
    assert level_db.min() < -15 < -3 < np.sort(level_db)[1]


def test_every_result_says_that_the_phase_was_retrieved(steered):
    campaign = Campaign(steered[0])
    for name in ("nearfield", "farfield", "cuts", "figures", "aperture", "elements"):
        assert RETRIEVED in " ".join(campaign.result(name).page().notes), name
    assert "are not used" in " ".join(campaign.result("farfield").summary["notes"])
    assert [row[1] for row in campaign.result("retrieval").page().tables[0].rows] == ["45.0", "90.0"]
    assert_columns_are_documented(campaign, "retrieval")
    assert "planes about 45 mm apart" in " ".join(campaign.result("plan").summary["notes"])


def test_the_exported_field_and_another_campaigns_comparison_say_so_too(steered, tmp_path, ran_folder):
    Campaign(steered[0]).export("nearfield", tmp_path / "near.csv")
    assert RETRIEVED in (tmp_path / "near.csv").read_text(encoding="utf-8")
    assert "B was measured with no phase" in " ".join(Campaign(ran_folder).compare(steered[0]).warnings)


def test_the_report_opens_with_it(steered, tmp_path, no_pictures, cli):
    assert cli("export", steered[0], "report", "--to", tmp_path / "r.html").exit_code == 0
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert text.index(RETRIEVED) < text.index("Far-field figures")


def test_a_screen_opens_on_the_far_field(steered):
    assert Browser(Campaign(steered[0])).view("", Selection()).name == "farfield"


def test_the_valid_angle_is_that_of_the_second_plane(steered):
    valid_deg = Campaign(steered[0]).result("farfield").summary["figures"][0]["valid_angle_deg"]
    assert valid_deg == pytest.approx(np.degrees(np.arctan((98 - 26) / 90)))


def test_what_needs_both_orientations_is_withheld(steered, tmp_path):
    campaign = Campaign(steered[0])
    with pytest.raises(InputError, match="rhcp needs the phase between"):
        campaign.result("cuts").page(Selection(component="rhcp"))
    with pytest.raises(InputError, match="needs the phase between"):
        campaign.export("polarization", tmp_path / "p.csv")
    assert not campaign.result("polarization").page().views


def test_noisy_powers_on_unlike_grids_need_no_size_and_no_order(tmp_path):
    def table(z_mm):
        return level_table(z_mm, "power", *(((25, 23), 7.2) if z_mm > 50 else ((21, 19), 7.0)))

    assert ",-" in "".join("," + line.rpartition(",")[2] for line in table(90.0).splitlines())
    Campaign(two_planes(tmp_path, (90.0, 45.0), table, antenna=None)).run()
    assert error_db(tmp_path) < -28


def test_a_wrong_distance_is_named_with_the_right_one():
    even = replace(ANTENNA, moments=np.outer(np.ones(42), [1, 0, 0]))
    levels = [np.abs(even.near(AXIS, AXIS[:, None], z_m, HERTZ)[0]) for z_m in (0.045, 0.09)]
    scan = {"x_m": AXIS, "y_m": AXIS, "frequency_hz": HERTZ, "size_m": (0.052, 0.045)}
    found = retrieve_phase(levels, distances_m=[0.045, 0.099], **scan)
    assert found.farthest_m == pytest.approx(0.09, abs=0.003)


def test_a_false_solution_is_not_given_as_decided():
    """Random excitations, seen on two small planes: there are fewer levels than unknowns."""
    random, axis = np.random.default_rng(1), AXIS[6:-6]
    antenna = replace(ANTENNA, moments=np.outer(np.exp(2j * np.pi * random.random(42)), [1, 0, 0]))
    levels = [np.abs(antenna.near(axis, axis[:, None], z_m, HERTZ)[0]) for z_m in (0.06, 0.08)]
    found = retrieve_phase(levels, x_m=axis, y_m=axis, distances_m=[0.06, 0.08], frequency_hz=HERTZ)
    assert found.doubt > 0.056
    assert found.starts == 16


GOOD = RetrievedPhase(np.zeros((1, 1), complex), np.array([0.01, 0.01]), 0.001, 0.01, 8, False, 0.09)


@pytest.mark.parametrize(
    ("change", "gain", "size_m", "words"),
    [
        ({}, 1, 0.05, None),
        ({"doubt": 0.2, "has_rival": True}, 1, 0.05, "cannot decide the phase: another phase fits"),
        ({"doubt": 0.2}, 1, 0.05, "only one of 8 starts"),
        ({"misfit": np.array([0.01, 0.1])}, 1, 0.05, "-20 dB of the plane at 90 mm unexplained, so the"),
        ({"misfit": np.array([0.1, 0.1]), "noise": 0.03}, 1, 0.05, "Noise 30 dB below the peak"),
        ({"farthest_m": 0.081}, 1, 0.05, "at about 81 mm"),
        ({}, 1.26, 0.05, "differs by +2.0 dB"),
        ({}, 1, 0.3, "only 45 mm apart"),
    ],
)
def test_each_doubt_has_its_own_warning(change, gain, size_m, words):
    axis = 2 * AXIS
    planes = [
        LevelPlane(scale * np.abs(ANTENNA.near(axis, axis[:, None], z_m, HERTZ)[0]), axis, axis, z_m)
        for z_m, scale in ((0.045, 1), (0.09, gain))
    ]
    warnings = level_checks.retrieval_warnings(
        [replace(GOOD, **change)], [planes], np.array([HERTZ]), (size_m,) * 2
    )
    assert [words in text for text in warnings] == ([True] if words else [])


def small(z_mm, **keys):
    return level_table(z_mm, shape=(7, 7), **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"distances_mm": (45.0,)}, "Levels on one plane do not give a pattern"),
        ({"distances_mm": (45.0, 45.0)}, "two equal distances"),
        ({"distances_mm": (45.0, 52.0)}, "too close together"),
        ({"table": lambda z_mm: small(z_mm, step_mm=12.0)}, "too coarse for levels"),
        ({"table": lambda z_mm: small(45.0)}, "hold the same levels"),
        ({"table": lambda z_mm: small(z_mm).replace(",20,", f",{z_mm},")}, "different frequencies"),
        ({"table": lambda z_mm: small(z_mm, gain=1e-3).replace("amplitude_db", "power")}, "no linear power"),
        ({"scan": {"distance_mm": [45, 90, 120]}}, "has 3 distances, and .import. has files for 2 planes"),
        ({"files": {"x": ["z0.csv", "z1.csv"], "y": "z0.csv"}}, "different lengths"),
        ({"antenna": {"width_mm": 5e3, "height_mm": 5e3}}, "across 150 wavelengths"),
        ({"antenna": {"polarization": "y"}}, "no levels with the probe along y"),
        ({"antenna": {"polarization": "rhcp"}}, '"rhcp" needs a measured phase'),
        (
            {
                "analysis": {
                    "farfield": {},
                    "mask": {"cross_max": {"angle_deg": [0, 9], "level_db": [-9, -9]}},
                }
            },
            "cross_max needs a measured phase",
        ),
        ({"clean": {"gate": {}}}, "clean.gate needs a measured phase"),
        ({"analysis": {"farfield": {}, "uncertainty": {}}}, "uncertainty. needs a measured phase"),
        ({"analysis": {"farfield": {"extend": True}}}, "extend needs a measured phase"),
    ],
)
def test_what_levels_cannot_give_is_refused_by_name(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        Campaign(two_planes(tmp_path, **{"table": small} | keys)).check()


def test_drift_in_level_is_followed_from_plane_to_plane():
    def scan(start_s, level):
        time_s = start_s + np.arange(5.0)
        values = (level * (1 + 0.01 * time_s))[None] + 0j
        return Scan({"x_m": time_s}, np.array([HERTZ]), values, time_s, np.array([1, 0, 0, 0, 1], bool))

    scans, notes = _without_drift(Samples({"x3": scan(8, 0.5), "x": scan(0, 2.0), "x2": scan(4, 1.0)}))
    assert np.allclose([scans[name].values[0] for name in ("x", "x2", "x3")], [[2.0], [1.0], [0.5]])
    assert "0.98 dB" in notes[0]


def test_new_asks_for_the_distance_of_each_file_of_levels(tmp_path):
    for name, z_mm in (("c.csv", 45.0), ("a.csv", 90.0), ("b.csv", 120.0)):
        (tmp_path / name).write_text(small(z_mm, column="amplitude"))
    draft = start_draft(tmp_path, [tmp_path / name for name in ("c.csv", "a.csv", "b.csv")])
    distances, orientation, *_ = draft.needs()
    assert "c.csv, a.csv, b.csv" in distances.question
    with pytest.raises(InputError, match="has 2 distances"):
        draft.answer(distances, "45 90")
    draft.answer(distances, "45, 90, 120")
    draft.answer(orientation, "y")
    assert not [need for need in draft.needs() if need.required]
    text = draft.write().manifest_path.read_text()
    assert "distance_mm = [45, 90, 120]" in text
    assert 'y = ["c.csv", "a.csv", "b.csv"]' in text


def test_two_files_with_phase_are_still_two_orientations(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(long_table(scan_of()))
    assert list(start_draft(tmp_path, [tmp_path]).files) == ["x", "y"]


@pytest.mark.parametrize("in_db", [True, False])
def test_bare_power_is_doubted_if_it_looks_like_db(tmp_path, in_db):
    def table(z_mm):
        scan = scan_of(ANTENNA, (23, 23), 7.0, z_mm)
        power = np.abs(scan.ex[0] / np.abs(scan.ex[0]).max()) ** 2
        values = 80 + 10 * np.log10(power) if in_db else 80 * power
        rows = zip(scan.x_mm, scan.y_mm, [20] * power.size, values, strict=True)
        return lines_of("x_mm,y_mm,frequency_ghz,power", rows)

    manifest = Campaign(two_planes(tmp_path, table=table))._pipeline().manifest
    samples = read_scans(manifest, {"x": tmp_path / "z0.csv", "x[2]": tmp_path / "z1.csv"}, quiet)
    assert any('power_db = "power"' in text for text in samples.warnings) == in_db
