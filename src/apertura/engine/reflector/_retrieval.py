"""From a beam map, and perhaps a reference, to the surface and the panels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real
from apertura.engine.reflector._beam import Beam, BeamModel, Inversion, PathMap, Pattern
from apertura.engine.reflector._fft import fft_aperture
from apertura.engine.reflector._grid import MapGrid, map_grid
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import FEED, PATH, POINTING, Nominal, weighted_fit
from apertura.engine.reflector._panel_fit import PanelFit, determined, plane_fitter
from apertura.engine.reflector._svd import RingOperator, ring_operator, rounded_reach
from apertura.engine.reflector._trust import check_alike, check_map, check_model, check_signal

PAPERS_NOISY_SHARE = 0.65
STEPS = 4


@dataclass(frozen=True)
class Method:
    """`noisy_share` is the threshold of the noisy-harmonic filter; None applies the papers' where it helps."""

    name: Literal["svd", "fft"]
    step_m: float
    remove_pointing: bool = True
    remove_focus: bool = True
    noisy_share: float | None = None
    papoulis_iterations: int = 1

    def removed(self) -> Mask:
        """Which of the six optics terms are taken out. A constant path always is."""
        removed = np.zeros(6, bool)
        removed[PATH], removed[POINTING], removed[FEED] = True, self.remove_pointing, self.remove_focus
        return removed


@dataclass(frozen=True)
class Panels:
    """`planes[panel, 3]` in metres. `remainder_m[y, x]` is the axial error that no plane explains."""

    planes: Real
    covariance: Real
    determined: Mask
    remainder_m: Real
    converged: bool


@dataclass(frozen=True)
class Surface:
    """Maps are [y, x] on `grid`; `noise_m` is one draw of what noise alone puts into `axial_m`.

    Where `valid` is False, in shadows, the map is bridged from its surroundings. `optics` and the maps are
    the beam's less the reference's. `sigmas` is the estimated noise of each map, as a fraction of its peak;
    `worst_samples` names one in each map whose errors are not spread as noise is.
    """

    grid: MapGrid
    axial_m: Real
    noise_m: Real
    amplitude: Real
    valid: Mask
    nominal: Nominal
    optics: Real
    sigmas: list[float]
    worst_samples: list[int | None]
    reference_focus_m: float
    panels: Panels | None
    operator: RingOperator | None
    orders: Index
    noisy_share: float | None


def retrieve(
    beams: list[Beam], layout: Layout | None, method: Method, snr: float | None, step: Callable[[], None]
) -> Surface:
    """`beams` is the map, whose `snr` may be known, then any reference. Raises `Untrustworthy`.

    Each is reduced against its own best perfect dish and the two are subtracted, so they need not share
    their sample positions or their pointing. `step` is called `STEPS` times.
    """
    for which, beam in enumerate(beams):
        check_signal(beam, which)
    models = [BeamModel(beam, layout, None if which else snr) for which, beam in enumerate(beams)]
    for which, model in enumerate(models):
        check_model(model, which)
    step()
    grid = map_grid(beams[0].kernel.dish, method.step_m, beams[0].resolution_m)
    reach = max(beam.coverage.reach for beam in beams)
    operator = (
        ring_operator(beams[0].kernel, rounded_reach(beams[0].kernel, reach))
        if method.name == "svd"
        else None
    )
    step()

    def mapped(share: float | None) -> tuple[Index, list[Inversion], list[PathMap]]:
        orders = np.zeros(0, int)
        if operator:
            orders = operator.usable(
                operator.field_harmonics(beams[0].pattern), models[0].sigma, share or 1.0
            )
        inversions = [_inversion(beam, grid, method, operator, orders) for beam in beams]
        return (
            orders,
            inversions,
            [m.path_map(grid, invert) for m, invert in zip(models, inversions, strict=True)],
        )

    share = method.noisy_share
    orders, inversions, paths = mapped(share)
    for which, path in enumerate(paths):
        check_map(path, grid, which)
    if len(models) == 2:
        check_alike(models[0].nominal, models[1].nominal, grid)
    valid = np.logical_and.reduce([path.known for path in paths])
    first_guesses = paths
    if operator and share is None and _mostly_noise(paths, valid):
        share = PAPERS_NOISY_SHARE
        orders, inversions, paths = mapped(share)
    step()

    axial, optics = _axial_map(models, paths, grid, valid, method.removed())
    per_phase = 1 / (
        beams[0].kernel.source.k * beams[0].kernel.dish.path_per_axial(np.hypot(grid.x_m, grid.y_m))
    )
    nominal, panels = models[0].nominal, None
    if layout:
        fits = [model.fit_panels(grid, path) for model, path in zip(models, first_guesses, strict=True)]
        left = [
            np.angle(path.field * invert(beam.modelled(fit.pattern)[0]).conj())
            for beam, path, invert, fit in zip(beams, paths, inversions, fits, strict=True)
        ]
        panels, optics = _panels(
            models[0],
            layout,
            fits,
            method.removed(),
            _lit(layout, grid, first_guesses),
            _difference(left) * per_phase * valid,
        )
        nominal = fits[0].nominal
    step()
    noise = _noise(paths) * per_phase
    worst = [model.worst_sample() for model in models]
    focus = float(models[1].nominal.optics[FEED][2]) if len(models) == 2 else 0.0
    sigmas = [model.estimated_sigma for model in models]
    amplitude = paths[0].amplitude / paths[0].amplitude[valid].max()
    return Surface(
        grid,
        axial,
        noise,
        amplitude,
        valid,
        nominal,
        optics,
        sigmas,
        worst,
        focus,
        panels,
        operator,
        orders,
        share,
    )


def _difference(values: Sequence[Real]) -> Real:
    return values[0] - values[1] if len(values) == 2 else values[0]


def _noise(paths: list[PathMap]) -> Real:
    """Both maps are probed with the same draw, so it is added as independent noise would be."""
    return np.asarray(np.sign(paths[0].noise_rad) * np.sqrt(sum(path.noise_rad**2 for path in paths)))


def _mostly_noise(paths: list[PathMap], valid: Mask) -> bool:
    """Dropping harmonics drops their share of the surface too, which pays only if noise has the larger part."""
    return bool(
        np.var(_noise(paths)[valid]) > np.var(_difference([path.phase_rad for path in paths])[valid]) / 2
    )


def _inversion(
    beam: Beam, grid: MapGrid, method: Method, operator: RingOperator | None, orders: Index
) -> Inversion:
    x, y = grid.x_m[grid.inside], grid.y_m[grid.inside]

    def invert(pattern: Pattern) -> Complex:
        field = np.zeros(grid.inside.shape, np.complex128)
        if operator:
            field[grid.inside] = operator.aperture(operator.field_harmonics(pattern), orders, x, y)
        else:
            field[grid.inside] = fft_aperture(
                pattern, beam.kernel, beam.coverage, x, y, method.papoulis_iterations
            )
        return field

    return invert


def _lit(layout: Layout, grid: MapGrid, paths: list[PathMap]) -> Mask:
    """False for a panel that is mostly dark where the map should see it: missing, or in an unlisted shadow."""
    panel = layout.panel_at(grid.x_m, grid.y_m)
    counts = [
        [np.bincount(panel[where], minlength=len(layout)) for where in (p.known, p.seen)] for p in paths
    ]
    return np.asarray(np.all([2 * known >= seen for known, seen in counts], axis=0))


def _kept_lead(nominal: Nominal, removed: Mask, x_m: Real, y_m: Real) -> Real:
    """The path that the optics make which are to stay in the surface."""
    return nominal.lead(x_m, y_m) - nominal.moved(-nominal.optics * ~removed).lead(x_m, y_m)


def _axial_map(
    models: list[BeamModel], paths: list[PathMap], grid: MapGrid, valid: Mask, removed: Mask
) -> tuple[Real, Real]:
    nominal, inside = models[0].nominal, grid.inside
    x, y, k = grid.x_m[inside], grid.y_m[inside], nominal.kernel.source.k
    modes, weight = nominal.modes(x, y), nominal.amplitude(x, y) * valid[inside]
    rest = _difference([path.phase_rad[inside] for path in paths]) / k
    optics = _difference([model.nominal.optics for model in models]) + weighted_fit(modes, rest, weight)
    lead = rest + _difference([_kept_lead(model.nominal, removed, x, y) for model in models])
    lead -= modes[:, removed] @ weighted_fit(modes[:, removed], lead, weight)
    axial = np.full(inside.shape, math.nan)
    axial[inside] = lead / nominal.kernel.dish.path_per_axial(np.hypot(x, y))
    return axial, optics


def _panels(
    model: BeamModel, layout: Layout, fits: list[PanelFit], removed: Mask, lit: Mask, remainder_m: Real
) -> tuple[Panels, Real]:
    """The panels without the optics to be removed, and all six optics terms."""
    nominal, x, y = fits[0].nominal, model.points.x_m, model.points.y_m
    fitter = plane_fitter(nominal, layout, model.points)
    per_axial = nominal.kernel.dish.path_per_axial(np.hypot(x, y))[:, None]
    planes = _difference([fit.planes for fit in fits]).ravel()
    covariance = np.sum([fit.covariance for fit in fits], axis=0)
    known = lit & determined(covariance, nominal.kernel.source.wavelength_m)
    shapes = fitter(nominal.modes(x, y) / per_axial)
    weighted = (fitter.moments @ shapes * known[:, None, None]).reshape(-1, 6)
    shapes = shapes.reshape(-1, 6)

    def finder(terms: Mask) -> Real:
        """What gives the amounts of some optics terms in a set of planes."""
        return np.asarray(
            np.linalg.pinv(weighted[:, terms].T @ shapes[:, terms], 1e-14) @ weighted[:, terms].T
        )

    optics = _difference([fit.nominal.optics for fit in fits]) + finder(np.ones(6, bool)) @ planes
    kept = _difference([_kept_lead(fit.nominal, removed, x, y) for fit in fits])
    planes = planes + fitter(kept[:, None] / per_axial).ravel()
    # Taking the optics out is linear, and the covariance follows it.
    found, taken = finder(removed), shapes[:, removed]
    planes -= taken @ (found @ planes)
    covariance -= taken @ (found @ covariance)
    covariance -= (covariance @ found.T) @ taken.T
    return Panels(
        planes.reshape(-1, 3), covariance, known, remainder_m, all(fit.converged for fit in fits)
    ), optics
