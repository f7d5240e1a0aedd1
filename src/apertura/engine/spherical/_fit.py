"""The modes by least squares, one order m at a time: for a probe of any order, and for a truncated sphere."""

from collections.abc import Sequence

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.spherical._harmonics import helical, orders_of
from apertura.engine.spherical._wigner import each_order, norms

_DAMPING_AT_SIZE, _DAMPING_GROWTH = 0.02, 2.5
_LEAST_DAMPING = 0.005  # noise grows by 40 dB at most, and a mode that was well measured changes by -90 dB


def gap_damping(degree: int, size: float) -> Real:
    """Return each degree's damping on a truncated sphere. `size` is k times the antenna's radius.

    Sums of modes can hide in the gap, where noise would make them huge. Above that degree an antenna radiates less and
    less, so the damping grows.
    """
    beyond = np.minimum(np.arange(degree + 1) - size, 20)
    return np.asarray(np.maximum(_DAMPING_AT_SIZE * _DAMPING_GROWTH**beyond, _LEAST_DAMPING))


def fit(
    rings: Complex, theta_rad: Real, responses: Complex, turn_rad: float, dampings: Sequence[Real]
) -> list[Complex]:
    """Return each frequency's coefficients [h, n, m], and leave in `rings` what they do not explain.

    `rings[frequency, h, theta, m]` are the helical parts of the readings, and `responses[frequency, h, n, mu]` the
    probe's. Each frequency's `dampings[n]` end at its highest degree, and are against a mode's norm on a whole sphere.
    """
    is_used = responses.any(axis=(0, 1, 2))
    mu, responses = orders_of(responses)[is_used].astype(int), responses[..., is_used]
    shares = helical(np.ones(mu.size, complex), np.exp(1j * mu * turn_rad) * np.sign(turn_rad))
    step, middle = theta_rad[1], rings.shape[-1] // 2
    weight = np.tile(np.sqrt(step * np.maximum(np.sin(theta_rad), step / 8)), 2)
    degrees = [damping.size - 1 for damping in dampings]
    found = [np.zeros((2, n + 1, 2 * min(n, middle) + 1), complex) for n in degrees]
    for m, table in each_order(max(degrees), min(max(degrees), middle), mu, theta_rad):
        for ring, read, damping, target in zip(rings, responses, dampings, found, strict=True):
            n = slice(max(abs(m), 1), damping.size)
            if n.start >= n.stop:
                continue
            factors = read[:, n].swapaxes(0, 1)[:, :, None] * shares  # [n, h, part, mu]
            scale = np.linalg.norm(factors, axis=(2, 3)) / norms(damping.size - 1)[n, None]
            scale = np.maximum(scale, 1e-9 * scale.max(axis=1, keepdims=True))
            factors = (factors / scale[..., None, None]).reshape(len(scale), 4, -1)
            model = (factors.real @ table[n] + 1j * (factors.imag @ table[n])).reshape(scale.size, -1)
            weighted = model * weight
            normal = weighted.conj() @ weighted.T + np.diag(np.repeat(damping[n], 2) ** 2)
            solution = np.linalg.solve(normal, weighted.conj() @ (weight * ring[..., middle + m].ravel()))
            target[:, n, target.shape[2] // 2 + m] = (solution.reshape(-1, 2) / scale).T
            ring[..., middle + m] -= (solution @ model).reshape(2, -1)
    return found
