"""The corrections as plain functions of arrays."""

import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Complex, Mask, Real
from apertura.engine.corrections._drift import visits
from apertura.engine.corrections._drift_jumps import across_breaks, drift_between_breaks
from apertura.engine.corrections._gate import LEAST_GUARD, Gate, resolved_path, unambiguous_path


def time_gate(sweeps: Complex, *, frequency_hz: Real, start_s: float, stop_s: float) -> Complex:
    """Return complex `sweeps[frequency, ...]` with only the signals whose delay is from `start_s` to `stop_s`.

    The shape and unit stay the same. `frequency_hz` rises in even steps. Time goes as exp(+jwt), so a delay t reads
    as exp(-2j pi f t), as on a network analyser.

    The gate closes over 3 / bandwidth on each side, and stops what lies beyond. It is a filter fitted by weighted
    least squares, not a window in time, so the wanted signal hardly droops at the ends of the band. Echoes are
    removed less well there and may even grow: sweep wider than the band that you need.

    For least-squares filters, see T. W. Parks and C. S. Burrus, "Digital Filter Design", 1987.

    >>> import numpy as np
    >>> from apertura.engine.corrections import time_gate
    >>> f = np.linspace(8e9, 12e9, 101)
    >>> direct, echo = np.exp(-2j * np.pi * f * 3e-9), 0.3 * np.exp(-2j * np.pi * f * 7e-9)
    >>> gated = time_gate(direct + echo, frequency_hz=f, start_s=2.5e-9, stop_s=3.5e-9)
    >>> abs(gated - direct)[[0, 25, 50]].round(2)  # the error was 0.3 at every frequency
    array([0.07, 0.  , 0.  ])
    """
    steps = np.diff(frequency_hz)
    if steps.size < 7 or steps.min() <= 0 or np.ptp(steps) > 0.01 * steps.mean():
        raise ValueError("frequency_hz must hold 8 or more frequencies that rise in even steps")
    if len(sweeps) != len(frequency_hz):
        raise ValueError(f"sweeps must be indexed [frequency, ...], with {len(frequency_hz)} frequencies")
    early_m, late_m = start_s * SPEED_OF_LIGHT_M_S, stop_s * SPEED_OF_LIGHT_M_S
    guard_m = LEAST_GUARD * resolved_path(frequency_hz)
    longest_m = unambiguous_path(frequency_hz) - 2 * guard_m
    if not 0 < late_m - early_m < longest_m:
        raise ValueError(
            f"stop_s must be after start_s, by less than {longest_m / SPEED_OF_LIGHT_M_S:.3g} s at this frequency step"
        )
    return np.asarray(np.tensordot(Gate(frequency_hz, early_m, late_m, guard_m).matrix, sweeps, 1))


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
