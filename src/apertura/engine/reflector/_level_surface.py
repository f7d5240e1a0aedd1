"""From a fit of levels to the surface: its map, its panels, and the offsets of pointing and focus."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.reflector._geometry import MapGrid
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import Nominal, weighted_fit
from apertura.engine.reflector._optics import is_sag, kept_lead, perfect_dish, surface_lead
from apertura.engine.reflector._panel_fit import PanelFit, panel_blocks, plane_fitter
from apertura.engine.reflector._panels import Panels, panel_errors
from apertura.engine.reflector._quadrature import Quadrature
from apertura.engine.reflector._retrieval import Surface

_LARGE_SAG_RAD = 0.5


@dataclass(frozen=True)
class SmoothFit:
    """A path that is `nominal`'s plus a rest. `on_grid` and `on_points` are [place, 1 + n], in metres.

    Their first column is that rest. The others are its independent errors, each of one standard deviation.
    """

    nominal: Nominal
    on_grid: Real
    on_points: Real


def nearest_nominal(nominal: Nominal, lead_m: Real, points: Quadrature) -> Nominal:
    """Return the dish whose pointing, focus and any large sag come nearest to this path at `points`."""
    x, y = points.x_m, points.y_m
    weight = points.area_m2 * nominal.amplitude(x, y)
    sag = nominal.sag_modes(x, y)
    amounts = weighted_fit(np.hstack([nominal.modes(x, y), sag]), lead_m - nominal.lead(x, y), weight)
    sag_rad = nominal.kernel.source.k * math.sqrt(np.average((sag @ amounts[6:]) ** 2, weights=weight))
    for _ in range(3):
        modes = np.hstack([nominal.modes(x, y), sag]) if sag_rad > _LARGE_SAG_RAD else nominal.modes(x, y)
        nominal = nominal.stepped(weighted_fit(modes, lead_m - nominal.lead(x, y), weight))
    return nominal


def smooth_surface(
    fit: SmoothFit, grid: MapGrid, valid: Mask, points: Quadrature, layout: Layout | None, removed: Mask
) -> Surface:
    """`fit.on_grid` is at the points inside the dish. Each panel gets the plane that is nearest to the polynomials."""
    nominal, x, y = fit.nominal, grid.x_m[grid.inside], grid.y_m[grid.inside]
    sags, perfect = _perfect(nominal, grid, valid)
    modes, weight = perfect.modes(x, y), nominal.amplitude(x, y) * valid[grid.inside]
    lead = fit.on_grid.copy()
    lead[:, 0] += surface_lead(nominal, perfect, x, y)
    amounts = np.column_stack([weighted_fit(modes, column, weight) for column in lead.T])
    lead[:, 0] += kept_lead(perfect, removed, x, y)
    lead -= modes[:, removed] @ np.column_stack([weighted_fit(modes[:, removed], c, weight) for c in lead.T])
    axial = lead / nominal.kernel.dish.path_per_axial(np.hypot(x, y))[:, None]
    panels = None
    if layout:
        planes = _as_panels(fit, points, layout)
        lit, rest = np.ones(len(layout), bool), np.zeros(valid.shape)
        panels = panel_errors([planes], [perfect], layout, points, removed, lit, rest)[0]
        if not nominal.sag.any():  # the curvature of a sag is counted already
            rest[grid.inside] = axial[:, 0] - layout.axial(panels.planes, x, y)
    optics = perfect.optics + amounts[:, 0], np.linalg.norm(amounts[:, 1:], axis=1)
    maps = axial[:, 0], np.linalg.norm(axial[:, 1:], axis=1)
    return _surface(grid, valid, nominal, perfect, maps, optics, removed, panels, sags=sags)


def panelled_surface(
    fit: PanelFit, grid: MapGrid, valid: Mask, points: Quadrature, layout: Layout, removed: Mask
) -> Surface:
    """The map shows the fitted planes."""
    x, y = grid.x_m[grid.inside], grid.y_m[grid.inside]
    sags, perfect = _perfect(fit.nominal, grid, valid)
    under = layout.panel_at(x, y)
    lit = 2 * np.bincount(under, valid[grid.inside], len(layout)) >= np.bincount(
        under, grid.lit[grid.inside], len(layout)
    )
    panels, *optics = panel_errors([fit], [perfect], layout, points, removed, lit, np.zeros(valid.shape))
    shapes, blocks = layout.shapes(under, x, y), panel_blocks(panels.covariance)[under]
    maps = (
        layout.axial(panels.planes, x, y),
        np.sqrt(np.abs(np.einsum("pi,pij,pj->p", shapes, blocks, shapes))),
    )
    valid = (
        valid & panels.determined[layout.panel_at(grid.x_m, grid.y_m)] if panels.determined.any() else valid
    )
    return _surface(
        grid, valid, fit.nominal, perfect, maps, (optics[0], optics[1]), removed, panels, sags=sags
    )


def _perfect(nominal: Nominal, grid: MapGrid, valid: Mask) -> tuple[bool, Nominal]:
    sags = is_sag(nominal.kernel, nominal.optics)
    return sags, perfect_dish(nominal, grid.x_m[valid], grid.y_m[valid], sags=sags)


def _as_panels(fit: SmoothFit, points: Quadrature, layout: Layout) -> PanelFit:
    per_axial = fit.nominal.kernel.dish.path_per_axial(np.hypot(points.x_m, points.y_m))
    planes = plane_fitter(fit.nominal, layout, points)(fit.on_points / per_axial[:, None])
    bend = fit.on_points[:, 0] - per_axial * layout.axial(planes[..., 0], points.x_m, points.y_m)
    errors = planes[..., 1:].reshape(3 * len(layout), -1)
    no_pattern = np.zeros(0, complex)
    return PanelFit(
        fit.nominal, planes[..., 0], errors @ errors.T, no_pattern, True, bend, np.ones(len(layout))
    )


def _surface(
    grid: MapGrid,
    valid: Mask,
    nominal: Nominal,
    perfect: Nominal,
    maps: tuple[Real, Real],
    optics: tuple[Real, Real],
    removed: Mask,
    panels: Panels | None,
    *,
    sags: bool,
) -> Surface:
    """`maps` and `optics` are values and their standard deviations. These stand in for a draw of the noise."""
    axial, noise, amplitude = np.full((3, *valid.shape), math.nan)
    axial[grid.inside], noise[grid.inside] = maps
    amplitude[grid.inside] = nominal.amplitude(grid.x_m[grid.inside], grid.y_m[grid.inside])
    return Surface(
        grid=grid,
        axial_m=axial,
        noise_m=noise,
        amplitude=amplitude * grid.lit / amplitude[valid].max(),
        valid=valid,
        nominal=nominal.moved(perfect.optics - nominal.optics),
        optics=optics[0],
        optics_sigmas=optics[1],
        removed=removed,
        sags=sags,
        sigmas=[],
        worst_samples=[None],
        lags=[None],
        weather_rad=[None],
        misfit=None,
        reference_focus_m=0.0,
        panels=panels,
        operator=None,
        orders=np.zeros(0, int),
        noisy_share=None,
    )
