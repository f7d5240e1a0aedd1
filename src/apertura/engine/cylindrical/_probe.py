"""What a probe reads of each cylindrical wave.

A cylindrical wave is a sum of plane waves of one elevation. The probe's reading of those is a Fourier series in
azimuth, and each of its terms sums to a Hankel function. See W. M. Leach and D. T. Paris, "Probe compensated near-field
measurements on a cylinder", IEEE Trans. Antennas Propag. 21, 1973.
"""

import math

import numpy as np
from scipy.special import hankel2

from apertura.engine._base import Complex, Index, Real
from apertura.engine.patterns._directions import Pattern, polar_angles
from apertura.engine.patterns._elevation import frame_at, vectors_of
from apertura.engine.planar._probe import Inversion

_PROBE_ORDER = 40  # enough for a probe ten wavelengths wide
_PROBE_AZIMUTHS = 96
# A wave that is this much stronger at the probe than far away cannot reach the far field.
_HUGE = 1e100


def plane_wave_readings(
    probe: Pattern | None, turn_rad: float, azimuth_rad: Real, elevation_rad: Real
) -> Complex:
    """Return what a probe at azimuth 0 reads of unit plane waves that travel in the given directions.

    The result is `[..., orientation, component]`, and the components lie along azimuth and along elevation.
    """
    frame = frame_at(azimuth_rad, elevation_rad)
    boresight = probe(np.zeros(1), np.zeros(1)).e_theta[0] if probe else 1.0
    if not abs(boresight) > 0:
        raise ValueError("the probe's pattern must have a field along its own x at boresight")
    readings = []
    for turn in (0.0, turn_rad):
        cos, sin = math.cos(turn), math.sin(turn)
        probe_axes = np.array([[cos, sin, 0], [sin, -cos, 0], [0, 0, -1]])
        own = frame @ probe_axes.T  # the same three vectors, in the probe's frame
        if probe is None:
            readings.append(own[..., :2, 0])
        else:
            # The probe receives a wave as it would transmit in the opposite direction.
            theta, phi = polar_angles(*np.moveaxis(-own[..., 2, :], -1, 0))
            sent = vectors_of(probe(theta, phi), theta, phi)
            readings.append(np.einsum("...ci,...i->...c", own[..., :2, :], sent))
    return np.asarray(np.stack(readings, -2) / boresight, complex)


def correction(
    probe: Pattern | None, turn_rad: float, k_radius: float, elevation_rad: Real, orders: Index
) -> Complex:
    """Return the matrices `[elevation, order, 2, 2]` that take the two orientations' spectra to the far field's modes.

    `k_radius` is the wavenumber times the scan's radius. The inverse is damped as a planar scan's is, so it stays
    finite where the probe is blind, and along the axis.
    """
    series = _reading_series(probe, turn_rad, elevation_rad)
    top = series.shape[1] // 2
    hankel = _hankel(int(abs(orders).max()) + top, k_radius * np.cos(elevation_rad))
    last = _last_useful_term(series, abs(hankel))[:, abs(orders)]
    response = np.zeros((elevation_rad.size, orders.size, 2, 2), complex)
    for term in range(-int(last.max()), int(last.max()) + 1):
        # j^-n H_n is the same for n and -n.
        wave = np.where(abs(term) <= last, hankel[:, abs(orders - term)], 0)
        response += wave[..., None, None] * series[:, None, top + term]
    scale = np.maximum(abs(hankel[:, abs(orders)]), abs(response).max(axis=(-2, -1)))[..., None, None]
    return np.asarray(Inversion().of(response / scale) / (-1j * math.pi * scale))


def _reading_series(probe: Pattern | None, turn_rad: float, elevation_rad: Real) -> Complex:
    """Return g[elevation, term, 2, 2], with term 0 in the middle. A reading is the sum of g exp(-j term azimuth)."""
    count, top = (_PROBE_AZIMUTHS, _PROBE_ORDER) if probe else (8, 1)
    azimuth = 2 * math.pi * np.arange(count) / count
    readings = plane_wave_readings(probe, turn_rad, azimuth, elevation_rad[:, None])
    return np.asarray(np.fft.ifft(readings, axis=1)[:, np.arange(-top, top + 1)])


def _hankel(highest: int, argument: Real) -> Complex:
    """Return j^-n H_n(argument), of the second kind, as `[argument, n]`, kept from overflowing."""
    values = np.empty((highest + 1, argument.size), complex)
    values[:2] = hankel2([[0], [1]], argument)
    for n in range(1, highest):  # the recurrence is stable upwards, since the functions grow
        following = 2 * n / argument * values[n] - values[n - 1]
        values[n + 1] = np.where((abs(following) < _HUGE) & (values[n] != _HUGE), following, _HUGE)
    return np.asarray(values.T * (-1j) ** (np.arange(highest + 1) % 4))


def _last_useful_term(series: Complex, hankel_size: Real) -> Index:
    """Return, as `[elevation, |order|]`, the term of the probe's series at which to stop.

    The terms fall until they meet the noise or the rounding of the probe's pattern. From there on the Hankel
    functions make them grow again, so the sum is best stopped at the smallest.
    """
    top = series.shape[1] // 2
    size = abs(series).max(axis=(-2, -1))
    size = np.maximum(size[:, top:], size[:, top::-1])
    # A term that symmetry makes zero must not end the sum.
    envelope = np.maximum.accumulate(size[:, ::-1], axis=1)[:, ::-1]
    growth = np.lib.stride_tricks.sliding_window_view(hankel_size, top + 1, axis=1)
    # Terms 0 and 1 are always kept: even a short dipole needs them.
    return np.asarray(1 + (envelope[:, None, 1:] * growth[..., 1:]).argmin(axis=-1))
