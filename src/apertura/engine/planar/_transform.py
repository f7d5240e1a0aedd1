"""Near field to far field through the plane-wave spectrum."""

import math
from typing import Any

import finufft
import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField
from apertura.engine.planar._grid import checked_scan, even_step
from apertura.engine.planar._probe import Correction, ProbeModel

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


def scan_pattern(
    ex: Complex,
    ey: Complex,
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    probe: Pattern | None = None,
) -> Pattern:
    """Return a scan's far field, corrected for the probe, as a function `pattern(theta_rad, phi_rad) -> FarField`.

    `ex[y, x]` and `ey[y, x]` are the complex readings in the probe's two orientations, on the plane
    z = `distance_m`. `x_m` and `y_m` rise in even steps. Time goes as exp(+jwt), and phase refers to the origin.

    `probe` is the probe's transmitting pattern in its own frame, with z its boresight and x its polarisation. For
    `ex` its polarisation lies along the antenna's +x, and for `ey` along +y. Its gain at boresight is taken as 1.
    The correction is damped, so it raises no direction by more than 34 dB. With None, the result is `far_field`'s.

    Source: A. D. Yaghjian, "An overview of near-field antenna measurements", IEEE Trans. Antennas Propag. 34, 1986.

    A waveguide probe hears less from the side, so the correction raises the pattern there:

    >>> import numpy as np
    >>> from apertura.engine.planar import scan_pattern, waveguide_pattern
    >>> x = np.arange(-20, 21) * 0.012
    >>> ex = np.exp(-(x**2 + x[:, None] ** 2) / 0.03**2)
    >>> scan = dict(x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9)
    >>> plain = scan_pattern(ex, 0 * ex, **scan)
    >>> corrected = scan_pattern(ex, 0 * ex, **scan, probe=waveguide_pattern(0.02286, 0.01016, 10e9))
    >>> theta, phi = np.radians([0, 30]), np.radians([90, 90])
    >>> (corrected(theta, phi).magnitude() / plain(theta, phi).magnitude()).round(2)
    array([1.  , 1.24])
    """
    field = checked_scan(ex, ey, x_m, y_m)
    correction = ProbeModel(probe, frequency_hz).correction
    return PlanarTransform(x_m, y_m, distance_m).pattern(field[0], field[1], frequency_hz, correction)


class PlanarTransform:
    """`far_field` for one grid, planned once for all frequencies. Not for use from two threads.

    A non-uniform FFT sums at the wanted directions, so nothing is padded or interpolated.
    """

    def __init__(self, x_m: Real, y_m: Real, distance_m: float) -> None:
        self._step_x, self._step_y = even_step(x_m), even_step(y_m)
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
            turns = k * self._step_y * v, k * self._step_x * u
            self._plan.setpts(*(np.ravel(turn).astype(float, copy=False) for turn in turns))
            sums = self._plan.execute(field).reshape(2, *np.shape(u))
            if correction:
                sums = np.einsum("...ij,j...->i...", correction(u, v), sums)
            # An odd, centred grid needs no phase factor, which saves time.
            if max(abs(x0), abs(y0)) * k > _TOLERANCE / 100:
                sums *= np.exp(1j * k * (u * x0 + v * y0))
            (fx, fy), ahead = sums, scale * np.exp(1j * k * z0 * w)
            return FarField((fx * cos + fy * sin) * ahead, (fy * cos - fx * sin) * (w * ahead), phi_rad)

        return evaluate
