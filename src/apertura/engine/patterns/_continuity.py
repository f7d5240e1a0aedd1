"""A far field is one smooth vector field. Samples that were read on a wrong basis are not.

Here a field is `vectors[component, sample]` on fixed axes, and theta may have either sign.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real
from apertura.engine.patterns._polarization import from_ludwig

POLE_RAD = 1e-6
# A quarter turn between two bases puts each sample 0.7 of its size from their mean. A drift of 45 deg gives 0.4.
_MOST_SPREAD = 0.4
# A jump is this share of the field, and this many times the steps beside it.
_JUMP, _ABRUPT = 0.6, 5.0
# Differences below these shares of the peak are let pass. Behind an antenna, its mount spoils a measurement.
_FLOOR_AHEAD, _FLOOR_BEHIND = 0.05, 0.25


@dataclass(frozen=True)
class Break:
    """Where a field is not continuous: it has several `values` in one direction, or a `jump` beside it."""

    kind: Literal["values", "jump"]
    theta_rad: float
    phi_rad: float


def cartesian(e_theta: Complex, e_phi: Complex, theta_rad: Real, phi_rad: Real) -> Complex:
    """Return the x, y and z components, stacked."""
    outwards, cos, sin = e_theta * np.cos(theta_rad), np.cos(phi_rad), np.sin(phi_rad)
    return np.array(
        [outwards * cos - e_phi * sin, outwards * sin + e_phi * cos, -e_theta * np.sin(theta_rad)]
    )


def ludwig_vectors(ludwig: Complex, theta_rad: Real, phi_rad: Real) -> Complex:
    """Return the x, y and z components of a field that is given as Ludwig 3's x and y."""
    field = from_ludwig(ludwig[0], ludwig[1], phi_rad)
    return cartesian(field.e_theta, field.e_phi, theta_rad, phi_rad)


def poles(theta_rad: Real) -> list[Mask]:
    """Return which samples lie at each pole, for the poles that have any."""
    on_axis, ahead = np.abs(np.sin(theta_rad)) < POLE_RAD, np.cos(theta_rad) > 0
    return [pole for pole in (on_axis & ahead, on_axis & ~ahead) if pole.any()]


def pole_spread(vectors: Complex, theta_rad: Real) -> float:
    """Return the furthest that a sample at a pole lies from the mean of that pole."""
    spreads = [_size(vectors[:, at] - vectors[:, at].mean(axis=1, keepdims=True)) for at in poles(theta_rad)]
    return max((float(spread.max()) for spread in spreads), default=0.0)


def likeliest_readings(readings: Complex, nearby: Complex) -> Index:
    """Return, for each sample at one pole, which of `readings[reading, component, sample]` gives them one value.

    `nearby[component]` is the field beside the pole. It decides between values that fit the samples equally well.
    """
    misfits, choices = [], []
    for value in readings[:, :, 0]:
        apart = np.linalg.norm(readings - value[:, None], axis=1)
        misfits.append(apart.min(axis=0).mean() + 0.01 * np.linalg.norm(value - nearby))
        choices.append(apart.argmin(axis=0))
    return np.asarray(choices[int(np.argmin(misfits))])


def find_break(vectors: Complex, theta_rad: Real, phi_rad: Real) -> Break | None:
    """Return a place where the samples cannot be of one smooth field, even with noise and drift, or None."""
    theta = np.arccos(np.cos(theta_rad)).round(6)
    turned_deg = np.degrees(phi_rad) + 180 * (np.sin(theta_rad) < 0)
    phi = np.radians((turned_deg.round(3) % 360).round(3))
    phi[np.abs(np.sin(theta_rad)) < POLE_RAD] = 0
    places, which = np.unique(theta + 1j * phi, return_inverse=True)
    means = np.zeros((len(vectors), places.size), complex)
    np.add.at(means.T, which, vectors.T)
    means /= np.bincount(which)

    peak, noise = float(_size(vectors).max()), _noise(vectors)
    floor = np.maximum(peak * np.where(theta > math.pi / 2, _FLOOR_BEHIND, _FLOOR_AHEAD), noise)
    largest = np.zeros(places.size)
    np.maximum.at(largest, which, _size(vectors))
    spread = _size(vectors - means[:, which])
    if (wrong := spread > np.maximum(_MOST_SPREAD * largest[which], floor)).any():
        worst = np.where(wrong, spread, 0).argmax()
        return Break("values", float(theta[worst]), float(phi[worst]))

    ahead = places.real < math.pi / 2
    front = means[:, ahead], places.real[ahead], places.imag[ahead], max(peak * _FLOOR_AHEAD, noise)
    return _jump_at_boresight(*front) or _jump_in_phi(*front)


def _size(vectors: Complex) -> Real:
    return np.asarray(np.linalg.norm(vectors, axis=0))


def _noise(vectors: Complex) -> float:
    """About 3.4 times the rms of white noise, from the smoothest quarter of the samples in their own order."""
    bends = _size(np.diff(vectors, 2, axis=1))
    return 2 * float(np.quantile(bends, 0.25)) if bends.size else 0.0


def _is_jump(step: Real, beside: Real, first: Real, second: Real, floor: float) -> Mask:
    """Return which steps are jumps: far larger than the steps `beside` them, with much the same level on both sides.

    A wrong basis turns the field and keeps its level. A lobe that falls between samples changes the level.
    """
    high, low = np.maximum(first, second), np.minimum(first, second)
    return np.asarray(
        (step > _ABRUPT * beside) & (step > np.maximum(_JUMP * high, floor)) & (low > 0.7 * high)
    )


def _jump_at_boresight(vectors: Complex, theta: Real, phi: Real, floor: float) -> Break | None:
    """Return a jump between boresight and the first ring, or None. The samples are in order of theta."""
    if theta.size < 3 or theta[0] > 0:
        return None
    near = np.flatnonzero((theta > 0) & (theta < 3.1 * theta[1]))
    near = near[np.argsort(phi[near], kind="stable")]
    inner, outer = near[:-1], near[1:]
    in_line = (
        (phi[inner] == phi[outer]) & (theta[inner] < 1.5 * theta[1]) & (theta[outer] > 1.5 * theta[inner])
    )
    first, second, middle = vectors[:, inner[in_line]], vectors[:, outer[in_line]], vectors[:, :1]
    jumps = _is_jump(_size(first - middle), _size(second - first), _size(first), _size(middle), floor)
    if jumps.any() and jumps.mean() > 1 / 3:
        return Break("jump", 0.0, float(phi[inner[in_line]][jumps.argmax()]))
    return None


def _jump_in_phi(vectors: Complex, theta: Real, phi: Real, floor: float) -> Break | None:
    """Return a jump from one cut to the next, or None. Only rings that have every phi are compared."""
    vectors, theta, phi = vectors[:, theta > 0], theta[theta > 0], phi[theta > 0]
    cuts = np.unique(phi)
    _, ring, counts = np.unique(theta, return_inverse=True, return_counts=True)
    whole = counts[ring] == cuts.size
    if cuts.size < 8 or not whole.any():
        return None
    grid = vectors[:, whole].reshape(len(vectors), -1, cuts.size)
    steps = _size(np.roll(grid, -1, axis=2) - grid)
    gaps = np.diff(cuts, append=cuts[0] + 2 * math.pi)
    step, level = (np.sqrt((values**2).mean(axis=0)) for values in (steps, _size(grid)))
    beside = np.maximum(np.roll(step / gaps, 1), np.roll(step / gaps, -1)) * gaps
    jumps = _is_jump(step, beside, level, np.roll(level, -1), floor)
    if not jumps.any():
        return None
    column = jumps.argmax()
    return Break("jump", float(theta[whole][:: cuts.size][steps[:, column].argmax()]), float(cuts[column]))
