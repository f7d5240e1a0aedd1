"""Time gating across a sweep. Delays are given as path lengths."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Complex, Real, wavenumbers

LEAST_GUARD = 3.0  # times the path that the band resolves
_ELSEWHERE = 1e-3  # the weight of the paths outside the gate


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


@dataclass(frozen=True)
class Gate:
    """A time gate. It passes the paths from `early_m` to `late_m`, and stops those more than `guard_m` outside."""

    frequency_hz: Real
    early_m: float
    late_m: float
    guard_m: float

    @cached_property
    def matrix(self) -> Complex:
        """The matrix `[frequency, frequency]` that gates a sweep.

        It is the least-squares fit to the gate's shape, with most weight on the passed paths. Unlike a window in time,
        it hardly droops at the ends of the band. The guards are part of the fit too. Otherwise the filter would amplify
        them, and a real antenna's ringing reaches into them.
        """
        k = wavenumbers(self.frequency_hz)
        apart = k[:, None] - k

        def covariance(start: float, stop: float) -> Complex:
            spread = (stop - start) * np.sinc(apart * (stop - start) / (2 * math.pi))
            return np.asarray(spread * np.exp(-0.5j * apart * (start + stop)))

        passed = covariance(self.early_m, self.late_m)
        fades = [
            covariance(self.early_m - way, self.late_m + way)
            for way in np.linspace(0.1, 0.9, 9) * self.guard_m
        ]
        shape = np.average(fades, axis=0, weights=np.hanning(11)[1:-1])
        everywhere = unambiguous_path(self.frequency_hz) * np.eye(k.size)
        wanted, weights = passed + _ELSEWHERE * (shape - passed), passed + _ELSEWHERE * (everywhere - passed)
        return np.asarray(np.linalg.solve(weights, wanted).conj().T)

    def response(self, paths_m: Real) -> Complex:
        """Return the gate's complex gain, `[frequency, path]`, for a wave that has travelled each path."""
        waves = np.exp(-1j * np.outer(wavenumbers(self.frequency_hz), paths_m))
        return np.asarray(self.matrix @ waves / waves)


def resolved_path(frequency_hz: Real) -> float:
    """Return the least difference in path, in metres, that the sweep's bandwidth resolves."""
    return SPEED_OF_LIGHT_M_S / float(np.ptp(frequency_hz))


def unambiguous_path(frequency_hz: Real) -> float:
    """Return the path, in metres, after which the sweep's time response repeats."""
    return SPEED_OF_LIGHT_M_S / float(np.diff(frequency_hz).max())


def aperture_paths(x_m: Real, y_m: Real, distance_m: float, size_m: tuple[float, float]) -> tuple[Real, Real]:
    """Return the distances from each point to the nearest and to the farthest part of a centred rectangle."""
    x, y, half_x, half_y = np.abs(x_m), np.abs(y_m), size_m[0] / 2, size_m[1] / 2
    near = np.sqrt(np.maximum(x - half_x, 0) ** 2 + np.maximum(y - half_y, 0) ** 2 + distance_m**2)
    far = np.sqrt((x + half_x) ** 2 + (y + half_y) ** 2 + distance_m**2)
    return near, far


def time_response(sweeps: Complex, frequency_hz: Real, paths_m: Real) -> Real:
    """The power at each path, summed over `sweeps[frequency, point]`, through a Blackman window."""
    window = np.blackman(frequency_hz.size + 2)[1:-1]
    waves = window * np.exp(1j * np.outer(paths_m, wavenumbers(frequency_hz)))
    return np.asarray(np.maximum(((waves @ (sweeps @ sweeps.conj().T)) * waves.conj()).sum(axis=1).real, 0))
