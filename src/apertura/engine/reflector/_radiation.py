"""The sum over points of the dish towards scattered directions, and its adjoint, by non-uniform FFTs.

The exact kernel is a Fourier kernel times a smooth remainder. The remainder has low rank,
so a few transforms give the exact sum.
"""

from collections.abc import Callable

import finufft
import numpy as np

from apertura.engine._base import Complex, Index, Real
from apertura.engine.reflector._kernel import Kernel, phasor

_TOLERANCE = 2e-5
_PROBES = 240
ROUGH = 0.01  # a tolerance that is several times quicker. Its sums are good to about a thousandth.


class DishRadiation:
    def __init__(
        self, kernel: Kernel, u: Real, v: Real, x_m: Real, y_m: Real, tolerance: float = _TOLERANCE
    ) -> None:
        kx, ky = (kernel.source.k * part for part in kernel.flat(x_m, y_m))

        def remainder(directions: Index, points: Index) -> Complex:
            at_u, at_v = u[directions, None], v[directions, None]
            exact = kernel(at_u, at_v, x_m[points], y_m[points])
            return (exact * phasor(-at_u * kx[points] - at_v * ky[points])).astype(np.complex128)

        self._left, self._right = _factorised(
            remainder, _probes(u, v), _probes(x_m, y_m), u.size, x_m.size, tolerance
        )
        options = {"n_trans": len(self._right), "eps": min(tolerance / 2, 1e-3), "nthreads": 1}
        self._out, self._back = (finufft.Plan(3, 2, isign=sign, **options) for sign in (1, -1))
        u, v = np.ascontiguousarray(u), np.ascontiguousarray(v)
        self._out.setpts(kx, ky, None, u, v)
        self._back.setpts(u, v, None, kx, ky)

    def forward(self, sources: Complex) -> Complex:
        spectra = self._out.execute(self._right * sources).reshape(self._left.shape)
        return np.asarray((self._left * spectra).sum(axis=0))

    def adjoint(self, samples: Complex) -> Complex:
        fields = self._back.execute(self._left.conj() * samples).reshape(self._right.shape)
        return np.asarray((self._right.conj() * fields).sum(axis=0))


class AnchoredRadiation:
    """A rough sum, corrected so that it gives the exact `pattern` of some `sources`.

    For other sources, only their difference from those suffers from the roughness.
    """

    def __init__(self, rough: DishRadiation, sources: Complex, pattern: Complex) -> None:
        self._rough, self._correction = rough, pattern - rough.forward(sources)

    def forward(self, sources: Complex) -> Complex:
        return self._rough.forward(sources) + self._correction

    def adjoint(self, samples: Complex) -> Complex:
        return self._rough.adjoint(samples)


def _probes(a: Real, b: Real) -> Index:
    """A spread of indices, with the extremes in all directions, where the remainder is largest."""
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    extremes = [int((a * np.cos(angle) + b * np.sin(angle)).argmax()) for angle in turn]
    spread = np.random.default_rng(0).choice(a.size, min(a.size, _PROBES), replace=False)
    return np.unique([*extremes, int(np.hypot(a, b).argmin()), *spread])


def _factorised(
    entries: Callable[[Index, Index], Complex],
    rows: Index,
    columns: Index,
    height: int,
    width: int,
    tolerance: float,
) -> tuple[Complex, Complex]:
    """left[rank, row] and right[rank, column] by cross approximation, with pivots found on a sample."""
    sample = entries(rows, columns)
    rest, pivots = sample.copy(), []
    while np.abs(rest).max() > tolerance:
        i, j = np.unravel_index(np.abs(rest).argmax(), rest.shape)
        pivots.append((i, j))
        rest -= np.outer(rest[:, j], rest[i] / rest[i, j])
    at_rows, at_columns = np.array(pivots).T
    # The inverse is split over both sides, so that neither carries terms that cancel.
    left_basis, values, right_basis = np.linalg.svd(sample[np.ix_(at_rows, at_columns)])
    left = entries(np.arange(height), columns[at_columns]) @ right_basis.conj().T
    right = left_basis.conj().T @ entries(rows[at_rows], np.arange(width))
    return np.ascontiguousarray(left.T / values[:, None]), right
