"""Homing and restarts: a scan never goes on from a position that it only supposes."""

import time

import pytest
from benches import CENTRE, write_scan
from live_scans import assert_true_field, at_point, stop_at

from apertura.campaigns import Campaign, DeviceFault, OperatorNeeded
from apertura.campaigns._scan.journal import Journal
from apertura.devices._marlin import Marlin


def moves(bench):
    return [command for command in bench.positioner.received if "G1 " in command or "G28" in command]


def stopped_after_origin_here(folder, bench, points, **scanner):
    bench.positioner.carriage.go([CENTRE[0], 0, CENTRE[1]], 0)
    bench.positioner.power_cycle()
    campaign = Campaign(write_scan(folder, bench, scanner={"home": None} | scanner))
    with pytest.raises(OperatorNeeded, match="as asked"):
        campaign.run(origin_here=True, progress=at_point(points, campaign_stop(campaign)))
    bench.positioner.received.clear()
    return campaign


def campaign_stop(campaign):
    return lambda: campaign.scan._channel.request("stop")


def wake_at_the_same_coordinates(board):
    """The worst restart: it reads as before, but the carriage has slipped."""
    reading = board.carriage.position() - board._zero
    board.carriage.go(board.carriage.position() - [0, 0, 7], 0)
    board.power_cycle()
    board._zero = board.carriage.position() - reading


@pytest.mark.parametrize("name", ["marlin", "grbl"])
def test_a_power_cycle_is_seen_whatever_the_board_then_reads(tmp_path, benches, name):
    bench = benches(name)
    bench.positioner.must_home = False
    campaign = stopped_after_origin_here(tmp_path, bench, 3, driver=name)
    stop_at(campaign, 5)  # with no power cycle, it goes on
    wake_at_the_same_coordinates(bench.positioner)
    bench.positioner.received.clear()
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run()
    assert moves(bench) == []
    campaign.run(home="XYZ")
    assert_true_field(campaign)


def test_a_power_cycle_during_a_wait_is_seen_too(tmp_path, benches):
    bench = benches("grbl")
    bench.positioner.must_home = False
    campaign = stopped_after_origin_here(tmp_path, bench, 2, driver="grbl")

    def restart():
        wake_at_the_same_coordinates(bench.positioner)
        time.sleep(0.15)

    with pytest.raises(OperatorNeeded, match="restarted while the scan waited"):
        campaign.run(progress=at_point(4, restart))


def test_a_scan_stopped_before_there_were_marks_needs_a_new_reference(tmp_path, bench):
    campaign = stopped_after_origin_here(tmp_path, bench, 3)
    journal = Journal(tmp_path / "data/scan")
    del journal.facts["reference"]["mark"]
    journal.save()
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run()
    campaign.run(home="XZ")
    assert_true_field(campaign)


def test_a_driver_without_marks_still_resumes(tmp_path, bench, monkeypatch):
    class Plain:
        def __init__(self, link):
            marlin = Marlin(link)
            for name in (
                "connect",
                "has_restarted",
                "home",
                "use_unhomed",
                "position",
                "move_to",
                "halt",
                "close",
            ):
                setattr(self, name, getattr(marlin, name))

    from apertura.campaigns._scan import bench as making

    ours = making.driver
    monkeypatch.setattr(making, "driver", lambda role, name: Plain if role == "scanner" else ours(role, name))
    campaign = stopped_after_origin_here(tmp_path, bench, 3)
    campaign.run()
    assert_true_field(campaign)


def test_a_bed_that_homing_moved_stops_the_scan_and_is_not_homed_again_unasked(tmp_path, bench):
    stop_at(campaign := Campaign(write_scan(tmp_path, bench)), 3)
    bench.positioner.safe_homing, bench.positioner.wakes_at_mm = "moves", (-3, -5, 0)
    bench.positioner.power_cycle()
    bench.positioner.received.clear()
    with pytest.raises(DeviceFault, match=r"also moved Y, which read -5 mm and now reads 117.5 mm.*Check"):
        campaign.run()
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run()
    assert moves(bench) == ["G28 X Z"]
    assert any("moved the third axis after point 3" in text for text in campaign.run(home="XYZ").warnings)
    assert_true_field(campaign)


def test_a_refused_homing_gives_no_reference(tmp_path, bench):
    bench.positioner.safe_homing = "refuses"
    with pytest.raises(DeviceFault, match=r"Home XY first.*not taken as homed"):
        Campaign(write_scan(tmp_path, bench)).run()
    assert moves(bench) == ["G28 X Z"]
    assert "reference" not in Journal(tmp_path / "data/scan").facts


@pytest.mark.parametrize(("command", "flags"), [("run", ()), ("resume", ("--home", "X,Z"))])
def test_the_operator_is_told_what_may_move_before_the_scan_starts(
    cli, tmp_path, bench, monkeypatch, command, flags
):
    def start(*_, **__):
        raise OperatorNeeded("It would start here.")

    campaign = Campaign(write_scan(tmp_path, bench))
    monkeypatch.setattr(type(campaign.scan), "start", start)
    assert "also moves the bed (Y)" in cli(command, tmp_path, *flags).stderr
    assert any("also moves the bed (Y)" in note for note in campaign.check().facts["notes"])


def test_a_halt_breaks_into_a_move_of_a_scan_inside_a_script(tmp_path, benches):
    bench = benches(real_time=True)
    bench.positioner.carriage.go([CENTRE[0], 0, CENTRE[1]], 0)
    bench.positioner.power_cycle()
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"speed_mm_s": {"X": 1, "Z": 1}}))
    with pytest.raises(OperatorNeeded, match="was halted"):
        campaign.run(origin_here=True, progress=lambda *_: campaign.scan._channel.request_halt())
    assert campaign.scan.status().done == 0
