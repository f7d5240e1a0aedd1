"""Data that lag the mount: each sample was really taken at its direction less lag times velocity.

In a back-and-forth raster this shifts alternate rows in opposite ways. No source within the rim can
make that pattern, so the lag is found from the misfit of the band-limited fit, with no model of the dish.
"""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Index, Real
from apertura.engine.reflector._beam import SampledBeam

_MOST_ROUNDS = 8
_SIGNIFICANT = 5  # standard deviations
_SLIGHTEST_STEPS = 0.002
_LARGEST_STEPS = 3.0


@dataclass(frozen=True)
class Lag:
    """`time` is in the unit of the track, and `steps` is the distance that the mount covers in it."""

    time: float
    steps: float


def without_lag(beam: SampledBeam) -> tuple[SampledBeam, Lag | None]:
    """The beam with its samples at their true directions, and the lag, if the data show one."""
    u, v = beam.coverage.u, beam.coverage.v
    if beam.track is None:
        return beam, None
    velocity, row = beam.track.rows(u, v)
    steps_per_time = float(np.median(np.hypot(*velocity))) / beam.coverage.spacing
    if steps_per_time == 0:
        return beam, None
    change, sigma = _lag_left(beam, velocity, row)
    if abs(change) < max(_SIGNIFICANT * sigma, _SLIGHTEST_STEPS / steps_per_time):
        return beam, None
    lag = 0.0
    for _ in range(_MOST_ROUNDS):
        lag += change
        if abs(lag) * steps_per_time > _LARGEST_STEPS:
            return beam, None
        moved = beam.at_directions(u - lag * velocity[0], v - lag * velocity[1])
        change, sigma = _lag_left(moved, velocity, row)
        if abs(change) < max(sigma / 2, 0.05 * _SLIGHTEST_STEPS / steps_per_time):
            break
    if moved.noise_share() >= beam.noise_share():
        return beam, None
    return moved, Lag(lag, lag * steps_per_time)


def _lag_left(beam: SampledBeam, velocity: Real, row: Index) -> tuple[float, float]:
    """One Gauss-Newton step, and its standard deviation from the scatter of the samples and of the rows."""
    left, signature = beam.unexplained(), -beam.unexplained_slope(velocity)
    energy = float(np.vdot(signature, signature).real)
    if energy == 0:
        return 0.0, np.inf
    lag = float(np.vdot(signature, left).real) / energy
    scatter = (signature.conj() * (left - lag * signature)).real
    return lag, float(max(np.linalg.norm(scatter), np.linalg.norm(np.bincount(row, scatter)))) / energy
