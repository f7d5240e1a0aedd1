"""Damage to a scan's journal costs only the points that it hit."""

import numpy as np
import pytest
from benches import write_scan
from hypothesis import given
from hypothesis import strategies as st
from live_scans import assert_true_field, at_point, dish_scan, stop_at

from apertura.campaigns import Campaign, OperatorNeeded, StoreError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._corrections.drift import map_without_drift, without_drift
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns.bench import watch
from apertura.campaigns.listing import describe

S11 = {"extra_parameters": ["S11"]}  # which stored samples lack, so that lost points must be measured


def journal_of(campaign):
    return Journal(campaign.folder / "data/scan")


def spoil(campaign, *steps, zeros=False):
    """Change one byte of each step's record, or make it all zeros. Returns the file's bytes."""
    journal = journal_of(campaign)
    data, size = bytearray(journal.path.read_bytes()), journal.points().itemsize
    for step in steps:
        data[step * size + 35] ^= 0x40
        if zeros:
            data[step * size : (step + 1) * size] = bytes(size)
    journal.path.write_bytes(data)
    return bytes(data)


def operator(campaign, bench, prompts):
    def turn(task, done, total):
        if task.startswith("Turn") and task not in prompts[-1:]:
            assert not bench.analyser.rf_on
            prompts.append(task)
            bench.orientation = "xy".index(task.removeprefix("Turn the probe to ")[0])
            campaign.scan._channel.request("turned")

    return turn


def assert_both_orientations(campaign):
    assert_true_field(campaign)
    near = campaign.result("nearfield")
    assert near.read("ey") == pytest.approx(0.5j * near.read("ex"), abs=1e-4)


@given(at=st.integers(0, 6 * 50 - 1), flip=st.integers(1, 255))
def test_any_bad_byte_costs_its_own_record(tmp_path_factory, at, flip):
    journal = Journal(tmp_path_factory.mktemp("scan"))
    journal.facts = {"frequency_hz": [1e9], "parameters": ["S21"], "manifest": {}}
    journal.save()
    for step in range(6):
        journal.append(step, (0, False, step, [0, 0], [[step]]))
    data = bytearray(journal.path.read_bytes())
    data[at] ^= flip
    journal.path.write_bytes(data)
    journal = Journal(journal.folder)
    assert journal.lost == [at // 50]
    assert journal.points()["values"].ravel().tolist() == [step for step in range(6) if step != at // 50]


@pytest.mark.parametrize(
    ("steps", "zeros", "named"),
    [
        ((0, 4, 8), False, "points 1, 5, 9"),
        ((6, 7, 8), True, "points 7 to 9"),
        (range(9), True, "points 1 to 9"),
    ],
)
def test_lost_points_are_named_and_measured_again(cli, tmp_path, bench, steps, zeros, named):
    stop_at(campaign := Campaign(write_scan(tmp_path / "scan", bench)), 9)
    damaged, left = spoil(campaign, *steps, zeros=zeros), 9 - len(steps)
    checked = cli("check", campaign.folder)
    assert checked.exit_code == 1
    assert f"damaged at {named}." in " ".join(checked.stderr.split())
    status = describe(campaign.folder).scan
    assert (status.done, named in status.message) == (left, True)
    if left:
        assert f"PARTIAL: {left} of 20" in cli("show", campaign.folder).stdout
        campaign.export_touchstone(tmp_path / "s2p")
        assert len(list(tmp_path.glob("s2p/co/*"))) == left
    watched = watch(campaign)
    watched.catch_up()
    assert np.isfinite(watched.maps()[0].values).sum() == left

    assert any(f"measured {named} again" in text for text in campaign.run().warnings)
    assert_true_field(campaign)
    watched.catch_up()
    assert np.isfinite(watched.maps()[0].values).all()
    assert journal_of(campaign).path.read_bytes().startswith(damaged)
    assert journal_of(campaign).again().size == len(steps)
    assert cli("check", campaign.folder).exit_code == 0


@pytest.mark.parametrize("torn", [b"", b"\x09\0\0\0 the start of a record"])
def test_zeros_at_the_end_are_no_points(tmp_path, bench, torn):
    stop_at(campaign := Campaign(write_scan(tmp_path, bench)), 9)
    path = journal_of(campaign).path
    path.write_bytes(path.read_bytes() + torn + bytes(4096))
    assert (campaign.scan.status().done, campaign.damage()) == (9, [])
    campaign.run()
    assert_true_field(campaign)
    path.write_bytes(path.read_bytes() + bytes(4096))
    assert (campaign.scan.status().state, campaign.result("nearfield").stale) == ("complete", None)


def test_a_finished_scan_gets_its_points_back_from_the_stored_samples(cli, tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, {"orientations": ["x", "y"], "return_every": 10}))
    campaign.run(progress=operator(campaign, bench, []))
    bench.close()
    whole = journal_of(campaign).points()
    spoil(campaign, 0, 5, 30, 45)
    assert cli("check", tmp_path).exit_code == 1
    assert campaign.check().results["nearfield"] == "current"
    assert campaign.result("nearfield").stale is None
    assert cli("resume", tmp_path).exit_code == 0
    assert journal_of(campaign).points().tobytes() == whole.tobytes()
    assert (cli("check", tmp_path).exit_code, len(list(tmp_path.glob("data/samples/0*")))) == (0, 1)


def test_the_probe_is_turned_back_for_lost_points_and_the_new_gain_is_taken_out(tmp_path, bench):
    scan, prompts = {"orientations": ["x", "y"], "return_every": 10}, []
    campaign = Campaign(write_scan(tmp_path, bench, scan, sweep=S11))
    campaign.run(progress=operator(campaign, bench, []))
    spoil(campaign, 7, 11, 30)
    bench.gain = 0.9 * np.exp(2.5j)
    campaign.run(progress=operator(campaign, bench, prompts))
    assert [prompt.split(" from")[0] for prompt in prompts] == [
        "Turn the probe to y: 90 deg anticlockwise",
        "Turn the probe to x: 90 deg clockwise",
    ]
    assert_both_orientations(campaign)


def test_a_probe_turned_while_the_scan_was_stopped_is_asked_about(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, {"orientations": ["x", "y"]}))
    stop_at(campaign, 20)
    bench.orientation = 1
    spoil(campaign, 19)
    campaign.run(progress=operator(campaign, bench, prompts := []))
    assert len(prompts) == 2
    assert_both_orientations(campaign)


def test_another_set_up_is_questioned_before_a_lost_point_is_stored(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}, sweep=S11))
    campaign.run(home="XZ")
    spoil(campaign, 3, 12)
    bench.gain = 0.3
    with pytest.raises(OperatorNeeded, match=r"not as it was in the scan: point \d+ now reads -10.5 dB"):
        campaign.run()
    bench.gain = 1
    stop_at(campaign, 19)  # and the scanner's position is still known after each stop
    campaign.run()
    assert_true_field(campaign)


def test_damage_in_mid_scan_is_not_analysed_and_no_point_ever_counts_twice(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench))
    with pytest.raises(StoreError, match="damaged at point 3"):
        campaign.run(progress=at_point(9, lambda: spoil(campaign, 2)))
    campaign.run()
    spoil(campaign, 2)  # the same change again undoes it, as restoring a copy would
    assert journal_of(campaign).points()["step"].tolist() == list(range(20))
    journal_of(campaign).path.unlink()
    stop_at(campaign, 4)
    spoil(campaign, 2)
    assert journal_of(campaign).lost == [2]  # the earlier scan's point does not stand in


def test_a_dish_map_gets_its_lost_points_again(tmp_path):
    campaign = dish_scan(tmp_path, mount={"resolution_deg": 0.01, "tolerance_deg": 0.01}, snr_db=90)
    stop_at(campaign, 250)
    spoil(campaign, 0, 43, 225, 226, 249)
    assert campaign.result("beam").read("value").size == 245
    campaign.run()
    pistons = campaign.result("surface").read("planes")[:, 0] * 1e3
    assert pistons[6:] - pistons[6] == pytest.approx(0.5 * (np.arange(12) == 2), abs=0.008)


def drifting_pass(start_s, lost):
    """Times, returns and gain of 41 steps, and of the lost ones a day later, when the gain is far off."""
    steps = np.setdiff1d(np.arange(41), lost)
    later = [step for step in lost if step % 10]
    time_s = np.concatenate([start_s + steps, start_s + 86_400 + np.arange(len(later) + 2.0)])
    is_return = np.concatenate([steps % 10 == 0, [True], np.zeros(len(later), bool), [True]])
    gain = np.where(time_s < 86_400, np.exp(0.02j * time_s), 0.8 * np.exp(2j - 0.05j * (time_s - 86_400)))
    return time_s, is_return, gain


@pytest.mark.parametrize("lost", [[5], [0, 1], [20, 21], [39, 40], [40]])
def test_drift_is_followed_on_each_side_of_a_break(lost):
    scans = {}
    for name, start_s in (("x", 0), ("y", 41)):
        time_s, is_return, gain = drifting_pass(start_s, lost)
        scans[name] = Scan({}, np.array([1e9]), gain[None], time_s, is_return)
    steady = np.hstack([scan.values[0] for scan in without_drift(Samples(scans))[0].scans.values()])
    assert np.abs(steady / steady[0] - 1).max() < 0.065  # up to 3 steps of 0.02 pass unseen at the turn

    values, *_ = map_without_drift("beam", time_s, gain, is_return, warnings := [])
    assert np.abs(values[~is_return] / values[20] - 1).max() < 0.02
    assert warnings == []
