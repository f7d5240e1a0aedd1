"""Time gating across a sweep. Delays are given as path lengths."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Complex, Real, wavenumbers

LEAST_GUARD = 3.0  # times the path that the band resolves
_ELSEWHERE = 1e-3  # the weight of the paths outside the gate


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
    near, far = (
        np.sqrt(
            sum(
                np.maximum(np.abs(at) + sign * side / 2, 0) ** 2
                for at, side in zip((x_m, y_m), size_m, strict=True)
            )
            + distance_m**2
        )
        for sign in (-1, 1)
    )
    return np.asarray(near), np.asarray(far)


def time_response(sweeps: Complex, frequency_hz: Real, paths_m: Real) -> Real:
    """The power at each path, summed over `sweeps[frequency, point]`, through a Blackman window."""
    window = np.blackman(frequency_hz.size + 2)[1:-1]
    waves = window * np.exp(1j * np.outer(paths_m, wavenumbers(frequency_hz)))
    return np.asarray(np.maximum(((waves @ (sweeps @ sweeps.conj().T)) * waves.conj()).sum(axis=1).real, 0))
