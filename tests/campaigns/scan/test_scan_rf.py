"""What a scan does about the analyser's power, its calibration, and a halt in mid-sweep."""

import _thread
import threading

import pytest
from benches import until, write_scan

from apertura.campaigns import Campaign, DeviceFault


def test_ctrl_c_in_a_long_sweep_turns_rf_off_and_puts_the_settings_back(tmp_path, bench):
    instrument = bench.analyser
    instrument._real_time = True
    before = instrument.settings | {"OUTP": "0"}
    campaign = Campaign(write_scan(tmp_path, bench, sweep={"points": 160, "if_bandwidth_hz": 10}))

    def interrupt():
        until(lambda: instrument.is_sweeping)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        campaign.run()
    assert (instrument.settings, list(instrument.traces), instrument.is_sweeping) == (before, ["Trc1"], False)


def test_a_leftover_offset_is_held_to_the_power_limit(tmp_path, bench):
    bench.analyser.settings["SOUR1:POW1:OFFS"] = "12,CPAD"
    with pytest.raises(DeviceFault, match="offset or slope brings it to 7 dBm, above max_power_dbm of 0"):
        Campaign(write_scan(tmp_path, bench)).run()
    assert "OUTP ON" not in bench.analyser.received


def test_a_doubtful_calibration_and_a_setting_not_put_back_are_in_the_warnings(tmp_path, bench):
    bench.analyser.calibrated_bandwidth_hz = 10_000
    bench.analyser.settings["SENS1:FREQ:STAR"] = "1"  # it will not take this back
    warnings = Campaign(write_scan(tmp_path, bench, sweep={"if_bandwidth_hz": 1000})).run().warnings
    assert any('doubtful ("Ca?")' in text for text in warnings)
    assert any("settings were not all put back" in text for text in warnings)
