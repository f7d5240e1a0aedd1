"""The order in time in which a beam map was taken, and how the mount moved."""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Index, Real

_LONGEST_STEP = 3.5  # times the usual one, in time; a longer one is a turn or a pause
_SMOOTHING = 4  # steps on each side, so that jitter in the positions does not pass for speed


@dataclass(frozen=True)
class MountTrack:
    """`time` is of each sample, and `returns` of each return to the source that was used to remove drift.

    They are in seconds, or else count the samples.
    """

    time: Real
    returns: Real

    def rows(self, u: Real, v: Real) -> tuple[Real, Index]:
        """The velocity [2, sample] within each row of the raster, and each sample's row.

        A row ends at a turn, a pause or a return. A sample that is in no row has no velocity.
        """
        order = np.argsort(self.time, kind="stable")
        time, points = self.time[order], np.array([u[order], v[order]])
        taken = np.diff(time)
        if not (taken > 0).any():
            return np.zeros((2, u.size)), np.arange(u.size)
        steps = np.diff(points) / np.where(taken > 0, taken, np.inf)
        speed = np.hypot(*steps)
        alike = np.hypot(*np.diff(steps)) < 0.5 * np.minimum(speed[1:], speed[:-1])
        in_a_row = (np.append(alike, False) | np.append(False, alike)) & (taken > 0)
        in_a_row &= taken < _LONGEST_STEP * np.median(taken[taken > 0])
        in_a_row &= np.diff(np.searchsorted(self.returns, time)) == 0
        row, each = np.append(0, np.cumsum(~in_a_row)), np.arange(u.size)
        first = np.maximum(each - _SMOOTHING, np.searchsorted(row, row))
        last = np.minimum(each + _SMOOTHING, np.searchsorted(row, row, side="right") - 1)
        velocity = (points[:, last] - points[:, first]) / np.where(
            last > first, time[last] - time[first], np.inf
        )
        back = np.argsort(order)
        return velocity[:, back], row[back]
