"""Checking a user's cylindrical scan."""

import math

import numpy as np

from apertura.engine._base import Complex, Real

_UNEVEN = 1e-4  # of a step


def checked_scan(ex: Complex, ey: Complex, azimuth_rad: Real, y_m: Real) -> Complex:
    """Return a scan as `samples[2, y, azimuth]`, or raise ValueError if it does not fit its axes."""
    height_step(y_m)
    gaps = np.diff(azimuth_rad, append=azimuth_rad[:1] + 2 * math.pi)
    if gaps.size < 3 or not np.ptp(gaps) <= _UNEVEN * gaps[0]:
        raise ValueError(
            "azimuth_rad must rise in three or more even steps through one whole turn, in radians, "
            "without repeating its start"
        )
    if not np.shape(ex) == np.shape(ey) == (y_m.size, azimuth_rad.size) or not np.isfinite([ex, ey]).all():
        raise ValueError(f"ex and ey must be finite, and indexed [y, azimuth], {y_m.size, azimuth_rad.size}")
    return np.array([ex, ey], complex)


def height_step(y_m: Real) -> float:
    """Return the step of the scan along y, or raise ValueError if it is uneven."""
    steps = np.diff(y_m)
    if not steps.size or not steps[0] > 0 or not np.ptp(steps) <= _UNEVEN * steps[0]:
        raise ValueError("y_m must hold two or more positions that rise in even steps")
    return float(steps.mean())


def check_radii(radius_m: float, antenna_radius_m: float) -> None:
    if not 0 <= antenna_radius_m < radius_m:
        raise ValueError("antenna_radius_m must be zero or more, and less than the scan's radius_m")
