"""The analyser as a scan uses it: within the power limit, and with RF off unless it measures."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import AnalyserKeys
from apertura.campaigns._scan.plan import frequencies_of
from apertura.devices import Analyser, DeviceError, LevelReceiver, Readback, Refused, Sweep
from apertura.engine._base import Complex

_POWER_ROUNDING_DB = 0.05
_TWO_PORTS_ONLY = ("nanovna", "nanovna-v2", "librevna")
_SAME_FREQUENCY, _AS_ASKED = 1e-9, 1e-4


def check_power(sweep: Sweep, keys: AnalyserKeys) -> None:
    if sweep.power_dbm is not None and sweep.power_dbm > keys.max_power_dbm:
        raise InputError(
            f"sweep.power_dbm is {sweep.power_dbm:g}, above the bench's analyser.max_power_dbm of "
            f"{keys.max_power_dbm:g}. Lower the power, or raise the limit if all that is connected can take it.",
            key="sweep.power_dbm",
        )


def check_ports(sweep: Sweep, keys: AnalyserKeys) -> None:
    """Other analysers are asked for their ports when they are set up."""
    beyond = [name for name in sweep.parameters if max(name[1:]) > "2"]
    if beyond and keys.driver in _TWO_PORTS_ONLY:
        raise InputError(
            f"[sweep] asks for {beyond[0]}, but the analyser {keys.driver} has only ports 1 and 2. Use an "
            "analyser with more ports, or remove that parameter and turn the probe between two passes."
        )


def at_middle_frequency(sweep: Sweep) -> Sweep:
    """Return the sweep cut down to one frequency and one parameter, for quick readings."""
    middle_hz = (sweep.start_hz + sweep.stop_hz) / 2
    return replace(sweep, start_hz=middle_hz, stop_hz=middle_hz, points=1, parameters=sweep.parameters[:1])


def _check_readback(readback: Readback, keys: AnalyserKeys) -> None:
    limit = f"above max_power_dbm of {keys.max_power_dbm:g}"
    most_dbm = keys.max_power_dbm + _POWER_ROUNDING_DB
    if readback.power_dbm is not None and readback.power_dbm > most_dbm:
        raise Refused(f"its power is {readback.power_dbm:g} dBm, {limit}. Set sweep.power_dbm")
    if readback.highest_power_dbm is not None and readback.highest_power_dbm > most_dbm:
        raise Refused(
            f"a port's own power, offset or slope brings it to {readback.highest_power_dbm:g} dBm, {limit}. "
            "Clear that in the instrument's power menu, for ports 1 and 2 and any other that the sweep uses"
        )


class Receiver:
    """A receiver of levels gives real values, the root of its milliwatts, so that their decibels are dBm."""

    def __init__(
        self,
        driver: Analyser | LevelReceiver,
        keys: AnalyserKeys,
        sweep: Sweep,
        journal: Journal | None,
        on_rf: Callable[[bool], None],
    ) -> None:
        self._driver, self._keys, self._sweep = driver, keys, sweep
        self._journal, self._on_rf = journal, on_rf
        self._reached = self._rf_on = False
        self._levels = driver if isinstance(driver, LevelReceiver) else None
        self._analyser = None if isinstance(driver, LevelReceiver) else driver

    def connect(self) -> dict[str, object]:
        """Set the analyser up with RF off. Return what it is, and the settings that it read back."""
        self._driver.close()
        identity = self._driver.connect()
        self._reached = True
        self._note_rf(False)
        readback, facts = self._set_up(), self._journal.facts if self._journal else {}
        _check_readback(readback, self._keys)
        if self._sweep.drive_level is not None and readback.drive_level is None:
            raise Refused("it has no drive levels. Give sweep.power_dbm in place of sweep.drive_level")
        sweep, started = self._sweep, bool(self._journal and self._journal.reached)
        wanted = np.array(facts["frequency_hz"]) if started else frequencies_of(sweep)
        hertz, tolerance = readback.frequency_hz, _SAME_FREQUENCY if started else _AS_ASKED
        if hertz.shape != wanted.shape or np.abs(hertz / wanted - 1).max() > tolerance:
            whose = "the stored points'" if started else "the manifest's"
            raise Refused(f"its frequencies are not {whose}. Check the instrument's range and its set-up")
        if not started:
            facts["frequency_hz"] = hertz.tolist()
        facts["parameters"] = sweep.parameters
        # At each connection, since someone may have been at the panel.
        for text in getattr(self._driver, "warnings", []):
            self._warn(text)
        settings = {key: getattr(readback, key) for key in ("if_bandwidth_hz", "power_dbm", "calibration")}
        if readback.drive_level is not None:
            settings["drive_level"] = readback.drive_level
        if self._levels:
            settings["has_phase"] = False
        return {"identity": identity, **settings}

    def _set_up(self) -> Readback:
        sweep = self._sweep
        if self._levels:
            return self._levels.tune(sweep.start_hz, sweep.if_bandwidth_hz, sweep.averages)
        assert self._analyser
        return self._analyser.configure(sweep)

    def measure(self) -> Complex:
        if self._levels:
            return np.full((1, 1), np.sqrt(self._levels.read_power() * 1e3), complex)
        assert self._analyser
        if not self._rf_on:
            self._note_rf(True)  # first, so that a kill in between errs on the safe side
            self._analyser.set_rf(True)
        return self._analyser.measure()

    def rf_off(self) -> None:
        """Turn RF off, over a new link if the old one fails."""
        if self._analyser and self._rf_on:
            try:
                self._analyser.set_rf(False)
            except DeviceError:
                self._driver.close()
                self._driver.connect()
            self._note_rf(False)

    def hand_back(self) -> None:
        try:
            if self._reached and not self._rf_on:
                self._driver.restore()
        except DeviceError as error:
            self._warn(
                f"The analyser's settings were not all put back ({error}). Check them at the instrument."
            )
            raise
        finally:
            self._driver.close()

    def _warn(self, text: str) -> None:
        if self._journal:
            self._journal.warn(text)

    def _note_rf(self, on: bool) -> None:
        self._rf_on = on
        self._on_rf(on)
