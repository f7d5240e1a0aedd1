"""The angles of a cut that may go all the way round: their order, their gaps, and where the circle is open."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.engine._base import Mask, Real

TURN = 2 * math.pi
_SAME_RAD = 1e-6
_WIDEST_STEP_RAD = math.pi / 4 + _SAME_RAD
_HOLE = 2.5  # times the next widest gap, so one lost sample makes no hole


@dataclass(frozen=True)
class Arc:
    """A cut whose angles rise through less than one turn. If it is not `closed`, its ends lie at its widest gap."""

    angle_rad: Real
    values: NDArray[Any]
    closed: bool

    def covers(self, angle_rad: Real) -> Mask:
        """Return which directions lie at a sample, or between two with no hole between them."""
        at = within_turn(angle_rad, self.angle_rad[0])
        after = np.searchsorted(self.angle_rad, at + _SAME_RAD, side="right")
        before = np.maximum(after - 1, 0)
        is_step = self.gaps() <= _WIDEST_STEP_RAD
        is_step[-1] = self.closed
        return np.asarray(is_step[before] | (at - self.angle_rad[before] <= _SAME_RAD))

    def gaps(self) -> Real:
        """Return the angle from each sample to the next, and from the last round to the first."""
        return np.diff(self.angle_rad, append=self.angle_rad[0] + TURN)

    def opened(self) -> tuple[Real, NDArray[Any]]:
        """Return rising angles and their values. A closed cut is opened at its lowest sample, to split no lobe."""
        if not self.closed:
            return self.angle_rad, self.values
        count = self.angle_rad.size
        turns, index = np.divmod(int(abs(self.values).argmin()) + np.arange(count + 1), count)
        return self.angle_rad[index] + TURN * turns, self.values[index]


def arc_of(angle_rad: Real, values: NDArray[Any]) -> Arc:
    """Return a user's cut in order. Samples in one direction, such as those at 0 and 360 degrees, are averaged."""
    angle_rad, values = np.asarray(angle_rad, float), np.asarray(values)
    if angle_rad.ndim != 1 or values.shape != angle_rad.shape or not np.isfinite([angle_rad, values]).all():
        raise ValueError("the cut must hold one finite value for each finite angle in angle_rad")
    if angle_rad.size and np.ptp(angle_rad) > 2 * TURN + _SAME_RAD:
        raise ValueError("angle_rad spans more than two turns; it must be in radians")
    around = within_turn(angle_rad, 0)
    order = np.argsort(around)
    starts = np.flatnonzero(np.diff(around[order], prepend=-np.inf) > _SAME_RAD)
    if starts.size < 3:
        raise ValueError("angle_rad must hold three or more different directions")
    angle = around[order][starts]
    means = np.add.reduceat(values[order], starts) / np.diff(starts, append=order.size)
    gaps = np.diff(angle, append=angle[0] + TURN)
    second, widest = np.sort(gaps)[-2:]
    turns, index = np.divmod(int(gaps.argmax()) + 1 + np.arange(angle.size), angle.size)
    return Arc(
        angle[index] + TURN * turns, means[index], bool(widest <= min(_HOLE * second, _WIDEST_STEP_RAD))
    )


def within_turn(angle_rad: Real, start_rad: float) -> Real:
    """Return the same directions within one turn from `start_rad`. Rounding does not move the start to the end."""
    start = start_rad - _SAME_RAD
    return np.asarray(start + (angle_rad - start) % TURN)


def wrapped(angle_rad: float) -> float:
    """Return the same direction between -pi and pi."""
    return math.remainder(angle_rad, TURN)
