"""The coordinates of a round scan, and the even steps behind recorded positions."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import mm
from apertura.engine._base import Index, Real
from apertura.engine.planar._grid import Axis, fit_axis

TURN = 2 * math.pi
# A position may be rounded or jittered by this fraction of a step.
_OFF_GRID = 0.2


@dataclass(frozen=True)
class Coordinate:
    """`role` is its name in a table's heading and in import.axes."""

    role: str
    is_angle: bool = True

    @property
    def stored(self) -> str:
        """Its name among a scan's positions."""
        return f"{self.role}_rad" if self.is_angle else f"{self.role}_m"

    @property
    def unit(self) -> str:
        return "deg" if self.is_angle else "mm"

    @property
    def heading(self) -> str:
        return f"{self.role}_deg" if self.is_angle else f"{self.role}_mm"

    @property
    def label(self) -> str:
        return f"{self.role} (deg)" if self.is_angle else f"{self.role} (mm)"

    def shown(self, values: Real) -> Real:
        """Return positions in the unit of the heading."""
        return np.degrees(values) if self.is_angle else values * 1e3

    def size(self, value: float) -> str:
        return f"{round(math.degrees(value), 3) + 0.0:g} deg" if self.is_angle else mm(value)

    def at(self, value: float) -> str:
        return f"{self.role} = {self.size(value)}"


THETA, PHI, AZIMUTH, HEIGHT = (
    Coordinate("theta"),
    Coordinate("phi"),
    Coordinate("azimuth"),
    Coordinate("y", False),
)


def even_axis(coordinate: Coordinate, positions: Real) -> Axis:
    """Return the even steps that the positions lie on, or refuse them."""
    axis = fit_axis(positions)
    if axis is None:
        raise InputError(
            f"every point has {coordinate.at(positions[0])}. Check that the scan is complete, and that the columns "
            'are the right ones. A single cut is kind = "turntable".'
        )
    offsets = np.abs(axis.offsets(positions))
    if offsets.max() > _OFF_GRID * axis.step:
        raise InputError(
            f"{coordinate.at(positions[offsets.argmax()])} is {coordinate.size(offsets.max())} off the grid of step "
            f"{coordinate.size(axis.step)}. The steps must be even: correct that coordinate."
        )
    return axis


def around(coordinate: Coordinate, positions: Real) -> tuple[Real, Index]:
    """Return even angles through one turn, and each position's index among them. Refuse any that do not go round."""
    axis = even_axis(coordinate, positions)
    count = round(TURN / axis.step)
    if abs(count * axis.step - TURN) > _OFF_GRID * axis.step:
        raise InputError(
            f"the step in {coordinate.role} is {coordinate.size(axis.step)}, which does not divide a turn, so the "
            "scan does not close. Scan with a step such as 2, 3, 5 or 6 deg."
        )
    index = axis.nearest(positions) % count
    if np.unique(index).size < count and axis.count < count:
        raise InputError(
            f"the scan does not go all the way round: {coordinate.role} runs from {coordinate.size(axis.start)} to "
            f"{coordinate.size(axis.stop)} in steps of {coordinate.size(axis.step)}. Measure the rest of the turn."
        )
    step = TURN / count
    start = float(np.mean(positions - step * axis.nearest(positions)))
    return start + step * np.arange(count), index
