"""How far the probe moved sideways when it was turned, from a circularly polarised antenna's two scans."""

import math
from typing import NamedTuple

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine._spectrum import filtered

_SEARCH_WAVELENGTHS, _SEARCH_POINTS, _REFINEMENTS = 2.0, 41, 4


class ProbeOffset(NamedTuple):
    """`coherence` is 1 when the two scans are one field but for the offset.

    Off boresight an antenna's own polarisation changes across its beam, and mimics an offset of about `bias_m`.
    """

    x_m: float
    y_m: float
    coherence: float
    bias_m: float


def find_probe_offset(from_x: Complex, from_y: Complex, u: Real, v: Real, frequency_hz: float) -> ProbeOffset:
    """Return the probe's offset between the two scans.

    `from_x` and `from_y` are what each scan adds to the cross-polar field in the directions (u, v). An offset puts a
    phase slope on one of them, and the search finds the slope at which they cancel best. Their mean phase is left
    free, so that the antenna's own axial ratio does not change the answer.
    """
    k, product = wavenumber(frequency_hz), from_x.conj() * from_y
    x, y, reach, best = 0.0, 0.0, _SEARCH_WAVELENGTHS * 2 * math.pi / k, 0.0
    for _ in range(_REFINEMENTS):
        steps = np.linspace(-reach, reach, _SEARCH_POINTS)
        along_x, along_y = np.exp(1j * k * np.outer(u, x + steps)), np.exp(1j * k * np.outer(y + steps, v))
        match = np.abs((along_y * product) @ along_x)
        row, column = divmod(int(match.argmax()), _SEARCH_POINTS)
        x, y, reach, best = x + steps[column], y + steps[row], steps[1] - steps[0], match.max()
    power, scale = np.abs(product) + 1e-300, float(np.linalg.norm(from_x) * np.linalg.norm(from_y))
    steering = math.hypot(np.average(u, weights=power), np.average(v, weights=power))
    return ProbeOffset(float(x), float(y), float(best / max(scale, 1e-300)), steering / k)


def lobe_centroid(amplitude: Real, x_m: Real, y_m: Real) -> Real:
    """x and y of the part of `amplitude[y, x]` above half power, weighted by how far it stands above that."""
    weight = np.maximum(amplitude - amplitude.max() / math.sqrt(2), 0)
    return np.asarray(np.array([weight.sum(axis=0) @ x_m, weight.sum(axis=1) @ y_m]) / weight.sum())


def shifted(field: Complex, steps: tuple[float, float]) -> Complex:
    """Return `field[y, x]` moved by `steps` samples along x and y. They need not be whole numbers."""
    return filtered(field, (1, 1), lambda kx, ky: np.exp(-1j * (kx * steps[0] + ky * steps[1])))
