"""Plane geometry of one polygon. A point is the complex number x + jy, and `corners` run round it either way."""

import numpy as np

from apertura.engine._base import Complex, Mask, Real


def edges(corners: Complex) -> Complex:
    """From each corner to the next."""
    return np.roll(corners, -1) - corners


def cross(a: Complex, b: Complex) -> Real:
    return np.asarray((a.conj() * b).imag)


def signed_area(corners: Complex) -> float:
    """Positive if the corners run anticlockwise."""
    return float(cross(corners - corners[0], edges(corners)).sum() / 2)


def inward_normals(corners: Complex) -> Complex:
    """Of each edge, with unit length."""
    along = edges(corners)
    return np.asarray(1j * np.sign(signed_area(corners)) * along / np.abs(along))


def least_width(corners: Complex) -> float:
    return float(np.ptp((corners * inward_normals(corners)[:, None].conj()).real, axis=1).min())


def contains(corners: Complex, points: Complex) -> Mask:
    """Whether each point is inside: a ray from it along +x then crosses an odd number of edges."""
    along, to_points = edges(corners), points[..., None] - corners
    is_above = to_points.imag >= 0
    is_level = is_above != np.roll(is_above, -1, axis=-1)
    return np.asarray((is_level & (cross(along, to_points) * along.imag > 0)).sum(axis=-1) % 2 == 1)


def crosses_itself(corners: Complex) -> bool:
    along = edges(corners)
    sides = cross(along[:, None], corners - corners[:, None])  # [edge, corner]
    straddles = sides * np.roll(sides, -1, axis=1) < -1e-18 * np.abs(along).max() ** 4
    return bool((straddles & straddles.T).any())


def without_repeats(corners: Complex) -> Complex:
    """Drop a corner that repeats the one before it, and a last one that closes the outline."""
    kept: Complex = corners[np.append(True, np.diff(corners) != 0)]
    return kept[:-1] if kept.size > 1 and kept[-1] == kept[0] else kept


def cut_by_circle(corners: Complex, centre: complex, radius: float) -> Complex:
    """Return points round the part of a polygon that lies inside a circle, good enough to draw it."""
    if (np.abs(corners - centre) <= radius).all():
        return corners
    points = (corners[:, None] + edges(corners)[:, None] * np.linspace(0, 1, 24, endpoint=False)).ravel()
    return np.asarray(centre + (points - centre) * radius / np.maximum(np.abs(points - centre), radius))
