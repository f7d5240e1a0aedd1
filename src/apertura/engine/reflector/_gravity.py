"""Each actuator's move against elevation E: constant + sine sin(E) + cosine cos(E).

An elastic structure bends in proportion to its load. Gravity's parts along the dish's axis and across it go as
sin(E) and cos(E), so these three terms are exact for it (S. von Hoerner and W.-Y. Wong, IEEE Trans. Antennas
Propag. 23, 689-695, 1975).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from apertura.engine._base import Mask, Real

TERMS = 3
APART_RAD = math.radians(5)  # elevations that are closer count as one
LEAST_SPAN_RAD = math.radians(20)

_BY_CHANCE = 1e-3  # a misfit that noise makes less often than this is real
_ROUNDS = 3


@dataclass(frozen=True)
class GravityFit:
    """`terms_m[actuator, 3]` has the constant, the sine and the cosine, with `covariance[actuator, 3, 3]`.

    `scatter_m[actuator]` is the rms of what neither the three terms nor the maps' sigmas explain. It is part of every
    sigma. `strays` marks the actuators that miss by far more than the rest. `residual_m[map, actuator]` is NaN where
    a map was not used, and `misfit` is its rms over the one that the sigmas predict; None if nothing is left to test.
    An actuator that is not `determined` has terms of zero and a covariance of NaN.
    """

    terms_m: Real
    covariance: Real
    scatter_m: Real
    strays: Mask
    determined: Mask
    residual_m: Real
    misfit: float | None
    misses: bool


def basis(elevation_rad: Real) -> Real:
    return np.column_stack([np.ones_like(elevation_rad), np.sin(elevation_rad), np.cos(elevation_rad)])


def distinct(elevation_rad: Real) -> int:
    """Return the largest number of these elevations that are all `APART_RAD` from each other."""
    count, last = 0, -math.inf
    for angle in np.sort(elevation_rad):
        if angle - last >= APART_RAD - 1e-9:
            count, last = count + 1, angle
    return count


def tell_terms_apart(elevation_rad: Real) -> bool:
    return distinct(elevation_rad) >= TERMS and bool(np.ptp(elevation_rad) >= LEAST_SPAN_RAD - 1e-9)


def fit_gravity(elevation_rad: Real, moves_m: Real, sigmas_m: Real, known: Mask) -> GravityFit:
    """Fit `moves_m[map, actuator]` by weighted least squares, where they are `known`.

    If the fit misses, a variance is added to every map until it no longer does (Paule and Mandel, 1982). With a few
    maps one actuator says little of that variance, so all share one, but for those that stand out.
    """
    determined = np.array([tell_terms_apart(elevation_rad[own]) for own in known.T])
    used = known & determined
    shapes, moves = basis(elevation_rad), np.where(used, moves_m, 0)[:, determined]
    variance = np.where(used, np.maximum(sigmas_m, 1e-9) ** 2, np.inf)[:, determined]
    freedom = used.sum(axis=0)[determined] - TERMS

    stated = _solve(shapes, moves, variance)[2].sum()
    added, strays = _added_variance(shapes, moves, variance, freedom)
    terms, covariance, _ = _solve(shapes, moves, variance + added)

    def for_all(values: Real, other: float) -> Real:
        whole = np.full((determined.size, *values.shape[1:]), other)
        whole[determined] = values
        return whole

    terms_m = for_all(terms, 0.0)
    return GravityFit(
        terms_m=terms_m,
        covariance=for_all(covariance, math.nan),
        scatter_m=for_all(np.sqrt(added), math.nan),
        strays=for_all(strays.astype(float), 0.0) > 0,
        determined=determined,
        residual_m=np.where(used, moves_m - shapes @ terms_m.T, np.nan),
        misfit=math.sqrt(stated / freedom.sum()) if freedom.sum() else None,
        misses=bool(freedom.sum() and chdtrc(freedom.sum(), stated) < _BY_CHANCE),
    )


def look_up(fit: GravityFit, elevation_rad: Real) -> tuple[Real, Real]:
    """Return the moves and their standard deviations, each [elevation, actuator]."""
    shapes = basis(elevation_rad)
    variance = np.einsum("ei,aij,ej->ea", shapes, fit.covariance, shapes) + fit.scatter_m**2
    return shapes @ fit.terms_m.T, np.sqrt(variance)


def _solve(shapes: Real, moves: Real, variance: Real) -> tuple[Real, Real, Real]:
    """Return each actuator's terms, their covariance, and chi squared."""
    covariance = np.linalg.inv(np.einsum("mi,ma,mj->aij", shapes, 1 / variance, shapes))
    terms = np.einsum("aij,mj,ma->ai", covariance, shapes, moves / variance)
    return terms, covariance, ((moves - shapes @ terms.T) ** 2 / variance).sum(axis=0)


def _added_variance(shapes: Real, moves: Real, variance: Real, freedom: Real) -> tuple[Real, Mask]:
    """Return the variance that each actuator needs beyond its sigmas, and which need one of their own."""

    def needed(chosen: Mask, *, shared: bool) -> Real:
        """Bisect the logarithm of the variance that brings chi squared down to the degrees of freedom."""
        low, high = np.full((2, chosen.sum()), [[-50.0], [0.0]])
        for _ in range(24):
            middle = (low + high) / 2
            excess = (
                _solve(shapes, moves[:, chosen], variance[:, chosen] + np.exp(middle))[2] - freedom[chosen]
            )
            is_short = (excess.sum() if shared else excess) > 1e-6
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return np.asarray(np.exp(high))

    strays, common = np.zeros(freedom.size, bool), 0.0
    for _ in range(_ROUNDS):
        common = float(needed(~strays, shared=True).max(initial=0))
        squares = _solve(shapes, moves, variance + common)[2]
        strays = (freedom > 0) & (chdtrc(np.maximum(freedom, 1), squares) < _BY_CHANCE / max(freedom.size, 1))
    added = np.full(freedom.size, common)
    added[strays] = np.maximum(needed(strays, shared=False), common)
    return added, strays
