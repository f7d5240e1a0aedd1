"""The power in each azimuthal order, and what it shows of the antenna's radius and of the step in azimuth."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from apertura.engine._base import Index, Real, wavenumber
from apertura.engine.cylindrical._modes import CylindricalModes

STRONG = 1e-4  # of the strongest order's power: -40 dB
_HIGHEST_FLOOR = 1e-2
_FLAT = 2.0  # the ratio of powers within which a floor stays
_ABOVE_FLOOR = 4.0


@dataclass(frozen=True)
class OrderSpectrum:
    """`power[order]` is each of `orders`' share of the far field's power within the valid elevations.

    `reach` is the highest |order| that is within 40 dB of the strongest, and above the floor. `floor` is the flat level
    at which the samples' spectrum ends, as a power ratio to its strongest order, or None if it ends in none. Noise
    and room scattering make such a floor.

    `step_too_coarse` means that the spectrum is still strong at the last orders that the step resolves, so higher ones
    have folded back. `radius_too_small` means that it reaches further than an antenna of the stated radius can. Both
    may be true. `least_radius_m` is the smallest radius that explains `reach`, and the true one is larger.
    """

    orders: Index
    power: Real
    reach: int
    floor: float | None
    least_radius_m: float
    radius_too_small: bool
    step_too_coarse: bool


def order_spectrum(
    modes: CylindricalModes, *, antenna_radius_m: float, valid_elevation_rad: float
) -> OrderSpectrum:
    """Return the spectrum by azimuthal order, and judge the antenna's stated radius and the step by it."""
    height = abs(modes.elevation_rad)
    rows = height <= max(valid_elevation_rad, height.min())
    power = np.cos(modes.elevation_rad[rows]) @ (abs(modes.values[rows]) ** 2).sum(axis=-1)
    far, near = _both_signs(power), _both_signs(modes.sample_power)
    floor = _floor(near)
    strong = (far > STRONG) & (near > _ABOVE_FLOOR * (floor or 0))
    reach = int(np.flatnonzero(strong).max(initial=0))
    least_radius = _least_size(reach) / wavenumber(modes.frequency_hz)
    return OrderSpectrum(
        orders=modes.orders,
        power=power / (power.sum() or 1),
        reach=reach,
        floor=floor,
        least_radius_m=least_radius,
        radius_too_small=least_radius > antenna_radius_m,
        # The last two count, since a symmetric antenna has only even orders, or only odd ones.
        step_too_coarse=bool(strong[-2:].any()),
    )


def _both_signs(power: Real) -> Real:
    """Return the mean power of the orders n and -n, from n = 0, against the strongest."""
    top = power.size // 2
    folded = power[top:] + power[top::-1]
    return np.asarray(folded / (folded.max() or 1))


def _floor(level: Real) -> float | None:
    """Return the level of the spectrum's last quarter, if that is low and flat."""
    tail = level[-max(4, level.size // 4) :]
    is_floor = tail.max() < min(_FLAT * tail.min(), _HIGHEST_FLOOR)
    return float(tail.mean()) if is_floor else None


def _least_size(reach: int) -> float:
    """Return the least k r from which a source is within 40 dB of its strongest at this order.

    Its orders go as the Bessel functions J_n(k r), which fall away over a range of n that grows as the cube root of
    k r. The field's direction adds up to two orders.
    """
    if reach <= 2:
        return 0.0
    return float(brentq(lambda size: size + 2.5 * math.cbrt(size) + 2 - reach, 0, reach))
