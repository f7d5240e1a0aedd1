"""A field confined to the aperture, fitted to samples anywhere in front of it. It radiates where they are not."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavelength
from apertura.engine._krylov import Subspaces
from apertura.engine.planar._radiation import radiation
from apertura.engine.planar._transform import PlanarTransform

_PITCH_WAVELENGTHS, _MARGIN_WAVELENGTHS = 0.45, 0.25
_DAMPINGS = np.logspace(-12, 0, 49)  # of the largest squared singular value
_MOST_STEPS = 200
_TRUSTED_ERROR = 0.01  # of the peak


@dataclass(frozen=True)
class ApertureFit:
    """`field[2, y, x]` lies on z = 0. `residual` is the part of the scan's rms that it does not explain.

    `error[y, x]` is what the fit got wrong on a random aperture with the scan's noise. Out to `reach_rad`, that
    stays 40 dB below the peak.
    """

    field: Complex
    x_m: Real
    y_m: Real
    residual: float
    error: Complex
    reach_rad: float


def source_axis(size_m: float, frequency_hz: float) -> Real:
    span = size_m + 2 * _MARGIN_WAVELENGTHS * wavelength(frequency_hz)
    return np.linspace(
        -span / 2, span / 2, math.ceil(span / wavelength(frequency_hz) / _PITCH_WAVELENGTHS) + 1
    )


def fit_aperture(
    samples: Complex, points_m: Real, size_m: tuple[float, float], frequency_hz: float
) -> ApertureFit:
    """Tikhonov's least squares on `samples[2, point]`, which are NaN where not measured, at `points_m[3, point]`.

    Two more rows are solved beside the data: white noise, which counts the degrees of freedom for generalised
    cross-validation, and a white aperture's field, which shows what the scan cannot see.
    """
    x_m, y_m = (source_axis(size, frequency_hz) for size in size_m)
    operator, random = radiation(x_m, y_m, points_m, frequency_hz, rows=4), np.random.default_rng(0)
    noise, white = (np.exp(2j * math.pi * random.random(n)) for n in (samples.shape[1], x_m.size * y_m.size))
    known, data = np.isfinite(samples), np.nan_to_num(samples)
    scale, strongest = np.linalg.norm(data), known[np.linalg.norm(data, axis=1).argmax()]
    known = np.array([*known, strongest, strongest])
    rows = known * np.array([*data / scale, noise, operator.forward(np.tile(white, (4, 1)))[0]])
    spaces = Subspaces(
        lambda sources: known * operator.forward(sources),
        operator.adjoint,
        rows,
        min(white.size, int(strongest.sum()), _MOST_STEPS),
    )
    dampings = _DAMPINGS * spaces.singular[2, 0] ** 2
    misfit, freedom = spaces.left_over(dampings, 2)[:2].sum(axis=0), spaces.left_over(dampings, 1)[2]
    best = int((misfit / freedom**2).argmin())
    solved = spaces.solutions(dampings[best]).reshape(4, y_m.size, x_m.size)
    # The random aperture is as strong as the fitted one.
    strength = np.linalg.norm(solved[:2]) / np.linalg.norm(solved[3])
    error = math.sqrt(misfit[best] / freedom[best]) * solved[2] + strength * (
        solved[3] - white.reshape(solved[3].shape)
    )
    reach_rad = _reach(solved[:2], error, x_m, y_m, frequency_hz)
    return ApertureFit(solved[:2] * scale, x_m, y_m, math.sqrt(misfit[best]), error * scale, reach_rad)


def fitted_field(fit: ApertureFit, points_m: Real, frequency_hz: float) -> Complex:
    """[2, point]."""
    return radiation(fit.x_m, fit.y_m, points_m, frequency_hz, rows=2).forward(fit.field.reshape(2, -1))


def _reach(field: Complex, error: Complex, x_m: Real, y_m: Real, hertz: float) -> float:
    transform = PlanarTransform(x_m, y_m, 0.0)
    theta, phi = np.radians(np.arange(0, 90.1, 0.5))[:, None], np.radians(np.arange(0, 360, 2.0))
    peak = transform.pattern(field[0], field[1], hertz)(theta, phi).magnitude().max()
    wrong = transform.pattern(error, 0 * error, hertz)(theta, phi).magnitude()
    doubtful = np.flatnonzero(np.quantile(wrong, 0.95, axis=1) > _TRUSTED_ERROR * peak)
    return float(theta[max(doubtful[0] - 1, 0), 0]) if doubtful.size else math.pi / 2
