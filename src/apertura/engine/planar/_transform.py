"""Near field to far field through the plane-wave spectrum."""

import math
from typing import Any

import finufft
import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField
from apertura.engine.planar._probe import Correction

_TOLERANCE = 1e-7


def far_field(
    ex: Complex,
    ey: Complex,
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    theta_rad: Real,
    phi_rad: Real,
) -> FarField:
    """The far field, with an ideal probe, of the tangential field `ex[y, x]`, `ey[y, x]` on the plane z = `distance_m`.

    With f = exp(+jk z cos(theta)) sum(E exp(+jk(ux + vy))) dx dy,

        E_theta = jk/(2 pi) (fx cos(phi) + fy sin(phi))
        E_phi   = jk/(2 pi) (fy cos(phi) - fx sin(phi)) cos(theta)

    `x_m` and `y_m` are evenly spaced; the phase refers to their origin at z = 0.
    `theta_rad` and `phi_rad` broadcast against each other.
    """
    return PlanarTransform(x_m, y_m, distance_m).pattern(ex, ey, frequency_hz)(theta_rad, phi_rad)


class PlanarTransform:
    """`far_field` for one grid, planned once for all frequencies. Not for use from two threads.

    A non-uniform FFT sums at the wanted directions, so nothing is padded or interpolated.
    """

    def __init__(self, x_m: Real, y_m: Real, distance_m: float) -> None:
        self._step_x, self._step_y = _step(x_m), _step(y_m)
        # The non-uniform FFT counts samples from the one at index n // 2.
        self._origin = float(x_m[x_m.size // 2]), float(y_m[y_m.size // 2]), distance_m
        self._shape = y_m.size, x_m.size
        # One thread: at these sizes, starting more costs more than it saves.
        self._plan = finufft.Plan(
            2, self._shape, n_trans=2, eps=_TOLERANCE, isign=1, nthreads=1, spread_sort=0
        )
        self._made_from = x_m, y_m, distance_m

    def __reduce__(self) -> tuple[Any, ...]:
        """A plan cannot be sent to another process, which makes its own."""
        return type(self), self._made_from

    def pattern(
        self, ex: Complex, ey: Complex, frequency_hz: float, correction: Correction | None = None
    ) -> Pattern:
        field = np.ascontiguousarray([ex, ey], dtype=np.complex128)
        if field.shape[1:] != self._shape:
            raise ValueError(f"ex and ey must be indexed [y, x], {self._shape}, not {field.shape[1:]}")
        k = wavenumber(frequency_hz)
        scale = 1j * k / (2 * math.pi) * abs(self._step_x * self._step_y)
        x0, y0, z0 = self._origin

        def evaluate(theta_rad: Real, phi_rad: Real) -> FarField:
            cos, sin = np.cos(phi_rad), np.sin(phi_rad)
            across, w = np.sin(theta_rad), np.cos(theta_rad)
            u, v = across * cos, across * sin
            self._plan.setpts(
                *(
                    np.ravel(k * step * at).astype(float, copy=False)
                    for step, at in ((self._step_y, v), (self._step_x, u))
                )
            )
            sums = self._plan.execute(field).reshape(2, *np.shape(u))
            if correction:
                sums = np.einsum("...ij,j...->i...", correction(u, v), sums)
            if (
                max(abs(x0), abs(y0)) * k > _TOLERANCE / 100
            ):  # an odd, centred grid is spared a phase for every direction
                sums *= np.exp(1j * k * (u * x0 + v * y0))
            (fx, fy), ahead = sums, scale * np.exp(1j * k * z0 * w)
            return FarField((fx * cos + fy * sin) * ahead, (fy * cos - fx * sin) * (w * ahead), phi_rad)

        return evaluate


def _step(axis_m: Real) -> float:
    steps = np.diff(axis_m)
    if not steps.size or not steps[0] or np.ptp(steps) > 1e-4 * abs(steps[0]):
        raise ValueError("x_m and y_m must each hold two or more evenly spaced positions")
    return float(steps.mean())
