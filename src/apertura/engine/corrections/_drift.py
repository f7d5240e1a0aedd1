"""A receiver's drift, from returns to one place. Values are [sample] or [sample, frequency]."""

import numpy as np

from apertura.engine._base import Complex, Mask, Real

_ODD = 8
_LEAST_KINK = 0.05  # nepers or radians
_LONGEST_STEP = 30  # times the usual time between samples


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
    return np.add.reduceat(times, starts) / counts, np.asarray(
        (np.add.reduceat(readings, starts).T / counts).T
    )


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
    return min(
        range(found.argmax(), found.argmax() + 3), key=lambda left_out: np.sum(kinks(each != left_out) ** 2)
    )
