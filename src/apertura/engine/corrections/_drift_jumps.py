"""Jumps of a receiver's gain across a break, such as that before lost points are measured again.

Values are [sample] or [sample, frequency].
"""

from itertools import pairwise

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real
from apertura.engine.corrections._drift import drift, visits, without_pauses

# A gap before a return is a break if it is this many times the usual one. Cutting between two returns
# loses nothing, so a short gap is enough there.
_BREAK_AFTER_A_RETURN, _BREAK_AFTER_A_POINT = 3, 30


def across_breaks(time_s: Real, values: Complex, is_return: Mask) -> tuple[Real, Real, Complex]:
    """Return the samples' times with pauses removed, the breaks' times on that clock, and each sample's jump in gain.

    A break is a long gap that ends with a return. Dividing the values by the jump removes the step there.
    """
    order = np.argsort(time_s, kind="stable")
    gaps, marked = np.diff(time_s[order], prepend=time_s[order[0]]), is_return[order]
    breaks, jump = _breaks(gaps, marked), np.ones(values.shape, complex)
    if not breaks.size:
        return without_pauses(time_s), np.zeros(0), jump
    gaps[breaks] = 0.01 * np.median(gaps[gaps > 0])
    clock = np.empty(time_s.size)
    clock[order] = without_pauses(np.cumsum(gaps))
    for start, stop in pairwise([*breaks, time_s.size]):
        before, after = order[:start], order[start:stop]
        if is_return[before].any():
            times, readings = visits(clock[before], values[before] / jump[before], is_return[before])
            times_after, readings_after = visits(clock[after], values[after], is_return[after])
            jump[after] = readings_after[0] / _continued(times[::-1], readings[::-1], times_after[0])
    return clock, clock[order[breaks]], jump


def drift_between_breaks(clock: Real, breaks_s: Real, times_s: Real, readings: Complex) -> Complex:
    """As `drift`, with a spline for each stretch between breaks, so that one does not bend another."""
    if not breaks_s.size:
        return drift(clock, times_s, readings)
    times_s, readings = from_the_start(times_s, readings, clock.min())
    gain = np.ones((clock.size, *readings.shape[1:]), complex)
    for own in stretches(times_s, breaks_s):
        # Each spline is flat outside its own stretch, so their product joins them.
        gain *= drift(clock, times_s[own], readings[own])
    return gain


def stretches(times_s: Real, breaks_s: Real) -> list[slice]:
    """The visits from one break to the next. The visit at a break belongs to both sides."""
    joints = np.unique([0, *np.abs(times_s[:, None] - breaks_s).argmin(axis=0), times_s.size - 1])
    return [slice(int(first), int(last) + 1) for first, last in pairwise(joints)]


def from_the_start(times_s: Real, readings: Complex, start_s: float) -> tuple[Real, Complex]:
    """The visits, with an estimate in front if the return at the start is missing."""
    if times_s[0] <= start_s:
        return times_s, readings
    return np.append(start_s, times_s), np.concatenate([[_continued(times_s, readings, start_s)], readings])


def _breaks(gaps: Real, is_return: Mask) -> Index:
    """The samples that come first after a break. `gaps` is the time before each, in order of time."""
    follows_a_point = np.append(False, ~is_return[:-1])
    journeys = gaps[is_return & follows_a_point]
    if not journeys.size or not gaps.any():
        return np.zeros(0, int)
    step, journey = np.median(gaps[gaps > 0]), np.quantile(journeys, 0.5, method="lower")
    longest = np.where(follows_a_point, _BREAK_AFTER_A_POINT, _BREAK_AFTER_A_RETURN) * step
    return np.flatnonzero(is_return & (gaps > np.maximum(longest, _BREAK_AFTER_A_RETURN * journey)))


def _continued(times_s: Real, readings: Complex, to_s: float) -> Complex:
    """Return the reading at `to_s`, extrapolated from the first two visits by no more than the time between them."""
    if times_s.size < 2:
        return np.asarray(readings[0])
    share = np.clip((to_s - times_s[0]) / (times_s[0] - times_s[1]), 0, 1)
    return np.asarray(readings[0] * (readings[0] / readings[1]) ** share)
