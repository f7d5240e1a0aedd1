"""One frequency of a scan, and the directions in which its errors are wanted."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import finufft
import numpy as np

from apertura.engine._base import Complex, Mask, Real, wavenumber


@dataclass(frozen=True)
class Scene:
    """It holds only arrays, so that it can be sent to another machine.

    `field[2, y, x]` is the scan, and `order` when each point was taken, from 0 to 1. `weights[2, 2, direction]` take
    the two scans' plane-wave sums to the co- and cross-polar field, and `far[2, direction]` is that field.
    """

    field: Complex
    order: Real
    x_m: Real
    y_m: Real
    distance_m: float
    frequency_hz: float
    u: Real
    v: Real
    weights: Complex
    far: Complex

    @property
    def k(self) -> float:
        return wavenumber(self.frequency_hz)

    @property
    def measured(self) -> Mask:
        return np.asarray(self.field.any(axis=(1, 2), keepdims=True))

    def radiated(self, field: Complex) -> Complex:
        """[2, direction], for any field on the scan's grid."""
        return np.asarray((self.weights * self.sums(field)).sum(axis=1))

    def sums(self, field: Complex) -> Complex:
        return np.asarray(self._plan.execute(np.ascontiguousarray(field, complex)) * self._phases)

    @cached_property
    def slopes(self) -> Complex:
        """[3, 2, y, x]: the field's derivatives along x, y and z."""
        shape = 2 * self.y_m.size, 2 * self.x_m.size
        kx, ky = (
            2 * math.pi * np.fft.fftfreq(2 * axis.size, axis[1] - axis[0]) for axis in (self.x_m, self.y_m)
        )
        factors = np.broadcast_arrays(
            kx, ky[:, None], -np.sqrt(np.maximum(self.k**2 - kx**2 - ky[:, None] ** 2, 0))
        )
        slopes = np.fft.ifft2(1j * np.array(factors)[:, None] * np.fft.fft2(self.field, shape))
        return np.asarray(slopes[..., : self.y_m.size, : self.x_m.size])

    @cached_property
    def _plan(self) -> Any:
        plan = finufft.Plan(2, self.field.shape[1:], n_trans=2, eps=1e-6, isign=1, nthreads=1)
        turns = (
            self.k * (axis[1] - axis[0]) * cosine for axis, cosine in ((self.y_m, self.v), (self.x_m, self.u))
        )
        plan.setpts(*turns)
        return plan

    @cached_property
    def _phases(self) -> Complex:
        return np.asarray(
            np.exp(
                1j * self.k * (self.u * self.x_m[self.x_m.size // 2] + self.v * self.y_m[self.y_m.size // 2])
            )
        )
