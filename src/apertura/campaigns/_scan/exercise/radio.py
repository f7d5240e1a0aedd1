"""The steps that use the analyser: a sweep, averaging, RF off, and the settings put back."""

import time

import numpy as np

from apertura.campaigns._core.units import band
from apertura.campaigns._scan.exercise.trial import Trial
from apertura.campaigns._scan.plan import frequencies_of
from apertura.devices import DeviceError, LevelReceiver
from apertura.engine._base import Complex, decibels
from apertura.engine._mechanics import scatter

_READINGS = 40
_AVERAGES = 8
_LEAST_SIGNAL = 10  # times the noise
_QUIET_DB = 20


def try_a_sweep(trial: Trial) -> bool:
    """Whether the manifest's own sweep can be made."""
    with trial.step("Sweep"):
        found, sweep = trial.set_up(trial.plan.sweep), trial.plan.sweep
        assert trial.receiver
        began = time.monotonic()
        values = trial.receiver.measure()
        took = time.monotonic() - began
        power = "" if found["power_dbm"] is None else f" at {found['power_dbm']:g} dBm"
        level = float(decibels(np.abs(values[0]).max(keepdims=True))[0])
        strongest = (
            f"level is {level:.1f} dBm" if trial.reads_levels else f"strongest level is {level:.1f} dB"
        )
        words = f"{band(frequencies_of(sweep))}{power} took {took:.2f} s, and the {strongest}."
        trial.report("ok", " ".join([words, *getattr(trial.devices.analyser, "warnings", [])]))
        return True
    return False


def try_averaging(trial: Trial) -> float | None:
    """The noise of one reading, if there is a signal well above it. The analyser is left set for such readings."""
    with trial.step("Averaging"):
        trial.listen(_AVERAGES)
        averaged = scatter(trial.readings(_READINGS))
        trial.listen()
        single = trial.readings(_READINGS)
        noise, level = scatter(single), float(np.abs(single.mean()))
        if noise == 0:
            trial.report("skipped", "Every reading is the same, so there is no noise to average.")
        else:
            gained, due = 20 * np.log10(noise / max(averaged, 1e-300)), 10 * np.log10(_AVERAGES)
            words = f"{_AVERAGES} sweeps lower the noise by {gained:.1f} dB, where {due:.1f} dB is due."
            if gained < due - 5:
                trial.report("failed", f"{words} It does not average, or the noise is slow.")
            elif gained > due + 4.5:  # a running average shares sweeps, so readings differ too little
                trial.report("failed", f"{words} Old sweeps stay in, which would blur a scan.")
            else:
                trial.report("ok", words)
        return noise if level > _LEAST_SIGNAL * noise else None
    return None


def try_rf_off(trial: Trial, has_signal: bool) -> None:
    with trial.step("RF off"):
        if trial.reads_levels:
            trial.report("skipped", "This receiver does not control the source. Turn it off yourself.")
            return
        found = trial.listen()
        assert trial.receiver
        before = abs(trial.readings(4).mean())
        trial.receiver.rf_off()
        if found["power_dbm"] is None:
            trial.report("skipped", "This analyser's source cannot be switched off.")
        elif not has_signal or (after := _readings_with_rf_off(trial)) is None:
            trial.report("ok", "The analyser says that it is off. No reading can show it.")
        else:
            # With no source a ratio of two receivers is noise, which may be large but does not repeat.
            is_steady = abs(after.mean()) > _LEAST_SIGNAL * scatter(after)
            if is_steady and abs(after.mean()) > before * 10 ** (-_QUIET_DB / 20):
                words = "The analyser says that it is off, but the signal is still there. Unless it comes from another "
                trial.report("failed", words + "source, RF IS STILL ON: turn it off at the instrument.")
            else:
                trial.report("ok", "The analyser says that it is off, and the signal is gone.")


def _readings_with_rf_off(trial: Trial) -> Complex | None:
    """None for an analyser that does not sweep then."""
    assert not isinstance(trial.devices.analyser, LevelReceiver)
    try:
        return np.array([trial.devices.analyser.measure()[0, 0] for _ in range(4)])
    except DeviceError:
        return None


def put_settings_back(trial: Trial) -> None:
    with trial.step("Settings put back"):
        trial.release_analyser()
        settings = (
            "frequency, averaging and unit" if trial.reads_levels else "frequencies, points, power and traces"
        )
        question = f"Look at the analyser. Are its {settings} as they were before?"
        if trial.ask(question) == "yes":
            trial.report(
                "ok", "They are as before." if trial.reads_levels else "They are as before, with RF off."
            )
        else:
            trial.report("failed", "They differ. Recall your set-up at the instrument.")
