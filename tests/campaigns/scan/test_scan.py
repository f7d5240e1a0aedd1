"""Live scans in this process, through the real drivers."""

import errno
import json
import os
import time

import numpy as np
import pytest
import tomli_w
from benches import CENTRE, tell_tale, write_scan
from live_scans import HERTZ, assert_true_field, at_point, dish_scan, stop_at
from scans import read_csv, write_manifest

from apertura.campaigns import (
    BusyError,
    Campaign,
    DeviceFault,
    InputError,
    OperatorNeeded,
    StoreError,
    create,
)
from apertura.campaigns._scan import channel
from apertura.campaigns._scan.journal import Journal


def moves(bench):
    return [command for command in bench.positioner.received if command.startswith(("G1", "G28"))]


@pytest.mark.parametrize(("name", "x"), [("marlin", "+X"), ("marlin", "-X"), ("grbl", "X")])
def test_scan_stores_the_field_in_the_antennas_frame(tmp_path, benches, name, x):
    bench = benches(name)
    campaign = Campaign(
        write_scan(tmp_path, bench, {"notes": "cold day"}, {"driver": name, "x": x, "home": ["X", "Y", "Z"]})
    )
    campaign.run()
    assert_true_field(campaign, -1 if x == "-X" else 1)
    assert not bench.analyser.rf_on
    stored = json.loads((tmp_path / "data/samples/0001/zarr.json").read_text())["attributes"]["metadata"]
    assert stored["instruments"]["analyser"]["identity"].startswith("Rohde&Schwarz,ZVA40")
    assert stored["sittings"][0]["notes"] == "cold day"
    assert "analyser > 'OUTP ON" in (tmp_path / "data/scan/traffic.log").read_text()
    bench.close()
    assert campaign.run().computed == []


@pytest.mark.parametrize(("speeds", "along"), [({"X": 50, "Z": 5}, 0), ({"X": 5, "Z": 50}, 1)])
def test_rows_run_along_the_quick_axis_and_turn_back(tmp_path, bench, speeds, along):
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"speed_mm_s": speeds}))
    plan = campaign.check()
    assert not bench.positioner.received
    campaign.run()
    steps = np.abs(np.diff(Journal(tmp_path / "data/scan").points()["position"], axis=0)) * 1e3
    assert steps.sum(axis=1) == pytest.approx(7)
    assert (steps[:, 1 - along] > 0).sum() == (3, 4)[along]
    assert plan.facts["duration_s"] == pytest.approx(
        (steps / list(speeds.values())).sum() + 20 * 0.154, rel=0.01
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scan": {"centre_mm": [10, 90]}}, "needs X from -4 mm to 24 mm, and the scanner travels from 0 mm"),
        ({"sweep": {"power_dbm": 3}}, "above the bench's analyser.max_power_dbm of 0"),
        ({"scanner": {"driver": "merlin"}}, "Did you mean marlin"),
        ({"scanner": {"y": "-X"}}, "on one axis"),
        ({"scanner": {"home": ["X"]}}, "both X and Z in home"),
        ({"analyser": {"address": None}}, "bench.analyser.address is missing"),
        ({"analyser": {"address": "a\nb"}}, "control character"),
        ({"sweep": {"parameter": "S21';*RST"}}, "sweep.parameter must be"),
        ({"sweep": {"frequency_ghz": 20}}, "Keep one form"),
        ({"scan": {"step_mm": 0.01}}, "may have 1,002,001"),
        ({"scan": {"width_mm": None}}, "scan.width_mm is missing"),
    ],
)
def test_bad_plan_touches_no_device(tmp_path, bench, keys, message):
    with pytest.raises(InputError, match=message):
        Campaign(write_scan(tmp_path, bench, **keys)).run()
    assert bench.positioner.received == bench.analyser.received == []


def test_the_instruments_own_power_is_held_to_the_limit(tmp_path, bench):
    with pytest.raises(DeviceFault, match="its power is -10 dBm"):
        Campaign(
            write_scan(tmp_path, bench, sweep={"power_dbm": None}, analyser={"max_power_dbm": -20})
        ).run()
    assert "OUTP ON" not in bench.analyser.received


def test_nothing_moves_without_a_reference_and_origin_here_gives_one(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}))
    with pytest.raises(OperatorNeeded, match=r"--home X,Z.*--origin-here"):
        campaign.run()
    assert moves(bench) == []
    bench.positioner.carriage.go([CENTRE[0], 0, CENTRE[1]], 0)
    bench.positioner.power_cycle()
    campaign.run(origin_here=True)
    assert_true_field(campaign)
    assert not any(move.startswith("G28") for move in moves(bench))


@pytest.mark.parametrize("reboots", [False, True])
def test_resuming_trusts_the_position_only_if_the_board_kept_it(tmp_path, benches, reboots):
    bench = benches(reboots=reboots)
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}))
    with pytest.raises(OperatorNeeded, match="as asked"):
        campaign.run(home=["x", "z"], progress=at_point(7, lambda: campaign.scan._channel.request("stop")))
    if reboots:
        with pytest.raises(OperatorNeeded, match="position is not known"):
            campaign.run()
    assert not any("have moved" in text for text in campaign.run(home=["X", "Z"] * reboots).warnings)
    assert_true_field(campaign)
    assert [move for move in moves(bench) if move.startswith("G28")] == ["G28 X Z"] * (1 + reboots)


@pytest.mark.parametrize("fault", ["unplug", "reboot", "checksum", "clip", "late", "drop", "error"])
def test_a_passing_fault_is_ridden_out(tmp_path, bench, fault):
    campaign = Campaign(write_scan(tmp_path, bench))
    campaign.run(progress=at_point(6, lambda: bench.inject(fault)))
    assert not bench.positioner.faults | bench.analyser.faults
    assert_true_field(campaign)


def test_a_move_that_is_always_clipped_stops_the_scan_and_stores_nothing_wrong(tmp_path, bench):
    bench.positioner.travel_mm = np.array([[0, 120], [0, 235], [0, 250]])
    campaign = Campaign(write_scan(tmp_path, bench))
    with pytest.raises(
        DeviceFault, match=r"(?s)point 5, at the scanner: it stopped at X = 120 mm.*4 of 20 points"
    ):
        campaign.run()
    assert not bench.analyser.rf_on
    assert (campaign.scan.status().state, campaign.scan.status().done) == ("failed", 4)


def test_rf_goes_off_on_ctrl_c_and_an_unreachable_analyser_is_said_loudly(tmp_path, bench):
    def interrupt():
        assert bench.analyser.rf_on
        raise KeyboardInterrupt

    campaign = Campaign(write_scan(tmp_path, bench))
    with pytest.raises(KeyboardInterrupt):
        campaign.run(progress=at_point(3, interrupt))
    assert not bench.analyser.rf_on
    with pytest.raises(DeviceFault, match="RF MAY STILL BE ON"):
        campaign.run(progress=at_point(5, lambda: (bench.analyser.close(), bench.inject("drop"))))
    assert campaign.scan.status().rf_on


def test_a_full_disk_tears_a_record_and_loses_no_point(tmp_path, bench, monkeypatch):
    campaign, write = Campaign(write_scan(tmp_path, bench)), os.write

    def half(descriptor, data):
        write(descriptor, data[:30])
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(StoreError, match="No space left"):
        campaign.run(progress=at_point(8, lambda: monkeypatch.setattr(os, "write", half)))
    monkeypatch.undo()
    assert (campaign.scan.status().done, bench.analyser.rf_on) == (8, False)
    campaign.run()
    assert_true_field(campaign)


def test_a_set_up_that_moved_is_warned_of(tmp_path, bench):
    stop_at(campaign := Campaign(write_scan(tmp_path, bench)), 9)
    bench.gain = np.exp(0.5j)
    assert any(
        "may have moved before point 10" in text and "+29 deg" in text for text in campaign.run().warnings
    )


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"scan": {"step_mm": 6}}, "scan.step_mm"),
        ({"sweep": {"points": 5}}, "sweep.points"),
        ({"scanner": {"x": "-X"}}, "bench.scanner.x"),
    ],
)
def test_a_manifest_that_no_longer_matches_the_points_is_refused(tmp_path, bench, keys, key):
    stop_at(campaign := Campaign(write_scan(tmp_path, bench)), 3)
    write_scan(tmp_path, bench, **keys)
    with pytest.raises(InputError, match=f"{key} changed, but 3 points"):
        campaign.run()
    write_manifest(tmp_path)
    with pytest.raises(InputError, match="take the place of 3 measured points"):
        campaign.run()


def test_returns_take_out_drift(tmp_path, bench):
    def drifting(task, done, total):
        bench.gain = np.exp((0.002 + 0.02j) * (done - 85))

    campaign = Campaign(
        write_scan(tmp_path, bench, {"width_mm": 63, "height_mm": 49, "return_every": 16, "settle_s": 0.02})
    )
    campaign.run(progress=drifting)
    near = campaign.result("nearfield")
    true = [
        [tell_tale([CENTRE[0] + a, 0, CENTRE[1] + b], 0, HERTZ[0]) for a in near.read("x") * 1e3]
        for b in near.read("y") * 1e3
    ]
    assert np.std(np.angle(near.read("ex", 0) / true)) < 0.08  # 0.5 uncorrected


def test_unfinished_scan_shows_and_exports_as_touchstone(cli, tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path / "scan", bench, sweep={"extra_parameters": ["S11"]}))
    stop_at(campaign, 15)
    assert "PARTIAL: 15 of 20" in cli("show", campaign.folder).stdout
    assert cli("export", campaign.folder, "touchstone", "--to", tmp_path / "s2p").exit_code == 0
    again = Campaign(write_manifest(tmp_path / "s2p", files={"x": "co", "parameter": "S21"}))
    again.run()
    assert again.result("nearfield").read("ex") == pytest.approx(
        campaign.result("nearfield").read("ex")[:, :3]
    )


def test_bench_file_is_shared_and_a_device_serves_one_campaign(cli, tmp_path, bench):
    import tomllib

    keys = tomllib.loads((write_scan(tmp_path / "a", bench) / "campaign.toml").read_text())
    (tmp_path / "bench.toml").write_text(tomli_w.dumps(keys["bench"]))
    (tmp_path / "b").mkdir()
    (tmp_path / "b/campaign.toml").write_text(tomli_w.dumps(keys | {"bench": {"file": "../bench.toml"}}))
    tested = cli("devices", tmp_path / "bench.toml")
    assert (tested.exit_code, moves(bench), bench.analyser.rf_on) == (0, [], False)
    assert "ZVA40-2Port,simulated,3.60; RF off" in tested.stdout

    def meanwhile():
        with pytest.raises(BusyError, match="in use by another campaign"):
            Campaign(tmp_path / "b").run()
        assert bench.analyser.rf_on

    Campaign(tmp_path / "a").run(progress=at_point(2, meanwhile))
    Campaign(tmp_path / "b").run()
    assert_true_field(Campaign(tmp_path / "b"))


@pytest.mark.parametrize("turn", [90, -90])
def test_simulated_scan_gives_the_modelled_pattern(tmp_path, turn):
    path = create(tmp_path, "planar-simulated").manifest_path
    path.write_text(path.read_text().replace("[analysis.f", f"[probe]\nturn_deg = {turn}\n[analysis.f"))
    Campaign(tmp_path).run()
    Campaign(tmp_path).export("farfield", tmp_path / "far.csv", frequency_ghz=18.5)
    far = read_csv(tmp_path / "far.csv")
    theta, phi = np.radians(far["theta_deg"]), np.radians(far["phi_deg"])

    def factor(count, side_m, cosine):
        at = (np.arange(count) + 0.5) / count - 0.5
        return np.exp(2j * np.pi * 18.5 / 0.299792458 * side_m * np.outer(cosine, at)) @ (
            0.25 + 0.75 * np.cos(np.pi * at)
        )

    u, v = np.sin(theta) * np.cos(phi) - np.sin(np.radians(12)), np.sin(theta) * np.sin(phi)
    true, co = (
        factor(8, 0.064, u) * factor(6, 0.048, v) * (1 + np.cos(theta)),
        far["co_re"] + 1j * far["co_im"],
    )
    error = abs(co / co[abs(true).argmax()] - true / true[abs(true).argmax()])
    assert error[far["theta_deg"] <= 45].max() < 0.015  # the plane's edge is 33 dB down


def test_simulated_raster_across_north_gives_the_modelled_dish_through_faults(tmp_path):
    faults = [
        {"kind": "stall", "point": 30},
        {"kind": "unplug", "point": 90},
        {"kind": "full-disk", "point": 200},
    ]
    campaign = dish_scan(
        tmp_path, mount={"resolution_deg": 0.01, "tolerance_deg": 0.01}, faults=faults, snr_db=90
    )
    with pytest.raises(StoreError):
        campaign.run()
    assert campaign.result("beam").read("value").size == 199
    campaign.run()
    pistons = campaign.result("surface").read("planes")[:, 0] * 1e3
    assert pistons[6:] - pistons[6] == pytest.approx(0.5 * (np.arange(12) == 2), abs=0.008)
    assert campaign.result("beam").summary["drift"]["returns"] == 12


def test_mount_limits_and_resolution_are_checked_before_it_moves(tmp_path):
    assert "resolution of 0.05 deg" in dish_scan(tmp_path, mount={"resolution_deg": 0.05}).check().warnings[0]
    with pytest.raises(
        InputError, match=r"needs elevation -1.86 to 3.86 deg, and bench.mount allows 0 to 90"
    ):
        dish_scan(tmp_path, {"elevation_deg": 1}).check()
    with pytest.raises(InputError, match="the mount allows 0 to 90"):
        dish_scan(tmp_path, {"elevation_deg": 1}, {"elevation_deg": [-10, 90]}).run()


def test_a_restart_during_a_wait_is_seen_before_the_next_move(tmp_path, bench):
    def restart_unseen():
        bench.positioner.power_cycle()
        bench.positioner.received.clear()
        time.sleep(0.15)

    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}))
    with pytest.raises(OperatorNeeded, match=r"position is not known \(the last fault: at point 5"):
        campaign.run(home="XZ", progress=at_point(4, restart_unseen))
    assert moves(bench) == []


def test_origin_here_cannot_overrule_a_position_that_is_known(tmp_path, bench):
    stop_at(campaign := Campaign(write_scan(tmp_path, bench)), 4)
    with pytest.raises(InputError, match="Leave the flag out"):
        campaign.run(origin_here=True)


def test_what_was_changed_at_the_analyser_during_a_pause_is_set_again(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench))

    def operator(task, done, total):
        if task == "Scanning" and done == 5:
            campaign.scan._channel.request("pause")
        elif task.startswith("Paused"):
            bench.analyser.settings |= {"SOUR1:POW": "15", "SENS1:FREQ:STAR": "5e9"}
            campaign.scan._channel.request("resume")
        elif bench.analyser.rf_on and done:
            assert float(bench.analyser.settings["SOUR1:POW"]) == -5

    campaign.run(progress=operator)
    assert_true_field(campaign)


def test_a_probe_that_was_not_turned_is_warned_of(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, {"orientations": ["x", "y"]}))
    outcome = campaign.run(
        progress=lambda task, *_: task.startswith("Turn") and campaign.scan._channel.request("turned")
    )
    assert any("was not turned" in text for text in outcome.warnings)


def test_a_full_disk_does_not_leave_the_word_that_rf_is_on(cli, tmp_path, bench, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    campaign = Campaign(write_scan(tmp_path, bench))
    campaign.run(progress=at_point(20, lambda: monkeypatch.setattr(channel, "_swap_in", full)))
    assert not bench.analyser.rf_on
    assert "complete: 20 of 20 points; RF off" in cli("status", tmp_path).stdout


def test_a_mount_that_reads_coarser_than_stated_is_named_as_the_cause(tmp_path):
    campaign = create(tmp_path, "dish-simulated")
    keys = {"resolution_deg": 0.0001, "tolerance_deg": 0.0001, "timeout_s": 0.05}
    campaign.set_keys(
        {f"bench.mount.{key}": value for key, value in keys.items()} | {"scan.step_deg": 0.2033}
    )
    with pytest.raises(DeviceFault, match=r"coarser steps than bench\.mount\.resolution_deg"):
        campaign.run()
