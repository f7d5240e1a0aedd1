"""Fitting the perfect dish to a beam map, with no unwrapping."""

from dataclasses import replace

import numpy as np

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._nominal import ILLUMINATION_ORDERS, Nominal, weighted_fit
from apertura.engine.reflector._optics import is_sag
from apertura.engine.reflector._quadrature import Quadrature
from apertura.engine.reflector._radiation import DishRadiation
from apertura.engine.reflector._zernike import zernike_basis

_NOTABLE_GAIN = 1.04  # of the coherent sum, as when 0.3 rad rms is taken out
_ROUNDS = 4
_MOST_REFINEMENTS = 25
_SETTLED = 3e-4  # nepers


def find_optics(
    nominal: Nominal, x_m: Real, y_m: Real, field: Complex, lit: Mask, *, may_sag: bool
) -> Nominal:
    """Pointing, feed offsets and any sag from an aperture field [y, x], even when they amount to many wavelengths.

    Sag is kept only where it is large enough to disturb the fit. A smaller one is found with the panels.
    """
    x, y, start = x_m[lit], y_m[lit], nominal
    nominal = _by_phase_steps(start, x_m, y_m, field, lit)
    if may_sag:
        # `free_modes` fits the sag only if it is not zero, so start from a tiny one.
        sagging = _by_phase_steps(replace(start, sag=start.sag + 1e-12), x_m, y_m, field, lit)
        without, with_sag = (abs(np.sum(field[lit] / fit.phasor(x, y))) for fit in (nominal, sagging))
        if with_sag > _NOTABLE_GAIN * without or is_sag(nominal.kernel, nominal.optics):
            nominal = sagging
    field = field[lit]
    lowest = ILLUMINATION_ORDERS[: ILLUMINATION_ORDERS.index((2, 0)) + 1]
    taper = zernike_basis(lowest, *nominal.kernel.dish.on_disc(x, y))
    slopes = weighted_fit(taper, np.log(np.abs(field) + 1e-300), np.abs(field))
    return nominal.moved(illumination=np.pad(slopes, (0, len(ILLUMINATION_ORDERS) - slopes.size)))


def _by_phase_steps(nominal: Nominal, x_m: Real, y_m: Real, field: Complex, lit: Mask) -> Nominal:
    """Fit the optics to phase differences between neighbours, which do not wrap; then maximise the coherent sum."""
    k = nominal.kernel.source.k
    index = np.full(lit.shape, -1)
    index[lit] = np.arange(lit.sum())
    x, y, field = x_m[lit], y_m[lit], field[lit]
    for lag in (1, 1, 3, max(3, len(lit) // 12)):
        first = np.concatenate([index[:, :-lag].ravel(), index[:-lag].ravel()])
        second = np.concatenate([index[:, lag:].ravel(), index[lag:].ravel()])
        both = (first >= 0) & (second >= 0)
        first, second = first[both], second[both]
        rest, modes = field / nominal.phasor(x, y), nominal.free_modes(x, y)
        product = rest[second] * rest[first].conj()
        steps = modes.T.take(second, axis=1) - modes.T.take(first, axis=1)
        nominal = nominal.stepped(weighted_fit(steps.T, np.angle(product) / k, np.abs(product)))
    for _ in range(_ROUNDS):
        nominal = _more_coherent(nominal, x, y, field / nominal.phasor(x, y))
    return nominal


def refine(
    nominal: Nominal, samples: Complex, weights: Real, points: Quadrature, radiation: DishRadiation
) -> Nominal:
    """Fit illumination and optics together. Only the residual is projected back, which avoids edge ringing.

    `weights` are the samples' solid angles over the wavelength squared.
    """
    x, y, area = points.x_m, points.y_m, points.area_m2
    basis = nominal.illumination_basis(x, y)
    for _ in range(_MOST_REFINEMENTS):
        amplitude = np.exp(basis @ nominal.illumination)
        model = amplitude * nominal.phasor(x, y)
        ratio = 1 + radiation.adjoint(weights * (samples - radiation.forward(area * model))) / model
        change = weighted_fit(basis, np.clip(np.abs(ratio) - 1, -0.7, 0.7), area * amplitude**2, ridge=1e-6)
        nominal = _more_coherent(nominal.moved(illumination=change), x, y, ratio * area * amplitude)
        if np.average((basis @ change) ** 2, weights=area) < _SETTLED**2:
            break
    return nominal


def _more_coherent(nominal: Nominal, x_m: Real, y_m: Real, rest: Complex) -> Nominal:
    """One step up the coherent sum of `rest`, which cannot overshoot."""
    mean_phase = np.angle(rest.sum())
    change = weighted_fit(nominal.free_modes(x_m, y_m), np.sin(np.angle(rest) - mean_phase), np.abs(rest))
    change[0] += mean_phase
    return nominal.stepped(change / nominal.kernel.source.k)
