"""A receiver's drift, from returns to one place. Values are [sample] or [sample, frequency].

The gain may jump across a break, such as that before lost points are measured again.
"""

from itertools import pairwise

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real

_ODD = 8
_LEAST_KINK = 0.05  # nepers or radians
_LONGEST_STEP = 30  # times the usual time between samples
# A gap before a return is a break if it is this many times the usual one. Cutting between two returns
# loses nothing, so a short gap is enough there.
_BREAK_AFTER_A_RETURN, _BREAK_AFTER_A_POINT = 3, 30


def remove_drift(values: Complex, *, time_s: Real, is_return: Mask) -> Complex:
    """Return complex `values[sample]` or `values[sample, frequency]` as if the gain had stayed as it was at first.

    The shape and unit stay the same. `time_s[sample]` says when each was read. `is_return[sample]` is True for the
    readings of one fixed place with a strong signal, to which the probe came back at least twice.

    The gain is a cubic spline through the log amplitude and unwrapped phase of those readings, so the phase must
    change by less than 180 degrees between two of them. After the last return the gain is held. It may jump across
    a long pause that ends with a return. This is the tie-point method of near-field ranges; for drift as a source
    of error, see A. C. Newell, IEEE Trans. Antennas Propag. 36, 1988.

    >>> import numpy as np
    >>> from apertura.engine.corrections import remove_drift
    >>> time = np.arange(7.0)
    >>> read = np.array([1, 5, 6, 1, 7, 8, 1]) * np.exp((0.01 + 0.1j) * time)
    >>> remove_drift(read, time_s=time, is_return=time % 3 == 0).real.round(6)
    array([1., 5., 6., 1., 7., 8., 1.])
    """
    is_return = np.asarray(is_return, bool)
    if not len(values) == len(time_s) == len(is_return):
        raise ValueError("values, time_s and is_return must each have one row for each sample")
    if not (np.abs(values[is_return]) > 0).all() or visits(time_s, values, is_return)[0].size < 2:
        raise ValueError("is_return must mark two or more separate returns, none of which reads zero or NaN")
    clock, breaks, jump = across_breaks(time_s, values, is_return)
    gain = drift_between_breaks(clock, breaks, *visits(clock, values / jump, is_return)) * jump
    return np.asarray(values * gain[np.argmin(time_s)] / gain)


def without_pauses(time_s: Real) -> Real:
    """The times with long gaps shortened, since a spline would swing across a night's pause."""
    order = np.argsort(time_s, kind="stable")
    steps = np.diff(time_s[order], prepend=time_s[order[0]])
    shortened = np.empty(time_s.size)
    usual = np.median(steps[steps > 0]) if steps.any() else 0
    shortened[order] = np.cumsum(np.minimum(steps, _LONGEST_STEP * usual))
    return shortened


def visits(time_s: Real, values: Complex, is_return: Mask) -> tuple[Real, Complex]:
    """The time and value of each return. Readings with no other sample between them are averaged."""
    order = np.argsort(time_s, kind="stable")
    marked = is_return[order]
    times, readings, visit = time_s[order][marked], values[order][marked], np.cumsum(~marked)[marked]
    starts = np.flatnonzero((np.diff(visit, prepend=-1) > 0) & (np.diff(times, prepend=-np.inf) > 0))
    counts = np.diff(starts, append=times.size)
    means = (np.add.reduceat(readings, starts).T / counts).T
    return np.add.reduceat(times, starts) / counts, np.asarray(means)


def drift(time_s: Real, visit_times_s: Real, visit_values: Complex) -> Complex:
    """The gain at each time, about 1 on average: a cubic spline through log amplitude and unwrapped phase.

    It needs two visits, and holds its first and last value outside them.
    """
    from scipy.interpolate import CubicSpline  # slow to import

    logarithm = np.log(np.abs(visit_values)) + 1j * np.unwrap(np.angle(visit_values), axis=0)
    spline = CubicSpline(visit_times_s, logarithm - logarithm.mean(axis=0))
    return np.asarray(np.exp(spline(np.clip(time_s, visit_times_s[0], visit_times_s[-1]))))


def odd_visit(times_s: Real, values: Complex) -> int | None:
    """Return the index of a return that lies far from the line through its neighbours, or None."""

    def kinks(kept: Mask) -> Real:
        t, steps = times_s[kept], np.log(values[kept][1:] / values[kept][:-1])
        share = np.diff(t)[:-1] / (t[2:] - t[:-2])
        return np.asarray(np.abs(steps[:-1] - share * (steps[:-1] + steps[1:])))

    each = np.arange(times_s.size)
    if each.size < 5:
        return None
    found = kinks(each >= 0)
    if found.max() < max(_LEAST_KINK, _ODD * float(np.quantile(found, 0.4))):
        return None
    suspects = range(found.argmax(), found.argmax() + 3)
    return min(suspects, key=lambda left_out: np.sum(kinks(each != left_out) ** 2))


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
