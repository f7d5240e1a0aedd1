"""How alike the patterns of the panels' pistons and tilts are, over the samples of a map.

About its own centre a panel's pattern varies slowly. It is summed on a few Chebyshev nodes and
interpolated to the samples, which replaces a sum over all points by a small matrix product.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse
from scipy.linalg.blas import cherk

from apertura.engine._base import Complex, Index, Real
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._quadrature import Quadrature

_BLOCK_VALUES = 4_000_000


def panel_gram(
    kernel: Kernel,
    layout: Layout,
    points: Quadrature,
    field: Complex,
    u: Real,
    v: Real,
    others: sparse.csr_array | None = None,
) -> tuple[Complex, Complex]:
    """B^H B, where column 3 panel + m of B is the pattern of `field` times that panel's 1, s or t.

    Also B^H `others`, for more columns [sample, n].
    """
    size = 3 * len(layout)
    gram = np.zeros((size, size), np.complex64, order="F")
    cross = np.zeros((size, 0 if others is None else others.shape[1]), complex)
    for rows, block in panel_patterns(kernel, layout, points, field, u, v):
        gram = cherk(1.0, block.T, 1.0, gram, overwrite_c=True)
        if others is not None:
            cross += (others[rows].T @ block.conj()).T
    return np.asarray(np.triu(gram).conj() + np.triu(gram, 1).T), cross


def panel_patterns(
    kernel: Kernel, layout: Layout, points: Quadrature, field: Complex, u: Real, v: Real
) -> Iterator[tuple[slice, Complex]]:
    """Yield the matrix B of `panel_gram` in blocks, each with the samples that are its rows."""
    sources = (points.area_m2 * field)[:, None] * layout.shapes(points.panel, points.x_m, points.y_m)
    centres = np.array(layout.centres())
    runs = [
        _Patterns(kernel, panels, centres[:, panels], reach_m, points, sources, u, v)
        for panels, reach_m in layout.alike()
    ]
    count = max(256, _BLOCK_VALUES // max(3 * len(layout), *(run.order**2 for run in runs)))
    for start in range(0, u.size, count):
        rows = slice(start, start + count)
        yield rows, np.hstack([run.at(u[rows], v[rows]) for run in runs])


class _Patterns:
    """Of `panels` that reach up to `radius_m` from their `centres_m[2, panel]`."""

    def __init__(
        self,
        kernel: Kernel,
        panels: Index,
        centres_m: Real,
        radius_m: float,
        points: Quadrature,
        sources: Complex,
        u: Real,
        v: Real,
    ) -> None:
        self._kernel = kernel
        self._x, self._y = centres_m
        self._spans = [(cosine.min(), cosine.max()) for cosine in (u, v)]
        phase = kernel.source.k * radius_m * max(np.ptp(u), np.ptp(v)) / 2
        self.order = math.ceil(phase + 1.5 * math.cbrt(phase) + 2)
        nodes = chebyshev.chebpts1(self.order)
        self._from_nodes = np.linalg.inv(chebyshev.chebvander(nodes, self.order - 1))
        along_u, along_v = (low + (high - low) * (nodes + 1) / 2 for low, high in self._spans)
        node_u, node_v = (grid.reshape(-1, 1) for grid in np.meshgrid(along_u, along_v, indexing="ij"))
        bounds = np.searchsorted(points.panel, [panels, panels + 1]).T
        sums = [kernel(node_u, node_v, points.x_m[a:b], points.y_m[a:b]) @ sources[a:b] for a, b in bounds]
        local = np.stack(sums, axis=1) / kernel(node_u, node_v, self._x, self._y)[:, :, None]
        self._local = local.reshape(self.order**2, -1).astype(np.complex64)

    def at(self, u: Real, v: Real) -> Complex:
        """[sample, 3 panels]."""
        along_u, along_v = self._node_weights(u, *self._spans[0]), self._node_weights(v, *self._spans[1])
        weights = (along_u[:, :, None] * along_v[:, None, :]).reshape(u.size, -1)
        local = (weights @ self._local.view(np.float32)).view(np.complex64).reshape(u.size, -1, 3)
        centres = self._kernel(u[:, None], v[:, None], self._x, self._y).astype(np.complex64)
        return np.asarray((local * centres[:, :, None]).reshape(u.size, -1))

    def _node_weights(self, cosine: Real, low: float, high: float) -> Real:
        """[sample, node]: what interpolates from the nodes, along u or along v."""
        terms = chebyshev.chebvander(2 * (cosine - low) / (high - low) - 1, self.order - 1)
        return np.asarray(terms @ self._from_nodes, np.float32)
