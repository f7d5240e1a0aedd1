"""Moving a field from a tilted plane to a level one."""

import math

import finufft
import numpy as np
from numpy import fft

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine._spectrum import axial_wavenumber


def levelled(field: Complex, steps_m: tuple[float, float], plane: Real, frequency_hz: float) -> Complex:
    """Return `field[y, x]` on z = 0. It was measured on z = a x + b y + c, with `plane` = (a, b, c).

    x and y count from the sample at index n // 2. On the tilted plane a wave (kx, ky) looks like
    (kx + a kz, ky + b kz), so the spectrum is read there. Evanescent waves stay as they are.
    """
    (a, b, c), (rows, columns) = plane, field.shape
    kx, ky = (
        2 * math.pi * fft.fftshift(fft.fftfreq(2 * count, step))
        for count, step in zip((columns, rows), steps_m, strict=True)
    )
    kz = axial_wavenumber(wavenumber(frequency_hz), kx, ky[:, None])
    seen_y, seen_x = (ky[:, None] + b * kz) * steps_m[1], (kx + a * kz) * steps_m[0]
    spectrum = finufft.nufft2d2(
        seen_y.ravel(), seen_x.ravel(), np.ascontiguousarray(field), isign=1, eps=1e-7, nthreads=1
    ).reshape(kz.shape)
    # The Jacobian of that change. Differences keep it finite at grazing angles, where the derivative is not.
    stretch = 1 + a * np.gradient(kz, kx, axis=1) + b * np.gradient(kz, ky, axis=0)
    level = fft.fft2(fft.ifftshift(spectrum * stretch * np.exp(1j * kz * c)), norm="forward")
    return np.asarray(np.roll(level, (rows // 2, columns // 2), axis=(0, 1))[:rows, :columns])
