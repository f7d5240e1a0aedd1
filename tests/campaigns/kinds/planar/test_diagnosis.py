"""Probe correction, alignment and element fits, on fields of dipoles."""

import re

import numpy as np
import pytest
from probes import GRID, HERTZ, PROBE, cst_text, error_db, measure
from scans import C, Dipoles, lines_of, read_csv, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError, create_copy
from apertura.engine.planar._probe import Inversion, waveguide_pattern

X, Y = (g.ravel() for g in np.meshgrid((np.arange(4) - 1.5) * 0.009, (np.arange(3) - 1) * 0.008))
ARRAY = {"columns": 4, "rows": 3, "pitch_x_mm": 9, "pitch_y_mm": 8, "element_cos_power": 0.5}


@pytest.mark.parametrize("turn", [90, -90])
def test_a_lopsided_probe_is_corrected(tmp_path, turn):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, PROBE, turn)
    assert error_db(campaign, antenna, probe__turn_deg=turn) > -20
    assert error_db(campaign, antenna, probe__model="pattern", probe__file="probe.txt") < -45
    (tmp_path / "probe.txt").write_text(cst_text(steered_array()))
    assert "contents of probe.file changed" in campaign.result("farfield").stale
    campaign.run()  # so narrow a probe is blind well inside the plane's valid angle
    assert campaign.result("farfield").summary["figures"][0]["valid_angle_deg"] < 30


def test_one_orientation_is_corrected_to_what_an_ideal_probe_reads(tmp_path):
    patterns, lopsided = [], Dipoles(PROBE.positions, PROBE.moments * [1, 0, 0])
    for probe, keys in (None, {}), (lopsided, {"model": "pattern", "file": "probe.txt"}):
        campaign = measure(tmp_path, steered_array(), probe)
        (tmp_path / "probe.txt").write_text(cst_text(lopsided))
        write_manifest(tmp_path, files={"x": "x.csv"}, analysis={"farfield": GRID}, probe=keys)
        campaign.run()
        patterns.append(campaign.result("farfield").read("e_theta"))
    ideal, corrected = patterns
    assert corrected / lopsided.far(0.0, 0.0, HERTZ)[0] == pytest.approx(ideal, abs=0.005 * abs(ideal).max())
    assert "one orientation" in campaign.result("farfield").summary["notes"][0]


def test_the_waveguide_against_a_sum_over_its_mouth():
    wide, narrow, k = 0.010668, 0.004318, 2 * np.pi * HERTZ / C
    x, y = (g.ravel() for g in np.meshgrid(*((np.arange(60) - 29.5) / 60 * side for side in (narrow, wide))))
    mouth = Dipoles(np.stack([x, y, 0 * x], 1), np.outer(np.cos(np.pi * y / wide), [1, 0, 0]))
    theta, phi = np.array([0, 0.4, 0.78, 1.3]), np.array([0, 0.7, np.pi / 2, 4.0])
    electric = np.array(mouth.far(theta, phi, HERTZ))
    along, across = Dipoles(mouth.positions, mouth.moments[:, [1, 0, 2]]).far(theta, phi, HERTZ)
    true = np.sqrt(1 - (np.pi / k / wide) ** 2) * electric + [
        across,
        -along,
    ]  # the magnetic current is the dual
    found = waveguide_pattern(wide, narrow, HERTZ)(theta, phi)
    assert np.array([found.e_theta, found.e_phi]) / found.e_theta[0] == pytest.approx(
        true / true[0, 0], abs=1e-3
    )


def test_a_guide_by_name_or_by_sides_and_not_below_cut_off(folder):
    patterns = []
    for keys in {"waveguide": "wr42"}, {"sides_mm": [4.318, 10.668]}:
        Campaign(write_manifest(folder, probe={"model": "waveguide", **keys})).run()
        patterns.append(Campaign(folder).result("farfield").read("e_phi"))
    assert patterns[0] == pytest.approx(patterns[1])
    with pytest.raises(InputError, match=r"cut off below 21\.07"):
        Campaign(write_manifest(folder, probe={"model": "waveguide", "waveguide": "WR-28"})).run()


@pytest.mark.parametrize(("align", "steering"), [("auto", 0), ([4.0, -2.5], 0.2)])
def test_a_slip_is_removed(tmp_path, align, steering):
    antenna = steered_array((1, -1j), steering, 0)
    campaign = measure(tmp_path, antenna, slip_mm=(4, -2.5))
    assert error_db(campaign, antenna) > -20
    assert error_db(campaign, antenna, probe__align=align) < -40


def test_a_steered_beam_loosens_the_slip_and_does_not_invent_one(tmp_path):
    notes = []
    for slip in (4, -2.5), (0, 0):
        campaign = measure(tmp_path, steered_array((1, -1j)), slip_mm=slip)
        campaign.set_keys({"probe.align": "auto"})
        campaign.run()
        notes.append(campaign.result("farfield").summary["notes"][0])
    x, y, doubt = map(float, re.findall(r"[-+]?\d+\.\d+", notes[0]))
    assert doubt / 3 < np.hypot(x - 4, y + 2.5) < 1.5 * doubt
    assert "No slip was found" in notes[1]


def test_a_linear_antenna_is_not_aligned_by_guess(tmp_path):
    campaign = measure(tmp_path, steered_array((1, 0.01)), points=15)
    campaign.set_keys({"probe.align": "auto"})
    assert any("not aligned" in warning for warning in campaign.run().warnings)


@pytest.mark.parametrize(
    "faults", [{}, {1: (0.5, "weak"), 6: (0, "dead"), 8: (np.exp(1j), "mis-phased"), 11: (1.8, "strong")}]
)
def test_faulty_elements_are_named(cli, tmp_path, faults):
    weights = np.array([faults.get(n, [1])[0] for n in range(12)], complex)
    antenna = Dipoles(np.stack([X, Y, 0 * X], 1), np.outer(weights, [1, -1j, 0]))
    keys = {"width_mm": 36, "height_mm": 24, "array": ARRAY}
    campaign = measure(tmp_path, antenna, antenna=keys, analysis={"elements": {}, "aperture": {}})
    said = " ".join(cli("run", tmp_path).stdout.split())
    assert said.count(" column ") == len(faults)
    assert all(f"row {n // 4 + 1} column {n % 4 + 1} {word}" in said for n, (_, word) in faults.items())
    campaign.export("elements", tmp_path / "e.csv")
    got = read_csv(tmp_path / "e.csv")
    error = abs(10 ** (got["amplitude_db"] / 20) * np.exp(1j * np.radians(got["phase_deg"])) - weights)
    assert error.max() < 0.04
    assert (error < 5 * got["sigma"]).all()
    assert (got["x_m"], got["y_m"]) == (pytest.approx(X), pytest.approx(Y))
    assert "Field on z = 0 mm" in cli("show", tmp_path).stdout
    reworded, earlier = campaign.result("elements"), campaign.result("elements")
    for new, old in zip(reworded.summary["faults"][0], earlier.summary["faults"][0], strict=True):
        new["fault"] = "in other words"
        del old["kind"]
    for result in (reworded, earlier):
        kinds = [row[-1] for row in result.page().views[-1].rows if row[-1]]
        assert kinds == [kind for _, kind in faults.values()]


def test_a_copy_still_finds_the_probes_pattern(folder):
    (folder / "p.txt").write_text(cst_text())
    original = Campaign(write_manifest(folder, probe={"model": "pattern", "file": "p.txt"}))
    assert "farfield" in create_copy(original, folder / "copy").run().computed


def test_each_frequency_takes_its_own_probe_file(tmp_path):
    antenna = steered_array((1, 0.3j))
    campaign = measure(
        tmp_path, antenna, PROBE, probe_keys={"model": "pattern", "file": ["far.txt", "probe.txt"]}
    )
    (tmp_path / "far.txt").write_text(cst_text(steered_array()))
    with pytest.raises(InputError, match=r"says no frequency.*probe\.frequencies_ghz"):
        campaign.run()
    assert error_db(campaign, antenna, probe__frequencies_ghz=[30, 20]) < -45
    assert error_db(campaign, antenna, probe__frequencies_ghz=[22, 30]) > -30
    assert any("nearest pattern" in warning for warning in campaign.run().warnings)


def test_damping_clamps_and_blending_follow_the_reports_formulas():
    response = np.random.default_rng(0).normal(size=(50, 2, 2, 2)) @ [0.5, 0.5j]
    exact = np.linalg.inv(response)
    assert Inversion(1e-7).of(response) == pytest.approx(exact)
    assert Inversion(1e-7, blend=0.25).of(response) == pytest.approx(0.75 * np.eye(2) + 0.25 * exact)
    assert Inversion(0.1, (1e-9, 1e9)).of(response) == pytest.approx(Inversion(0.1).of(response))
    gains = np.linalg.svd(Inversion(1e-7, (0.8, 2)).of(response), compute_uv=False)
    assert gains == pytest.approx(np.clip(np.linalg.svd(exact, compute_uv=False), 0.8, 2))


def test_a_probes_null_is_marked_blind(tmp_path):
    pair = Dipoles(np.array([[0, 1, 0], [0, -1, 0]]) * C / HERTZ / 2, np.eye(3)[[0, 0]])  # a null at v = 0.5
    campaign = measure(
        tmp_path, steered_array(), points=11, probe_keys={"model": "pattern", "file": "probe.txt"}
    )
    (tmp_path / "probe.txt").write_text(cst_text(pair))
    campaign.run()
    campaign.export("probe", tmp_path / "p.csv")
    got = read_csv(tmp_path / "p.csv")
    theta, phi = np.radians([got["theta_deg"], got["phi_deg"]])
    level = abs(np.cos(np.pi * np.sin(theta) * [np.cos(phi), np.sin(phi)])).min(
        axis=0
    )  # of the two orientations
    ahead = got["theta_deg"] < 70
    assert 10 ** (got["weakest_db"][ahead] / 20) == pytest.approx(level[ahead], abs=0.01)
    assert got["blind"][ahead & (level < 0.09)].all() and not got["blind"][ahead & (level > 0.11)].any()


def test_both_offsets_are_reported_and_the_overlay_closes(cli, tmp_path):
    campaign = measure(tmp_path, steered_array((1, -1j), 0, 0), slip_mm=(4, -2.5), analysis={"alignment": {}})
    campaign.run()
    found = campaign.result("alignment").summary
    assert found["centroid_mm"] == pytest.approx([4, -2.5], abs=0.3)
    assert found["phase_slope_mm"] == pytest.approx([4, -2.5], abs=found["phase_slope_uncertainty_mm"])
    assert found["applied_mm"] == [0, 0]
    campaign.set_keys({"probe.align": "auto"})
    campaign.run()
    x, before, after = (
        campaign.result("alignment").read(name, 0) for name in ("x_scan", "y_scan", "y_aligned")
    )
    assert abs(x - after).max() < 0.4 * abs(x - before).max()
    assert "centroids" in cli("show", tmp_path, "alignment").stdout


def test_the_wrong_hand_names_turn_deg(tmp_path):
    campaign = measure(
        tmp_path, steered_array((1, -1j)), turn=-90, points=15, antenna={"polarization": "rhcp"}
    )
    assert any("is LHCP" in warning and "probe.turn_deg" in warning for warning in campaign.check().warnings)
    campaign.set_keys({"probe.turn_deg": -90})
    assert not any("turn_deg" in warning for warning in campaign.check().warnings)


def test_a_table_of_elements_is_judged_against_its_weights_and_corrected(tmp_path):
    x, y = X + 0.002 * np.sin(Y * 900), Y + 0.001 * np.cos(X * 700)
    intended = (1 - 0.5 * abs(X) / X.max()) * np.exp(-1j * 60 * X)
    gain = np.array([{2: 0.5, 5: np.exp(-1j)}.get(n, 1) for n in range(12)])
    rows = zip(x * 1e3, y * 1e3, 20 * np.log10(abs(intended)), np.angle(intended, True), strict=True)
    (tmp_path / "array.csv").write_text(lines_of("x_mm,y_mm,amplitude_db,phase_deg", rows))
    (tmp_path / "element.txt").write_text(cst_text(Dipoles(np.zeros((1, 3)), np.eye(3)[:1])))
    keys = {"width_mm": 36, "height_mm": 24, "array": {"file": "array.csv", "element_file": "element.txt"}}

    def faults(drive):
        antenna = Dipoles(np.stack([x, y, 0 * x], 1), np.outer(drive * gain, [1, 0, 0]))
        campaign = measure(tmp_path, antenna, antenna=keys, analysis={"elements": {}})
        campaign.run()
        campaign.export("weights", tmp_path / "w.csv")
        campaign.export("elements", tmp_path / "e.svg")
        return {f["column"]: f["kind"] for f in campaign.result("elements").summary["faults"][0]}

    assert faults(intended) == {3: "weak", 6: "mis-phased"}
    got = read_csv(tmp_path / "w.csv")
    drive = 10 ** (got["amplitude_db"] / 20) * np.exp(1j * np.radians(got["phase_deg"]))
    assert drive * gain == pytest.approx(intended / abs(intended).max(), abs=0.05)
    assert faults(drive) == {}


def test_a_steered_tapered_grid_has_no_faults_when_the_manifest_says_so(tmp_path):
    keys = {"columns": 7, "rows": 6, "pitch_x_mm": 7.4948, "pitch_y_mm": 7.4948, "element_cos_power": 0.5}
    antenna = {"width_mm": 52, "height_mm": 45, "array": keys}
    campaign = measure(tmp_path, steered_array((1, -1j), 0.2, 0), antenna=antenna, analysis={"elements": {}})
    campaign.run()
    assert len(campaign.result("elements").summary["faults"][0]) > 10
    campaign.set_keys({"antenna.array.taper": "binomial", "antenna.array.steer_deg": [11.537, 0]})
    campaign.run()
    assert campaign.result("elements").summary["faults"] == [[]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("row,column,phase_deg\n1,1,0\n", "no weight for row 1 column 2"),
        ("row,column,phase_deg\n1,1,0\n9,1,0\n", "line 3.*outside"),
        ("row,column,amplitude\n1,1,-3\n", "line 2.*amplitude_db"),
        ("row,column,phase\n1,1,0\n", "unit of .phase"),
        ("row,column,drive\n1,1,0\n", "drive. is not understood"),
        ("row,column,y_mm,phase_deg\n1,1,8,0\n", "line 2.*y = -8 mm"),
        ("x_mm,y_mm,phase_deg\n1,1,0\n", "row and column"),
    ],
)
def test_a_bad_table_of_weights_is_refused(folder, text, message):
    (folder / "w.csv").write_text(text)
    write_manifest(folder, antenna={"array": ARRAY | {"file": "w.csv"}}, analysis={"elements": {}})
    with pytest.raises(InputError, match=f"w.csv.*{message}"):
        Campaign(folder).check()
