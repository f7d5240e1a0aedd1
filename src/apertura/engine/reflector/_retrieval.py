"""From a beam map, and perhaps a reference, to the surface and the panels."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real
from apertura.engine.reflector._backus_gilbert import Averaging, BackusGilbert, stated_averaging
from apertura.engine.reflector._beam import BeamModel, PathMap, Pattern, SampledBeam
from apertura.engine.reflector._fft import fft_aperture
from apertura.engine.reflector._geometry import MapGrid, map_grid, radius
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._lag import Lag, without_lag
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._misfit import Misfit, locate_misfit
from apertura.engine.reflector._nominal import FEED, PATH, POINTING, Nominal, weighted_fit
from apertura.engine.reflector._optics import is_sag, kept_lead, perfect_dish, surface_lead
from apertura.engine.reflector._panel_fit import PanelFit, widened_for_misfit
from apertura.engine.reflector._panels import OpticsInPlanes, Panels, difference, panel_errors
from apertura.engine.reflector._quadrature import plain_layout
from apertura.engine.reflector._slide import rim_slide
from apertura.engine.reflector._svd import RingOperator, ring_operator, rounded_reach
from apertura.engine.reflector._trust import check_alike, check_map, check_model, check_signal

USUAL_NOISY_SHARE = 0.65  # as in Bolli et al., 2008
STEPS = 4
MANY_PANELS = 600  # from this many, the panel fit gains from several threads


@dataclass(frozen=True)
class Method:
    """`noisy_share` is the threshold of the noisy-harmonic filter; None uses 65 % if noise dominates."""

    name: Literal["svd", "fft", "backus-gilbert"]
    step_m: float
    remove_pointing: bool = True
    remove_focus: bool = True
    noisy_share: float | None = None
    papoulis_iterations: int = 1
    resolution_m: float | None = None  # that the Backus-Gilbert method aims at

    def removed(self) -> Mask:
        """Which of the six optics terms are taken out. A constant path always is."""
        removed = np.zeros(6, bool)
        removed[PATH], removed[POINTING], removed[FEED] = True, self.remove_pointing, self.remove_focus
        return removed


@dataclass(frozen=True)
class Surface:
    """Maps are [y, x] on `grid`; `noise_m` is one draw of what noise alone puts into `axial_m`.

    Where `valid` is False, in shadows, the map is bridged from its surroundings. `optics` and the maps are
    the beam's less the reference's. If the dish `sags`, the sideways terms of `optics` are its coma, and no offset
    of the feed. `removed` marks the terms that are left out of the maps and the panels.

    The lists have an entry for each map. `sigmas` is its estimated noise, as a fraction of its peak. `worst_samples`
    names a sample if its errors are not spread as noise is. `lags` and `weather_rad` are what was found and removed;
    the weather is an rms phase, weighted by the beam's amplitude.
    """

    grid: MapGrid
    axial_m: Real
    noise_m: Real
    amplitude: Real
    valid: Mask
    nominal: Nominal
    optics: Real
    optics_sigmas: Real
    removed: Mask
    sags: bool
    sigmas: list[float]
    worst_samples: list[int | None]
    lags: list[Lag | None]
    weather_rad: list[float | None]
    misfit: Misfit | None
    reference_focus_m: float
    panels: Panels | None
    operator: RingOperator | None
    orders: Index
    noisy_share: float | None
    averaging: Averaging | None = None
    slide_m: complex | None = None  # as `rim_slide` gives it


def retrieve(
    beams: list[SampledBeam],
    layout: Layout | None,
    method: Method,
    snr: float | None,
    step: Callable[[], None],
) -> Surface:
    """`beams` is the map, whose `snr` may be known, then any reference. Raises `Untrustworthy`.

    Each is reduced against its own best perfect dish and the two are subtracted, so they need not share
    their sample positions or their pointing. `step` is called `STEPS` times.
    """
    for which, beam in enumerate(beams):
        check_signal(beam, which)
    unlagged = [without_lag(beam) for beam in beams]
    kernel, reach = beams[0].kernel, max(beam.coverage.reach for beam, _ in unlagged)
    # The operator needs only the geometry, so a second core can build it.
    with ThreadPoolExecutor(1) as thread:
        building = thread.submit(_operator, kernel, reach, method)
        models = _models([beam for beam, _ in unlagged], layout, snr)
        step()
        operator = building.result()
    grid = map_grid(kernel.dish, method.step_m, models[0].beam.resolution_m)
    step()

    orders, paths = _checked_maps(models, grid, method, operator)
    step()
    fits = [m.fit_panels(grid, path) for m, path in zip(models, paths, strict=True)] if layout else []
    points, weather = models[0].points, [fit.weather_rad for fit in fits] or [None] * len(models)
    if any(phase is not None for phase in weather):
        calm = [
            m.beam if w is None else m.beam.without_phase(w) for m, w in zip(models, weather, strict=True)
        ]
        models = _models(calm, layout, snr)
        orders, paths = _checked_maps(models, grid, method, operator)
    valid = np.logical_and.reduce([path.known for path in paths])
    unfiltered, share = paths, method.noisy_share
    if operator and share is None and _mostly_noise(paths, valid):
        share = USUAL_NOISY_SHARE
        orders, paths = _maps(models, grid, method, operator, share)
    step()

    x, y, removed = grid.x_m[valid], grid.y_m[valid], method.removed()
    sags = any(is_sag(kernel, model.nominal.optics) for model in models)
    perfect = [perfect_dish(model.nominal, x, y, sags=sags) for model in models]
    axial, optics, optics_sigmas = _axial_map(models, perfect, paths, grid, valid, removed)
    per_phase = 1 / (kernel.source.k * kernel.dish.path_per_axial(radius(grid.x_m, grid.y_m)))
    nominal, panels, misfit = models[0].nominal, None, None
    if layout:
        left_rad, misfit = _left_by_fits(models, fits, paths, grid)
        if misfit:
            fits[0] = widened_for_misfit(fits[0])
        of_fits = [perfect_dish(fit.nominal, x, y, sags=sags) for fit in fits]
        lit, remainder = _lit(layout, grid, unfiltered), left_rad * per_phase * valid
        panels, optics, optics_sigmas = panel_errors(fits, of_fits, layout, points, removed, lit, remainder)
        nominal = fits[0].nominal
    return Surface(
        grid=grid,
        axial_m=axial,
        noise_m=_noise(paths) * per_phase,
        amplitude=paths[0].amplitude / paths[0].amplitude[valid].max(),
        valid=valid,
        nominal=replace(nominal, optics=perfect[0].optics) if sags else nominal,
        optics=optics,
        optics_sigmas=optics_sigmas,
        removed=removed,
        sags=sags and (len(models) == 1 or is_sag(kernel, optics)),
        sigmas=[model.estimated_sigma for model in models],
        worst_samples=[model.worst_sample() for model in models],
        lags=[lag for _, lag in unlagged],
        weather_rad=[_rms_phase(model.beam, phase) for model, phase in zip(models, weather, strict=True)],
        misfit=misfit,
        reference_focus_m=float(perfect[1].optics[FEED][2]) if len(models) == 2 else 0.0,
        panels=panels,
        operator=operator,
        orders=orders,
        noisy_share=share,
        slide_m=rim_slide(models[0], layout),
        averaging=stated_averaging(paths),
    )


def _operator(kernel: Kernel, reach: float, method: Method) -> RingOperator | None:
    return ring_operator(kernel.centred, rounded_reach(kernel, reach)) if method.name == "svd" else None


def _models(beams: list[SampledBeam], layout: Layout | None, snr: float | None) -> list[BeamModel]:
    models = [BeamModel(beam, layout, None if which else snr) for which, beam in enumerate(beams)]
    for which, model in enumerate(models):
        check_model(model, which)
    return models


def _maps(
    models: list[BeamModel], grid: MapGrid, method: Method, operator: RingOperator | None, share: float | None
) -> tuple[Index, list[PathMap]]:
    """Return the harmonics that the SVD method keeps, and the map of each beam."""
    x, y, orders = grid.x_m[grid.inside], grid.y_m[grid.inside], np.zeros(0, int)
    if method.name == "backus-gilbert":
        return orders, [m.path_map(grid, BackusGilbert(m, grid, method.resolution_m)) for m in models]
    if operator:
        first = models[0].beam
        harmonics = operator.field_harmonics(first.kernel.centred_pattern(first.pattern))
        orders = operator.usable(harmonics, models[0].sigma, share or 1.0)

    def invert(beam: SampledBeam, pattern: Pattern) -> Complex:
        field = np.zeros(grid.inside.shape, np.complex128)
        if operator:
            harmonics = operator.field_harmonics(beam.kernel.centred_pattern(pattern))
            field[grid.inside] = operator.aperture(harmonics, orders, *beam.kernel.centred_points(x, y))
        else:
            field[grid.inside] = fft_aperture(
                pattern, beam.kernel, beam.coverage, x, y, method.papoulis_iterations
            )
        return field

    return orders, [model.path_map(grid, partial(invert, model.beam)) for model in models]


def _checked_maps(
    models: list[BeamModel], grid: MapGrid, method: Method, operator: RingOperator | None
) -> tuple[Index, list[PathMap]]:
    orders, paths = _maps(models, grid, method, operator, method.noisy_share)
    for which, path in enumerate(paths):
        check_map(models[which], path, grid, which)
    if len(models) == 2:
        check_alike(models[0].nominal, models[1].nominal, grid)
    return orders, paths


def _left_by_fits(
    models: list[BeamModel], fits: list[PanelFit], paths: list[PathMap], grid: MapGrid
) -> tuple[Real, Misfit | None]:
    """The phase [y, x] that the fitted panels leave unexplained, and where the beam map's fit fails, if it does."""
    fitted = [
        path.invert(model.beam.modelled(fit.pattern)[0])
        for model, path, fit in zip(models, paths, fits, strict=True)
    ]
    left = difference([np.angle(path.field * own.conj()) for path, own in zip(paths, fitted, strict=True)])
    beam, path = models[0].beam, paths[0]
    misfit = locate_misfit(
        beam.kernel.dish, grid, beam.resolution_m, path.field, path.field - fitted[0], path.noise
    )
    return left, misfit


def _rms_phase(beam: SampledBeam, phase_rad: Real | None) -> float | None:
    return None if phase_rad is None else math.sqrt(np.average(phase_rad**2, weights=np.abs(beam.samples)))


def _noise(paths: list[PathMap]) -> Real:
    """Return the phase noise of the maps' difference. They share one random draw, so add its powers."""
    return np.asarray(np.sign(paths[0].noise_rad) * np.sqrt(sum(path.noise_rad**2 for path in paths)))


def _mostly_noise(paths: list[PathMap], valid: Mask) -> bool:
    """Return whether noise outweighs the surface. Only then does it help to drop noisy harmonics."""
    phase_rad = difference([path.phase_rad for path in paths])
    return bool(np.var(_noise(paths)[valid]) > np.var(phase_rad[valid]) / 2)


def _lit(layout: Layout, grid: MapGrid, paths: list[PathMap]) -> Mask:
    """False for a panel that is mostly dark where the map should see it: missing, or in an unlisted shadow."""
    panel = layout.panel_at(grid.x_m, grid.y_m)
    lit = np.ones(len(layout), bool)
    for path in paths:
        known, seen = (np.bincount(panel[where], minlength=len(layout)) for where in (path.known, path.seen))
        lit &= 2 * known >= seen
    return lit


def _axial_map(
    models: list[BeamModel],
    perfect: list[Nominal],
    paths: list[PathMap],
    grid: MapGrid,
    valid: Mask,
    removed: Mask,
) -> tuple[Real, Real, Real]:
    """The map without the optics to be removed; all six optics terms; and their standard deviations."""
    nominal, inside = perfect[0], grid.inside
    x, y, kernel = grid.x_m[inside], grid.y_m[inside], nominal.kernel
    modes, weight = nominal.modes(x, y), nominal.amplitude(x, y) * valid[inside]
    per_axial = kernel.dish.path_per_axial(radius(x, y))
    rest = difference([path.phase_rad[inside] for path in paths]) / kernel.source.k
    rest += difference(
        [surface_lead(model.nominal, own, x, y) for model, own in zip(models, perfect, strict=True)]
    )
    optics = difference([own.optics for own in perfect]) + weighted_fit(modes, rest, weight)
    lead = rest + difference([kept_lead(own, removed, x, y) for own in perfect])
    lead -= modes[:, removed] @ weighted_fit(modes[:, removed], lead, weight)
    axial = np.full(inside.shape, math.nan)
    axial[inside] = lead / per_axial
    # With no panels, the errors of a few dozen cells stand in for theirs.
    cells = plain_layout(kernel.dish)
    fitter = PlaneFitter(cells, cells.panel_at(x, y), x, y, weight * per_axial**2)
    in_planes = OpticsInPlanes(fitter, modes / per_axial[:, None], np.ones(len(cells), bool))
    return axial, optics, in_planes.sigmas(fitter((rest / per_axial)[:, None]).ravel(), None)
