"""A probe with two ports: both orientations in one pass."""

import numpy as np
import pytest
from benches import CENTRE, tell_tale, write_scan
from live_scans import HERTZ

from apertura.campaigns import Campaign, InputError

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
    assert "sweep.imbalance" in str(campaign.run(home=["X", "Z"]))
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


def test_drift_leaves_no_phase_between_the_ports(tmp_path, bench):
    def drift(task, done, total):
        bench.gain = np.exp(0.02j * done)

    campaign = two_port_scan(tmp_path, bench, scan={"return_every": 5})
    campaign.run(home=["X", "Z"], progress=drift)
    near = campaign.result("nearfield")
    assert near.read("ey") / near.read("ex") == pytest.approx(0.5j, abs=0.003)
