"""What a fit of the panels' pistons and tilts gives, and how far it can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._quadrature import Quadrature

# Past these standard deviations of piston and tilts, in wavelengths, a phase may be a turn off.
_DETERMINED = np.array([1 / 25, 1 / 12, 1 / 12])
_HIDDEN_MISFIT = 2.0  # as simulated strut scattering and wrong frequencies show it


@dataclass(frozen=True)
class PanelFit:
    """`planes[panel, 3]` in metres, against `nominal`; `covariance` is of their flattened form.

    `pattern` is the dish's value at each sample, and `weather_rad` the phase that the atmosphere added to it, if
    that was fitted. `bend_m` is the path that is no plane, at the quadrature's points. `excess[panel]` is the
    factor by which each panel's standard deviations were widened for what the fit leaves on it.
    """

    nominal: Nominal
    planes: Real
    covariance: Real
    pattern: Complex
    converged: bool
    bend_m: Real
    excess: Real
    weather_rad: Real | None = None


def _for_pairs(per_panel: Real) -> Real:
    return np.outer(np.repeat(per_panel, 3), np.repeat(per_panel, 3))


def widened_for_misfit(fit: PanelFit) -> PanelFit:
    """Return the fit with a larger covariance. The planes absorb part of a model error, which hides it."""
    excess = np.sqrt(1 + _HIDDEN_MISFIT**2 * (fit.excess**2 - 1))
    return replace(fit, covariance=fit.covariance * _for_pairs(excess / fit.excess), excess=excess)


def panel_blocks(covariance: Real) -> Real:
    """Return each panel's own covariance, [panel, 3, 3]."""
    each = np.arange(len(covariance) // 3)
    return np.asarray(covariance.reshape(each.size, 3, each.size, 3)[each, :, each])


def determined(covariance: Real, wavelength_m: float) -> Mask:
    return np.asarray((np.sqrt(np.diag(covariance)).reshape(-1, 3) < _DETERMINED * wavelength_m).all(axis=1))


def plane_fitter(nominal: Nominal, layout: Layout, points: Quadrature) -> PlaneFitter:
    """Weighted as the gain is: by illumination, and by the path that an axial error makes."""
    x, y = points.x_m, points.y_m
    per_axial = nominal.kernel.dish.path_per_axial(radius(x, y))
    weight = points.area_m2 * nominal.amplitude(x, y) * per_axial**2
    return PlaneFitter(layout, points.panel, x, y, weight)
