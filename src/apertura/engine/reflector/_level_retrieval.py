"""From maps of levels at several focus positions to the surface: out-of-focus holography, and Misell's method."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from apertura.engine._base import Mask, Real
from apertura.engine.reflector._geometry import MapGrid, map_grid
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._level_fit import Aperture, LevelProblem, Solution, Sums
from apertura.engine.reflector._level_search import (
    SEARCH_ORDER,
    SMOOTH_LIGHT,
    Search,
    SmoothShapes,
    is_as_good,
    light_shapes,
    light_terms,
    points_for,
    rms_misfit,
    search,
    smooth_problem,
    usual_light,
)
from apertura.engine.reflector._level_surface import (
    SmoothFit,
    nearest_nominal,
    panelled_surface,
    smooth_surface,
)
from apertura.engine.reflector._level_trust import NOTABLE_MISFIT, MapFit, judged, seen
from apertura.engine.reflector._levels import Detection, LevelMap
from apertura.engine.reflector._nominal import ILLUMINATION_ORDERS, POINTING, Nominal
from apertura.engine.reflector._panel_fit import PanelFit, plane_fitter
from apertura.engine.reflector._quadrature import Quadrature
from apertura.engine.reflector._retrieval import Surface
from apertura.engine.reflector._zernike import zernike_orders

STEPS = 4
_FINE_LIGHT = ILLUMINATION_ORDERS[1:]
# A tilted feed lights an offset dish lopsidedly, and a shift along z slides that light across it.
_LOPSIDED_LIGHT = [*SMOOTH_LIGHT, *(order for order in zernike_orders(4)[1:] if order not in SMOOTH_LIGHT)]
_SLIDING_LIGHT = [(1, -1), (2, 0), (2, 2)]
_SAME_PANEL_RAD = 1.0
_FINER_ORDERS, _FINER_SHARE = 2, 0.5


@dataclass(frozen=True)
class LevelRetrieval:
    """`widened` is the factor on the standard deviations for what the fit leaves.

    `stretch` is the fraction by which the focus positions seem farther apart than stated. It is sought only if the
    fit is poor, and is None unless it mends that. `pointing` [map, 2] is each map's u and v, less the surface's.
    """

    surface: Surface
    fits: list[MapFit]
    search: Search
    converged: bool
    widened: float
    stretch: float | None
    pointing: Real
    resolution_m: float


def retrieve_from_levels(
    ideal: Nominal,
    maps: list[LevelMap],
    detection: Detection,
    layout: Layout | None,
    order: int | None,
    step_m: float,
    removed: Mask,
    step: Callable[[], None],
) -> LevelRetrieval:
    """Fit Zernike polynomials up to `order`, or with none, the panels of `layout`. `step` is called `STEPS` times."""
    scales = [float(np.abs(m.levels).max()) for m in maps]
    maps = [replace(m, levels=m.levels / scale) for m, scale in zip(maps, scales, strict=True)]
    nominal, dish = usual_light(ideal), ideal.kernel.dish
    points = points_for(nominal, maps, layout)
    sums = Sums(nominal, points, maps)
    step()
    low = smooth_problem(nominal, points, maps, detection, sums, min(order or SEARCH_ORDER, SEARCH_ORDER))[0]
    problem, shapes = smooth_problem(nominal, points, maps, detection, sums, order or SEARCH_ORDER)
    solution, found = search(low, problem)
    if order:
        if dish.offset_m:
            problem, solution = _with_lopsided_light(problem, solution, sums)
        problem, solution = _with_finer_shapes(problem, problem.solve(solution.unknowns, 2), sums, order)
    step()
    nominal, lead_m = _smooth_dish(problem, solution)
    if order is None:
        assert layout
        problem, solution, found = _fit_panels(problem, solution, found, nominal, lead_m, layout, sums)
    step()
    fits, widened = judged(problem, solution, scales)
    stretch = _stretch(problem, solution, sums) if max(f.misfit for f in fits) > NOTABLE_MISFIT else None
    step()

    resolution_m = ideal.kernel.source.wavelength_m / min(m.coverage.width() for m in maps)
    grid, covariance = map_grid(dish, step_m, resolution_m), inverse(solution.normal) * widened**2
    valid = grid.lit.copy()
    valid[grid.lit] = np.logical_or.reduce(
        [seen(ideal, m, grid.x_m[grid.lit], grid.y_m[grid.lit]) for m in maps]
    )
    if order is None:
        assert layout
        surface = panelled_surface(
            _panel_fit(problem, solution, covariance), grid, valid, points, layout, removed
        )
    else:
        fit = _smooth_fit(problem, shapes, solution, covariance, nominal, grid)
        surface = smooth_surface(fit, grid, valid, points, layout, removed)
        # A disc has as many cells of this size as there are polynomials.
        resolution_m = max(resolution_m, math.sqrt(dish.area_m2 / ((order + 1) * (order + 2) / 2)))
    pointing = problem.pointing(solution.unknowns)
    return LevelRetrieval(
        replace(surface, sigmas=[min(each.noise for each in fits)]),
        fits,
        found,
        solution.converged,
        widened,
        stretch,
        pointing - pointing[problem.reference],
        resolution_m,
    )


def inverse(normal: Real) -> Real:
    size = np.outer(*2 * [np.sqrt(np.diag(normal))])
    return np.asarray(linalg.cho_solve(linalg.cho_factor(normal / size), np.eye(len(normal))) / size)


def _with_lopsided_light(coarse: LevelProblem, first: Solution, sums: Sums) -> tuple[LevelProblem, Solution]:
    """Add the light's further shapes, at zero. In the search, so much freedom would lead to false fits."""
    light = light_shapes(coarse.aperture.nominal, coarse.aperture.points, _LOPSIDED_LIGHT + _SLIDING_LIGHT)
    aperture = replace(coarse.aperture, light=light, moving=len(_SLIDING_LIGHT))
    problem = LevelProblem(aperture, coarse.maps, coarse.detection, sums)
    more = np.zeros(problem.light.stop - coarse.light.stop)
    return problem, replace(first, unknowns=np.insert(first.unknowns, coarse.light.stop, more))


def _with_finer_shapes(
    coarse: LevelProblem, first: Solution, sums: Sums, order: int
) -> tuple[LevelProblem, Solution]:
    """Fit the next orders too, though the surface leaves them out. Else they would fold into the lower ones.

    A prior holds them below the highest orders that were asked for.
    """
    nominal, points, count = coarse.aperture.nominal, coarse.aperture.points, coarse.phase.stop
    phase = SmoothShapes(nominal, points, order + _FINER_ORDERS)(points.x_m, points.y_m)
    problem = LevelProblem(replace(coarse.aperture, phase=phase), coarse.maps, coarse.detection, sums)
    highest = first.unknowns[coarse.phase][-(order + 1) :]
    # Errors that neighbouring samples share make the data worth less against the prior.
    widened = judged(coarse, first, [1.0] * len(coarse.maps))[1]
    problem.prior[count : problem.phase.stop] = widened**2 / max(_FINER_SHARE**2 * np.mean(highest**2), 1e-12)
    start = np.insert(first.unknowns, count, np.zeros(problem.phase.stop - count))
    return problem, problem.solve(start, 4, first.noise)


def _smooth_dish(problem: LevelProblem, solution: Solution) -> tuple[Nominal, Real]:
    """The fitted path at the points, as the map nearest to the focus has it, and the dish nearest to that."""
    aperture, unknowns = problem.aperture, solution.unknowns
    nominal, x, y = aperture.nominal, aperture.points.x_m, aperture.points.y_m
    lead_m = nominal.lead(x, y) + aperture.phase @ unknowns[problem.phase] / nominal.kernel.source.k
    lead_m += nominal.modes(x, y)[:, POINTING] @ problem.pointing(unknowns)[problem.reference]
    lit = _lit(problem, unknowns, _LOPSIDED_LIGHT if aperture.moving else SMOOTH_LIGHT)
    return nearest_nominal(lit, lead_m, aperture.points), lead_m


def _lit(problem: LevelProblem, unknowns: Real, orders: list[tuple[int, int]]) -> Nominal:
    """The dish with its fitted light, as that is in focus. `orders` are those of the light that does not move."""
    amounts = unknowns[problem.light][: len(orders)]
    return problem.aperture.nominal.moved(illumination=light_terms(orders, amounts))


def _smooth_fit(
    problem: LevelProblem,
    shapes: SmoothShapes,
    solution: Solution,
    covariance: Real,
    fitted: Nominal,
    grid: MapGrid,
) -> SmoothFit:
    start, points, tilt = (
        problem.aperture.nominal,
        problem.aperture.points,
        problem.own[problem.reference].start,
    )
    which = np.r_[: shapes(points.x_m[:1], points.y_m[:1]).size, tilt : tilt + 2]
    columns = np.column_stack(
        [solution.unknowns[which], np.linalg.cholesky(covariance[np.ix_(which, which)])]
    )

    def rest(x_m: Real, y_m: Real) -> Real:
        tilts = start.modes(x_m, y_m)[:, POINTING] / start.kernel.dish.radius_m
        lead = np.hstack([shapes(x_m, y_m), tilts]) @ columns / start.kernel.source.k
        lead[:, 0] += start.lead(x_m, y_m) - fitted.lead(x_m, y_m)
        return np.asarray(lead)

    return SmoothFit(fitted, rest(grid.x_m[grid.inside], grid.y_m[grid.inside]), rest(points.x_m, points.y_m))


def panel_problem(
    nominal: Nominal,
    points: Quadrature,
    layout: Layout,
    maps: list[LevelMap],
    detection: Detection,
    sums: Sums,
) -> LevelProblem:
    """Pointing, focus and sag look like planes on the panels. Only the slight bends that they leave are shapes."""
    x, y = points.x_m, points.y_m
    per_axial = nominal.kernel.dish.path_per_axial(np.hypot(x, y))[:, None]
    axial = nominal.free_modes(x, y) / per_axial
    planes = plane_fitter(nominal, layout, points)(axial)[points.panel]
    bends = (axial - np.einsum("pm,pmn->pn", layout.shapes(points.panel, x, y), planes)) * per_axial
    basis, sizes, _ = np.linalg.svd(bends / np.linalg.norm(axial, axis=0), full_matrices=False)
    phase = basis[:, sizes > 1e-4 * sizes[0]] * math.sqrt(len(basis))
    sliding = _SLIDING_LIGHT if nominal.kernel.dish.offset_m else []
    light = light_shapes(nominal, points, _FINE_LIGHT + sliding)
    aperture = Aperture(nominal, points, phase, light, layout, len(sliding))
    return LevelProblem(aperture, maps, detection, sums)


def _fit_panels(
    smooth: LevelProblem,
    first: Solution,
    found: Search,
    nominal: Nominal,
    lead_m: Real,
    layout: Layout,
    sums: Sums,
) -> tuple[LevelProblem, Solution, Search]:
    """Start the panels from the smooth fit. If that misses the data, start them from a perfect dish too."""
    points = smooth.aperture.points
    problem = panel_problem(nominal, points, layout, smooth.maps, smooth.detection, sums)
    x, y, kernel = points.x_m, points.y_m, nominal.kernel
    axial = (lead_m - nominal.lead(x, y)) / kernel.dish.path_per_axial(np.hypot(x, y))
    planes = 2 * kernel.source.k * plane_fitter(nominal, layout, points)(axial[:, None]).ravel()
    pointing = smooth.pointing(first.unknowns)
    pointing -= pointing[smooth.reference]
    best = problem.solve(problem.start(planes, pointing))
    found = replace(found, rival_rad=None)
    if max(fit.misfit for fit in judged(problem, best, [1.0] * len(pointing))[0]) <= NOTABLE_MISFIT:
        return problem, best, found
    best, other = sorted([best, problem.solve(problem.start(0 * planes, pointing))], key=rms_misfit)
    apart_rad = np.abs(best.unknowns - other.unknowns)[problem.planes][::3]
    agrees = bool(apart_rad.max() < _SAME_PANEL_RAD)
    rival_rad = math.sqrt(np.mean(apart_rad**2)) if is_as_good(other, best) and not agrees else None
    return problem, best, Search(found.starts + 1, found.agreeing + agrees, rival_rad)


def _panel_fit(problem: LevelProblem, solution: Solution, covariance: Real) -> PanelFit:
    aperture, unknowns, k = problem.aperture, solution.unknowns, problem.aperture.nominal.kernel.source.k
    planes = unknowns[problem.planes].reshape(-1, 3) / (2 * k)
    return PanelFit(
        _lit(problem, unknowns, _FINE_LIGHT),
        planes,
        _without_common_path(problem, solution, covariance[problem.planes, problem.planes]) / (2 * k) ** 2,
        np.zeros(0, complex),
        solution.converged,
        aperture.phase @ unknowns[problem.phase] / k,
        np.ones(len(planes)),
    )


def _without_common_path(problem: LevelProblem, solution: Solution, covariance: Real) -> Real:
    """Levels do not show a path that all panels share. So the planes count from that of the best known panels."""
    nominal, points, layout = problem.aperture.nominal, problem.aperture.points, problem.aperture.layout
    assert layout
    per_axial = nominal.kernel.dish.path_per_axial(np.hypot(points.x_m, points.y_m))
    common = plane_fitter(nominal, layout, points)(1 / per_axial[:, None]).ravel()
    weights = np.diag(solution.normal)[problem.planes] * common
    weights /= weights @ common
    covariance = covariance - np.outer(common, weights @ covariance)
    return np.asarray(covariance - np.outer(covariance @ weights, common))


def _stretch(problem: LevelProblem, solution: Solution, sums: Sums) -> float | None:
    """How much farther apart the focus positions must lie, if that alone takes a third off the misfit."""
    freed = LevelProblem(problem.aperture, problem.maps, problem.detection, sums, frees_stretch=True)
    freed.prior[freed.phase] = problem.prior[problem.phase]
    # One round weighs all samples the same, so that the two fits compare.
    stated, better = (each.solve(solution.unknowns, 1) for each in (problem, freed))
    is_mended = rms_misfit(better) < rms_misfit(stated) / 1.5
    return float(better.unknowns[freed.stretch][0]) if is_mended else None
