"""The figures of one cut through a pattern, from its samples."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._lobes import highest_along


@dataclass(frozen=True)
class CutFigures:
    """`sidelobe` is an amplitude ratio. None: not found in the samples."""

    peak_rad: float
    width_rad: float | None
    sidelobe: float | None


def cut_figures(angle_rad: Real, amplitude: Real) -> CutFigures:
    """The peak is the centroid of the lobe above half power, which ripple hardly moves."""
    top = int(amplitude.argmax())
    level, half = amplitude / max(amplitude[top], 1e-300), math.sqrt(0.5)
    edges, sidelobe, lobe = [], 0.0, np.zeros(level.size, bool)
    for side in (np.arange(top, -1, -1), np.arange(top, level.size)):
        below = np.flatnonzero(level[side] < half)
        lobe[side[: below[0] if below.size else None]] = True
        if below.size and below[0]:
            pair = side[[below[0], below[0] - 1]]
            edges.append(float(np.interp(half, level[pair], angle_rad[pair])))
            sidelobe = max(sidelobe, highest_along(level[side[below[0] :]]))
    weight = (level - half) * lobe
    peak_rad = float(weight @ angle_rad / weight.sum()) if weight.any() else float(angle_rad[top])
    return CutFigures(peak_rad, edges[1] - edges[0] if len(edges) == 2 else None, sidelobe or None)
