"""Antennas as point sources on z = 0, at one frequency: their far field, and their field near by."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import finufft
import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._polarization import FarField
from apertura.engine.planar._radiation import rayleigh

_BLOCK_PAIRS = 200_000
_STEP = 0.02  # radians, for the second derivative of an element's pattern


@dataclass(frozen=True)
class Slots:
    """An aperture in a ground plane. `moments[2, node]` is Ex and Ey times the node's area.

    The nodes are dense enough out to sin(theta) = `reach`. The pattern is zero beyond that.
    """

    x_m: Real
    y_m: Real
    moments: Complex
    frequency_hz: float
    reach: float = 1.0

    def pattern(self, theta_rad: Real, phi_rad: Real) -> FarField:
        k, cos, sin = wavenumber(self.frequency_hz), np.cos(phi_rad), np.sin(phi_rad)
        fx, fy = _sums(
            self.x_m, self.y_m, self.moments * (0.5j * k / math.pi), k, theta_rad, phi_rad, self.reach
        )
        return FarField(fx * cos + fy * sin, np.cos(theta_rad) * (fy * cos - fx * sin), phi_rad)

    def near_field(self, points_m: Real) -> Complex:
        """Ex and Ey, [2, point], at `points_m[3, point]`."""
        k = wavenumber(self.frequency_hz)
        blocks = [
            self.moments @ rayleigh(x - self.x_m[:, None], y - self.y_m[:, None], z, k)
            for x, y, z in _in_blocks(points_m, self.x_m.size)
        ]
        return np.concatenate(blocks, axis=1)


@dataclass(frozen=True)
class PhasedArray:
    """Like elements with no coupling: the element's pattern times the array factor."""

    x_m: Real
    y_m: Real
    weights: Complex
    element: Pattern
    frequency_hz: float

    def pattern(self, theta_rad: Real, phi_rad: Real) -> FarField:
        k, one = wavenumber(self.frequency_hz), self.element(theta_rad, phi_rad)
        (factor,) = _sums(self.x_m, self.y_m, self.weights[None], k, theta_rad, phi_rad, 1.0)
        return FarField(one.e_theta * factor, one.e_phi * factor, phi_rad)

    def near_field(self, points_m: Real) -> Complex:
        """Each element's pattern and the next term in 1 / r, which is the pattern's Laplacian on the sphere."""
        k, blocks = wavenumber(self.frequency_hz), []
        for x, y, z in _in_blocks(points_m, 5 * self.x_m.size):
            ray = np.array(np.broadcast_arrays(x - self.x_m[:, None], y - self.y_m[:, None], z))
            r = np.linalg.norm(ray, axis=0)
            ray /= r
            first = np.array([ray[2], 0 * r, -ray[0]]) / np.hypot(ray[0], ray[2])
            sides = [side * sign for side in (first, np.cross(ray, first, axis=0)) for sign in (1, -1)]
            centre = self._tangential(ray)
            around = sum(self._tangential(ray * math.cos(_STEP) + side * math.sin(_STEP)) for side in sides)
            field = centre + 0.5j / (k * r) * (around - 4 * centre) / _STEP**2
            blocks.append(self.weights @ (field * np.exp(-1j * k * r) / r))
        return np.concatenate(blocks, axis=1)

    def _tangential(self, ray: Real) -> Complex:
        theta, phi = angles(ray[0], ray[1])
        field, cos, sin = self.element(theta, phi), np.cos(phi), np.sin(phi)
        along = field.e_theta * np.cos(theta)
        return np.array([along * cos - field.e_phi * sin, along * sin + field.e_phi * cos])


Radiator: TypeAlias = Slots | PhasedArray


def radiated_power(antenna: Radiator, size_m: tuple[float, float]) -> float:
    """The pattern's power, integrated over the forward half-space."""
    rings = math.ceil(4 * math.hypot(*size_m) / wavelength(antenna.frequency_hz)) + 60
    theta = (np.arange(rings)[:, None] + 0.5) * math.pi / 2 / rings
    phi = np.arange(2 * rings) * math.pi / rings
    return float((antenna.pattern(theta, phi).magnitude() ** 2 * np.sin(theta)).mean() * math.pi**2)


def _sums(
    x_m: Real, y_m: Real, weights: Complex, k: float, theta_rad: Real, phi_rad: Real, reach: float
) -> Complex:
    u, v = cosines(theta_rad, phi_rad)
    inside, sums = np.hypot(u, v) <= reach * (1 + 1e-9), np.zeros((len(weights), *u.shape), complex)
    if inside.sum() * x_m.size <= _BLOCK_PAIRS:
        sums[:, inside] = weights @ np.exp(1j * k * (np.outer(x_m, u[inside]) + np.outer(y_m, v[inside])))
    else:
        strengths = np.ascontiguousarray(weights, complex)
        sums[:, inside] = finufft.nufft2d3(
            k * x_m, k * y_m, strengths, u[inside], v[inside], eps=1e-8, nthreads=1
        )
    return sums


def _in_blocks(points_m: Real, sources: int) -> list[Real]:
    points = points_m.shape[1]
    return np.array_split(points_m, min(math.ceil(points * sources / _BLOCK_PAIRS), points), axis=1)
