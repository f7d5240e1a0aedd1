"""A scan's evenly spaced axes: checking them, and finding them behind rounded or jittered positions."""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Index, Real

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
        return np.asarray(positions - (self.start + self.step * self.nearest(positions)))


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


def checked_scan(ex: Complex, ey: Complex, x_m: Real, y_m: Real) -> Complex:
    """Return a user's scan as `field[2, y, x]`, or raise ValueError if it does not fit its axes."""
    if min(even_step(x_m), even_step(y_m)) < 0:
        raise ValueError("x_m and y_m must rise")
    if not np.shape(ex) == np.shape(ey) == (y_m.size, x_m.size) or not np.isfinite([ex, ey]).all():
        raise ValueError(f"ex and ey must be finite, and indexed [y, x], {y_m.size, x_m.size}")
    return np.array([ex, ey], complex)


def even_step(axis_m: Real) -> float:
    """Return the step of a user's axis, or raise ValueError if it is uneven."""
    steps = np.diff(axis_m)
    if not steps.size or not steps[0] or np.ptp(steps) > 1e-4 * abs(steps[0]):
        raise ValueError("x_m and y_m must each hold two or more evenly spaced positions")
    return float(steps.mean())
