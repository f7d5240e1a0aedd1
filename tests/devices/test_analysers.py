"""Analysers against the simulated bench and scripted replies."""

import numpy as np
import pytest
from benches import tell_tale
from drivers import connected

from apertura.devices import DeviceError, Refused, Sweep

ANALYSERS = {
    "zva": "rohde-schwarz",
    "znb": "rohde-schwarz",
    "pna": "keysight-pna",
    "nanovna": "nanovna",
    "nanovna-v2": "nanovna-v2",
}


@pytest.mark.parametrize("model", ANALYSERS)
@pytest.mark.parametrize("points", [1, 5])
def test_analyser_reads_the_field_where_the_probe_is_now(benches, model, points):
    bench = benches(analyser=model)
    analyser = connected("analyser", ANALYSERS[model], bench.analyser_address)
    readback = analyser.configure(Sweep(2e9, 2e9 if points == 1 else 3e9, points, ("S21", "S11"), averages=3))
    analyser.set_rf(True)
    for place in ([100, 0, 80], [120, 0, 95]):
        bench.positioner.carriage.go(place, 0)
        s21, s11 = analyser.measure()
        assert s21 == pytest.approx(tell_tale(place, 0, readback.frequency_hz), abs=1e-4)
    assert s11 == pytest.approx([0.1 + 0.05j] * points, abs=1e-6)
    assert readback.frequency_hz == pytest.approx(np.linspace(2e9, 3e9, points))
    analyser.close()


@pytest.mark.parametrize("model", ["zva", "znb", "pna"])
def test_analyser_is_silenced_first_never_reset_and_handed_back(benches, model):
    bench = benches(analyser=model)
    before = dict(bench.analyser.settings)
    analyser = connected("analyser", ANALYSERS[model], bench.analyser_address)
    readback = analyser.configure(Sweep(2e9, 3e9, 5, if_bandwidth_hz=900, power_dbm=-7))
    assert (readback.if_bandwidth_hz, readback.power_dbm, readback.calibration[:2]) == (1000, -7, "on")
    analyser.restore()
    analyser.close()
    assert bench.analyser.received[0] == "OUTP OFF"
    assert not any("RST" in command or "PRES" in command for command in bench.analyser.received)
    assert (bench.analyser.settings, list(bench.analyser.traces)) == (before | {"OUTP": "0"}, ["Trc1"])


def test_a_sweep_outside_the_range_is_refused(bench):
    with pytest.raises(Refused, match="Data out of range"):
        connected("analyser", "rohde-schwarz", bench.analyser_address).configure(Sweep(2e9, 9e10, 5))


def test_a_late_reply_never_answers_a_later_query(bench):
    analyser = connected("analyser", "rohde-schwarz", bench.analyser_address)
    analyser.configure(Sweep(2e9, 3e9, 5))
    bench.inject("late")
    with pytest.raises(DeviceError, match="no answer within"):
        analyser.measure()
    with pytest.raises(DeviceError, match="not open"):
        analyser.set_rf(False)


def test_an_analyser_without_single_points_or_a_calibration_query_still_measures(bench):
    instrument = bench.analyser
    query, put = instrument._query, instrument._set
    instrument._query = lambda header: "" if "CORR" in header else query(header)
    instrument._set = lambda header, value: put(
        header, "2" if (header, value) == ("SENS1:SWE:POIN", "1") else value
    )
    analyser = connected("analyser", "rohde-schwarz", bench.analyser_address)
    assert analyser.configure(Sweep(2e9, 2e9, 1)).calibration == "unknown"
    assert analyser.measure().shape == (1, 1)
    analyser.close()
