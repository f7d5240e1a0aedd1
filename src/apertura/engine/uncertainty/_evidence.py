"""Errors whose size can be estimated from the scan itself."""

import math
from dataclasses import replace

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.planar._beyond import beyond_the_edge
from apertura.engine.uncertainty._error_model import ErrorModel

_INVISIBLE = 1.15  # of the wavenumber
_FEWEST_BINS = 30


def noise_level(
    field: Complex, *, x_m: Real, y_m: Real, distance_m: float, frequency_hz: float
) -> Real | None:
    """Return the rms of the white noise on one sample of a planar scan, in the scan's unit.

    `field[..., y, x]` is complex, and was measured on z = `distance_m`; the result has the shape `[...]`. `x_m` and
    `y_m` are evenly spaced. The noise is read from the evanescent part of the spectrum, where no wave from the
    antenna reaches the probe. The result is None if the step is too coarse, or the plane too near, to show that part.

    For random errors in planar scans, see A. C. Newell, IEEE Trans. Antennas Propag. 36, 1988.

    >>> import numpy as np
    >>> from apertura.engine.uncertainty import noise_level
    >>> x = np.arange(-40, 41) * 0.01
    >>> noise = np.random.default_rng(0).normal(size=(81, 81, 2)) @ [1, 1j] * 0.01 / np.sqrt(2)
    >>> scan = np.exp(-(x**2 + x[:, None] ** 2) / 0.1**2) + noise
    >>> print(f"{noise_level(scan, x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9):.3f}")
    0.010
    """
    u, v = (np.fft.fftfreq(axis.size, axis[1] - axis[0]) * wavelength(frequency_hz) for axis in (x_m, y_m))
    # Nearer than a few wavelengths, some evanescent waves are the antenna's own.
    lowest = max(_INVISIBLE, math.hypot(1, 8 / (wavenumber(frequency_hz) * distance_m)))
    invisible = np.hypot(u, v[:, None]) > lowest
    if invisible.sum() < _FEWEST_BINS:
        return None
    window = np.outer(*(_faded(np.sort(axis), float(np.ptp(axis)) / 6) for axis in (y_m, x_m)))
    power = np.abs(np.fft.fft2(field * window)[..., invisible]) ** 2
    return np.asarray(np.sqrt(np.median(power, axis=-1) / math.log(2) / (window**2).sum()))


def white_noise(model: ErrorModel, field: Complex) -> Real | None:
    """Return `noise_level` of a field on the model's grid."""
    return noise_level(
        field, x_m=model.x_m, y_m=model.y_m, distance_m=model.distance_m, frequency_hz=model.frequency_hz
    )


def truncation(model: ErrorModel) -> Complex:
    """What the field outside the plane would have added, if it goes on as it crosses the edge."""
    field, x_m, y_m = beyond_the_edge(model.field, model.x_m, model.y_m, model.distance_m, model.frequency_hz)
    return replace(model, field=field, x_m=x_m, y_m=y_m).radiated(field)


def aliasing(model: ErrorModel, valid_rad: float) -> Complex:
    """Return the error from the spectrum's four nearest copies, as `[2, direction]`.

    Beyond the valid angle, the spectrum is taken to keep the level that it has there.
    """
    radius, length = np.hypot(model.u, model.v), wavelength(model.frequency_hz)
    outer = (radius <= math.sin(valid_rad)) & (radius >= 0.8 * min(math.sin(valid_rad), radius.max()))
    level = np.sqrt(np.mean(np.abs(model.sums(model.field)[:, outer]) ** 2, axis=1))
    du, dv = (length / (axis[1] - axis[0]) for axis in (model.x_m, model.y_m))
    copies = [np.hypot(model.u + a, model.v + b) for a, b in ((du, 0), (-du, 0), (0, dv), (0, -dv))]
    decay = np.exp(-model.k * model.distance_m * np.sqrt(np.maximum(np.square(copies) - 1, 0)))
    share = np.linalg.norm(decay, axis=0)
    return np.asarray(np.linalg.norm(model.weights * level[:, None], axis=1) * share + 0j)


def _faded(axis_m: Real, width_m: float) -> Real:
    inside = (np.minimum(axis_m - axis_m[0], axis_m[-1] - axis_m) + (axis_m[1] - axis_m[0]) / 2) / width_m
    return np.asarray(np.sin(math.pi / 2 * np.minimum(inside, 1)) ** 2)
