"""One frequency of a scan as the uncertainty's draws take it."""

import math

import numpy as np

from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern, cosines
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.uncertainty._evidence import truncation, white_noise
from apertura.engine.uncertainty._scene import Scene


def scene_of(scan: Prepared, index: int, beam: Beam, theta: Real, phi: Real) -> tuple[Scene, Complex | None]:
    """And the fit's own error, if the pattern is extended."""
    near, hands = scan.near, (scan.polarization, ORTHOGONAL[scan.polarization])

    def far(pattern: Pattern) -> Complex:
        field = pattern(theta, phi)
        return np.array([field.component(hand) for hand in hands])

    u, v = cosines(theta, phi)
    # What one sample radiates, less the phase of its place, is the weight of a plane-wave sum.
    weights = np.zeros((2, 2, theta.size), complex)
    for component in range(2):
        one = np.zeros_like(near.at(index))
        one[component, 0, 0] = 1
        weights[:, component] = far(scan.pattern_of(one, index))
    weights *= np.exp(-1j * wavenumber(beam.frequency_hz) * (u * near.x_m[0] + v * near.y_m[0]))
    rows = np.broadcast_to(np.linspace(0, 1, near.y_m.size)[:, None], near.at(index).shape)
    order = rows if scan.order is None else scan.order
    scene = Scene(
        near.at(index),
        order,
        near.x_m,
        near.y_m,
        near.distance_m,
        beam.frequency_hz,
        u,
        v,
        weights,
        far(beam.pattern),
    )
    if not (scan.fits and scan.manifest.analysis.farfield and scan.manifest.analysis.farfield.extend):
        return scene, None
    errors = scan.fits.at(index).errors(theta, phi, scan.probes.models[index].correction)
    return scene, np.linalg.norm([[error.component(hand) for hand in hands] for error in errors], axis=0) + 0j


def boresight_error(scan: Prepared, index: int) -> float:
    """The relative standard deviation, from truncation and noise, of the amplitude at boresight."""
    scene, fit_error = scene_of(scan, index, scan.beam(index), np.zeros(1), np.zeros(1))
    truncated, level = truncation(scene) if fit_error is None else fit_error, white_noise(scene, scene.field)
    noise = (
        0.0
        if level is None
        else np.linalg.norm(scene.weights[0, :, 0] * level) * math.sqrt(scene.field[0].size)
    )
    # The truncation's phase is not left to chance here, since all four edges add up at boresight.
    return float(math.hypot(abs(truncated[0, 0]), noise / math.sqrt(2)) / abs(scene.far[0, 0]))
