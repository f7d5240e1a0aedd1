"""The NanoVNAs, against simulators that follow their firmware's source."""

import time
from types import SimpleNamespace

import numpy as np
import pytest
from benches import tell_tale, until, write_scan
from live_scans import stop_at

from apertura.campaigns import Campaign, DeviceFault
from apertura.devices import DeviceError, Link, Refused, Sweep
from apertura.devices._registry import driver

BOTH = ["nanovna", "nanovna-v2"]


class Halted(Exception):
    pass


@pytest.fixture
def nano(benches, monkeypatch):
    """Gives a bench, and a driver that is connected to it. Keywords set the simulated device's state."""
    drivers = []
    # pyserial sleeps for 0.3 s whenever it closes a socket.
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", SimpleNamespace(sleep=lambda seconds: None))

    def connect(name="nanovna", check=lambda: None, timeout_s=0.5, **state):
        bench = benches(analyser=name)
        vars(bench.analyser).update(state)
        drivers.append(driver("analyser", name)(Link(bench.analyser_address, timeout_s, check=check)))
        drivers[-1].connect()
        return bench, drivers[-1]

    yield connect
    for each in drivers:
        each.close()


def answer(device, word, rows):
    """Make a shell answer one command as another firmware does."""
    run = device._run
    device._run = lambda command: rows if command.startswith(word) else run(command)


@pytest.mark.parametrize(
    ("is_original", "asked", "taken"),
    [
        (False, 100, 100),
        (False, 300, 307),
        (False, 1e5, 4000),
        (False, 1, 7),
        (True, 100, 100),
        (True, 40, 30),
    ],
)
def test_the_nearest_bandwidth_is_set_and_reported(nano, is_original, asked, taken):
    bench, analyser = nano(is_original=is_original)
    assert analyser.configure(Sweep(1e9, 2e9, 3, if_bandwidth_hz=asked)).if_bandwidth_hz == taken
    assert int(bench.analyser.bandwidth_hz) == taken
    assert any("cannot be put back" in text for text in analyser.warnings) == is_original


@pytest.mark.parametrize(("is_original", "reported"), [(False, 100), (True, None)])
def test_a_bandwidth_that_is_not_asked_for_stays(nano, is_original, reported):
    bench, analyser = nano(is_original=is_original, bandwidth_hz=100)
    assert analyser.configure(Sweep(1e9, 2e9, 3)).if_bandwidth_hz == reported
    assert bench.analyser.bandwidth_hz == 100


def test_a_bandwidth_is_refused_where_there_is_no_command_for_it(nano):
    bench, analyser = nano()
    answer(bench.analyser, "bandwidth", ["bandwidth?"])
    assert analyser.configure(Sweep(1e9, 2e9, 3)).if_bandwidth_hz is None
    for each in (analyser, nano("nanovna-v2")[1]):
        with pytest.raises(Refused, match=r"Remove sweep\.if_bandwidth_hz"):
            each.configure(Sweep(1e9, 2e9, 3, if_bandwidth_hz=100))


@pytest.mark.parametrize("is_original", [False, True])
def test_a_sweep_at_a_narrow_bandwidth_is_waited_for(nano, is_original):
    bench, analyser = nano(is_original=is_original, bandwidth_hz=10, timeout_s=0.3)
    analyser.configure(Sweep(1e9, 2e9, 3))
    bench.analyser.real_time = True
    assert analyser.measure().shape == (1, 3)


def test_a_v2_that_averages_on_its_own_is_waited_for(nano):
    bench, analyser = nano("nanovna-v2", timeout_s=0.3, real_time=True)
    bench.analyser.registers[0x40] = 20
    analyser.configure(Sweep(1e9, 2e9, 3))
    assert analyser.measure().shape == (1, 3)


def test_a_sweep_that_never_ends_is_tried_again_and_the_point_count_is_not_blamed(nano):
    bench, analyser = nano(timeout_s=0.3)
    bench.analyser._receiver = lambda hertz: (time.sleep(1), hertz)[1]
    with pytest.raises(DeviceError, match=r"its sweep did not end within 0\.4 s") as caught:
        analyser.configure(Sweep(1e9, 2e9, 2))
    assert not isinstance(caught.value, Refused)


@pytest.mark.parametrize(("name", "most"), [("nanovna", 101), ("nanovna", 401), ("nanovna-v2", 1024)])
def test_each_model_takes_its_own_number_of_points_and_no_more(nano, name, most):
    bench, analyser = nano(name, most_points=most)
    hertz = analyser.configure(Sweep(1e9, 2e9, most)).frequency_hz
    assert analyser.measure()[0] == pytest.approx(
        tell_tale(bench.positioner.carriage.load(), 0, hertz), abs=1e-4
    )
    with pytest.raises(Refused, match=f"at most {most} points"):
        analyser.configure(Sweep(1e9, 2e9, most + 1))


def test_more_points_than_a_v2s_register_holds_are_refused(nano):
    with pytest.raises(Refused, match="at most 65535 points"):
        nano("nanovna-v2")[1].configure(Sweep(1e9, 2e9, 65_536))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "Update its firmware"),
        (["usage: scan {start(Hz)} {stop(Hz)} [points]"], "Update its firmware"),
        (["scan?"], "Update its firmware"),
        (["frequency range is invalid"], "does not take these frequencies"),
    ],
)
def test_a_refused_scan_names_its_cause(nano, rows, cause):
    bench, analyser = nano()
    answer(bench.analyser, "scan", rows)
    with pytest.raises(Refused, match=cause):
        analyser.configure(Sweep(1e9, 2e9, 3))


@pytest.mark.parametrize("name", BOTH)
def test_a_drive_level_is_never_taken_for_dbm(nano, name):
    _, analyser = nano(name, drive_level=3)
    readback = analyser.configure(Sweep(1e9, 2e9, 3))
    assert (readback.drive_level, readback.power_dbm) == ("3", None)
    assert any("max_power_dbm" in text for text in analyser.warnings)
    with pytest.raises(Refused, match="not in dBm"):
        analyser.configure(Sweep(1e9, 2e9, 3, power_dbm=0))


@pytest.mark.parametrize("name", BOTH)
def test_a_sweep_above_the_firmwares_range_is_warned_of(nano, name):
    _, analyser = nano(name)
    for stop_hz, count in ((2e9, 0), (4.5e9, 1), (4.5e9, 1)):
        analyser.configure(Sweep(1e9, stop_hz, 3))
        assert sum("may be noise" in text for text in analyser.warnings) == count


def test_the_settings_from_before_the_first_set_up_come_back(nano):
    bench, analyser = nano()
    for _ in range(2):  # as after a fault
        analyser.close()
        analyser.connect()
        analyser.configure(Sweep(1e9, 2e9, 3, if_bandwidth_hz=100))
    analyser.restore()
    assert (bench.analyser.bandwidth_hz, bench.analyser.screen_points) == (1000, 101)


@pytest.mark.parametrize("name", BOTH)
def test_a_scan_gives_the_screen_back(tmp_path, benches, name):
    bench = benches(analyser=name)
    sweep = {"start_ghz": 1, "stop_ghz": 2, "power_dbm": None}
    stop_at(Campaign(write_scan(tmp_path, bench, analyser={"driver": name}, sweep=sweep)), 1)
    until(lambda: bench.analyser.screen_is_live, 2)


@pytest.mark.parametrize(
    ("name", "is_original"), [("nanovna", False), ("nanovna", True), ("nanovna-v2", False)]
)
def test_a_scan_sets_the_drive_level_stores_it_and_puts_it_back(tmp_path, benches, name, is_original):
    bench = benches(analyser=name)
    device, receiver, levels = bench.analyser, bench.analyser._receiver, set()

    def level():
        return device.drive_level if name == "nanovna" else device.registers[0x42]

    before, device.is_original = level(), is_original
    device._receiver = lambda hertz: (levels.add(level()), receiver(hertz))[1]
    sweep = {"start_ghz": 1, "stop_ghz": 2, "power_dbm": None, "drive_level": 0}
    stop_at(campaign := Campaign(write_scan(tmp_path, bench, analyser={"driver": name}, sweep=sweep)), 1)
    assert (levels, level()) == ({0}, before)
    assert campaign.scan.status().instruments["analyser"]["drive_level"] == "0"


def test_another_analyser_refuses_a_drive_level(tmp_path, bench):
    with pytest.raises(DeviceFault, match="no drive levels"):
        Campaign(write_scan(tmp_path, bench, sweep={"drive_level": 0})).run()


def halted_in_a_sweep(nano, name):
    """The sweep goes on for 0.2 s after the halt."""
    halts = []

    def check():
        if halts:
            raise halts.pop()

    def slow_receiver(hertz):
        bench.analyser._receiver, values = receiver, receiver(hertz)
        halts.append(Halted())
        until(lambda: not halts, 2)
        time.sleep(0.2)
        return values

    bench, analyser = nano(name, check, timeout_s=1)
    analyser.configure(Sweep(1e9, 2e9, 3))
    receiver, bench.analyser._receiver = bench.analyser._receiver, slow_receiver
    with pytest.raises(Halted):
        analyser.measure()
    return bench, analyser


@pytest.mark.parametrize("name", BOTH)
def test_a_halt_breaks_into_a_sweep_and_the_screen_comes_back(nano, name):
    bench, analyser = halted_in_a_sweep(nano, name)
    analyser.restore()
    assert bench.analyser.screen_is_live


@pytest.mark.parametrize("name", BOTH)
def test_a_halted_sweep_never_answers_a_later_one(nano, name):
    bench, analyser = halted_in_a_sweep(nano, name)
    bench.positioner.carriage.go(place := [120, 0, 95], 0)
    assert analyser.measure()[0] == pytest.approx(tell_tale(place, 0, np.linspace(1e9, 2e9, 3)), abs=1e-4)
