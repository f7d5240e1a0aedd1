"""An antenna's field at one frequency, as spherical waves."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._polarization import FarField
from apertura.engine.spherical._peak import find_peak
from apertura.engine.spherical._series import fourier_series, summed

_IMPEDANCE_OHM = 376.730313


@dataclass(frozen=True, eq=False)
class Modes:
    """The spherical-wave coefficients of an antenna at one frequency.

    `coefficients[h, n, m]` is complex, with the shape (2, N + 1, 2 M + 1). The hand h is +1 and then -1, the degree n
    runs from 0 to N, and the order m from -M to M, with M <= N. Entries with n = 0 or n < |m| are zero. With time as
    exp(+jwt), the far field r exp(+jkr) E is the sum of

        coefficients[h, n, m] sqrt(n + 1/2) d(n, m, h; theta) exp(jm phi) (theta vector + jh phi vector),

    where d is Wigner's function. The coefficients are in volts if E is in volts per metre. Their squares add up to the
    mean square of the far field. The two hands are the sum and the difference of the TE and TM modes in J. E. Hansen
    (ed.), "Spherical Near-Field Antenna Measurements", 1988, chapter 2.

    A short dipole along z:

    >>> import numpy as np
    >>> from apertura.engine.spherical import Modes
    >>> dipole = Modes(np.array([[[0], [1]], [[0], [-1]]]) / np.sqrt(3))
    >>> dipole.pattern(np.radians([0, 30, 90]), np.zeros(3)).magnitude().round(3)
    array([0. , 0.5, 1. ])
    >>> print(f"{dipole.directivity():.3f}, {dipole.power_w() * 1e3:.2f} mW")
    1.500, 11.12 mW
    """

    coefficients: Complex

    def __post_init__(self) -> None:
        shape = np.shape(self.coefficients)
        if len(shape) != 3 or shape[0] != 2 or shape[1] < 2 or shape[2] % 2 == 0 or shape[2] >= 2 * shape[1]:
            raise ValueError(f"coefficients must have the shape (2, N + 1, 2 M + 1) with M <= N, not {shape}")
        n, m = np.ogrid[: self.degree + 1, -self.order : self.order + 1]
        if (self.coefficients.astype(bool) & (n < np.maximum(abs(m), 1))).any():
            raise ValueError(
                "coefficients must be zero where n = 0 or n < |m|, since there are no such modes"
            )

    @property
    def degree(self) -> int:
        """N, the highest degree n."""
        return int(self.coefficients.shape[1]) - 1

    @property
    def order(self) -> int:
        """M, the highest order |m|."""
        return int(self.coefficients.shape[2]) // 2

    def pattern(self, theta_rad: Real, phi_rad: Real) -> FarField:
        """Return the far field r exp(+jkr) E in any directions. The two arrays broadcast."""
        e_theta, e_phi = summed(self._series, theta_rad, phi_rad)
        return FarField(e_theta, e_phi, phi_rad)

    def power_w(self) -> float:
        """Return the radiated power in watts, if the field is a peak value in volts per metre."""
        return 2 * math.pi * self._mean_square / _IMPEDANCE_OHM

    def directivity(self) -> float:
        """Return the peak directivity of both polarisations together, as a power ratio."""
        if not self._mean_square > 0:
            raise ValueError("a field that is zero everywhere has no directivity")
        return find_peak(self.pattern, self.degree).level ** 2 / self._mean_square

    def spectrum(self) -> Real:
        """Return the share of the radiated power in each degree and order, `[n, m]`. The shares add up to 1."""
        return np.asarray((np.abs(self.coefficients) ** 2).sum(axis=0) / (self._mean_square or 1))

    def up_to(self, degree: int) -> "Modes":
        """Return these modes without those above `degree`."""
        return Modes(truncated(self.coefficients, degree))

    @cached_property
    def _mean_square(self) -> float:
        return float(np.linalg.norm(self.coefficients) ** 2)

    @cached_property
    def _series(self) -> Complex:
        return fourier_series(self.coefficients)


def truncated(coefficients: Complex, degree: int) -> Complex:
    """Return a view of `coefficients[h, n, m]` without the degrees and orders above `degree`."""
    width = coefficients.shape[2]
    spare = max(width // 2 - degree, 0)
    return coefficients[:, : degree + 1, spare : width - spare]
