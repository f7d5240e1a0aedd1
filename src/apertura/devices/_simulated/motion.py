"""Where simulated axes really are."""

import time

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine._base import Real


class Carriage:
    """Moves in straight lines. Unless in real time, a move takes none.

    `position` is that of the motors. The load lies within half the `backlash` of it, on each axis.
    """

    def __init__(self, position: ArrayLike, real_time: bool) -> None:
        self._real_time = real_time
        at = np.array(position, float)
        self._move = at, at, 0.0, 0.0  # swapped whole, since the analyser's thread reads it
        self.backlash: float | Real = 0.0
        self._load_at_start = at

    def position(self) -> Real:
        start, target, began, duration = self._move
        if not duration:
            return target
        return np.asarray(start + (target - start) * min((time.monotonic() - began) / duration, 1))

    def load(self) -> Real:
        """Where the probe or the dish is: it stays behind until the play is taken up."""
        motors = self.position()
        play = self.backlash / 2
        return np.asarray(np.clip(self._load_at_start, motors - play, motors + play))

    def go(self, target: ArrayLike, duration_s: float) -> None:
        self._load_at_start = self.load()
        self._move = self.position(), np.array(target, float), time.monotonic(), duration_s * self._real_time

    def stop(self) -> None:
        self.go(self.position(), 0)

    def seconds_left(self) -> float:
        return max(self._move[2] + self._move[3] - time.monotonic(), 0)
