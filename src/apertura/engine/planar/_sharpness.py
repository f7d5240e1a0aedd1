"""How sharp an aperture's image is, the plane on which it is sharpest, and making a picture of it sharper."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from apertura.engine._base import Complex, Real

_RIVAL = 0.9  # of the best sharpness
_FLOOR = 1e-12


def sharpness(field: Complex) -> float:
    """The squared slope of the amplitude of `field[2, y, x]`, for each unit of power."""
    amplitude = np.linalg.norm(field, axis=0)
    return float(sum((np.diff(amplitude, axis=axis) ** 2).sum() for axis in (0, 1)) / (amplitude**2).sum())


class Focus(NamedTuple):
    """`level` is each plane's sharpness against the best. `plane_m` is None if the best is the first or the last."""

    level: Real
    plane_m: float | None = None
    is_ambiguous: bool = False  # a plane far from the best is nearly as sharp


def find_focus(planes_m: Real, images: Iterable[list[Complex]]) -> Focus:
    """Return the sharpest plane, interpolated between the rising `planes_m` by a parabola.

    For each plane, `images` gives the `field[2, y, x]` at one or more frequencies.
    """
    level = np.array([sum(map(sharpness, fields)) for fields in images])
    best = int(level.argmax())
    relative = level / level[best]
    if best in (0, level.size - 1):
        return Focus(relative)
    curve = np.polyfit(planes_m[best - 1 : best + 2], level[best - 1 : best + 2], 2)
    plane_m = float(-curve[1] / (2 * curve[0]))
    far_away = np.abs(planes_m - plane_m) > np.ptp(planes_m) / 8
    return Focus(relative, plane_m, bool((relative[far_away] > _RIVAL).any()))


def sharpened(power: Real, cut_off: tuple[float, float], iterations: int, variation: float) -> Real:
    """Richardson-Lucy with total variation on `power[y, x]`.

    The blur is that of a round band, out to `cut_off` cycles a sample along x and y. The method takes powers to
    add, which coherent fields do not, so the result is a picture and no field.
    """
    shape = 2 * power.shape[0], 2 * power.shape[1]
    fx, fy = np.fft.fftfreq(shape[1]), np.fft.fftfreq(shape[0])[:, None]
    band = np.hypot(fx / cut_off[0], fy / cut_off[1]) <= 1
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
