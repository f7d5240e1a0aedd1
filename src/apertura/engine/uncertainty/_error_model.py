"""One frequency of a scan, and the directions in which its errors are wanted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import finufft
import numpy as np

from apertura.engine._base import Complex, Mask, Real, wavenumber
from apertura.engine._spectrum import axial_wavenumber, filtered


@dataclass(frozen=True)
class ErrorModel:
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
        """Return the co- and cross-polar far field, `[2, direction]`, of any `field[2, y, x]` on the scan's grid."""
        return np.asarray((self.weights * self.sums(field)).sum(axis=1))

    def sums(self, field: Complex) -> Complex:
        """Return the sum of `field[2, y, x]` times exp(+jk(ux + vy)), as `[2, direction]`."""
        return np.asarray(self._plan.execute(np.ascontiguousarray(field, complex)) * self._phases)

    @cached_property
    def slopes(self) -> Complex:
        """[3, 2, y, x]: the field's derivatives along x, y and z."""

        def derivatives(kx: Real, ky: Real) -> Complex:
            factors = np.broadcast_arrays(kx, ky, -axial_wavenumber(self.k, kx, ky))
            return np.asarray(1j * np.array(factors)[:, None])

        return filtered(self.field, (self.x_m[1] - self.x_m[0], self.y_m[1] - self.y_m[0]), derivatives)

    @cached_property
    def _plan(self) -> Any:
        plan = finufft.Plan(2, self.field.shape[1:], n_trans=2, eps=1e-6, isign=1, nthreads=1)
        step_x, step_y = self.x_m[1] - self.x_m[0], self.y_m[1] - self.y_m[0]
        plan.setpts(self.k * step_y * self.v, self.k * step_x * self.u)
        return plan

    @cached_property
    def _phases(self) -> Complex:
        x0, y0 = self.x_m[self.x_m.size // 2], self.y_m[self.y_m.size // 2]
        return np.asarray(np.exp(1j * self.k * (self.u * x0 + self.v * y0)))
