"""Finding lobes on a grid of direction cosines, and their tops between its points."""

from collections.abc import Callable

import numpy as np

from apertura.engine._base import Index, Mask, Real

# A bump counts as a lobe of its own when the level dips by 1 dB on the way to it from the beam.
DIP = 10 ** (-1 / 20)
HALF_POWER = 0.5**0.5
_ZOOMS = 4
_OFFSET_U, _OFFSET_V = (grid.ravel() for grid in np.meshgrid(*2 * [np.linspace(-1, 1, 9)]))


def summits(level: Real, where: Mask) -> Index:
    """[n, 2] indices of the local maxima that lie in `where`, the highest first."""
    rows, columns = level.shape
    padded = np.pad(level, 1, constant_values=np.inf)
    top = where & (level > 0)
    for row, column in np.ndindex(3, 3):
        top &= level >= padded[row : row + rows, column : column + columns]
    return np.argwhere(top)[np.argsort(-level[top])]


def is_separate(level: Real, beam: Index, summit: Index) -> bool:
    """Whether a summit is a lobe of its own, and not ripple on the beam."""
    steps = max(int(np.abs(summit - beam).max()), 1)
    path = np.rint(beam + np.arange(steps + 1)[:, None] * ((summit - beam) / steps)).astype(int)
    along = level[path[:, 0], path[:, 1]]
    return bool(along.min() < DIP * along[-1])


def tops_along(outwards: Real, valid: Mask | None = None) -> Index:
    """The indices of the summits of a cut that stand 1 dB above the lowest level before them."""
    inner = outwards[1:-1]
    tops = (inner >= outwards[:-2]) & (inner >= outwards[2:])
    tops &= np.minimum.accumulate(outwards)[1:-1] < DIP * inner
    if valid is not None:
        tops &= valid[:-2] & valid[2:]
    return np.flatnonzero(tops) + 1


def climb(
    level_at: Callable[[Real, Real], Real], u: Real, v: Real, step_u: float, step_v: float
) -> tuple[Real, Real, Real]:
    """u, v and level of the top near each starting point, to 1/500 of a step."""
    each = np.arange(u.size)
    for zoom in range(_ZOOMS):
        near_u = u[:, None] + _OFFSET_U * step_u / 4**zoom
        near_v = v[:, None] + _OFFSET_V * step_v / 4**zoom
        level = level_at(near_u, near_v)
        best = level.argmax(axis=1)
        u, v = near_u[each, best], near_v[each, best]
    return u, v, level[each, best]
