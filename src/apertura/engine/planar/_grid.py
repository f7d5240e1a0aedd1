"""The evenly spaced axis behind recorded positions, which are rounded or jittered."""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Index, Real

_SAME_PLACE_M = 1e-9


@dataclass(frozen=True)
class Axis:
    start: float
    step: float
    count: int

    @property
    def stop(self) -> float:
        return self.start + (self.count - 1) * self.step

    def positions(self) -> Real:
        return self.start + self.step * np.arange(self.count, dtype=np.float64)

    def nearest(self, positions: Real) -> Index:
        return np.rint((positions - self.start) / self.step).astype(np.int64)

    def offsets(self, positions: Real) -> Real:
        """How far each position is from its grid line."""
        offsets: Real = positions - (self.start + self.step * self.nearest(positions))
        return offsets


def fit_axis(positions_m: Real) -> Axis | None:
    """The least-squares axis through the positions, or None when they do not vary.

    Only well-filled lines set the spacing, so a stray point stands out and does not bend the fit.
    """
    ordered = np.sort(positions_m)
    if ordered[-1] - ordered[0] < _SAME_PLACE_M:
        return None
    rough = _typical_gap(ordered)
    lines = np.split(ordered, np.flatnonzero(np.diff(ordered) > 0.4 * rough) + 1)
    fullest = max(line.size for line in lines)
    filled = [line for line in lines if 2 * line.size >= fullest]
    centres = np.array([np.median(line) for line in (filled if len(filled) > 1 else lines)])
    gaps = np.diff(centres)
    counted = np.concatenate([[0], np.cumsum(np.rint(gaps / np.quantile(gaps, 0.5, method="lower")))])
    step, origin = np.polyfit(counted, centres, 1)
    first, last = np.rint((ordered[[0, -1]] - origin) / step)
    return Axis(float(origin + first * step), float(step), int(last - first) + 1)


def _typical_gap(ordered: Real) -> float:
    """Return the median gap, weighted by its length. The outer tenth of the positions at each end is left out."""
    inner = ordered[ordered.size // 10 : ordered.size - ordered.size // 10]
    gaps = np.sort(np.diff(inner if inner[-1] - inner[0] >= _SAME_PLACE_M else ordered))
    return float(gaps[np.searchsorted(np.cumsum(gaps), gaps.sum() / 2)])
