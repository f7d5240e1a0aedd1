"""The steps that move: each axis each way, the settling time, the backlash, and a halt."""

import math
import threading
import time
from contextlib import suppress

import numpy as np

from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.devices import Halted, points_a_dish
from apertura.campaigns._scan.exercise.directions import way_of
from apertura.campaigns._scan.exercise.trial import Trial
from apertura.campaigns._scan.jog import refuse_outside
from apertura.engine._base import Real
from apertura.engine._mechanics import backlash, settling_time

_REACH = 10.0  # mm or degrees
_WATCH_S = 1.5
_PASS_POINTS = 9
_SLOW_MOVE_S, _HALT_AFTER_S, _HALT_WITHIN_S = 5.0, 0.5, 2.0


def reach(trial: Trial) -> float:
    """How far the exercise moves each way from the start, in mm or degrees."""
    mount = trial.bench.mount if trial.plan.role == "mount" else None
    if mount and points_a_dish(trial.plan):
        raster_step = float(np.diff(trial.plan.canvas()[1][:2])[0])
        return max(1.5 * raster_step, 10 * mount.resolution_deg)
    return max(_REACH, 10 * mount.resolution_deg) if mount else _REACH


def _along(trial: Trial, axis: int) -> Real:
    return np.asarray(np.eye(len(trial.jog.names))[axis])


def try_direction(trial: Trial, start: Real, axis: int) -> bool:
    """Whether the axis moved, and can be trusted for the steps that follow."""
    jog, distance, way = trial.jog, reach(trial) / 2, way_of(trial.plan, axis)
    with trial.step(f"Move {jog.names[axis]}"):
        # A probe's axis may stand at the end of its travel.
        rises = way.key != "probe" or trial.plan.turn_deg(1) > 0
        forward, backward = (way.forward, way.backward) if rises else (way.backward, way.forward)
        jog.move_to(start + (distance if rises else -distance) * jog.signs * _along(trial, axis))
        question = f"{way.question} {distance:.3g} {jog.units[axis]} {forward}?"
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
        elif way.key:
            key = f"bench.{trial.plan.role}.{way.key}"
            trial.record.suggested[key] = ("-" if jog.signs[axis] > 0 else "+") + jog.names[axis]
            trial.report("failed", f"It went {backward}, so {way.if_reversed}. Change {key}.")
        else:
            trial.report("failed", f"It went {backward}. Correct the direction in the mount's controller.")
        return True
    return False


def measure_settling(trial: Trial, start: Real, noise: float) -> None:
    with trial.step("Settling"):
        times = [_settling_after_a_move(trial, start, axis, noise) for axis in range(trial.jog.scan_axes)]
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
    trial.jog.move_to(start + reach(trial) / 2 * _along(trial, axis))
    began, times, readings = time.monotonic(), list[float](), list[complex]()
    while len(times) < 6 or times[-1] < _WATCH_S:
        times.append(time.monotonic() - began)
        readings.append(trial.readings(1)[0])
        time.sleep(0.01)
    trial.jog.move_to(start)
    return settling_time(np.array(times), np.array(readings), noise)


def measure_backlash(trial: Trial, start: Real) -> None:
    jog, plays = trial.jog, dict[str, float]()
    for axis, unit in enumerate(jog.units[: jog.scan_axes]):
        with trial.step(f"Backlash of {jog.names[axis]}"):
            play, sigma = _backlash_along(trial, start, axis)
            least_seen = max(4 * sigma, reach(trial) / 500)
            if sigma > reach(trial) / 20:
                trial.report("skipped", "The signal changes too little along this axis to show it.")
            elif abs(play) < least_seen:
                trial.report("ok", f"None, to within {least_seen:.2g} {unit}.")
            else:
                plays[unit] = max(abs(play), plays.get(unit, 0))
                trial.report("ok", f"{abs(play):.3g} {unit}, with a sigma of {sigma:.1g}.")
    for unit, play in plays.items():
        trial.record.suggested[f"scan.overshoot_{unit}"] = float(f"{2 * play:.2g}")


def _backlash_along(trial: Trial, start: Real, axis: int) -> tuple[float, float]:
    """Out, back and out again, so that the mean of the two outward passes has the drift of the one between."""
    jog, along, far = trial.jog, _along(trial, axis), reach(trial)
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
    keys, end = require(trial.bench, trial.plan.role), start + reach(trial) * _along(trial, 0)
    if trial.jog.referenced:
        refuse_outside(trial.jog, end)
    if trial.plan.role == "mount":
        aim = np.array(trial.devices.mover.position())
        aim[[0, 1] if points_a_dish(trial.plan) else keys.places] = np.radians(end)
        trial.devices.mover.point(*aim)
        return time.monotonic()
    axis, distance_m = trial.jog.names[0], reach(trial) / keys.shown[0] * keys.gearing[0]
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
