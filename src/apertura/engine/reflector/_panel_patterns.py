"""The patterns of the panels' pistons and tilts, at the samples of a map.

About its own centre a panel's pattern varies slowly. It is summed on a few Chebyshev nodes and
interpolated to the samples, which replaces a sum over all points by a small matrix product.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from apertura.engine._base import Complex, Index, Real
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._quadrature import Quadrature

_BLOCK_VALUES = 1_000_000
_LEAST_ROWS = 512
# The worst error of a wave that is taken as a product of one along u and one along v. Its rms is a tenth of this.
_SEPARABLE = 5e-3


def panel_patterns(
    kernel: Kernel, layout: Layout, points: Quadrature, field: Complex, u: Real, v: Real
) -> Iterator[tuple[slice, Complex]]:
    """Yield the matrix B [sample, 3 panels] in blocks, each with the samples that are its rows.

    Column 3 panel + m of B is the pattern of `field` times that panel's 1, s or t.
    """
    sources = (points.area_m2 * field)[:, None] * layout.shapes(points.panel, points.x_m, points.y_m)
    centres = np.array(layout.centres())
    runs = [
        _Patterns(kernel, panels, centres[:, panels], Nodes(kernel, reach_m, u, v), points, sources)
        for panels, reach_m in layout.alike()
    ]
    count = max(_LEAST_ROWS, _BLOCK_VALUES // max(3 * len(layout), *(run.nodes.order**2 for run in runs)))
    for start in range(0, u.size, count):
        rows = slice(start, start + count)
        yield rows, np.hstack([run.at(u[rows], v[rows]) for run in runs])


class Nodes:
    """A Chebyshev grid over the samples `u`, `v`. It is fine enough for the pattern of sources within `radius_m`."""

    def __init__(self, kernel: Kernel, radius_m: float, u: Real, v: Real) -> None:
        self._spans = [(cosine.min(), cosine.max()) for cosine in (u, v)]
        phase = kernel.source.k * radius_m * max(np.ptp(u), np.ptp(v)) / 2
        self.order = math.ceil(phase + 1.5 * math.cbrt(phase) + 2)
        self._nodes = chebyshev.chebpts1(self.order)
        self.u, self.v = (low + (high - low) * (self._nodes + 1) / 2 for low, high in self._spans)
        self._from_nodes = np.linalg.inv(chebyshev.chebvander(self._nodes, self.order - 1))

    def grid(self) -> tuple[Real, Real]:
        """Return u and v of every node, with v changing fastest."""
        return np.repeat(self.u, self.order), np.tile(self.v, self.order)

    def weights(self, u: Real, v: Real) -> list[Real]:
        """Return what interpolates from the nodes along u, and along v. Each is [sample, node]."""
        places = (
            2 * (at - low) / (high - low) - 1 for at, (low, high) in zip((u, v), self._spans, strict=True)
        )
        return [chebyshev.chebvander(place, self.order - 1) @ self._from_nodes for place in places]


class _Patterns:
    """Of a run of `panels`, whose centres are `centres_m[2, panel]`."""

    def __init__(
        self,
        kernel: Kernel,
        panels: Index,
        centres_m: Real,
        nodes: Nodes,
        points: Quadrature,
        sources: Complex,
    ) -> None:
        self._kernel, self.nodes = kernel, nodes
        self._x, self._y = centres_m
        own = slice(*np.searchsorted(points.panel, [panels[0], panels[-1] + 1]))
        self._points = points.x_m[own], points.y_m[own], points.panel[own] - panels[0]
        bounds = np.searchsorted(points.panel[own], [panels, panels + 1]).T
        self._local = self._on_nodes([slice(*pair) for pair in bounds], sources[own].astype(np.complex64))

    def at(self, u: Real, v: Real) -> Complex:
        """[sample, 3 panels]."""
        along_u, along_v = (weights.astype(np.float32) for weights in self.nodes.weights(u, v))
        weights = (along_u[:, :, None] * along_v[:, None, :]).reshape(u.size, -1)
        local = (weights @ self._local.view(np.float32)).view(np.complex64)
        centres = self._kernel(u[:, None], v[:, None], self._x, self._y).astype(np.complex64, copy=False)
        local *= np.repeat(centres, 3, axis=1)
        return np.asarray(local)

    def _on_nodes(self, parts: list[slice], sources: Complex) -> Complex:
        """[node, 3 panels]: each panel's patterns about its own centre. `parts` are its points."""
        u, v = self.nodes.u, self.nodes.v
        middle_u, middle_v = u.mean(keepdims=True), v.mean(keepdims=True)
        along_u = self._waves(u, middle_v)
        along_v = self._waves(middle_u, v) / self._waves(middle_u, middle_v)
        ends_u, ends_v = [0, 0, -1, -1], [0, -1, 0, -1]
        at_corners = self._waves(u[ends_u], v[ends_v]) - along_u[ends_u] * along_v[ends_v]
        if np.abs(at_corners).max(initial=0) < _SEPARABLE:
            sums = [_separable_sum(along_u[:, part], along_v[:, part], sources[part]) for part in parts]
        else:  # a wide map at a short range
            sums = [self._waves(*self.nodes.grid(), part) @ sources[part] for part in parts]
        return np.hstack(sums).astype(np.complex64)

    def _waves(self, u: Real, v: Real, part: slice = slice(None)) -> Complex:
        """[direction, point]: the kernel of the points, over that of their panels' centres."""
        (x_m, y_m, panel), u, v = (each[part] for each in self._points), u[:, None], v[:, None]
        panels, which = np.unique(panel, return_inverse=True)
        to_centres = 1 / self._kernel(u, v, self._x[panels], self._y[panels])
        return np.asarray(self._kernel(u, v, x_m, y_m) * to_centres[:, which])


def _separable_sum(along_u: Complex, along_v: Complex, sources: Complex) -> Complex:
    """[node, 3] from waves [node along u or v, point] and `sources` [point, 3]."""
    weighted = along_v.T[:, :, None] * sources[:, None, :]
    return np.asarray(along_u @ weighted.reshape(len(sources), 3 * len(along_v))).reshape(-1, 3)
