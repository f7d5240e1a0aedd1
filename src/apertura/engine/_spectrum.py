"""Filtering a field on a plane through its plane-wave spectrum."""

import math
from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex, Real


def filtered(field: Complex, steps: tuple[float, float], gain: Callable[[Real, Real], Complex]) -> Complex:
    """Return `field[..., y, x]` with each part exp(+j(kx x + ky y)) multiplied by `gain(kx, ky)`.

    `steps` are the grid's along x and y. The field is padded with zeros to twice its size, so that what leaves one
    edge does not come back in at the other.
    """
    rows, columns = field.shape[-2:]
    kx = 2 * math.pi * np.fft.fftfreq(2 * columns, steps[0])
    ky = 2 * math.pi * np.fft.fftfreq(2 * rows, steps[1])
    spectrum = np.fft.fft2(field, (2 * rows, 2 * columns)) * gain(kx, ky[:, None])
    return np.asarray(np.fft.ifft2(spectrum)[..., :rows, :columns])


def axial_wavenumber(k: float, kx: Real, ky: Real) -> Real:
    """Return kz of each plane wave, and zero for an evanescent one."""
    return np.asarray(np.sqrt(np.maximum(k**2 - kx**2 - ky**2, 0)))
