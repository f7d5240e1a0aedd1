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
    """Return the `FarField` of a planar scan with an ideal probe, in the directions `theta_rad` and `phi_rad`.

    `ex[y, x]` and `ey[y, x]` are the complex tangential field on the plane z = `distance_m`. `x_m` and `y_m` are evenly
    spaced. The angles broadcast against each other, and give the result its shape. It is r exp(+jkr) E, in the scan's
    unit times metres. Time goes as exp(+jwt), and phase refers to the origin.

    With f = exp(+jk z cos(theta)) sum(E exp(+jk(ux + vy))) dx dy,

        E_theta = jk/(2 pi) (fx cos(phi) + fy sin(phi))
        E_phi   = jk/(2 pi) (fy cos(phi) - fx sin(phi)) cos(theta)

    Source: A. D. Yaghjian, "An overview of near-field antenna measurements", IEEE Trans. Antennas Propag. 34, 1986.

    A uniform field gives its area over the wavelength at boresight:

    >>> import numpy as np
    >>> from apertura.engine.planar import far_field
    >>> x, ex, ahead = np.arange(30) * 0.01, np.ones((30, 30)), np.zeros(1)
    >>> field = far_field(ex, 0 * ex, x_m=x, y_m=x, distance_m=0, frequency_hz=10e9, theta_rad=ahead, phi_rad=ahead)
    >>> field.magnitude().round(2)
    array([3.])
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
            # An odd, centred grid needs no phase factor, which saves time.
            if max(abs(x0), abs(y0)) * k > _TOLERANCE / 100:
                sums *= np.exp(1j * k * (u * x0 + v * y0))
            (fx, fy), ahead = sums, scale * np.exp(1j * k * z0 * w)
            return FarField((fx * cos + fy * sin) * ahead, (fy * cos - fx * sin) * (w * ahead), phi_rad)

        return evaluate


def checked_scan(ex: Complex, ey: Complex, x_m: Real, y_m: Real) -> Complex:
    """Return a user's scan as `field[2, y, x]`, or raise ValueError if it does not fit its axes."""
    if min(_step(x_m), _step(y_m)) < 0:
        raise ValueError("x_m and y_m must rise")
    if not np.shape(ex) == np.shape(ey) == (y_m.size, x_m.size) or not np.isfinite([ex, ey]).all():
        raise ValueError(f"ex and ey must be finite, and indexed [y, x], {y_m.size, x_m.size}")
    return np.array([ex, ey], complex)


def _step(axis_m: Real) -> float:
    steps = np.diff(axis_m)
    if not steps.size or not steps[0] or np.ptp(steps) > 1e-4 * abs(steps[0]):
        raise ValueError("x_m and y_m must each hold two or more evenly spaced positions")
    return float(steps.mean())
