"""The grid of a spherical scan: its layouts, the modes that it can hold, and where its pattern is valid."""

import math

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.spherical._harmonics import whole_meridian

_SLACK = 0.01  # of a step


def mode_count(antenna_radius_m: float, frequency_hz: float) -> int:
    """Return the highest degree that an antenna of this radius radiates: kr + 10, or more for a large one.

    The larger margin leaves out 80 dB less than the whole power. See F. Jensen and A. Frandsen, "On the number of
    modes in spherical wave expansions", Proc. AMTA, 2004.
    """
    size = wavenumber(frequency_hz) * antenna_radius_m
    return math.ceil(size + max(10, 3.6 * size ** (1 / 3)))


def grid_limits(theta_rad: Real, phi_rad: Real) -> tuple[int, int]:
    """Return the highest degree n and order |m| that the grid's steps resolve. Refuse a grid that is not even."""
    if theta_rad.size < 3 or not _is_even(theta_rad, 0.0, theta_step(theta_rad)):
        raise ValueError("theta_rad must hold three or more angles that rise evenly from 0")
    if theta_rad[-1] > math.pi + _SLACK * theta_step(theta_rad):
        raise ValueError("theta_rad must end at pi or before, in radians")
    if phi_rad.size < 3 or not _is_even(phi_rad, phi_rad[0], 2 * math.pi / phi_rad.size):
        raise ValueError(
            "phi_rad must rise evenly through one whole turn, in radians, without repeating its start"
        )
    degree = whole_meridian(theta_step(theta_rad)).size - 2
    return degree, min(degree, (phi_rad.size - 1) // 2)


def theta_step(theta_rad: Real) -> float:
    return float(theta_rad[-1]) / (theta_rad.size - 1)


def is_whole(theta_rad: Real) -> bool:
    """Whether the scan reaches the back pole, or comes within less than a step of it."""
    return theta_rad.size == whole_meridian(theta_step(theta_rad)).size


def valid_angle(*, theta_rad: Real, radius_m: float, antenna_radius_m: float) -> float:
    """Return the largest theta, in radians, at which the pattern of a spherical scan holds.

    `theta_rad` are the scan's angles, in even steps from 0. `radius_m` is the scan's radius, and `antenna_radius_m`
    that of the least sphere about the origin that holds the antenna. A scan that leaves out no step before the back
    pole is valid to pi. Otherwise the result is the last theta less asin(antenna_radius_m / radius_m), or 0. See
    J. E. Hansen (ed.), "Spherical Near-Field Antenna Measurements", 1988, chapter 6.

    >>> import numpy as np
    >>> from apertura.engine.spherical import valid_angle
    >>> valid = valid_angle(theta_rad=np.radians(np.arange(0, 141, 5)), radius_m=1.0, antenna_radius_m=0.5)
    >>> round(float(np.degrees(valid)))
    110
    """
    check_radii(radius_m, antenna_radius_m)
    if is_whole(theta_rad):
        return math.pi
    return max(float(theta_rad[-1]) - math.asin(antenna_radius_m / radius_m), 0.0)


def check_radii(radius_m: float, antenna_radius_m: float) -> None:
    if not 0 < antenna_radius_m < radius_m:
        raise ValueError("antenna_radius_m must be above 0, and below the scan's radius_m")


def fold_arch(samples: Complex, *, theta_rad: Real, phi_rad: Real) -> tuple[Complex, Real, Real]:
    """Return an arch's samples on the usual grid, with that grid's `theta_rad` and `phi_rad`.

    `samples[..., theta, phi]` are complex, of either probe orientation. An arch's `theta_rad` rises evenly from -T
    through 0 to T, and its `phi_rad` through half a turn, without the end. The result runs from theta = 0 to T, and
    through a whole turn of phi. An arch that goes all the way round may give just one of theta = -pi and pi.

    The unit vectors follow their formulas at negative theta, so (-theta, phi) holds minus the sample of
    (theta, phi + pi). That is exact for a probe whose pattern only changes sign when it is turned half round, such as a
    dipole or an open waveguide. For any other, tell `expand_scan` that the samples are `from_arch`.
    See J. E. Hansen (ed.), "Spherical Near-Field Antenna Measurements", 1988.

    >>> import numpy as np
    >>> from apertura.engine.spherical import fold_arch
    >>> arch = np.array([[1, 2], [3, 4], [5, 6]])
    >>> samples, theta, phi = fold_arch(arch, theta_rad=np.radians([-60, 0, 60]), phi_rad=np.radians([0, 90]))
    >>> samples.tolist(), np.degrees(phi).tolist()
    ([[3, 4, -3, -4], [5, 6, -1, -2]], [0.0, 90.0, 180.0, 270.0])
    """
    if samples.shape[-2:] != (theta_rad.size, phi_rad.size):
        raise ValueError(f"samples must be indexed [..., theta, phi], {theta_rad.size, phi_rad.size}")
    count, step = theta_rad.size, float(np.ptp(theta_rad)) / max(theta_rad.size - 1, 1)
    zero, half = int(np.abs(theta_rad).argmin()), np.arange(count // 2 + 1)
    goes_round = count % 2 == 0 and abs(count * step - 2 * math.pi) < _SLACK * step
    if not (_is_even(theta_rad, -zero * step, step) and (goes_round or count == 2 * zero + 1)):
        raise ValueError("theta_rad must rise evenly through 0, and reach equally far on both sides")
    if not _is_even(phi_rad, phi_rad[0], math.pi / phi_rad.size):
        raise ValueError("phi_rad must rise evenly through half a turn, in radians, without its end")
    folded = np.concatenate([samples[..., (zero + half) % count, :], -samples[..., zero - half, :]], axis=-1)
    return folded, step * half, np.concatenate([phi_rad, phi_rad + math.pi])


def _is_even(angles: Real, start: float, step: float) -> bool:
    return bool(np.abs(angles - start - step * np.arange(angles.size)).max() < _SLACK * step)
