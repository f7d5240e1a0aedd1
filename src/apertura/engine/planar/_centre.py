"""Where the antenna is, from the scan's back-projection. On the scan's own plane a steered beam would mislead."""

import math

import numpy as np
from numpy import fft

from apertura.engine._base import Complex, Real, wavelength

_WIDEST_SINE = 0.95
_QUICK = 16  # an FFT is quicker on a multiple of this
_MOST_POWER = 0.8  # an outline that holds less than this is not the antenna's
_CLEAR_GAIN, _LEAST_GAIN = 0.02, 0.001  # of the power
_NEARLY_BEST = 1.1  # times the least power outside the outline
_BRIGHT = 0.03  # of the peak power


def find_centre(
    field: Complex,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    size_m: tuple[float, float] | None,
) -> tuple[float, float] | None:
    """Return the antenna's x and y, or None unless `field[component, y, x]` shows that it is away from the origin.

    That is where its outline holds the most power. Without an outline that fits, it is the centroid of the power.
    """
    length_m, steps_m = wavelength(frequency_hz), (x_m[1] - x_m[0], y_m[1] - y_m[0])
    power = _power_at_antenna(field, steps_m, distance_m, length_m)
    if power is None:
        return None
    x_m, y_m = (
        axis[0] + step * (np.arange(count) - (count - axis.size) // 2)
        for axis, step, count in zip((x_m, y_m), steps_m, power.shape[::-1], strict=True)
    )
    if (centre := _offset(power, x_m, y_m, length_m, size_m)) is None:
        return None
    # With the wrong sign of time, a steered antenna in the middle would seem to be aside, and blurred.
    other = _power_at_antenna(field.conj(), steps_m, distance_m, length_m)
    if other is not None and (other**2).sum() > (power**2).sum():
        return centre if _offset(other, x_m, y_m, length_m, size_m) else None
    return centre


def _offset(
    power: Real, x_m: Real, y_m: Real, length_m: float, size_m: tuple[float, float] | None
) -> tuple[float, float] | None:
    """Return the centre of the image `power[y, x]`, or None unless it is clearly away from the origin."""
    if size_m:
        # The image is blurred by about half a wavelength.
        halves_m = size_m[0] / 2 + length_m / 4, size_m[1] / 2 + length_m / 4
        outside = 1 - _inside(y_m, y_m, halves_m[1]) @ power @ _inside(x_m, x_m, halves_m[0]).T
        if (least := max(float(outside.min()), 0)) < 1 - _MOST_POWER:
            rows, columns = _inside(np.zeros(1), y_m, halves_m[1]), _inside(np.zeros(1), x_m, halves_m[0])
            gain = 1 - (rows @ power @ columns.T).item() - least
            if gain < np.clip(least, _LEAST_GAIN, _CLEAR_GAIN):
                return None
            centre, _ = _centroid(np.maximum(_NEARLY_BEST * least + _LEAST_GAIN - outside, 0), x_m, y_m)
            return centre if max(map(abs, centre)) > length_m / 2 else None
    centre, spread_m = _centroid(np.maximum(power - _BRIGHT * power.max(), 0), x_m, y_m)
    return centre if math.hypot(*centre) > max(length_m, spread_m) else None


def _power_at_antenna(
    field: Complex, steps_m: tuple[float, float], distance_m: float, length_m: float
) -> Real | None:
    """Return each cell's share of the power on z = 0, on a grid that reaches beyond the scan on all sides.

    It is None if the step is so coarse that most of the power could have come from another direction.
    """
    spare = math.ceil(2 * distance_m * math.tan(math.asin(_WIDEST_SINE)) / min(steps_m))
    shape = [_QUICK * math.ceil((count + min(count, spare)) / _QUICK) for count in field.shape[1:]]
    u, v = (fft.fftfreq(count, step / length_m) for count, step in zip(shape[::-1], steps_m, strict=True))
    sine = np.hypot(u, v[:, None])
    spectrum = fft.fft2(field, shape) * (sine < _WIDEST_SINE)
    other_u, other_v = length_m / steps_m[0] - np.abs(u), length_m / steps_m[1] - np.abs(v)
    aliased = np.minimum(np.hypot(other_u, v[:, None]), np.hypot(u, other_v[:, None])) < 1
    power = (np.abs(spectrum) ** 2).sum(axis=0)
    if power[aliased].sum() >= power.sum() / 2:
        return None
    spectrum *= np.exp(2j * math.pi * distance_m / length_m * np.sqrt(np.maximum(1 - sine**2, 0)))
    power = (np.abs(fft.ifft2(spectrum)) ** 2).sum(axis=0, dtype=float)
    margins = [(padded - count) // 2 for padded, count in zip(shape, field.shape[1:], strict=True)]
    return np.asarray(np.roll(power, margins, axis=(0, 1)) / power.sum())


def _inside(centres_m: Real, axis_m: Real, half_m: float) -> Real:
    """Return [centre, cell]: the part of each cell that lies within `half_m` of the centre."""
    within_m = half_m - np.abs(axis_m - centres_m[:, None])
    return np.asarray(np.clip(within_m / (axis_m[1] - axis_m[0]) + 0.5, 0, 1))


def _centroid(weights: Real, x_m: Real, y_m: Real) -> tuple[tuple[float, float], float]:
    """Return the centroid of `weights[y, x]`, and their rms distance from it."""
    along_x, along_y = weights.sum(axis=0) / weights.sum(), weights.sum(axis=1) / weights.sum()
    x, y = float(along_x @ x_m), float(along_y @ y_m)
    return (x, y), math.sqrt(along_x @ (x_m - x) ** 2 + along_y @ (y_m - y) ** 2)
