"""From spherical waves to plane waves: the field on a plane, which may cut the antenna's sphere."""

import math

import finufft
import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.spherical._expansion import Expansion
from apertura.engine.spherical._harmonics import linear, orders_of, synthesise
from apertura.engine.spherical._modes import Modes

_TRUSTED = 0.6  # of the degree: how far k_t times the antenna's radius may go before the series fails
_SPARE_NODES = 16


def field_on_plane(
    modes: Modes, *, x_m: Real, y_m: Real, z_m: float, frequency_hz: float, reach: float = 1.0
) -> tuple[Complex, Complex]:
    """Return Ex and Ey on the plane at `z_m`, each `[y, x]`, in the modes' unit per metre.

    The plane must lie in front of all sources, but may cut the least sphere round them, where the modes themselves
    diverge. Time goes as exp(+jwt). The field is a sum of the plane waves whose transverse wavenumber is up to `reach`
    times k. At 1 those are all that travel. On a truncated sphere, give the sine of a valid angle below pi/2.

    Above 1, evanescent waves add finer detail, but noise grows quickly. Keep only the N degrees that stand above the
    noise, with `Modes.up_to`, and hold `reach` below 0.6 N / (k times the antenna's radius). See C. Cappellin,
    O. Breinbjerg and A. Frandsen, "Properties of the transformation from the spherical wave expansion to the plane
    wave expansion", Radio Science 43, 2008.

    A short dipole along x, whose far field is 1 V, seen from 0.5 m:

    >>> import numpy as np
    >>> from apertura.engine.spherical import Modes, field_on_plane
    >>> dipole = Modes(np.array([[[0, 0, 0], [-1, 0, 1]], [[0, 0, 0], [1, 0, -1]]]) / np.sqrt(6))
    >>> ex, ey = field_on_plane(dipole, x_m=np.zeros(1), y_m=np.zeros(1), z_m=0.5, frequency_hz=3e9, reach=1.1)
    >>> abs(ex).round(2)
    array([[2.]])
    """
    if not reach > 0:
        raise ValueError("reach must be above 0")
    k, (x, y) = wavenumber(frequency_hz), np.meshgrid(x_m, y_m)
    across = k * float(np.hypot(x, y).max()) * max(reach, 1)
    theta, weights = _path(reach, modes.degree + across + k * abs(z_m) * max(reach, 1))
    count = math.ceil(modes.order + across + 4 * across ** (1 / 3)) + _SPARE_NODES
    phi = 2 * math.pi * np.arange(count) / count
    rings = linear(synthesise(modes.coefficients, theta))
    e_theta, e_phi = rings @ np.exp(1j * np.outer(orders_of(rings), phi))
    radial, cos, sin = e_theta * np.cos(theta)[:, None], np.cos(phi), np.sin(phi)
    # E is (-jk / 2 pi) times the integral of F exp(-jk.r) sin(theta) over theta and phi.
    weights = -1j * k / count * weights * np.sin(theta) * np.exp(-1j * k * z_m * np.cos(theta))
    waves = np.stack([radial * cos - e_phi * sin, radial * sin + e_phi * cos]) * weights[:, None]
    u, v = (np.outer(np.sin(theta).real, part).ravel() for part in (cos, sin))
    field = finufft.nufft2d3(
        u, v, waves.reshape(2, -1), k * x.ravel(), k * y.ravel(), isign=-1, eps=1e-9, nthreads=1
    )
    return field[0].reshape(x.shape), field[1].reshape(x.shape)


def finest_detail(expansion: Expansion, antenna_radius_m: float, frequency_hz: float) -> tuple[Modes, float]:
    """Return the modes and the `reach` that give `field_on_plane` as much evanescent detail as the noise allows.

    The reach is 1 if the noise allows none, or if the spectrum shows no floor to judge by.
    """
    degree = min(expansion.spectrum.above_noise or 0, expansion.modes.degree)
    reach = _TRUSTED * degree / (wavenumber(frequency_hz) * antenna_radius_m)
    return (expansion.modes.up_to(degree), reach) if reach > 1 else (expansion.modes, 1.0)


def _path(reach: float, rate: float) -> tuple[Complex, Complex]:
    """Return nodes and weights from theta = 0 to pi/2, and on along pi/2 + js. The phase turns by `rate` a radian."""
    legs = [(0.0, complex(math.asin(min(reach, 1))))]
    if reach > 1:
        legs.append((math.pi / 2, 1j * math.acosh(reach)))
    theta, weights = [], []
    for start, length in legs:
        nodes, shares = np.polynomial.legendre.leggauss(math.ceil(rate * abs(length) / 3) + _SPARE_NODES)
        theta.append(start + length * (nodes + 1) / 2)
        weights.append(length * shares / 2)
    return np.concatenate(theta), np.concatenate(weights)
