"""A positioner's settling time and backlash, from the signal that its probe receives."""

import numpy as np

from apertura.engine._base import Complex, Real

_SETTLED = 0.003  # of the signal: 0.03 dB or 0.2 deg
_NOISE_SIGMAS = 4.0
_DEGREE = 5


def scatter(readings: Complex) -> float:
    """The rms noise of repeated readings [reading, ...]. Differences of neighbours leave drift out."""
    return float(np.sqrt(np.mean(np.abs(np.diff(readings, axis=0)) ** 2) / 2))


def settling_time(time_s: Real, readings: Complex, noise: float) -> float | None:
    """Return the time after which the readings stay near their final value.

    The readings begin at time 0. The result is None if they still move in the last third of the record.
    """
    last_third = time_s >= 2 / 3 * time_s[-1]
    final = readings[last_third].mean()
    moving = np.abs(readings - final) > max(_SETTLED * abs(final), _NOISE_SIGMAS * noise)
    if (moving & last_third).any():
        return None
    return float(time_s[np.flatnonzero(moving)[-1] + 1]) if moving.any() else 0.0


def backlash(position: Real, forward: Complex, backward: Complex) -> tuple[float, float]:
    """The play of an axis and its standard deviation, from readings at the same positions taken in both directions.

    The load lags half the play behind the motor, so the two passes are one smooth curve, shifted opposite ways.
    """
    span = float(np.ptp(position))
    at, readings = (position - position.mean()) / span, np.append(forward, backward)
    lag = np.repeat([-0.5, 0.5], position.size)
    play, degree = 0.0, min(_DEGREE, position.size - 2)
    for _ in range(8):
        basis = np.polynomial.polynomial.polyvander(np.tile(at, 2) + lag * play, degree)
        curve = np.linalg.lstsq(basis, readings)[0]
        slope = lag * (basis[:, :-1] @ np.polynomial.polynomial.polyder(curve))
        slope = slope - basis @ np.linalg.lstsq(basis, slope)[0]
        left, energy = readings - basis @ curve, float(np.vdot(slope, slope).real)
        if energy == 0:
            return 0.0, np.inf
        play = float(np.clip(play + np.vdot(slope, left).real / energy, -1, 1))
    variance = np.vdot(left, left).real / (2 * (readings.size - degree - 1) - 1)
    return play * span, float(np.sqrt(variance / energy)) * span
