"""A probe's own modes, and what it reads of each of the antenna's.

A probe's pattern is given as for a planar scan: transmitting, with z its boresight and x its polarisation. It is
scaled to a short dipole's level at boresight, so the ideal probe reads E in the samples' unit.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.spherical._harmonics import HANDS, analyse, around, gauss, helical, orders_of, synthesise
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._wigner import norms, wigner

IDEAL = Modes(np.array([[[0, 0, 0], [-1, 0, 1]], [[0, 0, 0], [1, 0, -1]]]) / math.sqrt(6) + 0j)
_ROWS = 36, 72, 180, 360  # from pole to pole; the first is the 5 degree grid that most files hold
_ABOVE_NOISE = 4.0
_LEAST_NOISE = 1e-18  # of the whole power, in a degree
_LARGEST_HANKEL = 1e100


def probe_modes(pattern: Pattern | None, *, first_order: bool = False) -> Modes:
    """Return the modes of a probe that stand above the noise of its pattern. None is the ideal probe.

    Noise, such as a file's rounding, must go, since the translation to the probe amplifies high degrees.
    `first_order` keeps only the orders +1 and -1.
    """
    if pattern is None:
        return IDEAL
    ahead = pattern(np.zeros(1), np.zeros(1))
    if not abs(ahead.e_theta[0]) > 1e-3 * abs(ahead.e_phi[0]):
        raise ValueError("the probe's pattern must look along z, and be polarised along x")
    for rows in _ROWS:
        modes = _expanded(pattern, rows)
        by_degree = modes.spectrum().sum(axis=1)
        third, fourth = (float(np.median(part)) for part in np.array_split(by_degree, 4)[2:])
        if max(third, fourth) < 1e-4 and third < 100 * max(fourth, _LEAST_NOISE):  # it has levelled off
            break
    noise = max(third, _LEAST_NOISE)
    is_quiet = np.append(by_degree < _ABOVE_NOISE * noise, [True, True])
    ends = np.flatnonzero(is_quiet[:-1] & is_quiet[1:])
    modes = modes.up_to(int(ends[ends > by_degree.argmax()][0]) - 1)
    mu = np.abs(orders_of(modes.coefficients))
    is_kept = (mu == 1) | ((modes.spectrum().sum(axis=0) > _ABOVE_NOISE * noise) & (not first_order))
    return Modes((modes.coefficients * is_kept / ahead.e_theta[0])[..., mu <= mu[is_kept].max()])


def is_first_order(probe: Modes) -> bool:
    return not probe.coefficients[..., np.abs(orders_of(probe.coefficients)) != 1].any()


def even_share(probe: Modes) -> float:
    """Return the share of the probe's power in even orders, which keep their sign when it is turned half round."""
    return float(probe.spectrum()[:, orders_of(probe.coefficients) % 2 == 0].sum())


def response(probe: Modes, degree: int, k: float, radius_m: float) -> Complex:
    """Return what the probe, on the z axis and facing the origin, reads of each mode: [h, n, mu].

    A mode F reads (-jk / 4 pi) times the integral of T F(k) . G(-k) over all directions k, where G is the probe's
    pattern and T the translation operator of R. Coifman et al., IEEE Antennas Propag. Mag. 35(3), 1993.
    """
    theta, weights, legendre = _nodes(degree + probe.degree)
    l = np.arange(len(legendre))  # noqa: E741
    terms = (-1j) ** (l % 4) * (2 * l + 1) * _hankel(l.size, k * radius_m)
    # Each degree takes only the terms that it needs, since rounding in the later ones would swamp it.
    translation = terms[:, None] * legendre
    translation = np.cumsum(translation, axis=0, out=translation)[probe.degree :]
    seen = synthesise(probe.coefficients, theta) * weights[:, None]
    found = np.zeros((2, degree + 1, 2 * probe.order + 1), complex)
    for column in np.flatnonzero(probe.coefficients.any(axis=(0, 1))).tolist():
        mu = column - probe.order
        table = _hands(degree, mu, degree + probe.degree)
        for h in range(2):
            found[h, :, column] = (-1) ** (mu & 1) * ((translation * table[:, h]) @ seen[h, :, column])
    return np.asarray(1j * k * norms(degree)[:, None] * found)


def padded(responses: Sequence[Complex]) -> Complex:
    """Return responses of different sizes as one array [frequency, h, n, mu], filled with zeros."""
    degrees, width = (max(each.shape[axis] for each in responses) for axis in (1, 2))
    stack = np.zeros((len(responses), 2, degrees, width), complex)
    for target, each in zip(stack, responses, strict=True):
        spare = (width - each.shape[2]) // 2
        target[:, : each.shape[1], spare : width - spare] = each
    return stack


def _expanded(pattern: Pattern, rows: int) -> Modes:
    theta, phi = np.linspace(0, math.pi, rows + 1), np.arange(2 * rows) * math.pi / rows
    field = pattern(*np.meshgrid(theta, phi, indexing="ij"))
    if not np.isfinite(field.magnitude()).all():
        raise ValueError("the probe's pattern must be finite on the whole sphere")
    return Modes(analyse(around(helical(field.e_theta, field.e_phi), 0.0)[None], theta)[0])


def _hankel(count: int, x: float) -> Complex:
    """Return the spherical Hankel functions of the second kind. Those too large to matter are held at a limit."""
    values = [1j * complex(math.cos(x), -math.sin(x)) / x]
    values.append(values[0] * (1 / x + 1j))
    for n in range(1, count - 1):
        is_held = abs(values[n]) > _LARGEST_HANKEL
        values.append(values[n] if is_held else (2 * n + 1) / x * values[n] - values[n - 1])
    return np.array(values)


@lru_cache(maxsize=2)
def _nodes(degree: int) -> tuple[Real, Real, Real]:
    """Return Gauss's angles and weights, and Legendre's polynomials [l, theta] up to `degree`."""
    theta, weights = gauss(degree + 1)
    return theta, weights, np.ascontiguousarray(np.polynomial.legendre.legvander(np.cos(theta), degree).T)


@lru_cache(maxsize=8)
def _hands(degree: int, mu: int, nodes_degree: int) -> Real:
    return wigner(degree, np.array([mu]), HANDS, _nodes(nodes_degree)[0])
