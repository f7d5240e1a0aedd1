"""Scans at several distances, combined against the wave that bounces between probe and antenna."""

import math

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber

_DAMPING = 1e-3


def plane_weights(offsets_m: Real, frequency_hz: float) -> Complex:
    """Weights that sum to 1 and cancel a wave that travels each offset twice more, with the least noise.

    For four planes an eighth of a wavelength apart, they are the plain average.
    """
    bounce = np.exp(-2j * wavenumber(frequency_hz) * offsets_m)
    weights = 1 - bounce.conj() * bounce.sum() / (offsets_m.size + _DAMPING)
    return np.asarray(weights / weights.sum())


def carried(field: Complex, steps_m: tuple[float, float], travel_m: float, frequency_hz: float) -> Complex:
    """`field[y, x]` a short way along +z. Evanescent waves stay as they are."""
    shape, k = (2 * field.shape[0], 2 * field.shape[1]), wavenumber(frequency_hz)
    kx, ky = (
        2 * math.pi * np.fft.fftfreq(count, step) for count, step in zip(shape[::-1], steps_m, strict=True)
    )
    kz = np.sqrt(np.maximum(k * k - kx**2 - ky[:, None] ** 2, 0))
    moved = np.fft.ifft2(np.fft.fft2(field, shape) * np.exp(-1j * kz * travel_m))
    return np.asarray(moved[: field.shape[0], : field.shape[1]])
