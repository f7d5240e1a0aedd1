"""The contract that every analyser keeps, and what the SCPI ones do besides."""

import time

import numpy as np
import pytest
from benches import tell_tale
from drivers import connected

from apertura.devices import DeviceError, Link, Refused, Sweep
from apertura.devices._dialects import DIALECTS
from apertura.devices._registry import driver, driver_names
from apertura.devices._simulated.bench import ANALYSERS, LEVEL_RECEIVERS

EVERY = [(name, ANALYSERS[name]) for name in driver_names("analyser") if name not in LEVEL_RECEIVERS]
EVERY += [("rohde-schwarz", "znb")]
SCPI = [(name, model) for name, model in EVERY if name in DIALECTS]
SWEEP = Sweep(2e9, 3e9, 5, power_dbm=-7)
SIXTEEN_SECONDS = Sweep(2e9, 3e9, 160, if_bandwidth_hz=10)


class Halt(Exception):
    pass


def state(instrument):
    return dict(instrument.settings), dict(instrument.traces)


@pytest.fixture
def connect(benches):
    """Makes a bench and its connected driver. `settings` are what the operator left on the instrument."""
    drivers = []

    def make(name="rohde-schwarz", model=None, settings=(), real_time=False, **link):
        bench = benches(analyser=model or ANALYSERS[name], real_time=real_time)
        if settings:
            bench.analyser.settings.update(settings)
        drivers.append(driver("analyser", name)(Link(bench.analyser_address, timeout_s=0.5, **link)))
        assert drivers[-1].connect()
        return bench, drivers[-1]

    yield make
    for each in drivers:
        each.close()


@pytest.mark.parametrize(("name", "model"), EVERY)
@pytest.mark.parametrize("points", [1, 5])
def test_every_analyser_keeps_the_contract(connect, name, model, points):
    bench, analyser = connect(name, model)
    sweep = Sweep(2e9, 2e9 if points == 1 else 3e9, points, ("S21", "S11"), averages=3)
    for place in ([100, 0, 80], [120, 0, 95]):
        readback = analyser.configure(sweep)
        assert readback.frequency_hz == pytest.approx(np.linspace(2e9, 3e9, points))
        analyser.set_rf(True)
        for step in (0, 9):  # nothing of the last place is left in the reading
            here = np.add(place, step)
            bench.positioner.carriage.go(here, 0)
            s21, s11 = analyser.measure()
            assert s21 == pytest.approx(tell_tale(here, 0, readback.frequency_hz), abs=1e-4)
            assert s11 == pytest.approx([0.1 + 0.05j] * points, abs=1e-6)
        analyser.close()
        analyser.close()
        analyser.connect()
    analyser.set_rf(False)
    analyser.restore()


@pytest.mark.parametrize("name", list(dict(EVERY)))
def test_every_analyser_reports_a_lost_link(connect, name):
    bench, analyser = connect(name)
    analyser.configure(Sweep(2e9, 3e9, 5))
    analyser.set_rf(True)
    bench.inject("drop")
    with pytest.raises(DeviceError):
        analyser.measure()


@pytest.mark.parametrize(("name", "model"), SCPI)
def test_analyser_is_silenced_first_never_reset_and_handed_back(connect, name, model):
    bench, analyser = connect(name, model)
    assert bench.analyser.received[0] in ("OUTP OFF", "VNA:ACQ:STOP") and not bench.analyser.rf_on
    before = state(bench.analyser)
    for _ in range(2):  # the second time it finds our own settings
        readback = analyser.configure(Sweep(2e9, 3e9, 5, ("S21", "S22"), if_bandwidth_hz=900, power_dbm=-7))
        analyser.close()
        analyser.connect()
    assert (readback.if_bandwidth_hz, readback.power_dbm, readback.calibration[:2]) == (1000, -7, "on")
    assert (readback.highest_power_dbm, analyser.warnings) == (-7, [])
    analyser.close()  # as after Ctrl-C in the middle of a reply
    analyser.restore()
    assert not any("RST" in command or "PRES" in command for command in bench.analyser.received)
    assert state(bench.analyser) == before


@pytest.mark.parametrize(("name", "model"), SCPI)
def test_a_halt_in_a_long_sweep_turns_rf_off_and_puts_the_settings_back(connect, name, model):
    def check():
        raise Halt

    bench, analyser = connect(name, model, real_time=True, check=check)
    before = state(bench.analyser)
    analyser.configure(SIXTEEN_SECONDS)
    analyser.set_rf(True)
    with pytest.raises(Halt):
        analyser.measure()
    assert bench.analyser.is_sweeping and bench.analyser.rf_on
    analyser.set_rf(False)  # a busy link would not answer within its 0.5 s
    assert not bench.analyser.is_sweeping and not bench.analyser.rf_on
    analyser.restore()
    assert state(bench.analyser) == before


@pytest.mark.parametrize(("name", "model"), SCPI)
def test_the_sweep_after_a_halt_is_waited_for_with_all_its_averages(connect, name, model):
    halts = [Halt]

    def check():
        if halts:
            raise halts.pop()

    bench, analyser = connect(name, model, real_time=True, check=check)
    hertz = analyser.configure(Sweep(2e9, 3e9, 5, if_bandwidth_hz=100, averages=2)).frequency_hz
    analyser.set_rf(True)
    with pytest.raises(Halt):
        analyser.measure()
    analyser.set_rf(False)
    analyser.set_rf(True)
    started = time.monotonic()
    values = analyser.measure()[0]
    assert time.monotonic() - started >= 0.1
    assert values == pytest.approx(tell_tale(bench.positioner.carriage.load(), 0, hertz), abs=1e-4)


def test_a_sweep_that_never_ends_is_an_error(connect):
    bench, analyser = connect(real_time=True)
    analyser.configure(SWEEP)
    bench.analyser.settings["SENS1:BAND"] = "0.1"
    with pytest.raises(DeviceError, match="the sweep did not end within"):
        analyser.measure()


@pytest.mark.parametrize(("name", "model"), SCPI)
def test_an_error_during_a_sweep_spoils_its_data(connect, name, model):
    bench, analyser = connect(name, model)
    analyser.configure(SWEEP)
    analyser.set_rf(True)
    bench.inject("error")
    with pytest.raises(DeviceError, match="it reports the error"):
        analyser.measure()


def test_one_setting_that_cannot_be_put_back_is_reported_and_spares_the_rest(connect):
    bench, analyser = connect()
    before = state(bench.analyser)
    analyser.configure(SWEEP)
    del bench.analyser.traces["AperturaS21"]
    with pytest.raises(DeviceError, match="it reports the error"):
        analyser.restore()
    assert state(bench.analyser) == before


def test_numbered_traces_of_the_operator_are_kept(connect):
    bench, analyser = connect("keysight-ena", settings={"CALC1:PAR:COUN": "4"})
    analyser.configure(SWEEP)
    assert bench.analyser.settings["CALC1:PAR:COUN"] == "4"


def test_a_sweep_outside_the_range_is_refused_by_its_own_command(connect):
    with pytest.raises(Refused, match=r"SENS1:FREQ:STOP .*Data out of range"):
        connect()[1].configure(Sweep(2e9, 9e10, 5))


@pytest.mark.parametrize(
    ("name", "settings", "highest_dbm"),
    [
        ("rohde-schwarz", {"SOUR1:POW1:OFFS": "12,CPAD"}, 5),
        ("rohde-schwarz", {"SOUR1:POW2:OFFS": "3, ONLY"}, 3),
        ("rohde-schwarz", {"SOUR1:POW1:OFFS": "1,CPAD", "SOUR1:POW1:SLOP": "2"}, 0),
        ("rohde-schwarz", {"SOUR1:POW1:SLOP": "-2", "SOUR1:POW2:SLOP": "-2"}, -7),
        ("keysight-pna", {"SOUR1:POW:COUP": "0", "SOUR1:POW2": "4"}, 4),
        ("keysight-pna", {"SOUR1:POW:SLOP": "1", "SOUR1:POW:SLOP:STAT": "1"}, -4),
        ("keysight-ena", {"SOUR1:POW:PORT:COUP": "0", "SOUR1:POW:PORT1": "6"}, 6),
        ("keysight-ena", {"SOUR1:POW:PORT1": "6", "SOUR1:POW:SLOP": "1"}, -7),
        ("copper-mountain", {"SOUR1:POW:SLOP": "2", "SOUR1:POW:SLOP:STAT": "1"}, -1),
    ],
)
def test_the_highest_power_counts_offsets_and_slopes(connect, name, settings, highest_dbm):
    analyser = connect(name, settings=settings)[1]
    assert analyser.configure(SWEEP).highest_power_dbm == highest_dbm
    assert any(f"sends up to {highest_dbm} dBm" in text for text in analyser.warnings) == (highest_dbm != -7)


def test_an_offset_that_cannot_be_read_brings_a_warning(connect):
    bench, analyser = connect()
    del bench.analyser.settings["SOUR1:POW2:OFFS"]
    analyser.configure(SWEEP)
    assert "did not answer SOUR1:POW2:OFFS?" in analyser.warnings[0]


@pytest.mark.parametrize("name", ["rohde-schwarz", "keysight-pna"])
def test_a_calibration_that_we_switch_off_brings_a_warning_and_is_switched_on_again(connect, name):
    bench, analyser = connect(name, settings={"SENS1:FREQ:STAR": "2.5e9"})
    bench.analyser.calibrated_hz = 2.5e9, 4e10
    assert analyser.configure(SWEEP).calibration == "off"
    assert "switched the analyser's calibration off" in analyser.warnings[0]
    analyser.restore()
    assert bench.analyser.settings["SENS1:CORR:STAT"] == "1"


def test_a_calibration_that_was_off_stays_off_with_no_warning(connect):
    bench, analyser = connect(settings={"SENS1:CORR:STAT": "0"})
    assert (analyser.configure(SWEEP).calibration, analyser.warnings) == ("off", [])
    analyser.restore()
    assert bench.analyser.settings["SENS1:CORR:STAT"] == "0"


@pytest.mark.parametrize("name", ["keysight-ena", "copper-mountain", "librevna"])
def test_a_wider_range_than_the_analyser_had_makes_its_calibration_doubtful(connect, name):
    analyser = connect(name, settings={"SENS1:FREQ:STOP": "2.5e9"})[1]
    analyser.configure(SWEEP)
    assert "calibration is doubtful" in analyser.warnings[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"mode": "GEN"}, "RF may be on"), ({"device": "Not connected"}, "has no device")],
)
def test_a_librevna_that_is_not_ready_is_refused(connect, settings, message):
    with pytest.raises(Refused, match=message):
        connect("librevna", settings=settings)


def test_a_librevna_never_turns_rf_on_by_measuring(connect):
    bench, analyser = connect("librevna")
    analyser.configure(SWEEP)
    with pytest.raises(Refused, match="with RF off"):
        analyser.measure()
    assert not bench.analyser.rf_on


def test_a_late_reply_never_answers_a_later_query(bench):
    analyser = connected("analyser", "rohde-schwarz", bench.analyser_address)
    analyser.configure(SWEEP)
    bench.inject("late")
    with pytest.raises(DeviceError, match="no answer within"):
        analyser.measure()
    with pytest.raises(DeviceError, match="not open"):
        analyser.set_rf(False)


def test_an_analyser_without_single_points_or_a_calibration_query_still_measures(connect):
    bench, analyser = connect()
    instrument = bench.analyser
    query, put = instrument._query, instrument._set
    instrument._query = lambda header: "" if "CORR" in header else query(header)
    instrument._set = lambda header, value: put(
        "REFUSED" if (header, value) == ("SENS1:SWE:POIN", "1") else header, value
    )
    assert analyser.configure(Sweep(2e9, 2e9, 1)).calibration == "unknown"
    assert analyser.measure().shape == (1, 1)
    assert instrument.settings["SENS1:SWE:POIN"] == "2"


@pytest.mark.parametrize(("name", "model"), [each for each in SCPI if each[0] != "librevna"])
def test_a_third_port_is_read_if_the_instrument_has_it(connect, name, model):
    bench, analyser = connect(name, model)
    sweep, here = Sweep(2e9, 3e9, 3, ("S21", "S31"), averages=2), [100, 0, 80]
    before = state(bench.analyser)
    with pytest.raises(Refused, match="it has 2 ports, and S31 needs port 3"):
        analyser.configure(sweep)
    assert state(bench.analyser) == before
    bench.fit_four_ports()
    bench.connect_second_port("S31", np.ones(3))
    bench.positioner.carriage.go(here, 0)
    hertz = analyser.configure(sweep).frequency_hz
    analyser.set_rf(True)
    assert analyser.measure() == pytest.approx(
        np.array([tell_tale(here, n, hertz) for n in (0, 1)]), abs=1e-4
    )


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("rohde-schwarz", {"SOUR1:POW4:OFFS": "12,CPAD"}),
        ("keysight-pna", {"SOUR1:POW:COUP": "0", "SOUR1:POW4": "5"}),
        ("keysight-ena", {"SOUR1:POW:PORT:COUP": "0", "SOUR1:POW:PORT4": "5"}),
    ],
)
def test_the_highest_power_counts_a_fourth_port(connect, name, settings):
    bench, analyser = connect(name)
    bench.fit_four_ports()
    bench.analyser.settings.update(settings)
    assert analyser.configure(Sweep(2e9, 3e9, 3, ("S12", "S14"), power_dbm=-7)).highest_power_dbm == 5
