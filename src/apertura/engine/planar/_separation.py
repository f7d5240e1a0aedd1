"""How far apart two scan planes really were, from the two far fields of one antenna."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber

_INDEPENDENT = 4
_AGREEMENT = 3
_LEAST_BAND, _MOST_PHASE_RAD = 0.1, 0.15


@dataclass(frozen=True)
class Pair:
    """The co-polar field from each plane, in the directions (u, v)."""

    first: Complex
    second: Complex
    u: Real
    v: Real
    frequency_hz: float


@dataclass(frozen=True)
class Displacement:
    """How much farther the second plane was than stated, and how far the antenna seems moved in it along x and y.

    `by_delay`: the phase at boresight agreed across the band and was used; else only the wavefront's curvature.
    """

    farther_m: float
    sigma_m: float
    sideways_m: tuple[float, float]
    by_delay: bool


def fit_displacement(pairs: Sequence[Pair], reach_m: float) -> Displacement:
    """Return how far the second plane was from its stated place, searching to `reach_m` each way.

    If a plane is farther than stated by e, its far field is multiplied by exp(-jk e cos(theta)).
    """
    slopes = [wavenumber(p.frequency_hz) * np.array([-np.sqrt(1 - p.u**2 - p.v**2), p.u, p.v]) for p in pairs]
    products = [
        p.first.conj() * p.second / (np.linalg.norm(p.first) * np.linalg.norm(p.second)) for p in pairs
    ]
    tried = np.linspace(-reach_m, reach_m, 201)
    match = sum(
        np.abs(np.exp(-1j * np.outer(tried, s[0])) @ p) for s, p in zip(slopes, products, strict=True)
    )
    move = np.array([tried[np.argmax(match)], 0, 0])
    weights = [np.abs(product) for product in products]
    centred = np.concatenate(
        [s - np.average(s, 1, w)[:, None] for s, w in zip(slopes, weights, strict=True)], axis=1
    )
    weight = np.concatenate(weights)
    inverse = np.linalg.pinv((centred * weight) @ centred.T)
    for _ in range(8):
        turned = [product * np.exp(-1j * move @ s) for s, product in zip(slopes, products, strict=True)]
        phase = np.concatenate([np.angle(each * each.sum().conjugate()) for each in turned])
        move += inverse @ (centred @ (weight * phase))
    # Ripple is shared by neighbouring directions and frequencies, so it is not taken to average out.
    sigma_m = math.sqrt(inverse[0, 0] * (weight @ phase**2) / _INDEPENDENT)
    sums = np.array([each.sum() for each in turned])
    along = np.array([-np.average(s[0], weights=w) for s, w in zip(slopes, weights, strict=True)])
    by_delay = _by_delay(sums, along, _AGREEMENT * sigma_m)
    farther_m, sigma_m = (move[0] + by_delay[0], by_delay[1]) if by_delay else (move[0], sigma_m)
    return Displacement(float(farther_m), sigma_m, (float(move[1]), float(move[2])), by_delay is not None)


def _by_delay(sums: Complex, wavenumbers: Real, reach_m: float) -> tuple[float, float] | None:
    """The further distance that takes the phase out of every frequency's sum, if one within reach does."""
    if sums.size < 3 or np.ptp(wavenumbers) < _LEAST_BAND * wavenumbers.max():
        return None
    reach_m = max(reach_m, math.pi / float(wavenumbers.max()))
    tried = np.linspace(-reach_m, reach_m, min(math.ceil(20 * reach_m * wavenumbers.max()), 20_000))
    units = sums / np.abs(sums)
    best = tried[(np.exp(1j * np.outer(tried, wavenumbers)) @ units).real.argmax()]
    phase = np.angle(units * np.exp(1j * best * wavenumbers))
    best -= (step := phase @ wavenumbers / (wavenumbers @ wavenumbers))
    left = math.sqrt(np.mean((phase - step * wavenumbers) ** 2))
    if left > _MOST_PHASE_RAD:
        return None
    # A phase common to all frequencies, such as drift, hides in the fit by the band's inverse width.
    return float(best), max(left / float(np.std(wavenumbers)), 0.01 / float(wavenumbers.mean()))
