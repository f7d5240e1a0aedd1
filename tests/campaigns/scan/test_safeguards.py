"""Rules that guard a point or the hardware, and that a scan which goes well never shows."""

import json
import os
import shutil
import signal
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from benches import write_scan
from drivers import connected
from live_scans import at_point, stop_at

from apertura.campaigns import BusyError, Campaign, DeviceFault, InputError, OperatorNeeded, StoreError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._corrections.drift import without_drift
from apertura.campaigns._scan.bench import resolve
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import AnalyserKeys, Bench
from apertura.campaigns._scan.mount import MountPositioner
from apertura.campaigns._scan.positioner_keys import MountKeys
from apertura.campaigns._scan.receiver import Receiver
from apertura.campaigns._scan.route import Route
from apertura.campaigns._store.durable import publish, replacing
from apertura.devices import DeviceError, Readback, Refused, Sweep
from apertura.devices._registry import driver

pytestmark = pytest.mark.usefixtures("real_fsync")

RECORD_BYTES = 50


class Disk:
    """What a power cut would leave: a file's bytes and a folder's names, as they were at their last fsync."""

    def __init__(self, root):
        self.root, self.flushed = root, {}

    def fsync(self, descriptor):
        inode = os.fstat(descriptor).st_ino
        path = next(path for path in [self.root, *self.root.rglob("*")] if path.stat().st_ino == inode)
        if path.is_dir():
            self.flushed[inode] = {entry.name: entry.stat().st_ino for entry in path.iterdir()}
        else:
            self.flushed[inode] = path.read_bytes()

    def after_a_power_cut(self, path):
        left = self.flushed.get(self.root.stat().st_ino, {})
        for name in path.relative_to(self.root).parts:
            if name not in left:
                return None
            left = self.flushed.get(left[name], {})
        return left


@pytest.fixture
def disk(tmp_path, monkeypatch):
    disk = Disk(tmp_path)
    monkeypatch.setattr(os, "fsync", disk.fsync)
    return disk


def journal_with(folder, points):
    folder.mkdir(exist_ok=True)
    journal = Journal(folder)
    journal.facts = {"frequency_hz": [1e9], "parameters": ["S21"], "manifest": {}}
    journal.save()
    for step in range(points):
        journal.append(step, fields_of(step))
    return journal


def fields_of(step):
    return 0, False, step, [0, 0], [[step]]


def test_a_point_outlasts_a_power_cut_as_soon_as_it_counts(tmp_path, disk):
    journal = journal_with(tmp_path / "scan", 0)
    for step in range(3):
        journal.append(step, fields_of(step))
        assert disk.after_a_power_cut(journal.path) == journal.path.read_bytes()
    journal.append(1, fields_of(1))
    assert disk.after_a_power_cut(journal.again_path) == journal.again_path.read_bytes()


def test_a_replaced_file_outlasts_a_power_cut(tmp_path, disk):
    with replacing(tmp_path / "scan.json") as scratch:
        scratch.write_bytes(b"new")
    assert disk.after_a_power_cut(tmp_path / "scan.json") == b"new"


def test_a_published_folder_outlasts_a_power_cut(tmp_path, disk):
    (tmp_path / "staged/value").mkdir(parents=True)
    (tmp_path / "staged/value/chunk").write_bytes(b"samples")
    publish(tmp_path / "staged", tmp_path / "0001")
    assert disk.after_a_power_cut(tmp_path / "0001/value/chunk") == b"samples"


@pytest.mark.parametrize("byte", [35, RECORD_BYTES - 1], ids=["value", "checksum"])
def test_a_last_record_with_a_bad_checksum_is_no_point(tmp_path, byte):
    path = journal_with(tmp_path, 3).path
    data = bytearray(path.read_bytes())
    data[2 * RECORD_BYTES + byte] ^= 0x40
    path.write_bytes(data)
    journal = Journal(tmp_path)
    assert (journal.done, journal.points()["step"].tolist()) == (2, [0, 1])
    assert Channel(tmp_path).status(3).state != "complete"


def test_a_last_record_that_was_cut_short_is_written_over(tmp_path):
    path = journal_with(tmp_path, 3).path
    whole = path.read_bytes()
    path.write_bytes(whole[:-20] + bytes(20))
    journal = Journal(tmp_path)
    assert (journal.reached, journal.lost) == (2, [])
    journal.append(2, fields_of(2))
    assert path.read_bytes() == whole


def test_a_sound_record_in_the_slot_of_another_is_no_point(tmp_path):
    path = journal_with(tmp_path, 3).path
    data = path.read_bytes()
    path.write_bytes(data[:RECORD_BYTES] * 2 + data[2 * RECORD_BYTES :])
    assert Journal(tmp_path).points()["step"].tolist() == [0, 2]


def test_a_point_that_fails_to_reach_the_disk_does_not_count(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError("the disk is gone")

    journal = journal_with(tmp_path, 2)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="gone"):
        journal.append(2, fields_of(2))
    assert journal.reached == 2


def test_a_record_is_whole_when_the_system_writes_it_in_pieces(tmp_path, monkeypatch):
    write = os.write
    monkeypatch.setattr(os, "write", lambda descriptor, data: write(descriptor, data[:7]))
    assert journal_with(tmp_path, 2).points()["step"].tolist() == [0, 1]


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text("{}")], ids=["gone", "empty"])
def test_points_without_their_settings_are_never_written_over(tmp_path, spoil):
    journal_with(tmp_path, 2)
    spoil(tmp_path / "scan.json")
    with pytest.raises(StoreError, match=r"scan\.json is missing or damaged"):
        Journal(tmp_path)


@pytest.mark.parametrize("order", ["xy", "yx"])
def test_the_orientations_are_joined_at_the_turn_of_the_probe(order):
    """The gain drifts by 0.8 rad in each pass, and by 0.02 rad during the turn."""
    field, scans = {"x": 1.0, "y": 0.5j}, {}
    for name in "xy":
        time_s = np.arange(41.0) + 41 * order.index(name)
        values = field[name] * np.exp((0.002 + 0.02j) * time_s)
        scans[name] = Scan({}, np.array([1e9]), values[None], time_s, np.arange(41) % 10 == 0)
    steady = without_drift(Samples(scans))[0].scans
    assert steady["y"].values / steady["x"].values == pytest.approx(0.5j, rel=0.03)


def test_one_process_at_a_time_serves_a_scan(tmp_path):
    with Channel(tmp_path).serving(), pytest.raises(BusyError), Channel(tmp_path).serving():
        pass


def test_no_request_overrules_a_stop(tmp_path):
    channel = Channel(tmp_path)
    channel.request("stop")
    channel.request("resume")
    assert channel.take_request() == "stop"


def test_requests_to_an_earlier_process_are_not_obeyed(tmp_path):
    channel = Channel(tmp_path)
    channel.request("turned")
    channel.request_halt()
    with channel.serving():
        assert (channel.take_request(), channel.halt_is_requested()) == ("", False)


def test_the_word_that_rf_is_on_is_written_at_once_and_outlives_its_process(tmp_path):
    killed = Channel(tmp_path)
    killed.publish(rf_on=False)
    killed.publish(rf_on=True)
    with Channel(tmp_path).serving():
        assert json.loads((tmp_path / "state.json").read_text())["rf_on"]


class Instrument:
    """An analyser that notes what it is asked to do."""

    def __init__(self, hertz=1e9):
        self.hertz, self.events, self.link_is_broken = hertz, [], False

    def connect(self):
        self.link_is_broken = False
        self.events.append("RF off")
        return "an analyser"

    def configure(self, sweep):
        return Readback(np.array([self.hertz]), None, None, "off")

    def set_rf(self, on):
        if self.link_is_broken:
            raise DeviceError("the link broke")
        self.events.append("RF on" if on else "RF off")

    def measure(self):
        return np.ones((1, 1), complex)

    def close(self):
        pass


def receiver_of(instrument, journal=None):
    keys = AnalyserKeys(driver="rohde-schwarz")
    receiver = Receiver(instrument, keys, Sweep(1e9, 1e9, 1), journal, instrument.events.append)
    receiver.connect()
    instrument.events.clear()
    return receiver


def test_rf_is_noted_as_on_before_it_is_on_and_until_it_is_off_over_a_new_link():
    receiver = receiver_of(instrument := Instrument())
    receiver.measure()
    instrument.link_is_broken = True
    receiver.rf_off()
    assert instrument.events == [True, "RF on", "RF off", False]


def test_frequencies_other_than_the_manifests_or_the_stored_ones_are_refused(tmp_path):
    with pytest.raises(Refused, match="not the manifest's"):
        receiver_of(Instrument(1.01e9))
    with pytest.raises(Refused, match="not the stored points'"):
        receiver_of(Instrument(1.00001e9), journal_with(tmp_path, 1))


def mount_at(direction, events):
    mount = SimpleNamespace(
        connect=lambda: "a mount",
        close=lambda: None,
        limits=lambda: None,
        position=lambda: direction,
        halt=lambda: events.append("halt"),
    )
    route = Route(np.array([[1.0, 0.5], [1.1, 0.5]]), np.zeros(2, int), np.zeros(2, bool), 0, {})
    return MountPositioner(mount, MountKeys(driver="rotctld"), route)


def test_a_mount_that_an_earlier_process_left_slewing_is_stopped():
    mount_at((1.0, 0.5), events := []).connect(0)
    assert events == ["halt"]


def test_a_mount_that_is_off_its_target_after_the_reading_gives_no_point():
    with pytest.raises(DeviceError, match="drifted"):
        mount_at((1.01, 0.5), []).confirm(0)


def test_a_mount_is_stopped_over_a_new_link_if_the_old_one_is_broken():
    def broken():
        mount._driver.halt = halt
        raise DeviceError("the link broke")

    mount = mount_at((1.0, 0.5), events := [])
    halt, mount._driver.halt = mount._driver.halt, broken
    mount.halt()
    assert events == ["halt"]


def before_each_sweep(bench, action):
    antenna = bench._antenna
    bench._antenna = lambda *where: (action(), antenna(*where))[1]


def test_the_probe_settles_between_each_move_and_its_sweep(tmp_path, bench, monkeypatch):
    events, sleep, go = [], time.sleep, bench.positioner.carriage.go
    monkeypatch.setattr(time, "sleep", lambda s: events.append("settle") if s == 7.5 else sleep(s))
    bench.positioner.carriage.go = lambda *where: (events.append("move"), go(*where))[1]
    before_each_sweep(bench, lambda: events.append("sweep"))
    stop_at(Campaign(write_scan(tmp_path, bench, {"settle_s": 7.5})), 3)
    assert events[-9:] == ["move", "settle", "sweep"] * 3


def test_a_sweep_during_which_the_scanner_restarted_is_not_stored(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}))
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run(
            home="XZ", progress=at_point(2, lambda: before_each_sweep(bench, bench.positioner.power_cycle))
        )
    assert campaign.scan.status().done == 2


def test_rf_is_off_during_a_pause_and_a_set_up_that_moved_in_it_is_warned_of(tmp_path, bench):
    campaign, rf_in_pause = Campaign(write_scan(tmp_path, bench)), []

    def operator(task, done, total):
        if task == "Scanning" and done in (5, 6):
            campaign.scan._channel.request("pause" if done == 5 else "stop")
        elif task.startswith("Paused"):
            rf_in_pause.append(bench.analyser.rf_on)
            bench.gain = 1j
            campaign.scan._channel.request("resume")

    with pytest.raises(OperatorNeeded, match="as asked"):
        campaign.run(progress=operator)
    assert rf_in_pause == [False]
    assert any("may have moved before point 6" in text for text in campaign.scan.status().warnings)


def test_rf_is_off_while_the_scan_waits_to_try_again(tmp_path, bench, monkeypatch):
    rf_in_waits = []

    def fail(analyser):
        raise DeviceError("receiver overload")

    clock = SimpleNamespace(time=time.time, sleep=lambda seconds: rf_in_waits.append(bench.analyser.rf_on))
    monkeypatch.setattr("apertura.campaigns._scan.loop.time", clock)
    monkeypatch.setattr(driver("analyser", "rohde-schwarz").func, "measure", fail)
    with pytest.raises(DeviceFault, match="overload"):
        Campaign(write_scan(tmp_path, bench)).run()
    assert rf_in_waits == [False] * 3


def test_a_scanner_that_reads_another_position_after_a_wait_is_not_moved(tmp_path, bench, monkeypatch):
    def moved_meanwhile():
        elsewhere = {"X": 0.01, "Y": 0.0, "Z": 0.02}
        monkeypatch.setattr(driver("scanner", "marlin"), "position", lambda scanner: elsewhere)
        bench.positioner.received.clear()
        time.sleep(0.15)

    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}))
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run(home="XZ", progress=at_point(2, moved_meanwhile))
    assert not any(command.startswith("G1 ") for command in bench.positioner.received)


@pytest.fixture
def ctrl_c_interrupts():
    """A test run in the background starts with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_interrupts")
def test_on_the_way_out_motion_stops_first_and_a_second_ctrl_c_cuts_nothing_short(
    tmp_path, bench, monkeypatch
):
    events = []

    def halt(stage):
        events.append("halt")
        signal.raise_signal(signal.SIGINT)

    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr("apertura.campaigns._scan.scanner.ScannerPositioner.halt", halt)
    monkeypatch.setattr(Receiver, "rf_off", lambda receiver: events.append("RF off"))
    monkeypatch.setattr(Receiver, "hand_back", lambda receiver: events.append("hand back"))
    with pytest.raises(KeyboardInterrupt):
        Campaign(write_scan(tmp_path, bench)).run(progress=at_point(1, interrupt))
    assert events == ["halt", "RF off", "hand back"]


def test_a_scan_gives_the_analyser_its_settings_back(tmp_path, bench):
    before = bench.analyser.settings["SOUR1:POW"]
    stop_at(Campaign(write_scan(tmp_path, bench)), 1)
    assert bench.analyser.settings["SOUR1:POW"] == before


def test_a_scan_that_would_fill_the_disk_touches_no_device(tmp_path, bench, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1000))
    with pytest.raises(StoreError, match="more than is free"):
        Campaign(write_scan(tmp_path, bench)).run()
    assert bench.positioner.received == bench.analyser.received == []


def test_a_scanner_that_was_moved_between_two_sittings_needs_a_new_reference(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench, scanner={"home": None}))
    with pytest.raises(OperatorNeeded, match="as asked"):
        campaign.run(home="XZ", progress=at_point(2, lambda: campaign.scan._channel.request("stop")))
    scanner = connected("scanner", "marlin", bench.positioner_address)
    scanner.move_to({"X": 0.03, "Z": 0.04}, 0.1, 5)
    scanner.close()
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run()


def test_a_halt_that_loses_the_position_is_remembered(tmp_path, bench, monkeypatch):
    monkeypatch.setattr(driver("scanner", "marlin"), "halt", lambda scanner: False)
    stop_at(Campaign(write_scan(tmp_path, bench)), 1)
    assert "reference" not in Journal(tmp_path / "data/scan").facts


def test_a_manifest_cannot_overrule_the_limits_of_its_bench_file(tmp_path):
    (tmp_path / "bench.toml").write_text('[analyser]\ndriver = "rohde-schwarz"\nmax_power_dbm = -20\n')
    with pytest.raises(InputError, match="given both"):
        resolve(tmp_path, Bench(file="bench.toml", analyser={"driver": "rohde-schwarz"}))


def test_points_measured_again_for_an_earlier_scan_stay_out_of_a_new_one(tmp_path, bench):
    stop_at(campaign := Campaign(write_scan(tmp_path, bench)), 1)
    journal = Journal(tmp_path / "data/scan")
    journal.path.rename(journal.again_path)
    stop_at(campaign, 1)
    assert Journal(journal.folder).again().size == 0
