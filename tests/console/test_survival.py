"""Scans in processes of their own, against signals, kills and faults."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from benches import until, write_scan
from storms import ride_out_a_storm

from apertura.campaigns import Campaign
from apertura.campaigns._scan.journal import Journal

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

SLOW = {"settle_s": 0.1, "width_mm": 70}


def command(*words):
    arguments = [sys.executable, "-m", "apertura", *map(str, words)]
    return subprocess.Popen(
        arguments, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )


@pytest.fixture(autouse=True)
def no_scan_is_left_running(tmp_path):
    yield
    for manifest in tmp_path.rglob("campaign.toml"):
        Campaign(manifest).scan._ask("stop")


def test_detach_status_pause_resume_stop(cli, tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    assert cli("run", tmp_path, "--detach").exit_code == 0
    until(lambda: scan.status().seconds_left)
    assert "measuring: " in cli("status", tmp_path).stdout
    cli("pause", tmp_path)
    paused = json.loads(cli("status", tmp_path, "--json").stdout)
    assert (paused["state"], paused["rf_on"], bench.analyser.rf_on) == ("paused", False, False)
    cli("resume", tmp_path, "--detach")
    until(lambda: scan.status().done > paused["done"])
    assert cli("stop", tmp_path).stdout.startswith("stopped: ")
    assert not bench.analyser.rf_on
    assert "Near field" in cli("resume", tmp_path).stdout
    assert cli("status", tmp_path, "--follow").stdout.startswith("complete: 44 of 44")


@pytest.mark.parametrize(("turn", "way"), [(90, " anticlockwise"), (-90, " clockwise")])
def test_the_scan_waits_for_the_probe_to_be_turned(cli, tmp_path, bench, turn, way):
    write_scan(tmp_path, bench, {"orientations": ["x", "y"]}, probe={"turn_deg": turn})
    for words in (["run"], ["run"], ["stop"], ["resume"]):  # none of these says that it is turned
        done = cli(*words, tmp_path)
    assert (done.exit_code, bench.analyser.rf_on, Campaign(tmp_path).scan.status().done) == (4, False, 20)
    assert way in done.stderr
    bench.orientation = 1
    assert cli("resume", tmp_path).exit_code == 0
    near = Campaign(tmp_path).result("nearfield")
    assert near.read("ey") == pytest.approx(near.read("ex") * 0.5j * turn / 90, abs=1e-4)


def test_a_hang_up_leaves_the_scan_running(tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    with command("run", tmp_path) as terminal:
        until(lambda: scan.status().done)
        terminal.send_signal(signal.SIGHUP)
    assert scan.status().running
    until(lambda: scan.status().state == "complete")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_halts_the_move_and_turns_rf_off(tmp_path, benches, number):
    bench = benches(real_time=True)
    bench.positioner.carriage.go([1, 0, 1], 0)
    write_scan(tmp_path, bench, {"centre_mm": [15, 11]}, {"speed_mm_s": {"X": 1, "Z": 1}})
    with command("run", tmp_path) as terminal:
        until(
            lambda: (
                bench.analyser.rf_on
                and "OUTP ON" in bench.analyser.received
                and bench.positioner.carriage.seconds_left() > 3
            )
        )
        terminal.send_signal(number)
    assert (terminal.returncode, bench.analyser.rf_on) == (130, False)
    assert 1 < bench.positioner.carriage.position()[0] < 7
    assert not bench.positioner.carriage.seconds_left()
    assert "reference" not in Journal(tmp_path / "data/scan").facts


def test_after_a_kill_status_warns_and_stop_turns_rf_off(cli, tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    scan.start()
    until(lambda: scan.status().done)
    scan._process.kill()
    scan._process.wait()
    assert bench.analyser.rf_on
    assert "RF MAY BE ON" in cli("status", tmp_path).stdout
    (tmp_path / "campaign.toml").write_text("broken")
    assert "RF off" in cli("stop", tmp_path).stdout
    assert not bench.analyser.rf_on


def test_resume_turns_rf_off_though_the_journal_and_the_manifest_are_damaged(cli, tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    scan.start()
    until(lambda: scan.status().done > 1)
    scan._process.kill()
    scan._process.wait()
    with (tmp_path / "data/scan/points.bin").open("r+b") as journal:
        journal.write(b"damaged")
    (tmp_path / "campaign.toml").write_text("broken")
    assert bench.analyser.rf_on
    assert cli("resume", tmp_path, "--detach").exit_code == 2
    assert not bench.analyser.rf_on


def test_a_dead_device_gives_its_exit_code(cli, tmp_path, bench):
    write_scan(tmp_path, bench)
    bench.positioner.close()
    time.sleep(0.3)
    done = cli("run", tmp_path, "--detach")
    assert (done.exit_code, "at the scanner" in done.stderr) == (3, True)
    assert cli("devices", tmp_path).exit_code == 3


@pytest.mark.parametrize(
    ("positioner", "analyser"), [("marlin", "rohde-schwarz"), ("rotctld", "keysight-pna")]
)
def test_kills_and_faults_end_with_the_samples_of_an_undisturbed_scan(tmp_path, positioner, analyser):
    struck = ride_out_a_storm(tmp_path, positioner, analyser, events=9, seed=7)
    assert struck["kill"] >= 2 and sum(struck.values()) == 9


@pytest.mark.parametrize("keep", [True, False])
def test_a_scan_halts_when_its_folder_is_moved_or_deleted(tmp_path, bench, keep):
    scan = Campaign(write_scan(tmp_path / "here", bench, SLOW)).scan
    scan.start()
    until(lambda: scan.status().done > 2)
    (tmp_path / "here").rename(tmp_path / "there")
    if not keep:
        shutil.rmtree(tmp_path / "there")
    scan._process.wait(60)
    assert not bench.analyser.rf_on
    assert not (tmp_path / "here").exists()
    if keep:
        assert 2 < Campaign(tmp_path / "there").scan.status().done < 44
        Campaign(tmp_path / "there").run()
        assert Campaign(tmp_path / "there").scan.status().done == 44


def test_points_are_not_written_over_when_their_description_is_damaged(cli, tmp_path, bench):
    Campaign(write_scan(tmp_path, bench)).run()
    before = (tmp_path / "data/scan/points.bin").read_bytes()
    (tmp_path / "data/scan/scan.json").write_text('{"a": 1}')
    assert "scan.json is missing or damaged" in " ".join(cli("run", tmp_path).stderr.split())
    assert (tmp_path / "data/scan/points.bin").read_bytes() == before
