"""The smooth surface that explains maps of levels, sought from several starts."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from apertura.engine._base import Real
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._level_fit import Aperture, LevelProblem, Solution, Sums, refocused
from apertura.engine.reflector._levels import Detection, LevelMap, Noise
from apertura.engine.reflector._nominal import ILLUMINATION_ORDERS, Nominal, weighted_fit
from apertura.engine.reflector._quadrature import Quadrature, plain_layout, quadrature
from apertura.engine.reflector._zernike import zernike_basis, zernike_orders

SEARCH_ORDER = 4
SMOOTH_LIGHT = [*zernike_orders(2)[1:], (4, 0)]
_USUAL_TAPER = -0.4  # the term (2, 0) of the amplitude's logarithm, for 12 dB
_RANDOM_STARTS = 2
_START_RAD = 1.0
_SEARCH_NOISE = 0.01
_SAME_RAD = 0.3  # two fits whose phases differ by less are one solution
_WORTH_REFINING = 3.0  # times the best start's squared misfit
_AS_GOOD = 1.1  # times the best fit's rms misfit


@dataclass(frozen=True)
class Search:
    """Of `starts`, `agreeing` led to the best fit. A `rival_rad` rms of phase away lies one that fits as well."""

    starts: int
    agreeing: int
    rival_rad: float | None = None


class SmoothShapes:
    """Orthonormal phases that span an axial error of Zernike polynomials up to `order`, less piston and pointing.

    Those of the lower orders come first, so the first shapes are the same for every `order`.
    """

    def __init__(self, nominal: Nominal, points: Quadrature, order: int) -> None:
        self._nominal, self._orders = nominal, zernike_orders(order)
        root = np.sqrt(points.area_m2 / points.area_m2.sum())[:, None]
        terms, kept = self._terms(points.x_m, points.y_m) * root, list[int]()
        sizes = np.linalg.norm(terms, axis=0)
        # On a paraboloid, some polynomials add nothing to the lower ones with piston and pointing.
        for index in range(sizes.size):
            if abs(np.linalg.qr(terms[:, [*kept, index]]).R[-1, -1]) > 1e-5 * sizes[index]:
                kept.append(index)
        triangle = np.linalg.qr(terms[:, kept]).R
        self._kept, self._mix = kept, np.linalg.inv(triangle)[:, 3:]

    def __call__(self, x_m: Real, y_m: Real) -> Real:
        """[point, shape]."""
        return np.asarray(self._terms(x_m, y_m)[:, self._kept] @ self._mix)

    def _terms(self, x_m: Real, y_m: Real) -> Real:
        dish = self._nominal.kernel.dish
        axial = zernike_basis(self._orders, *dish.on_disc(x_m, y_m))
        path = axial * dish.path_per_axial(np.hypot(x_m, y_m))[:, None]
        return np.hstack([self._nominal.modes(x_m, y_m)[:, :3], path])


def usual_light(nominal: Nominal) -> Nominal:
    return nominal.moved(illumination=light_terms([(2, 0)], np.array([_USUAL_TAPER])))


def light_terms(orders: list[tuple[int, int]], amounts: Real) -> Real:
    """Return these terms of the illumination in their places among all of a `Nominal`'s."""
    terms = np.zeros(len(ILLUMINATION_ORDERS))
    terms[[ILLUMINATION_ORDERS.index(order) for order in orders]] = amounts
    return terms


def light_shapes(nominal: Nominal, points: Quadrature, orders: list[tuple[int, int]]) -> Real:
    basis = nominal.illumination_basis(points.x_m, points.y_m)
    return basis[:, [ILLUMINATION_ORDERS.index(order) for order in orders]]


def spread_of(nominal: Nominal, refocus_m: float) -> float:
    """Return how far from the axis, as a sine, the rays go at this focus position."""
    dish = nominal.kernel.dish
    rough = quadrature(dish, plain_layout(dish), 1 / dish.radius_m)
    return float(np.hypot(*refocused(nominal, refocus_m).rays(rough.x_m, rough.y_m)).max())


def points_for(nominal: Nominal, maps: list[LevelMap], layout: Layout | None) -> Quadrature:
    """Return points that are close enough for the widest map and the largest defocus."""
    dish, widest = nominal.kernel.dish, max(m.coverage.reach + spread_of(nominal, m.refocus_m) for m in maps)
    return quadrature(dish, layout or plain_layout(dish), nominal.kernel.source.k * widest)


def smooth_problem(
    nominal: Nominal, points: Quadrature, maps: list[LevelMap], detection: Detection, sums: Sums, order: int
) -> tuple[LevelProblem, SmoothShapes]:
    shapes = SmoothShapes(nominal, points, order)
    light = light_shapes(nominal, points, SMOOTH_LIGHT)
    aperture = Aperture(nominal, points, shapes(points.x_m, points.y_m), light)
    return LevelProblem(aperture, maps, detection, sums), shapes


def search(low: LevelProblem, full: LevelProblem) -> tuple[Solution, Search]:
    """Fit the few shapes of `low` from each start, and then all those of `full` from each distinct good fit.

    The starts are a perfect dish, some random ones, and the twin of the best fit so far.
    All samples weigh the same here, so that the fits compare.
    """
    count, rng = low.aperture.phase.shape[1], np.random.default_rng(0)
    noise = [Noise(_SEARCH_NOISE)] * len(low.maps)
    pointing = np.array([level_map.centroid(low.detection) for level_map in low.maps])

    def fit(phase: Real) -> tuple[float, Real]:
        unknowns = low.minimise(low.start(phase, pointing), noise, 25, enough=0.01)[0]
        return sum(float(r @ r) for r in low.residuals(unknowns, noise)[1]), unknowns

    random = rng.normal(size=(_RANDOM_STARTS, count)) * _START_RAD / math.sqrt(count)
    fits = [fit(phase) for phase in (np.zeros(count), *random)]
    fits.append(fit(_twin(low, min(fits, key=lambda each: each[0])[1])))
    fits.sort(key=lambda each: each[0])
    distinct = list[Real]()
    for misfit, unknowns in fits:
        is_new = all(_apart(low, unknowns, other) > _SAME_RAD for other in distinct)
        if is_new and misfit <= _WORTH_REFINING * fits[0][0]:
            distinct.append(unknowns)
    more = np.zeros(full.aperture.phase.shape[1] - count)
    solutions = [full.solve(np.insert(unknowns, count, more), 1) for unknowns in distinct]
    best = min(solutions, key=rms_misfit)
    led = [
        start
        for start, s in zip(distinct, solutions, strict=True)
        if _apart(full, s.unknowns, best.unknowns) <= _SAME_RAD
    ]
    agreeing = sum(any(_apart(low, unknowns, start) <= _SAME_RAD for start in led) for _, unknowns in fits)
    rivals = [_apart(full, s.unknowns, best.unknowns) for s in solutions if is_as_good(s, best)]
    return best, Search(len(fits), agreeing, max(rivals) if max(rivals) > _SAME_RAD else None)


def rms_misfit(solution: Solution) -> float:
    """Return the geometric mean of the maps' rms residuals, which is least for the likeliest fit."""
    return math.exp(np.mean([np.log(np.mean(r**2)) for r in solution.residual]) / 2)


def is_as_good(solution: Solution, best: Solution) -> bool:
    return rms_misfit(solution) <= _AS_GOOD * rms_misfit(best)


def _apart(problem: LevelProblem, first: Real, second: Real) -> float:
    return float(np.linalg.norm((first - second)[problem.phase]))


def _twin(problem: LevelProblem, unknowns: Real) -> Real:
    """The phase turned by half a turn and negated. In focus it has the same levels."""
    points, shapes = problem.aperture.points, problem.aperture.phase
    places = points.x_m + 1j * points.y_m
    places = places - np.average(places, weights=points.area_m2)
    # Half a turn takes each point close to another one, so the nearest stands in for it.
    xy = np.column_stack([places.real, places.imag])
    opposite = KDTree(xy).query(-xy)[1]
    return weighted_fit(shapes, -(shapes @ unknowns[problem.phase])[opposite], points.area_m2)
