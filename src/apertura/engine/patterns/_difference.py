"""Two patterns sampled in the same directions, and the stray signal that explains their difference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from apertura.engine._base import Complex, Real, decibels
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._polarization import ORTHOGONAL, FarField, Polarization, from_ludwig, jones


@dataclass(frozen=True)
class Track:
    """Samples of a pattern. Along a cut theta has a sign. `weight` is each sample's share in a mean."""

    theta_rad: Real
    phi_rad: Real
    co: Complex
    cross: Complex | None = None
    weight: Real | float = 1.0


def sampled(pattern: Pattern, polarization: Polarization, theta_rad: Real, phi_rad: Real) -> Track:
    """Return the co-polar and cross-polar field in these directions. A negative theta lies at phi + pi."""
    field = pattern(np.abs(theta_rad), phi_rad + math.pi * (theta_rad < 0))
    return Track(
        theta_rad,
        phi_rad + 0 * theta_rad,
        field.component(polarization),
        field.component(ORTHOGONAL[polarization]),
    )


def moved(pattern: Pattern, polarization: Polarization, shift: Real, like: Track) -> Track:
    """Return the pattern, moved by `shift` in u and v, in the directions of `like`."""
    if not shift.any():  # and so behind the antenna too
        return sampled(pattern, polarization, like.theta_rad, like.phi_rad)
    u, v = cosines(like.theta_rad, like.phi_rad)
    return replace(
        sampled(pattern, polarization, *angles(u - shift[0], v - shift[1])), theta_rad=like.theta_rad
    )


def levels_as_co(
    pattern: Pattern, level_of: Literal["total"] | Polarization, polarization: Polarization
) -> Pattern:
    """Return a pattern whose co-polar field is the amplitude of one of this pattern's components."""
    along_x, along_y = jones(polarization)

    def levels(theta_rad: Real, phi_rad: Real) -> FarField:
        field = pattern(theta_rad, phi_rad)
        level = field.magnitude() if level_of == "total" else np.abs(field.component(level_of))
        return from_ludwig(along_x * level, along_y * level, phi_rad)

    return levels


def stray_signal_db(
    pairs: Sequence[tuple[Track, Track]], peaks: Sequence[Real], valid_rad: float
) -> tuple[float, float, float] | None:
    """Return the signal that, added to pattern A, would give pattern B (the equivalent stray signal).

    Each pair holds A and B in the same directions, and is divided by its two `peaks`. Directions beyond `valid_rad`
    are left out. The three figures, in dB, are the largest and the rms difference of the amplitudes, against the
    peak; and the complex difference against all of B, once A is scaled and turned in phase to fit B best.
    The result is None if either pattern has no field in the valid directions.
    """
    parts = []
    for (first, second), peak in zip(pairs, peaks, strict=False):
        values = np.array([first.co / peak[0], second.co / peak[1], second.weight + 0 * second.co])
        parts.append(values[:, np.abs(second.theta_rad) <= valid_rad])
    a, b, weight = np.concatenate(parts, axis=1)
    if not weight.any() or not a.any() or not b.any():
        return None
    stray, root = np.abs(np.abs(a) - np.abs(b)), np.sqrt(weight.real)
    rms = np.sqrt(np.average(stray**2, weights=weight.real))
    a, b = a * root, b * root
    error = np.linalg.norm(a * np.vdot(a, b) / np.vdot(a, a) - b) / np.linalg.norm(b)
    return float(decibels(stray.max())), float(decibels(rms)), float(decibels(np.array(error)))
