"""From the fits of a beam map and its reference to the panels' errors, without pointing and feed offsets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._optics import kept_lead, surface_lead
from apertura.engine.reflector._panel_fit import PanelFit, determined, plane_fitter
from apertura.engine.reflector._quadrature import Quadrature

_PISTON_DOUBT = 1 / 3  # of the rms of a panel's curvature


@dataclass(frozen=True)
class Panels:
    """`planes[panel, 3]` in metres. `remainder_m[y, x]` is the axial error that the fit does not explain.

    `bend_m` is the half-path rms of the curvature that sag leaves within the panels.
    """

    planes: Real
    covariance: Real
    determined: Mask
    remainder_m: Real
    converged: bool
    bend_m: float

    @property
    def sigmas(self) -> Real:
        """The standard deviations of `planes`."""
        return np.sqrt(np.abs(np.diag(self.covariance))).reshape(-1, 3)


class OpticsInPlanes:
    """The six optics terms as planes on the panels, and their amounts in any planes. Only `known` panels count."""

    def __init__(self, fitter: PlaneFitter, axial_modes: Real, known: Mask) -> None:
        shapes = fitter(axial_modes)
        self._known = known
        self._weighted = (fitter.moments @ shapes * known[:, None, None]).reshape(-1, 6)
        self.shapes: Real = shapes.reshape(-1, 6)

    def finder(self, terms: Mask) -> Real:
        """[term, 3 panels]: the matrix that gives the amounts of some terms in flattened planes."""
        weighted = self._weighted[:, terms]
        return np.asarray(np.linalg.pinv(weighted.T @ self.shapes[:, terms], 1e-14) @ weighted.T)

    def sigmas(self, planes: Real, covariance: Real | None) -> Real:
        """Return the six terms' standard deviations. Panel errors add to them, since they can look like an offset."""
        finder = self.finder(np.ones(6, bool))
        rest = (planes - self.shapes @ (finder @ planes)).reshape(-1, 3)[self._known]
        scatter = (rest**2).sum(axis=0) / np.maximum(len(rest) - np.array([6, 0, 0]), 1)
        variance = np.zeros(6)
        if covariance is not None:
            noise = np.diag(covariance).reshape(-1, 3)[self._known].sum(axis=0) / max(len(rest), 1)
            scatter, variance = np.maximum(scatter - noise, 0), ((finder @ covariance) * finder).sum(axis=1)
        return np.asarray(np.sqrt(np.abs(variance + finder**2 @ np.tile(scatter, self._known.size))))


def difference(values: Sequence[Real]) -> Real:
    """The beam map's, less the reference's if there is one."""
    return values[0] - values[1] if len(values) == 2 else values[0]


def panel_errors(
    fits: list[PanelFit],
    perfect: list[Nominal],
    layout: Layout,
    points: Quadrature,
    removed: Mask,
    lit: Mask,
    remainder_m: Real,
) -> tuple[Panels, Real, Real]:
    """The panels without the optics to be removed; all six optics terms; and their standard deviations."""
    nominal, x, y = fits[0].nominal, points.x_m, points.y_m
    fitter = plane_fitter(nominal, layout, points)
    per_axial = nominal.kernel.dish.path_per_axial(radius(x, y))[:, None]
    covariance = reduce(np.add, [fit.covariance for fit in fits])
    known = lit & determined(covariance, nominal.kernel.source.wavelength_m)
    in_planes = OpticsInPlanes(fitter, perfect[0].modes(x, y) / per_axial, known)

    smooth = difference(
        [surface_lead(fit.nominal, own, x, y) for fit, own in zip(fits, perfect, strict=True)]
    )
    planes = difference([fit.planes for fit in fits]).ravel() + fitter(smooth[:, None] / per_axial).ravel()
    amounts = in_planes.finder(np.ones(6, bool)) @ planes
    optics = difference([own.optics for own in perfect]) + amounts
    sigmas = in_planes.sigmas(planes, covariance)
    kept = difference([kept_lead(own, removed, x, y) for own in perfect])
    planes = planes + fitter(kept[:, None] / per_axial).ravel()
    found, taken = in_planes.finder(removed), in_planes.shapes[:, removed]
    out = found @ planes

    bend_m = 0.0
    if len(fits) == 1 and nominal.sag.any():
        lead = smooth + kept + fits[0].bend_m - perfect[0].modes(x, y)[:, removed] @ out
        shapes = layout.shapes(points.panel, x, y)
        axial = lead / per_axial[:, 0]
        curved = axial - (fitter(axial[:, None])[points.panel, :, 0] * shapes).sum(axis=1)
        weight = points.area_m2 * nominal.amplitude(x, y)
        bend_m = float(np.sqrt(np.average((curved * per_axial[:, 0] / 2) ** 2, weights=weight)))
        # A curved panel has no one piston: its middle, its mean and its best plane all differ.
        energy, total = (np.bincount(points.panel, weight * w, len(layout)) for w in (curved**2, 1))
        doubt = _PISTON_DOUBT**2 * energy / np.maximum(total, 1e-300)
        covariance = covariance + np.diag(np.kron(doubt, [1, 0, 0]))
    planes -= taken @ out
    covariance = _projected(covariance, taken, found)
    converged = all(fit.converged for fit in fits)
    return Panels(planes.reshape(-1, 3), covariance, known, remainder_m, converged, bend_m), optics, sigmas


def _projected(covariance: Real, shapes: Real, finder: Real) -> Real:
    """The covariance of `planes - shapes @ finder @ planes`, in one pass over the large matrix."""
    shared = finder @ covariance
    shared -= (shared @ finder.T) @ shapes.T / 2
    projected = np.hstack([shapes, shared.T]) @ np.vstack([-shared, -shapes.T])
    projected += covariance
    return np.asarray(projected)
