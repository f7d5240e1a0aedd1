"""Each cleaning step on an error of its kind and on a clean scan, and the gain by comparison."""

import numpy as np
import pytest
from probes import HERTZ, measure
from scans import C, Dipoles, long_table, read_csv, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.engine.corrections._gate import Gate

ANTENNA = steered_array()
SIZE = {"width_mm": 46, "height_mm": 38}


def write_scan(folder, scan, values, **tables):
    folder.mkdir(exist_ok=True)
    (folder / "scan.csv").write_text(long_table(scan, values))
    return Campaign(
        write_manifest(
            folder, **{"scan": {"distance_mm": scan.z_mm}, "antenna": SIZE, "analysis": {}} | tables
        )
    )


def left_db(campaign, true, error):
    """What is left of an error, and what is changed against the scan; one is of use."""
    campaign.run()
    change = np.linalg.norm(campaign.result("nearfield").read("ex").ravel() - true.ravel())
    return 20 * np.log10(change / np.linalg.norm(error) + 1e-15)


def echo_of(scan, depth_mm, level):
    """From the antenna's image, so far behind it."""
    far = scan_of(ANTENNA, (int(scan.x_mm.size**0.5),) * 2, z_mm=scan.z_mm + depth_mm, ghz=scan.ghz).ex
    return far * level * abs(scan.ex).max() / abs(far).max()


@pytest.fixture(scope="module")
def sweep():
    scan = scan_of(ANTENNA, (17, 17), z_mm=120, ghz=np.linspace(16, 24, 81))
    return scan, np.exp(-2j * np.pi * np.array(scan.ghz)[:, None] * 1e9 / C * 5.234)  # and metres of cable


@pytest.mark.parametrize("level", [0.1, 0])
def test_a_gate_takes_out_an_echo(cli, tmp_path, sweep, level):
    scan, cable = sweep
    echo, kept = echo_of(scan, 240, level) * cable, slice(10, 71, 10)
    keys = {"clean": {"gate": {"echo_mm": 220}}, "analysis": {"frequencies_ghz": scan.ghz[kept]}}
    campaign = write_scan(tmp_path, scan, scan.ex * cable + echo, **keys)
    found = left_db(campaign, (scan.ex * cable)[kept], (echo if level else scan.ex)[kept])
    print(f"Gate, echo {level}: {found:.0f} dB")
    assert found < (-15 if level else -50)
    campaign.export("time-response", tmp_path / "t.csv")
    got = read_csv(tmp_path / "t.csv")
    late = got["path_m"] > 0.2
    assert got["after_db"][late].max() < -45
    if level:
        assert got["path_m"][late][got["before_db"][late].argmax()] == pytest.approx(0.235, abs=0.015)
    assert "Time response" in cli("show", tmp_path, "time-response").stdout


@pytest.mark.parametrize(("echo_mm", "message"), [(100, "cannot separate.*GHz wide"), (2900, "folds back")])
def test_a_gate_that_the_sweep_cannot_give_is_refused(tmp_path, sweep, echo_mm, message):
    with pytest.raises(InputError, match=f"clean.gate.*{message}"):
        write_scan(tmp_path, sweep[0], sweep[0].ex, clean={"gate": {"echo_mm": echo_mm}}).run()


@pytest.mark.parametrize("planes", [2, 4])
@pytest.mark.parametrize("level", [0.1, 0])
def test_planes_an_eighth_apart_cancel_the_bounce(tmp_path, planes, level):
    for n in reversed(range(planes)):
        scan = scan_of(ANTENNA, (35, 35), z_mm=50 + n * C / HERTZ / 8e-3)
        echo = scan_of(ANTENNA, (35, 35), z_mm=3 * scan.z_mm).ex * level * 2.5
        clean = {"average": [f"../{m}" for m in range(1, planes)]} if n == 0 else None
        campaign = write_scan(tmp_path / str(n), scan, scan.ex + echo, clean=clean)
    found = left_db(campaign, scan.ex, echo if level else scan.ex)
    print(f"Average of {planes}, echo {level}: {found:.0f} dB")
    assert found < (-15 if level else -45)


@pytest.mark.parametrize("level", [1, 0])
def test_cable_phase_and_leakage_come_from_their_own_scans(tmp_path, level):
    scan, random = scan_of(ANTENNA, (21, 21), ghz=(19, 20)), np.random.default_rng(0)
    peak, flex = abs(scan.ex).max(), level * 0.3 * np.sin(scan.x_mm / 40 + scan.y_mm / 90)
    cable, leak = (
        np.exp(1j * flex) * np.ones((2, 1)),
        level * 0.01 * peak * np.exp(1j * scan.x_mm / 30) * np.ones((2, 1)),
    )

    def noise():
        return 1e-4 * (random.normal(size=(2, 441, 2)) @ [1, 1j])

    write_scan(tmp_path / "loop", scan, 0.3j * (cable + noise()))
    write_scan(tmp_path / "load", scan, leak + peak * noise())
    for key, name, spoilt in ("loopback", "loop", scan.ex * cable), ("leakage", "load", scan.ex + leak):
        campaign = write_scan(tmp_path / key, scan, spoilt, clean={key: f"../{name}"})
        found = left_db(campaign, scan.ex, spoilt - scan.ex if level else scan.ex)
        print(f"{key.title()}, error {level}: {found:.0f} dB")
        assert found < (-15 if level else -55)
        assert campaign.result("cleaning").summary["removed_db"][key][0] < -10


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"shape": (9, 9)}, "another grid"),
        ({"step_mm": 6}, "another grid"),
        ({"ghz": (19,)}, "Sweep both alike"),
        ({}, "as strong"),
    ],
)
def test_an_auxiliary_scan_that_does_not_fit_names_its_key(tmp_path, other, message):
    write_scan(tmp_path / "load", wrong := scan_of(**other), wrong.ex)
    with pytest.raises(InputError, match=f"clean.leakage: .*{message}"):
        write_scan(tmp_path / "a", scan_of(), scan_of().ex, clean={"leakage": "../load"}).run()


def test_spikes_are_pointed_at_and_repaired(tmp_path):
    scan = scan_of(ANTENNA, (31, 31))
    true = scan.ex + 3e-4 * abs(scan.ex).max() * (np.random.default_rng(0).normal(size=(961, 2)) @ [1, 1j])
    campaign = write_scan(tmp_path, scan, true, clean={"spikes": "repair"})
    assert left_db(campaign, true, true) < -200
    spikes = np.zeros_like(true)
    spikes[0, [100, 481, 700]] = 0.1 * abs(true).max(), -true[0, 481], 0.2j * abs(true).max()
    write_scan(tmp_path, scan, true + spikes, clean={"spikes": "repair"})
    found = left_db(campaign, true, spikes)
    print(f"Spikes: {found:.0f} dB")
    assert found < -15
    places = {(spike["x_mm"], spike["y_mm"]) for spike in campaign.result("spikes").summary["spikes"]}
    assert places == {(scan.x_mm[n], scan.y_mm[n]) for n in (100, 481, 700)}
    campaign.set_keys({"clean.spikes": "report"})
    assert left_db(campaign, true, spikes) == pytest.approx(0, abs=1e-6)
    assert any("contradict 3 points" in warning for warning in campaign.result("nearfield").warnings)
    campaign.export("spikes", tmp_path / "s.csv")


def fed(antenna, reflection, port):
    """Lossless, radiating what it takes from the port; and its gain in dBi at each direction's best."""
    theta, phi = np.radians(np.arange(0.1, 90, 0.2))[:, None], np.radians(np.arange(0, 360, 1.0))
    a, b = antenna.far(theta, phi, HERTZ)
    power = ((abs(a) ** 2 + abs(b) ** 2) * np.sin(theta)).mean() * np.pi**2
    scale = ((1 - abs(reflection) ** 2) / power) ** 0.5 / (1 - port * reflection)
    gain = 4 * np.pi * (abs(a * np.cos(phi) - b * np.sin(phi)) ** 2).max() / power
    return Dipoles(antenna.positions, antenna.moments * scale), 10 * np.log10(gain)


def test_gain_by_comparison_with_the_mismatch(cli, tmp_path):
    reflections = {"reflection": 0.4j, "standard_reflection": -0.1, "port_reflection": 0.2 + 0.2j}
    horn = steered_array((1, 0), 0, 0)
    horn, horn_dbi = fed(Dipoles(horn.positions * 0.7, horn.moments), -0.1, 0.2 + 0.2j)
    antenna, true_dbi = fed(ANTENNA, 0.4j, 0.2 + 0.2j)
    (tmp_path / "horn").mkdir()
    measure(tmp_path / "horn", horn)
    for key, value in reflections.items():
        (tmp_path / f"{key}.s1p").write_text(
            "# GHZ S RI R 50\n" + "".join(f"{f} {value.real} {value.imag}\n" for f in (19, 21))
        )
    keys = {"standard": "horn", "standard_ghz": [18, 22], "standard_gain_dbi": [horn_dbi - 1, horn_dbi + 1]}
    campaign = measure(
        tmp_path, antenna, analysis={"gain": keys | {key: f"{key}.s1p" for key in reflections}}
    )
    assert f"Gain {true_dbi:.1f}"[:-1] in cli("run", tmp_path).stdout
    found = campaign.result("gain").summary["gains"][0]
    print(f"Gain: {found['gain_dbi'] - true_dbi:+.3f} dB")
    assert found["gain_dbi"] == pytest.approx(true_dbi, abs=0.05)
    assert found["realized_gain_dbi"] == pytest.approx(true_dbi + 10 * np.log10(0.84), abs=0.05)
    write_scan(tmp_path / "horn", other := scan_of(ghz=(19,)), other.ex)
    assert "analysis.gain.standard: horn has 19 GHz, and none at 20 GHz" in cli("run", tmp_path).stderr


def test_a_gate_never_raises_an_arrival_much():
    hertz = np.linspace(8e9, 12e9, 31)
    gain = abs(Gate(hertz, -0.08, 0.1, 0.3).response(np.linspace(-1, 1.2, 300)))
    assert gain.max() < 2
    assert gain[4:-4].max() < 1.25


def test_planes_that_disagree_are_warned_of(tmp_path):
    other = scan_of(z_mm=50 + C / HERTZ / 8e-3)
    write_scan(tmp_path / "1", other, other.ex * np.exp(2j))
    campaign = write_scan(tmp_path / "0", scan_of(), scan_of().ex, clean={"average": "../1"})
    assert any("more than an echo should" in warning for warning in campaign.check().warnings)


def test_a_poor_scan_of_the_standard_widens_the_gains_uncertainty(tmp_path):
    horn, horn_dbi = fed(Dipoles(ANTENNA.positions * 0.5, abs(ANTENNA.moments)), 0, 0)
    (antenna, true_dbi), errors, stated = fed(ANTENNA, 0, 0), [], []
    (tmp_path / "horn").mkdir()
    keys = {
        "farfield": {},
        "uncertainty": {"draws": 50},
        "gain": {"standard": "horn", "standard_gain_dbi": horn_dbi},
    }
    campaign = measure(tmp_path, antenna, analysis=keys)
    for points in 17, 23, 31, 51:
        measure(tmp_path / "horn", horn, points=points, antenna={"width_mm": 23, "height_mm": 19})
        campaign.run()
        errors.append(abs(campaign.result("gain").summary["gains"][0]["gain_dbi"] - true_dbi))
        stated.append(campaign.result("uncertainty").summary["budgets"][0]["total"]["gain_db"])
    assert (np.array(errors) < stated).all()
    assert sum(stated) < 5 * sum(errors)
