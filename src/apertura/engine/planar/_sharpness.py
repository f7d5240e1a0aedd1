"""How sharp an aperture's image is, and making a picture of it sharper."""

import numpy as np

from apertura.engine._base import Complex, Real

_FLOOR = 1e-12


def sharpness(field: Complex) -> float:
    """The squared slope of the amplitude of `field[2, y, x]`, for each unit of power."""
    amplitude = np.linalg.norm(field, axis=0)
    return float(sum((np.diff(amplitude, axis=axis) ** 2).sum() for axis in (0, 1)) / (amplitude**2).sum())


def sharpened(power: Real, cut_off: tuple[float, float], iterations: int, variation: float) -> Real:
    """Richardson-Lucy with total variation on `power[y, x]`.

    The blur is that of a round band, out to `cut_off` cycles a sample along x and y. The method takes powers to
    add, which coherent fields do not, so the result is a picture and no field.
    """
    shape = 2 * power.shape[0], 2 * power.shape[1]
    band = (
        np.hypot(np.fft.fftfreq(shape[1]) / cut_off[0], np.fft.fftfreq(shape[0])[:, None] / cut_off[1]) <= 1
    )
    spread = np.abs(np.fft.ifft2(band)) ** 2
    transfer = np.fft.rfft2(spread / spread.sum())

    def blurred(image: Real) -> Real:
        whole = np.fft.irfft2(np.fft.rfft2(image, shape) * transfer, shape)
        return np.asarray(np.maximum(whole[: power.shape[0], : power.shape[1]], _FLOOR))

    peak = max(float(power.max()), 1e-300)
    estimate, seen, coverage = power / peak, power / peak, blurred(np.ones_like(power))
    for _ in range(iterations):
        up, across = np.gradient(estimate)
        slope = np.hypot(up, across) + 1e-6
        curvature = np.gradient(up / slope, axis=0) + np.gradient(across / slope, axis=1)
        estimate = estimate * blurred(seen / blurred(estimate)) / (coverage * (1 - variation * curvature))
    return np.asarray(estimate * peak)
