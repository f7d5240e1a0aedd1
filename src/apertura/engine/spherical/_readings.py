"""What a probe reads on a sphere round an antenna whose modes are known."""

import math

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._directions import Pattern
from apertura.engine.spherical._harmonics import orders_of
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._probe import probe_modes, response
from apertura.engine.spherical._wigner import each_order


def probe_readings(
    modes: Modes,
    *,
    theta_rad: Real,
    phi_rad: Real,
    radius_m: float,
    frequency_hz: float,
    probe: Pattern | None = None,
    turn_rad: float = math.pi / 2,
) -> tuple[Complex, Complex]:
    """Return what a probe reads on a sphere, in its first and in its second orientation. Each is `[theta, phi]`.

    `theta_rad` and `phi_rad` list any angles; an arch's negative theta is allowed. The sphere of `radius_m` must
    clear the antenna. `probe` and `turn_rad` are as for `expand_scan`, which this function undoes. With no `probe`,
    the two arrays are E_theta and E_phi, in the modes' unit per metre and with time as exp(+jwt). This is the
    transmission formula of J. E. Hansen (ed.), "Spherical Near-Field Antenna Measurements", 1988, chapter 3.

    A short dipole along z, whose far field is 1 V, seen from 10 m:

    >>> import numpy as np
    >>> from apertura.engine.spherical import Modes, probe_readings
    >>> dipole = Modes(np.array([[[0], [1]], [[0], [-1]]]) / np.sqrt(3))
    >>> e_theta, e_phi = probe_readings(
    ...     dipole, theta_rad=np.radians([30, 90]), phi_rad=np.zeros(1), radius_m=10.0, frequency_hz=1e9
    ... )
    >>> abs(e_theta[:, 0]).round(3)
    array([0.05, 0.1 ])
    """
    read = response(probe_modes(probe), modes.degree, wavenumber(frequency_hz), radius_m)
    first, second = readings(modes, read, theta_rad, phi_rad, turn_rad)
    return first, second


def readings(modes: Modes, read: Complex, theta_rad: Real, phi_rad: Real, turn_rad: float) -> Complex:
    """Return the samples [orientation, theta, phi] of a probe whose response is `read[h, n, mu]`."""
    is_used = read.any(axis=(0, 1))
    mu, read = orders_of(read)[is_used].astype(int), read[..., is_used]
    theta = (theta_rad + math.pi) % (2 * math.pi) - math.pi
    turns = np.exp(1j * np.outer([0, turn_rad], mu))
    rings = np.empty((2, theta.size, 2 * modes.order + 1), complex)
    for m, table in each_order(modes.degree, modes.order, mu, np.abs(theta)):
        weights = np.einsum("hn,hnu->nu", modes.coefficients[..., modes.order + m], read)
        sign = np.where(theta < 0, (-1.0) ** (m - mu)[:, None], 1)
        rings[..., modes.order + m] = turns @ (sign * np.einsum("nu,nut->ut", weights, table))
    return np.asarray(rings @ np.exp(1j * np.outer(orders_of(rings), phi_rad)))
