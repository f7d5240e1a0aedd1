"""How alike the patterns of the panels' pistons and tilts are, over the samples of a map.

This is the Gram matrix B^H B, where B is that of `panel_patterns`.
"""

import numpy as np
from scipy import sparse
from scipy.linalg.blas import ssyrk

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._panel_patterns import Nodes, panel_patterns
from apertura.engine.reflector._quadrature import Quadrature

# Two panels are near if their centres are closer than this many times the sum of their reaches.
_NEAR = 3.0
_ROWS_AT_ONCE = 48  # of the Gram matrix


def panel_gram(
    kernel: Kernel,
    layout: Layout,
    points: Quadrature,
    field: Complex,
    u: Real,
    v: Real,
    mixes: Real,
    others: sparse.csr_array | None = None,
) -> tuple[Real, Complex, Complex]:
    """Return the real part of B^H B; B^H B `mixes`; and B^H `others` for more columns [sample, n].

    The time grows as samples times panels squared. The whole imaginary part would double it.
    """
    size, mixes = 3 * len(layout), mixes.astype(np.float32)
    gram, mixed = np.zeros((size, size), np.float32, order="F"), np.zeros(mixes.shape, complex)
    cross = np.zeros((size, 0 if others is None else others.shape[1]), complex)
    for rows, block in panel_patterns(kernel, layout, points, field, u, v):
        parts = np.vstack([block.real, block.imag])
        gram = ssyrk(1.0, parts.T, 1.0, gram, overwrite_c=True)
        real, imag = np.split(parts @ mixes, 2)
        mixed.imag += parts.T @ np.vstack([imag, -real])
        if others is not None:
            cross += (others[rows].T @ block.conj()).T
    gram += np.triu(gram, 1).T
    mixed.real = gram @ mixes
    return gram, mixed, cross


def near_gram(
    kernel: Kernel, layout: Layout, points: Quadrature, field: Complex, u: Real, v: Real
) -> Complex | None:
    """Return B^H B for panels that are near each other, and zero for the rest. None if that would save little.

    An entry is the samples' point-spread function, summed over two panels. It fades with their distance,
    provided that the samples fill the map evenly and resolve the panels. The caller must check that it did.

    The product of two near panels' patterns varies slowly. So a few weighted nodes give its sum over
    the samples, at any range and wherever those lie.
    """
    reach_m = np.concatenate([np.full(panels.size, reach) for panels, reach in layout.alike()])
    # A sum needs fewer nodes than interpolation does, so the panels' own sizes need not be added.
    nodes = Nodes(kernel, 2 * _NEAR * reach_m.max(), u, v)
    if nodes.order**2 > u.size:
        return None
    along_u, along_v = nodes.weights(u, v)
    weights = (along_u.T @ along_v).ravel().astype(np.float32)

    x_m, y_m = layout.centres()
    is_near = radius(x_m - x_m[:, None], y_m - y_m[:, None]) < _NEAR * (reach_m + reach_m[:, None])
    is_near = np.triu(is_near).repeat(3, axis=0).repeat(3, axis=1)
    groups = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(is_near), _ROWS_AT_ONCE)]
    neighbours = [np.flatnonzero(is_near[rows].any(axis=0)) for rows in groups]
    sums = [
        np.zeros(is_near[rows, columns].shape, np.complex64)
        for rows, columns in zip(groups, neighbours, strict=True)
    ]
    for some, block in panel_patterns(kernel, layout, points, field, *nodes.grid()):
        patterns = block.T.copy()
        for total, rows, columns in zip(sums, groups, neighbours, strict=True):
            total += (patterns[rows].conj() * weights[some]) @ patterns[columns].T

    gram = np.zeros(is_near.shape, np.complex64)
    for total, rows, columns in zip(sums, groups, neighbours, strict=True):
        row, column = np.nonzero(is_near[rows, columns])
        entries, row, column = total[row, column], row + rows.start, columns[column]
        gram[row, column], gram[column, row] = entries, entries.conj()
    return gram
