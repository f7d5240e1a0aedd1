"""The receiver's drift, from returns to one direction."""

import numpy as np
from scipy.interpolate import CubicSpline

from apertura.engine._base import Complex, Mask, Real


def visits(time_s: Real, values: Complex, is_return: Mask) -> tuple[Real, Complex]:
    """The time and value of each return. Readings with no map sample between them are averaged."""
    order = np.argsort(time_s, kind="stable")
    marked = is_return[order]
    times, readings, visit = time_s[order][marked], values[order][marked], np.cumsum(~marked)[marked]
    starts = np.flatnonzero((np.diff(visit, prepend=-1) > 0) & (np.diff(times, prepend=-np.inf) > 0))
    counts = np.diff(starts, append=times.size)
    return np.add.reduceat(times, starts) / counts, np.asarray(np.add.reduceat(readings, starts) / counts)


def drift(time_s: Real, visit_times_s: Real, visit_values: Complex) -> Complex:
    """The gain at each time, about 1 on average: a cubic spline through log amplitude and unwrapped phase.

    It needs two visits, and holds its first and last value outside them.
    """
    logarithm = np.log(np.abs(visit_values)) + 1j * np.unwrap(np.angle(visit_values))
    spline = CubicSpline(visit_times_s, logarithm - logarithm.mean())
    return np.asarray(np.exp(spline(np.clip(time_s, visit_times_s[0], visit_times_s[-1]))))
