"""Spherical scans for the tests, as direct sums over dipoles. Nothing here comes from apertura."""

import numpy as np
from scans import C, Dipoles

HERTZ = 10e9
K = 2 * np.pi * HERTZ / C

# All are lopsided, so that a mirrored axis or a wrong sign shows.
ANTENNA = Dipoles(
    np.array([[12, -5, 3], [-8, 9, -6], [2, 14, 0], [-4, -3, 9]]) / 1e3,
    np.array([[1, 0.3j, 0], [0.2, -0.7, 0.4j], [0.5j, 0.1, -0.3], [0.6 - 0.2j, 0.4j, 0.1]]),
)
ANTENNA_RADIUS_M = 0.015
IDEAL = Dipoles(np.zeros((1, 3)), np.eye(3)[:1])
FIRST_ORDER = Dipoles(np.array([[0, 0, 1], [0, 0, -6]]) / 1e3, np.array([[1, 0.2j, 0], [0.8j, 0.1, 0]]))
ANY_ORDER = Dipoles(
    np.array([[0, 0, 0], [2, 3, -5], [-3, 2, 1]]) / 1e3,
    np.array([[1, 0, 0], [0.5j, 0.2, 0], [0.3, -0.2j, 0.1]]),
)


def field_at(antenna, points, hertz=HERTZ):
    """E[..., 3] at points[..., 3], with all three powers of 1/r."""
    k, field = 2 * np.pi * hertz / C, 0
    for position, p in zip(antenna.positions, antenna.moments, strict=True):
        r = np.linalg.norm(points - position, axis=-1, keepdims=True)
        n = (points - position) / r
        radial = n * (n @ p)[..., None]
        close = (3 * radial - p) * (1 / (k * r) ** 2 + 1j / (k * r))
        field = field + (p - radial + close) * np.exp(-1j * k * r) / r
    return field


def readings(antenna, theta, phi, radius_m, probe=IDEAL, turn=np.pi / 2, hertz=HERTZ):
    """[orientation, theta, phi]. By reciprocity, each of the probe's dipoles reads the field along itself.

    The level is that of a short dipole with the probe's field at boresight.
    """
    t, p = np.meshgrid(theta, phi, indexing="ij")
    out = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], -1)
    along_phi = np.stack([-np.sin(p), np.cos(p), 0 * p], -1)
    found = []
    for angle in 0, turn:
        x = np.cos(angle) * np.cross(along_phi, out) + np.sin(angle) * along_phi
        axes = np.stack([x, np.cross(-out, x), -out], -2)
        parts = zip(probe.positions, probe.moments, strict=True)
        found.append(
            sum(
                (field_at(antenna, radius_m * out + at @ axes, hertz) * (m @ axes)).sum(-1) for at, m in parts
            )
        )
    return np.array(found) / probe.far(0.0, 0.0, hertz)[0]


def grid(step_deg=10, last_deg=180, first_phi_deg=0, phi_step_deg=None):
    phi = first_phi_deg + np.arange(0, 360, phi_step_deg or step_deg)
    return np.radians(np.arange(0, last_deg + 1e-6, step_deg)), np.radians(phi)
