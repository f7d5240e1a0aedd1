"""Where a round scan stops, in the antenna's frame."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._round.coordinates import TURN, Coordinate
from apertura.engine._base import Real

_HUNDREDTHS = 100  # of a degree, to which controllers report


@dataclass(frozen=True)
class Stops:
    """Even steps along a coordinate, from the scan's centre. If they `close`, one more step completes a turn."""

    coordinate: Coordinate
    at: Real
    close: bool = False

    @property
    def step(self) -> float:
        return float(self.at[1] - self.at[0])

    def wrapped(self, positions: Real) -> Real:
        """Return positions on the turn of the stops."""
        start = self.at[0] - self.step / 2
        return np.asarray(start + (positions - start) % TURN if self.close else positions)

    def nearest(self, positions: Real) -> np.typing.NDArray[np.intp]:
        return np.asarray(np.rint((self.wrapped(positions) - self.at[0]) / self.step).astype(int))

    def in_words(self) -> str:
        each = self.coordinate
        reach = (
            "all the way round" if self.close else f"from {each.size(self.at[0])} to {each.size(self.at[-1])}"
        )
        return f"{each.role} {reach} in steps of {each.size(self.step)}"


def dividing_step(stated_deg: float | None, largest_deg: float, whole_deg: int) -> float:
    """Return a step in degrees that divides `whole_deg`: the stated one, or else the largest that will do."""
    whole = whole_deg * _HUNDREDTHS
    dividing = [step / _HUNDREDTHS for step in range(1, whole // 4 + 1) if whole % step == 0]
    if stated_deg is None:
        return max((step for step in dividing if step <= largest_deg), default=dividing[0])
    count = round(whole_deg / stated_deg)
    if abs(count * stated_deg - whole_deg) > 1e-3:
        below = max(step for step in dividing if step <= stated_deg)
        raise InputError(
            f"scan.step_deg = {stated_deg:g} does not divide {whole_deg} deg, so the scan would not close. "
            f"Use {below:g}, or leave it out.",
            key="scan.step_deg",
        )
    return whole_deg / count


def round_a_turn(coordinate: Coordinate, step_deg: float) -> Stops:
    """Half a turn each way, which twists a cable least."""
    count = round(360 / step_deg)
    return Stops(coordinate, np.radians((np.arange(count) - count // 2) * step_deg), close=True)


def steps_in(extent: float, step: float) -> int:
    return math.floor(extent / step + 1e-6)
