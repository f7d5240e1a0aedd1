"""The contract that every receiver of levels keeps."""

import numpy as np
import pytest
from benches import tell_tale

from apertura.devices import DeviceError, LevelReceiver, Link, Refused
from apertura.devices._registry import driver, driver_names
from apertura.devices._simulated.bench import LEVEL_RECEIVERS

EVERY = [
    name for name in driver_names("analyser") if isinstance(driver("analyser", name)(Link("")), LevelReceiver)
]
HERTZ = 5.8e9
PEAK, WEAK = [110, 0, 90], [170, 0, 40]


class Halt(Exception):
    pass


def watts_at(place):
    return pytest.approx(abs(tell_tale(place, 0, HERTZ)) ** 2 / 1e3, rel=0.01)


@pytest.fixture
def connect(benches):
    drivers = []

    def make(name, real_time=False, **link):
        bench = benches(analyser=LEVEL_RECEIVERS[name], real_time=real_time)
        bench.positioner.carriage.go(np.array(PEAK), 0)
        drivers.append(driver("analyser", name)(Link(bench.analyser_address, timeout_s=0.5, **link)))
        assert "simulated" in drivers[-1].connect()
        return bench, drivers[-1]

    yield make
    for each in drivers:
        each.close()


def test_every_receiver_of_levels_has_a_simulated_one():
    assert sorted(LEVEL_RECEIVERS) == EVERY


@pytest.mark.parametrize("name", EVERY)
def test_every_receiver_of_levels_keeps_the_contract(connect, name):
    bench, receiver = connect(name)
    instrument, as_found = bench.analyser, dict(bench.analyser.settings)
    readback = receiver.tune(HERTZ, None, 8)
    assert readback.frequency_hz == [HERTZ] and readback.power_dbm is None
    for place in (PEAK, WEAK, PEAK):  # nothing of the last place is left in the reading
        bench.positioner.carriage.go(np.array(place), 0)
        assert receiver.read_power() == watts_at(place)

    for fault, words in (("error", "overload"), ("nan", "no number")):
        instrument.faults.add(fault)
        with pytest.raises(DeviceError, match=words):
            receiver.read_power()
    instrument.highest_dbm = -25
    for _ in range(2):  # the second overload is no event, since the first has not ended
        with pytest.raises(DeviceError, match="overload"):
            receiver.read_power()
    instrument.highest_dbm, instrument.lowest_dbm = 20, -10
    with pytest.raises(DeviceError, match="below its range"):
        receiver.read_power()
    instrument.lowest_dbm = -100

    instrument.faults.add("drop")
    with pytest.raises(DeviceError):
        receiver.read_power()
    receiver.connect()
    receiver.tune(HERTZ, None, 8)
    assert receiver.read_power() == watts_at(PEAK)
    receiver.restore()
    assert instrument.settings == as_found
    assert not [line for line in instrument.received if line.startswith(("*RST", "OUTP", "SOUR"))]


@pytest.mark.parametrize(
    ("name", "header", "value"),
    [
        ("rohde-schwarz-spectrum", "DISP:WIND:TRAC1:MODE", "MAXH"),
        ("keysight-spectrum", "TRAC1:UPD", "0"),
        ("keysight-spectrum", "UNIT:POW", "DBUV"),
        ("rohde-schwarz-power", "SENS:AVER:TCON", "MOV"),
        ("keysight-power", "TRIG:DEL:AUTO", "0"),
        ("keysight-power", "SENS:FREQ", "1e9"),
    ],
)
def test_a_change_at_the_panel_is_a_fault_and_not_a_reading(connect, name, header, value):
    bench, receiver = connect(name)
    receiver.tune(HERTZ, None, 8)
    bench.analyser.settings[header] = value
    with pytest.raises(DeviceError, match=f"its {header} changed"):
        receiver.read_power()


@pytest.mark.parametrize("name", ["keysight-spectrum", "rohde-schwarz-power"])
def test_a_reading_that_was_halted_does_not_answer_for_the_next_place(connect, name):
    halts = [Halt()]

    def check():
        if halts:
            raise halts.pop()

    bench, receiver = connect(name, real_time=True, check=check)
    receiver.tune(HERTZ, None, 40)
    with pytest.raises(Halt):
        receiver.read_power()
    bench.analyser._ends_at = 0  # it ends while the probe is still here
    receiver._scpi.ask("*IDN?")
    bench.positioner.carriage.go(np.array(WEAK), 0)
    assert receiver.read_power() == watts_at(WEAK)


def test_a_bandwidth_is_set_on_an_analyser_and_refused_by_a_meter(connect):
    bench, analyser = connect("rohde-schwarz-spectrum")
    assert analyser.tune(HERTZ, 100, 5).if_bandwidth_hz == 100
    settings = bench.analyser.settings
    assert (float(settings["SWE:TIME"]), settings["FREQ:SPAN"], settings["DET"]) == (0.05, "0", "RMS")
    with pytest.raises(Refused, match="out of range"):
        analyser.tune(1e12, 100, 5)
    with pytest.raises(Refused, match=r"Remove sweep\.if_bandwidth_hz"):
        connect("keysight-power")[1].tune(HERTZ, 100, 1)
