"""The steps that move: each axis each way, the settling time, the backlash, and a halt."""

import math
import threading
import time
from contextlib import suppress

import numpy as np

from apertura.campaigns._scan.devices import Halted
from apertura.campaigns._scan.exercise.trial import Trial
from apertura.engine._base import Real
from apertura.engine._mechanics import backlash, settling_time

_SCANNER_REACH_MM = 10.0
_WATCH_S = 1.5
_PASS_POINTS = 9
_SLOW_MOVE_S, _HALT_AFTER_S, _HALT_WITHIN_S = 5.0, 0.5, 2.0
_DIRECTIONS = {
    "scanner": [("to the right", "to the left"), ("up", "down")],
    "mount": [("clockwise, seen from above", "anticlockwise"), ("up", "down")],
}
_DID_IT = {
    "scanner": "Face the antenna from behind the probe, and take the antenna as fixed. Did the probe",
    "mount": "Did the dish",
}


def reach(trial: Trial) -> float:
    """How far the exercise moves each way from the start, in mm or degrees."""
    if mount := trial.bench.mount if trial.plan.role == "mount" else None:
        raster_step = float(np.diff(trial.plan.canvas()[1][:2])[0])
        return max(1.5 * raster_step, 10 * mount.resolution_deg)
    return _SCANNER_REACH_MM


def try_direction(trial: Trial, start: Real, axis: int) -> bool:
    """Whether the axis moved, and can be trusted for the steps that follow."""
    role, jog, distance = trial.plan.role, trial.jog, reach(trial) / 2
    forward, backward = _DIRECTIONS[role][axis]
    with trial.step(f"Move {jog.names[axis]}"):
        jog.move_to(start + distance * jog.signs * np.eye(2)[axis])
        question = f"{_DID_IT[role]} just move {distance:.3g} {jog.unit} {forward}?"
        answer = trial.ask(question, "yes", "reversed", "no")
        if answer == "no":
            trial.report(
                "failed", "It did not move as told. Check the motors, and which axes the bench names."
            )
            return False
        jog.move_to(start)
        if trial.ask("Did it come back to where it started?") == "no":
            trial.report("failed", "It did not come back. It may lose steps: lower its speed.")
            return False
        if answer == "yes":
            trial.report("ok", f"It went {forward}, and came back.")
        elif role == "scanner":
            key = f"bench.scanner.{'xy'[axis]}"
            trial.record.suggested[key] = ("-" if jog.signs[axis] > 0 else "+") + jog.names[axis]
            trial.report("failed", f"It went {backward}, so every map would be mirrored. Change {key}.")
        else:
            trial.report("failed", f"It went {backward}. Correct the direction in the mount's controller.")
        return True
    return False


def measure_settling(trial: Trial, start: Real, noise: float) -> None:
    with trial.step("Settling"):
        times = [_settling_after_a_move(trial, start, axis, noise) for axis in range(2)]
        if None in times:
            words = f"The signal still changed {2 / 3 * _WATCH_S:.1f} s after a move. Stiffen the set-up."
            trial.report("failed", words)
            return
        longest = max(each or 0.0 for each in times)
        trial.record.suggested["scan.settle_s"] = max(math.ceil(1.5 * longest * 20) / 20, 0.05)
        words = f"{longest:.2f} s after a move" if longest else "by the first reading after a move"
        trial.report("ok", f"The signal is steady {words}.")


def _settling_after_a_move(trial: Trial, start: Real, axis: int, noise: float) -> float | None:
    """It is watched beside the peak, where a shake changes the signal most."""
    trial.jog.move_to(start + reach(trial) / 2 * np.eye(2)[axis])
    began, times, readings = time.monotonic(), list[float](), list[complex]()
    while len(times) < 6 or times[-1] < _WATCH_S:
        times.append(time.monotonic() - began)
        readings.append(trial.readings(1)[0])
        time.sleep(0.01)
    trial.jog.move_to(start)
    return settling_time(np.array(times), np.array(readings), noise)


def measure_backlash(trial: Trial, start: Real) -> None:
    jog, plays = trial.jog, []
    for axis in range(2):
        with trial.step(f"Backlash of {jog.names[axis]}"):
            play, sigma = _backlash_along(trial, start, axis)
            least_seen = max(4 * sigma, reach(trial) / 500)
            if sigma > reach(trial) / 20:
                trial.report("skipped", "The signal changes too little along this axis to show it.")
            elif abs(play) < least_seen:
                trial.report("ok", f"None, to within {least_seen:.2g} {jog.unit}.")
            else:
                plays.append(abs(play))
                trial.report("ok", f"{abs(play):.3g} {jog.unit}, with a sigma of {sigma:.1g}.")
    if plays:
        trial.record.suggested[f"scan.overshoot_{jog.unit}"] = float(f"{2 * max(plays):.2g}")


def _backlash_along(trial: Trial, start: Real, axis: int) -> tuple[float, float]:
    """Out, back and out again, so that the mean of the two outward passes has the drift of the one between."""
    jog, along, far = trial.jog, np.eye(2)[axis], reach(trial)
    offsets = np.linspace(-0.6 * far, 0.6 * far, _PASS_POINTS)
    passes, positions = [], []
    for direction in (1, -1, 1):
        jog.move_to(start - direction * far * along)  # which takes up the play
        readings = []
        for offset in offsets[::direction]:
            jog.move_to(start + offset * along)
            time.sleep(trial.record.suggested.get("scan.settle_s", trial.plan.settle_s))
            readings.append(trial.readings(2).mean())
            positions.append(jog.position()[axis])
        passes.append(np.array(readings[::direction]))
    jog.move_to(start)
    return backlash(np.array(positions[:_PASS_POINTS]), (passes[0] + passes[2]) / 2, passes[1])


def try_a_halt(trial: Trial, start: Real) -> None:
    """It comes last, since a scanner may lose its position by it."""
    question = f"Next is a move along {trial.jog.names[0]} that is halted on the way."
    if trial.plan.role == "scanner":
        question += " Some boards then release their motors, so hold anything that could sink."
    with trial.step("Halt"):
        if trial.ask(f"{question} Go on?") == "no":
            trial.report("skipped", "You left it out.")
            return
        began = _start_a_move(trial, start)
        trial.jog.halt()
        took = time.monotonic() - began
        if trial.ask("Did it stop at once, and stay still?") == "no":
            trial.report(
                "failed", "It did not stop. Do not leave a scan alone; keep the hardware's stop in reach."
            )
        elif took > _HALT_WITHIN_S + _HALT_AFTER_S:
            trial.report("failed", f"The halt took {took:.1f} s. Check the link.")
        else:
            trial.report("ok", f"It stopped, and the controller answered after {took:.1f} s.")


def _start_a_move(trial: Trial, start: Real) -> float:
    """Return, with the time, while the positioner is still on its way."""
    if trial.plan.role == "mount":
        trial.devices.mover.point(*np.radians(start + reach(trial) * np.eye(2)[0]))
        return time.monotonic()
    axis, distance_m = trial.jog.names[0], reach(trial) / 1e3
    target = trial.devices.mover.position()[axis] + distance_m
    timer = threading.Timer(_HALT_AFTER_S, trial.halt.set)
    timer.start()
    try:
        with suppress(Halted):
            trial.devices.mover.move_to({axis: target}, distance_m / _SLOW_MOVE_S, 3 * _SLOW_MOVE_S)
    finally:
        timer.cancel()
        timer.join()
        trial.halt.clear()
    return time.monotonic()
