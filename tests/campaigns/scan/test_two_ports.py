"""A probe with two ports: both orientations in one pass."""

import numpy as np
import pytest
from benches import CENTRE, tell_tale, write_scan
from live_scans import HERTZ, at_point

from apertura.campaigns import Campaign, DeviceFault, InputError, OperatorNeeded
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns.bench import watch

HOME = ["X", "Z"]
BOTH = {"orientations": None}
TWO_PORTS = {"second_parameter": "S31"}
# The second cable loses 1.5 dB more and is 0.2 ns longer: 3.9 turns at 19.5 GHz, which reads as +36 deg.
CABLE = 10 ** (-1.5 / 20) * np.exp(-2j * np.pi * HERTZ * 0.2e-9)
IMBALANCE = {"level_db": -1.5, "phase_deg": 36, "delay_ns": 0.2}


@pytest.fixture
def bench(benches):
    made = benches()
    made.fit_four_ports()
    made.connect_second_port("S31", CABLE)
    return made


def two_port_scan(folder, bench, imbalance=IMBALANCE, scan=(), **tables):
    sweep = TWO_PORTS | {"imbalance": imbalance}
    return Campaign(write_scan(folder, bench, scan=BOTH | dict(scan), sweep=sweep, **tables))


def true_field(near, orientation):
    x, y = near.read("x") * 1e3, near.read("y") * 1e3
    true = [[tell_tale([CENTRE[0] + a, 0, CENTRE[1] + b], orientation, HERTZ) for a in x] for b in y]
    return np.transpose(true, (2, 0, 1))


def test_an_imbalance_stated_after_the_scan_is_taken_out(tmp_path, bench):
    campaign = two_port_scan(tmp_path, bench, None)
    plan = campaign.check()
    assert plan.facts["steps"] == 20 and "One pass" in str(plan) and "sweep.imbalance" in str(plan)
    assert "sweep.imbalance" in str(campaign.run(home=HOME))
    near = campaign.result("nearfield")
    assert near.read("ey") == pytest.approx(true_field(near, 1) * CABLE[:, None, None], abs=1e-4)
    listed = {"level_db": [-1.5] * 3, "phase_deg": np.degrees(np.angle(CABLE)).tolist()}
    for imbalance in (IMBALANCE, listed):
        campaign = two_port_scan(tmp_path, bench, imbalance)
        outcome = campaign.run()
        assert outcome.imported and "imbalance" not in str(outcome)
        near = campaign.result("nearfield")
        assert near.read("ex") == pytest.approx(true_field(near, 0), abs=1e-4)
        assert near.read("ey") == pytest.approx(true_field(near, 1), abs=1e-4)
    with pytest.raises(InputError, match=r"S31, and an \.s2p file holds only"):
        campaign.export_touchstone(tmp_path / "out")


def test_one_pass_gives_the_circular_pattern_of_two(tmp_path, bench):
    def pattern(name, **sweep):
        folder = write_scan(
            tmp_path / name,
            bench,
            scan=BOTH | {"distance_mm": 20},
            sweep=sweep,
            antenna={"polarization": "rhcp", "width_mm": 16, "height_mm": 16},
            probe={"turn_deg": -90},
            analysis={"farfield": {"theta_max_deg": 20}},
        )
        manifest = tmp_path / name / "campaign.toml"
        manifest.write_text(manifest.read_text() + "\n[bench.simulation]\nsnr_db = 120\n")
        Campaign(folder).run(home=HOME)
        far = Campaign(folder).result("farfield")
        e_theta, e_phi = far.read("e_theta"), far.read("e_phi")
        return e_theta + 1j * e_phi, e_theta - 1j * e_phi  # right-hand and left-hand

    (co, cross), two_passes = pattern("one", imbalance=IMBALANCE, **TWO_PORTS), pattern("two")
    assert np.abs(cross).max() < 0.1 * np.abs(co).max()
    assert np.array([co, cross]) == pytest.approx(np.array(two_passes), abs=1e-4 * np.abs(co).max())


@pytest.mark.parametrize("second", [1, 0.01])  # the weak one cannot show its own drift
def test_drift_leaves_no_phase_between_the_ports(tmp_path, bench, second):
    def drift(task, done, total):
        bench.gain = np.exp(0.02j * done)

    bench._noise = 0
    bench.connect_second_port("S31", second * CABLE)
    campaign = two_port_scan(tmp_path, bench, scan={"return_every": 5})
    campaign.run(home=HOME, progress=drift)
    near = campaign.result("nearfield")
    assert near.read("ey") / near.read("ex") == pytest.approx(0.5j * second, rel=1e-3)


def test_a_scan_is_watched_and_resumed_by_its_stronger_port(tmp_path, bench):
    bench.connect_second_port("S31", 100 * CABLE)
    campaign = two_port_scan(tmp_path, bench, IMBALANCE | {"level_db": 38.5})
    with pytest.raises(OperatorNeeded):
        campaign.run(home=HOME, progress=at_point(12, lambda: campaign.scan._channel.request("stop")))
    watcher, near = watch(campaign), campaign.result("nearfield")
    watcher.catch_up()
    assert watcher.latest().orientation == "y" and watcher.quick_look()
    assert np.nanmax(watcher.maps()[0].values) == pytest.approx(-26 + 38.5, abs=0.1)
    seen = np.isfinite(near.read("ey"))
    assert seen[0].sum() == 12 and near.read("ey")[seen] == pytest.approx(true_field(near, 1)[seen], abs=1e-4)
    bench.connect_second_port("S31", 100j * CABLE)  # the second cable was bent during the stop
    assert "may have moved" in str(campaign.run(home=HOME))


def test_a_lost_point_is_measured_again_on_both_ports(tmp_path, bench):
    two_port_scan(tmp_path, bench, None).run(home=HOME)
    journal = Journal(tmp_path / "data/scan")
    data = bytearray(journal.path.read_bytes())
    data[7 * journal.points().itemsize + 35] ^= 0x40
    journal.path.write_bytes(data)
    campaign = two_port_scan(tmp_path, bench)
    assert campaign.check().results["nearfield"] == "stale"  # the stored samples have the imbalance in
    assert "measured point 8 again" in str(campaign.run(home=HOME))
    near = campaign.result("nearfield")
    assert near.read("ey") == pytest.approx(true_field(near, 1), abs=1e-4)


def test_each_port_that_sends_takes_a_sweep(tmp_path, bench):
    def seconds(first, second):
        sweep = {"parameter": first, "second_parameter": second, "if_bandwidth_hz": 1}
        return Campaign(write_scan(tmp_path, bench, scan=BOTH, sweep=sweep)).check().facts["duration_s"]

    assert seconds("S12", "S13") - seconds("S21", "S31") == pytest.approx(20 * 3, rel=0.25)


def test_nothing_moves_for_an_instrument_that_lacks_the_port(tmp_path, benches):
    bench = benches()
    with pytest.raises(DeviceFault, match="it has 2 ports, and S31 needs port 3"):
        two_port_scan(tmp_path, bench).run(home=HOME)
    assert not any("G" in line for line in bench.positioner.received)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sweep": {"second_parameter": "S21"}}, "such as S21 and S31"),
        ({"sweep": {"second_parameter": "S13"}}, "such as S21 and S31"),
        ({"sweep": {"second_parameter": "S11"}}, "such as S21 and S31"),
        ({"sweep": {"imbalance": IMBALANCE}}, "Add second_parameter"),
        ({"sweep": TWO_PORTS | {"imbalance": {"level_db": [0, 0], "phase_deg": 0}}}, "which has 3"),
        ({"sweep": TWO_PORTS | {"imbalance": IMBALANCE | {"phase_deg": [1, 2, 3]}}}, "Keep one"),
        ({"scan": {"orientations": ["y", "x"]}}, "the first port gives x"),
        ({"analyser": {"driver": "nanovna"}}, "S31, but the analyser nanovna has only ports 1 and 2"),
        ({"analyser": {"driver": "librevna"}}, "librevna has only ports 1 and 2"),
    ],
)
def test_check_refuses(tmp_path, bench, changes, message):
    with pytest.raises(InputError, match=message):
        Campaign(write_scan(tmp_path, bench, **{"scan": BOTH, "sweep": TWO_PORTS} | changes)).check()
