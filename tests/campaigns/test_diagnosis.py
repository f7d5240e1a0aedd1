"""Probe correction, alignment, back-projection, extension and element fits, on fields of dipoles."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scans import C, Dipoles, long_table, read_csv, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._create import copy
from apertura.campaigns._formats.cst import read_cst
from apertura.engine.planar._probe import waveguide_pattern

HERTZ = 20e9
# Lopsided, with some cross-polarisation, so that a mirrored or wrongly turned pattern shows.
PROBE = Dipoles(
    np.array([[0, 0, 0], [2, 3, -2], [-1, 2, 1]]) / 1e3,
    np.array([[1, 0, 0], [0.5j, 0.2, 0], [0.3, -0.2j, 0]]),
)
X, Y = (g.ravel() for g in np.meshgrid((np.arange(4) - 1.5) * 0.009, (np.arange(3) - 1) * 0.008))
ARRAY = {"columns": 4, "rows": 3, "pitch_x_mm": 9, "pitch_y_mm": 8, "element_cos_power": 0.5}
GRID = {"theta_max_deg": 40, "theta_step_deg": 4, "phi_step_deg": 15}


def cst_text(source=PROBE, names=("Theta", "Phi"), unit="V/m", theta=range(0, 181, 5), phi=range(0, 360, 5)):
    t, p = (g.ravel() for g in np.meshgrid(theta, phi))
    a, b = source.far(np.radians(t), np.radians(p), HERTZ)
    cos, sin = np.cos(np.radians(p)), np.sin(np.radians(p))
    parts = {"Theta": a, "Phi": b, "Horiz": a * cos - b * sin, "Verti": a * sin + b * cos}
    parts |= {"Right": (a + 1j * b) / 2**0.5, "Left": (a - 1j * b) / 2**0.5, "Copol": a, "Cross": b}
    level = {"": np.square, "dBV/m": lambda v: 20 * np.log10(v + 1e-12)}.get(unit, lambda v: v)
    header = f"Theta [deg.]  Phi   [deg.]  Abs({'E' if unit else 'Dir.'})[{unit:6}]  "
    header += "".join(f"Abs({name:5})[{unit:6}]  Phase({name:5})[deg.]  " for name in names)
    columns = [
        t,
        p,
        0 * t,
        *(c for n in names for c in (level(abs(parts[n])), np.angle(parts[n], True) % 360)),
    ]
    return "\n".join(
        [header, "-" * 99, *("  ".join(f"{v:.6e}" for v in row) for row in zip(*columns, strict=True))]
    )


def measure(folder, source, probe=None, turn=90, slip_mm=(0, 0), points=41, **tables):
    """By reciprocity, each of the probe's dipoles reads the field along itself, where it is."""
    scan, probe = scan_of(source, (points, points)), probe or Dipoles(np.zeros((1, 3)), np.eye(3)[:1])
    for name, angle, slip in ("x", 0, (0, 0)), ("y", np.radians(turn), slip_mm):
        cos, sin, volts = np.cos(angle), np.sin(angle), 0
        frame = np.array([[cos, sin, 0], [sin, -cos, 0], [0, 0, -1]])
        for (x, y, z), moment in zip(probe.positions @ frame, probe.moments @ frame, strict=True):
            ex, ey = source.near(
                (scan.x_mm + slip[0]) / 1e3 + x, (scan.y_mm + slip[1]) / 1e3 + y, 0.05 + z, HERTZ
            )
            volts = volts + moment[0] * ex + moment[1] * ey
        (folder / f"{name}.csv").write_text(long_table(scan, volts[None]))
    (folder / "probe.txt").write_text(cst_text())
    keys = {"antenna": {"width_mm": 46, "height_mm": 38}, "analysis": {"farfield": GRID}}
    return Campaign(write_manifest(folder, files={"x": "x.csv", "y": "y.csv"}, **keys | tables))


def error_db(campaign, antenna, **keys):
    campaign.set_keys({key.replace("__", "."): value for key, value in keys.items()})
    campaign.run()
    far = campaign.result("farfield")
    got = np.array([far.read("e_theta", 0), far.read("e_phi", 0)])
    true = np.array(antenna.far(far.read("theta")[:, None], far.read("phi"), HERTZ))
    return 20 * np.log10(abs(got * np.vdot(got, true) / np.vdot(got, got) - true).max() / abs(true).max())


@pytest.mark.parametrize("turn", [90, -90])
def test_a_lopsided_probe_is_corrected(tmp_path, turn):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, PROBE, turn)
    assert error_db(campaign, antenna, probe__turn_deg=turn) > -20
    assert error_db(campaign, antenna, probe__model="pattern", probe__file="probe.txt") < -45
    (tmp_path / "probe.txt").write_text(cst_text(steered_array()))
    assert "file_contents changed" in campaign.result("farfield").stale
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


def test_back_projection_gives_the_field_on_a_nearer_plane(tmp_path):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, PROBE, analysis={"aperture": {"plane_mm": 20}})
    campaign.set_keys({"probe.model": "pattern", "probe.file": "probe.txt"})
    campaign.run()
    campaign.export("aperture", tmp_path / "a.csv")
    got = read_csv(tmp_path / "a.csv")
    true = np.array(antenna.near(got["x_m"], got["y_m"], 0.02, HERTZ))
    gain = PROBE.far(0.0, 0.0, HERTZ)[0]  # levels are those of a probe with unit gain at boresight
    found = np.array([got[f"{e}_re"] + 1j * got[f"{e}_im"] for e in ("ex", "ey")]) / gain
    assert abs(found - true).max() < 0.02 * abs(true).max()


def test_extension_repairs_a_small_plane_and_notices_a_wrong_size(tmp_path):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, points=13)
    assert error_db(campaign, antenna) > -30
    plain = campaign.result("farfield").summary["figures"][0]["valid_angle_deg"]
    assert error_db(campaign, antenna, analysis__farfield__extend=True) < -40
    assert campaign.result("farfield").summary["figures"][0]["valid_angle_deg"] > plain + 10
    campaign.set_keys({"antenna.width_mm": 5, "antenna.height_mm": 5})
    assert any("unexplained" in warning for warning in campaign.run().warnings)


@pytest.mark.parametrize("faults", [{}, {1: (0.5, "weak"), 6: (0, "dead"), 8: (np.exp(1j), "mis-phased")}])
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


@pytest.mark.parametrize(
    "layout",
    [
        {"names": ("Horiz", "Verti")},
        {"names": ("Left", "Right"), "unit": "dBV/m"},
        {"unit": "", "phi": range(-180, 181, 5)},
        {"theta": range(-180, 180, 5), "phi": range(-90, 91, 5)},
    ],
)
def test_cst_layouts_read_to_one_pattern(tmp_path, layout):
    (tmp_path / "p.txt").write_text(cst_text(**layout).replace(".", ",").replace("\n", "\r\n"), "utf-16")
    theta, phi, (x, y) = read_cst(tmp_path / "p.txt")
    e_theta, e_phi = PROBE.far(theta[:, None], phi, HERTZ)
    assert x == pytest.approx(e_theta * np.cos(phi) - e_phi * np.sin(phi), abs=1e-4)
    assert y == pytest.approx(e_theta * np.sin(phi) + e_phi * np.cos(phi), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (cst_text(names=("Cross", "Copol")), "which axis Copol"),
        (cst_text(names=()), "has no phases"),
        (cst_text(phi=range(0, 180, 5)), "does not fill"),
        (cst_text(unit="A"), "known unit"),
        (cst_text() + "\n1 2", "line 2667"),
        (cst_text(Dipoles(PROBE.positions, PROBE.moments[:, [1, 0, 2]])), "polarised along x"),
        ("// CST Farfield Source File", "the one layout"),
    ],
    ids=range(7),
)
def test_a_pattern_that_cannot_serve_is_refused(folder, text, message):
    (folder / "p.txt").write_text(text)
    with pytest.raises(InputError, match=f"p.txt.*{message}"):
        Campaign(write_manifest(folder, probe={"model": "pattern", "file": "p.txt"})).check()


@given(st.integers(0, 3000))
def test_a_pattern_cut_short_is_refused(tmp_path, length):
    (tmp_path / "p.txt").write_text(cst_text(theta=range(0, 181, 30), phi=range(0, 360, 30))[:length])
    with pytest.raises(InputError):
        read_cst(tmp_path / "p.txt")


def test_a_copy_still_finds_the_probes_pattern(folder):
    (folder / "p.txt").write_text(cst_text())
    original = Campaign(write_manifest(folder, probe={"model": "pattern", "file": "p.txt"}))
    assert "farfield" in copy(original, folder / "copy").run().computed
