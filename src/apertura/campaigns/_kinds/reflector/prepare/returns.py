"""Removing drift from a beam map with its returns to the source."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.engine._base import Complex, Mask, Real, decibels
from apertura.engine.corrections._drift import odd_visit, visits, without_pauses
from apertura.engine.corrections._drift_jumps import across_breaks, drift_between_breaks, stretches
from apertura.engine.reflector._track import Track

_WEAKEST_RETURN = 0.03
_LARGEST_STEP_RAD = math.radians(120)
_MOST_ODD = 3
_MOST_UNCOVERED = 0.2


@dataclass(frozen=True)
class Drift:
    returns: int
    amplitude_db: float
    phase_deg: float


def without_drift(
    key: str, time_s: Real | None, values: Complex, is_return: Mask, warnings: list[str]
) -> tuple[Complex, Drift | None, Track]:
    """The values without their drift, its size, and the clock in which it was followed."""
    clock = _clock(key, time_s, values.size)
    if np.abs(values[is_return]).min() > _WEAKEST_RETURN * np.abs(values).max():
        clock, breaks, jump = across_breaks(clock, values, is_return)
        values = values / jump
    else:
        clock, breaks = without_pauses(clock), np.zeros(0)  # a return of zero would show no jump
    times, readings = visits(clock, values, is_return)
    if times.size < 2:
        warnings.append(f"{key} has only one return to the source, so drift stays in. Return every few rows.")
        return values, None, Track(clock, np.zeros(0))
    weakest = int(np.abs(readings).argmin())
    if abs(readings[weakest]) < _WEAKEST_RETURN * np.abs(values).max():
        raise InputError(
            f"{key}: return {weakest + 1} of {times.size} is more than 30 dB below the map's peak, too weak to "
            "follow drift. Remove it if it failed; if all are weak, remove the calibration column."
        )
    for _ in range(_MOST_ODD):
        if (odd := _odd_return(times, readings, breaks)) is None:
            break
        warnings.append(
            f"The return at sample {np.abs(clock - times[odd]).argmin() + 1:,} of {key} is far off its neighbours and "
            "was left out. If the gain really jumped there, the rows around it are wrong: measure again."
        )
        times, readings = np.delete(times, odd), np.delete(readings, odd)
    phase = np.unwrap(np.angle(readings))
    if (step := np.abs(np.diff(phase)).max()) > _LARGEST_STEP_RAD:
        warnings.append(
            f"The phase of {key} drifts by {math.degrees(step):.0f} deg between two returns, so a whole turn may "
            "have been missed. Return to the source more often."
        )
    if (uncovered := np.mean((clock < times[0]) | (clock > times[-1]))) > _MOST_UNCOVERED:
        warnings.append(
            f"{uncovered:.0%} of {key} lies before the first return or after the last, and keeps its drift. "
            "Return to the source at the start and at the end."
        )
    found = Drift(
        times.size, float(np.ptp(decibels(readings / abs(readings[0])))), math.degrees(np.ptp(phase))
    )
    return values / drift_between_breaks(clock, breaks, times, readings), found, Track(clock, times)


def _odd_return(times: Real, readings: Complex, breaks: Real) -> int | None:
    """Each stretch is judged alone, since the drift may change its pace at a break."""
    for own in stretches(times, breaks):
        if (odd := odd_visit(times[own], readings[own])) is not None:
            return int(own.start + odd)
    return None


def _clock(key: str, time_s: Real | None, count: int) -> Real:
    if time_s is None or np.ptp(time_s) == 0:
        return np.arange(count, dtype=float)
    back = np.flatnonzero(np.diff(time_s) < -0.2 * np.ptp(time_s))
    if back.size and np.mean(np.diff(time_s) < 0) < 0.002:  # rows in order, but for a jump
        raise InputError(
            f"{key}: time runs backwards at sample {back[0] + 2:,}, as if the clock restarted or passed midnight. "
            "Correct the times, or sort the rows by time; or remove that column to use the rows' order."
        )
    return time_s
