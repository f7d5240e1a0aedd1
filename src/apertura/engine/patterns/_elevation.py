"""Directions as azimuth and elevation about the y axis. Azimuth runs from +z towards +x, and elevation towards +y."""

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import polar_angles, unit_vectors
from apertura.engine.patterns._polarization import FarField


def azimuth_elevation(theta_rad: Real, phi_rad: Real) -> tuple[Real, Real]:
    x, y, z = unit_vectors(theta_rad, phi_rad)
    return np.arctan2(x, z), np.arctan2(y, np.hypot(x, z))


def theta_phi(azimuth_rad: Real, elevation_rad: Real) -> tuple[Real, Real]:
    azimuth, elevation = np.broadcast_arrays(azimuth_rad, elevation_rad)
    flat = np.cos(elevation)
    return polar_angles(flat * np.sin(azimuth), np.sin(elevation), flat * np.cos(azimuth))


def frame_at(azimuth_rad: Real, elevation_rad: Real) -> Real:
    """Return three unit vectors as the rows of `[..., 3, 3]`: along azimuth, along elevation, and the direction."""
    azimuth, elevation = np.broadcast_arrays(azimuth_rad, elevation_rad)
    cos, sin, flat, up = np.cos(azimuth), np.sin(azimuth), np.cos(elevation), np.sin(elevation)
    rows = [[cos, 0 * cos, -sin], [-up * sin, flat, -up * cos], [flat * sin, up, flat * cos]]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def vectors_of(field: FarField, theta_rad: Real, phi_rad: Real) -> Complex:
    """Return a far field's x, y and z as `[..., 3]`."""
    flat, cos, sin = field.e_theta * np.cos(theta_rad), np.cos(phi_rad), np.sin(phi_rad)
    return np.stack(
        [flat * cos - field.e_phi * sin, flat * sin + field.e_phi * cos, -field.e_theta * np.sin(theta_rad)],
        -1,
    )


def from_azimuth_elevation(
    along_azimuth: Complex, along_elevation: Complex, theta_rad: Real, phi_rad: Real
) -> FarField:
    """Return the `FarField` that has these components along rising azimuth and rising elevation."""
    azimuth, _ = azimuth_elevation(theta_rad, phi_rad)
    # The two pairs of unit vectors differ by a turn about the direction.
    cos = np.cos(azimuth) * np.cos(theta_rad) * np.cos(phi_rad) + np.sin(azimuth) * np.sin(theta_rad)
    sin = np.cos(azimuth) * np.sin(phi_rad)
    return FarField(
        along_azimuth * cos + along_elevation * sin, along_elevation * cos - along_azimuth * sin, phi_rad
    )
