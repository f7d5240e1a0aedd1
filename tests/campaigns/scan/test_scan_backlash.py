"""Live scans on a bench with backlash: one-way rows and overshoots."""

import json

import numpy as np
import pytest
from benches import tell_tale, write_scan
from live_scans import HERTZ, dish_scan, stop_at

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._scan.journal import Journal


def true_less_stored_mm(folder, sign=1):
    """Along X, for each point, from the phase that the field has there."""
    points = Journal(folder / "data/scan").points()
    x, z = points["position"].T * 1e3
    stated = tell_tale([110 + sign * (x - 110), 0, z], 0, HERTZ[0])
    return np.angle(points["values"][:, 0, 0] / stated) / 0.11


def with_keys(campaign, **keys):
    path = campaign.folder / "campaign.toml"
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    path.write_text(path.read_text().replace("[scan]\n", f"[scan]\n{lines}"))
    return Campaign(campaign.folder)


def test_a_one_way_scan_has_backlash_only_at_the_start_of_a_row(tmp_path, bench):
    bench.positioner.carriage.backlash = 0.5
    for name, keys in (("plain", {}), ("cured", {"one_way": True})):
        Campaign(write_scan(tmp_path / name, bench, keys)).run()
    plain, cured = (true_less_stored_mm(tmp_path / name).reshape(4, 5)[:, 1:] for name in ("plain", "cured"))
    assert np.ptp(plain) == pytest.approx(0.5, abs=0.02)
    assert np.ptp(cured) < 0.02


@pytest.mark.parametrize(("x", "sign"), [("X", 1), ("-X", -1)])
def test_an_overshoot_takes_up_backlash_also_at_returns_and_after_a_resume(tmp_path, bench, x, sign):
    bench.positioner.carriage.backlash = 0.5
    campaign = Campaign(write_scan(tmp_path, bench, {"overshoot_mm": 1, "return_every": 7}, {"x": x}))
    stop_at(campaign, 9)
    campaign.run()
    assert np.ptp(true_less_stored_mm(tmp_path, sign)) < 0.02


def test_the_plan_has_the_time_that_each_cure_costs(tmp_path, bench):
    def plan(**keys):
        return Campaign(write_scan(tmp_path, bench, keys, {"speed_mm_s": {"X": 2, "Z": 1}})).check().facts

    # Three ways back of 28 mm hide a step of 7 s each. Eight steps backwards are 2 x 1 mm longer.
    for keys, extra_s in (({"one_way": True}, 3 * (14 - 7)), ({"overshoot_mm": 1}, 8)):
        assert plan(**keys)["duration_s"] - plan()["duration_s"] == pytest.approx(extra_s)
        assert any(f"{extra_s} s is spent against backlash" in note for note in plan(**keys)["notes"])


def test_an_overshoot_beyond_the_travel_is_refused_before_anything_moves(tmp_path, bench):
    with pytest.raises(InputError, match=r"needs X from -1 mm.*scan.overshoot_mm"):
        Campaign(write_scan(tmp_path, bench, {"centre_mm": [15, 90], "overshoot_mm": 2})).run()
    assert bench.positioner.received == []


def test_an_overshoot_beyond_the_mounts_limits_is_refused(tmp_path):
    campaign = dish_scan(tmp_path, mount={"elevation_deg": [48, 90]})
    campaign.check()
    with pytest.raises(InputError, match=r"needs elevation.*scan.overshoot_deg"):
        with_keys(campaign, overshoot_deg=7).check()


@pytest.mark.parametrize("keys", [{"one_way": True}, {"overshoot_mm": 1}])
def test_the_keys_bind_a_scan_only_where_they_are_set(tmp_path, bench, keys):
    stop_at(Campaign(write_scan(tmp_path, bench)), 3)
    assert not {"one_way", "overshoot_mm"} & set(Journal(tmp_path / "data/scan").facts["manifest"]["scan"])
    with pytest.raises(InputError, match=f"scan.{next(iter(keys))} changed"):
        Campaign(write_scan(tmp_path, bench, keys)).run()
    Campaign(write_scan(tmp_path, bench, {"one_way": False, "overshoot_mm": 0})).run()


def test_both_cures_work_on_a_mount(tmp_path):
    def rows(name, backlash_deg, **keys):
        """The first three rows less their first points, each from low azimuth to high."""
        (tmp_path / name).mkdir()
        campaign = dish_scan(tmp_path / name, backlash_deg=backlash_deg, snr_db=200)
        stop_at(with_keys(campaign, return_every=0, **keys), 63)
        points = Journal(tmp_path / name / "data/scan").points().reshape(3, 21)
        order = points["position"][..., 0].argsort(axis=1)
        return np.take_along_axis(points["values"][..., 0, 0], order, axis=1)[1:, 1:]

    plain, one_way = rows("plain", 0.04), rows("one-way", 0.04, one_way=True)
    overshot = rows("overshot", 0.04, overshoot_deg=0.1)
    # A row that runs forwards reads the same in all three; a row that ran backwards is changed alike by both cures.
    assert one_way[1] == pytest.approx(plain[1], rel=1e-3)
    assert overshot == pytest.approx(one_way, rel=1e-3)
    assert np.linalg.norm(plain[0] - one_way[0]) > 0.02 * np.linalg.norm(one_way[0])
