"""A field confined to the aperture, fitted to the scan. It radiates into angles that the plane missed."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber

_PITCH_WAVELENGTHS, _MARGIN_WAVELENGTHS = 0.45, 0.25
_DAMPINGS = np.logspace(-12, 0, 49)  # of the largest squared singular value
_TRUSTED_ERROR = 0.01  # of the peak


@dataclass(frozen=True)
class ApertureFit:
    """`field[2, y, x]` lies on z = 0. `residual` is the part of the scan's rms that it does not explain.

    Out to `reach_rad`, noise and what the scan cannot see are expected to stay 40 dB below the peak.
    """

    field: Complex
    x_m: Real
    y_m: Real
    residual: float
    reach_rad: float


def source_axis(size_m: float, frequency_hz: float) -> Real:
    span = size_m + 2 * _MARGIN_WAVELENGTHS * wavelength(frequency_hz)
    return np.linspace(
        -span / 2, span / 2, math.ceil(span / wavelength(frequency_hz) / _PITCH_WAVELENGTHS) + 1
    )


def fit_aperture(
    field: Complex,
    x_m: Real,
    y_m: Real,
    *,
    distance_m: float,
    size_m: tuple[float, float],
    frequency_hz: float,
) -> ApertureFit:
    """Tikhonov's least squares on `field[2, y, x]`, damped by generalised cross-validation."""
    k, (at_x, at_y) = wavenumber(frequency_hz), (source_axis(size, frequency_hz) for size in size_m)
    across, up = (x_m[:, None] - at_x) ** 2, (y_m[:, None] - at_y) ** 2
    r = np.sqrt(up[:, None, :, None] + across[None, :, None, :] + distance_m**2).reshape(
        x_m.size * y_m.size, -1
    )
    cell = (at_x[1] - at_x[0]) * (at_y[1] - at_y[0])
    rayleigh = cell * distance_m / (2 * math.pi) * (1j * k + 1 / r) * np.exp(-1j * k * r) / r**2
    left, singular, right = np.linalg.svd(rayleigh, full_matrices=False)

    samples = field.reshape(2, -1).T
    seen = left.conj().T @ samples
    dampings = _DAMPINGS * singular[0] ** 2
    kept = singular**2 / (singular**2 + dampings[:, None])
    misfit = (1 - kept) ** 2 @ (np.abs(seen) ** 2).sum(axis=1) + np.linalg.norm(samples - left @ seen) ** 2
    freedom = len(samples) - kept.sum(axis=1)
    best = int((misfit / freedom**2).argmin())
    sources = right.conj().T @ (seen * (singular / (singular**2 + dampings[best]))[:, None])

    # Read as Bayes would: the damping is the ratio of the noise's variance to the sources'.
    theta, phi = np.radians(np.arange(91.0))[:, None], np.radians(np.arange(0, 360, 30.0))
    u, v = (np.sin(theta) * part(phi) for part in (np.cos, np.sin))
    steering = np.exp(1j * k * (v[..., None, None] * at_y[:, None] + u[..., None, None] * at_x)).reshape(
        u.size, -1
    )
    modes = np.abs(steering @ right.conj().T) ** 2
    unseen = np.maximum(steering.shape[1] - modes.sum(axis=1), 0) / dampings[best]
    variance = misfit[best] / freedom[best] * (modes @ (1 / (singular**2 + dampings[best])) + unseen)
    peak = np.linalg.norm(steering @ sources, axis=1).max()
    doubtful = np.flatnonzero(np.sqrt(variance).reshape(u.shape).max(axis=1) > _TRUSTED_ERROR * peak)
    return ApertureFit(
        sources.T.reshape(2, at_y.size, at_x.size),
        at_x,
        at_y,
        float(np.sqrt(misfit[best]) / np.linalg.norm(samples)),
        math.radians(max(doubtful[0] - 1, 0) if doubtful.size else 90),
    )
