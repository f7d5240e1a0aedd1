"""The errors that a scan shows by itself."""

import math
from dataclasses import replace

import numpy as np

from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.planar._beyond import beyond_the_edge
from apertura.engine.uncertainty._scene import Scene

_INVISIBLE = 1.15  # of the wavenumber
_FEWEST_BINS = 30


def white_noise(scene: Scene, field: Complex) -> Real | None:
    """The rms of a sample's noise in each orientation, from waves that cannot have travelled; None with too few."""
    u, v = (
        np.fft.fftfreq(axis.size, axis[1] - axis[0]) * wavelength(scene.frequency_hz)
        for axis in (scene.x_m, scene.y_m)
    )
    # Nearer than a few wavelengths, some evanescent waves are the antenna's own.
    invisible = np.hypot(u, v[:, None]) > max(_INVISIBLE, math.hypot(1, 8 / (scene.k * scene.distance_m)))
    if invisible.sum() < _FEWEST_BINS:
        return None
    window = np.outer(*(_faded(axis, float(np.ptp(axis)) / 6) for axis in (scene.y_m, scene.x_m)))
    power = np.abs(np.fft.fft2(field * window)[:, invisible]) ** 2
    return np.asarray(np.sqrt(np.median(power, axis=1) / math.log(2) / (window**2).sum()))


def truncation(scene: Scene) -> Complex:
    """What the field outside the plane would have added, if it goes on as it crosses the edge."""
    beyond = beyond_the_edge(scene.field, scene.x_m, scene.y_m, scene.distance_m, scene.frequency_hz)
    return replace(scene, field=beyond.field, x_m=beyond.x_m, y_m=beyond.y_m).radiated(beyond.field)


def aliasing(scene: Scene, valid_rad: float) -> Complex:
    """The spectrum's nearest copies, if it goes on outwards at its level near the valid angle."""
    radius, length = np.hypot(scene.u, scene.v), wavelength(scene.frequency_hz)
    outer = (radius <= math.sin(valid_rad)) & (radius >= 0.8 * min(math.sin(valid_rad), radius.max()))
    level = np.sqrt(np.mean(np.abs(scene.sums(scene.field)[:, outer]) ** 2, axis=1))
    du, dv = (length / (axis[1] - axis[0]) for axis in (scene.x_m, scene.y_m))
    copies = [np.hypot(scene.u + a, scene.v + b) for a, b in ((du, 0), (-du, 0), (0, dv), (0, -dv))]
    share = np.linalg.norm(
        np.exp(-scene.k * scene.distance_m * np.sqrt(np.maximum(np.square(copies) - 1, 0))), axis=0
    )
    return np.asarray(np.linalg.norm(scene.weights * level[:, None], axis=1) * share + 0j)


def _faded(axis_m: Real, width_m: float) -> Real:
    inside = (np.minimum(axis_m - axis_m[0], axis_m[-1] - axis_m) + (axis_m[1] - axis_m[0]) / 2) / width_m
    return np.asarray(np.sin(math.pi / 2 * np.minimum(inside, 1)) ** 2)
