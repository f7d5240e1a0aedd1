"""Directions as theta and phi, as vectors, and in front as u = sin(theta) cos(phi) and v = sin(theta) sin(phi)."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.patterns._polarization import FarField

Pattern: TypeAlias = Callable[[Real, Real], FarField]
"""A far field that can be evaluated anywhere: (theta_rad, phi_rad) in, the field there out."""


def angles(u: Real, v: Real) -> tuple[Real, Real]:
    """theta and phi of direction cosines; points past the horizon land on it."""
    return np.arcsin(np.minimum(np.hypot(u, v), 1.0)), np.arctan2(v, u)


def cosines(theta_rad: Real, phi_rad: Real) -> tuple[Real, Real]:
    return np.sin(theta_rad) * np.cos(phi_rad), np.sin(theta_rad) * np.sin(phi_rad)


def is_within(limit_rad: float, theta_rad: Real, phi_rad: Real, *, is_band: bool) -> Mask:
    """Return which directions lie in a cone about +z, or in a band about the plane y = 0. A limit of 0 holds none."""
    theta, phi = np.broadcast_arrays(theta_rad, phi_rad)
    angle = np.arcsin(np.abs(np.sin(theta) * np.sin(phi))) if is_band else np.abs(theta)
    return np.asarray((angle <= limit_rad + 1e-12) & (limit_rad > 0))


def great_circles(theta_rad: float, phi_rad: float, offset_rad: Real) -> tuple[Real, Real]:
    """theta and phi, each [2, offset], along the two great circles that cross at a direction.

    The circles leave it along Ludwig 3's x and y, so at boresight they are the planes
    phi = 0 and phi = 90 degrees. Behind the antenna theta exceeds 90 degrees.
    """
    axes = ludwig_axes(min(theta_rad, np.pi - 1e-4), phi_rad)  # they are not defined at the back pole
    points = axes[2, :, None] * np.cos(offset_rad) + axes[:2, :, None] * np.sin(offset_rad)
    return polar_angles(points[:, 0], points[:, 1], points[:, 2])


def ludwig_axes(theta_rad: float, phi_rad: float) -> Real:
    """Return three unit vectors as rows: Ludwig 3's x and y at a direction, and the direction itself."""
    u, v, w = unit_vectors(theta_rad, phi_rad)
    return np.array(
        [[1 - u * u / (1 + w), -u * v / (1 + w), -u], [-u * v / (1 + w), 1 - v * v / (1 + w), -v], [u, v, w]]
    )


def unit_vectors(theta_rad: Real | float, phi_rad: Real | float) -> Real:
    """Return x, y and z of directions, stacked."""
    theta, phi = np.broadcast_arrays(theta_rad, phi_rad)
    return np.array([*cosines(theta, phi), np.cos(theta)])


def polar_angles(x: Real, y: Real, z: Real) -> tuple[Real, Real]:
    """Return theta and phi of vectors."""
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)


def cosines_within(radius: float, steps: tuple[float, float]) -> tuple[Real, Real]:
    """u and v of a lattice about boresight, inside a circle."""
    u, v = np.meshgrid(*(step * np.arange(-(radius // step), radius // step + 1) for step in steps))
    inside = np.hypot(u, v) < radius
    return u[inside], v[inside]
