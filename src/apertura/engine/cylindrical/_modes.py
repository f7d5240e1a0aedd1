"""A cylindrical scan as modes: at each elevation, the far field's Fourier series in azimuth."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Index, Real, wavenumber
from apertura.engine.cylindrical._grid import checked_scan, height_step
from apertura.engine.cylindrical._probe import correction
from apertura.engine.patterns._directions import Pattern

OVERSAMPLING = 3  # quintic splines then err by less than -80 dB
_ROWS_AT_ONCE = 64  # bounds the memory that the matrices take


@dataclass(frozen=True)
class CylindricalModes:
    """The far field at `elevation_rad[row]` is the sum of `values[row, order, :] exp(+j orders[order] azimuth)`.

    The last axis holds the components along azimuth and along elevation. The rows are the middles of equal steps from
    pole to pole. The orders are all that the scan's step resolves, from the most negative. `sample_power[order]` is the
    power of each in the samples themselves, where noise is the same in every order.
    """

    elevation_rad: Real
    orders: Index
    values: Complex
    sample_power: Real
    frequency_hz: float


def wanted_order(antenna_radius_m: float, frequency_hz: float) -> int:
    """Return the highest azimuthal order that an antenna of this radius needs.

    It is k r + 10, or more for a large antenna, so that what is left out is 80 dB down. See F. Jensen and A. Frandsen,
    "On the number of modes in spherical wave expansions", Proc. AMTA, 2004.
    """
    size = wavenumber(frequency_hz) * antenna_radius_m
    return math.ceil(size + max(10, 3.6 * math.cbrt(size)))


def resolved_order(columns: int) -> int:
    """Return the highest order that this many samples in one turn tell from its negative."""
    return (columns - 1) // 2


def highest_order(antenna_radius_m: float, frequency_hz: float, columns: int) -> int:
    """Return the highest order to keep: what the antenna needs, lowered if the step is too coarse for that."""
    return min(wanted_order(antenna_radius_m, frequency_hz), resolved_order(columns))


def expand(
    ex: Complex,
    ey: Complex,
    *,
    azimuth_rad: Real,
    y_m: Real,
    radius_m: float,
    frequency_hz: float,
    probe: Pattern | None = None,
    turn_rad: float = math.pi / 2,
) -> CylindricalModes:
    """Return the modes of a scan, corrected for the probe. The arguments are those of `scan_pattern`."""
    samples = checked_scan(ex, ey, azimuth_rad, y_m)
    if not (radius_m > 0 and frequency_hz > 0):
        raise ValueError("radius_m and frequency_hz must be above zero")
    if not abs(math.sin(turn_rad)) > 0.1:
        raise ValueError("turn_rad leaves the two orientations parallel; it is usually +pi/2 or -pi/2")
    k, top = wavenumber(frequency_hz), resolved_order(azimuth_rad.size)
    orders = np.arange(-top, top + 1)
    by_order = np.fft.fft(samples)[..., orders] * np.exp(-1j * orders * azimuth_rad[0]) / azimuth_rad.size
    elevation = _elevations(elevation_count(math.hypot(radius_m, abs(y_m).max()), frequency_hz))
    blocks = []
    for rows in np.array_split(elevation, math.ceil(elevation.size / _ROWS_AT_ONCE)):
        spectra = height_step(y_m) * np.exp(1j * k * np.outer(np.sin(rows), y_m)) @ by_order
        matrices = correction(probe, turn_rad, k * radius_m, rows, orders)
        blocks.append(np.einsum("enco,oen->enc", matrices, spectra))
    return CylindricalModes(
        elevation, orders, np.concatenate(blocks), (abs(by_order) ** 2).sum(axis=(0, 1)), frequency_hz
    )


def elevation_count(reach_m: float, frequency_hz: float) -> int:
    """Return how many elevations are enough for any field from within this distance of the origin."""
    return OVERSAMPLING * math.ceil(wavenumber(frequency_hz) * reach_m + 10)


def azimuth_count(highest: int) -> int:
    """Return how many azimuths are enough for the orders up to `highest`."""
    return 2 * OVERSAMPLING * (highest + 2)


def _elevations(count: int) -> Real:
    return np.asarray(math.pi * ((np.arange(count) + 0.5) / count - 0.5))
