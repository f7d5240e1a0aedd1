"""To and from the Q coefficients of TICRA's programs, whose time factor is exp(-iwt)."""

import math

import numpy as np

from apertura.engine._base import Complex
from apertura.engine.spherical._harmonics import orders_of
from apertura.engine.spherical._modes import Modes


def from_ticra(q: Complex) -> Modes:
    """Return the `Modes` of the coefficients `q[s, n, m]`, as a TICRA .sph file holds them.

    `q` is complex, with the shape (2, N + 1, 2 M + 1): s = 1 (TE) and then 2 (TM), n from 0 to N, and m from -M to M.
    Entries with n = 0 or n < |m| are zero. The mean square of the far field is the sum of |q|^2, so where that sum is 1
    the pattern's square is the directivity. In the modes of J. E. Hansen (ed.), "Spherical Near-Field Antenna
    Measurements", 1988, the relation is c(h, n, m) = j^n (-1)^m conj(q(1, n, -m) - h q(2, n, -m)) / sqrt(2).

    A short dipole along z is the TM mode with n = 1 and m = 0:

    >>> import numpy as np
    >>> from apertura.engine.spherical import from_ticra
    >>> dipole = from_ticra(np.array([[[0], [0]], [[0], [1]]]))
    >>> (abs(dipole.pattern(np.radians([90]), np.zeros(1)).e_theta) ** 2).round(3)
    array([1.5])
    """
    te, tm = Modes(q).coefficients[..., ::-1].conj()
    return Modes(np.stack([te - tm, te + tm]) * _factors(q))


def to_ticra(modes: Modes) -> Complex:
    """Return the coefficients `q[s, n, m]` that a TICRA .sph file holds for these `Modes`.

    The shape is that of `modes.coefficients`: s = 1 (TE) and then 2 (TM), n from 0 to N, and m from -M to M. The unit
    is the modes' own, and the sum of |q|^2 is the mean square of the far field. `from_ticra` gives the relation and
    its source, and undoes this function.

    >>> import numpy as np
    >>> from apertura.engine.spherical import Modes, to_ticra
    >>> dipole = Modes(np.array([[[0], [1]], [[0], [-1]]]) / np.sqrt(2))
    >>> abs(to_ticra(dipole)[:, 1, 0]).round(3)
    array([0., 1.])
    """
    plus, minus = modes.coefficients / _factors(modes.coefficients)
    return np.asarray(np.stack([plus + minus, minus - plus])[..., ::-1].conj() / 2)


def _factors(values: Complex) -> Complex:
    n = np.arange(values.shape[1])[:, None]
    return np.asarray(1j ** (n % 4) * (-1.0) ** orders_of(values) / math.sqrt(2))
