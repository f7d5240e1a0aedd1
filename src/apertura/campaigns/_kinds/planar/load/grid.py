"""Placing recorded points on their grid, with messages for those that do not fit."""

from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._core.units import mm
from apertura.campaigns._formats.rows import STORED, Origin
from apertura.engine._base import Index, Real
from apertura.engine.planar._grid import Axis, fit_axis

# Coordinates may be rounded or jittered by this fraction of a step.
_OFF_GRID = 0.2
_SAME_GRID = 0.05
LOOSE_REMEDY = "With analysis.farfield.extend = true, points may be missing or lie anywhere."


@dataclass(frozen=True)
class EvenGrid:
    x: Axis
    y: Axis

    @property
    def shape(self) -> tuple[int, int]:
        return self.y.count, self.x.count

    @property
    def size(self) -> int:
        return self.x.count * self.y.count

    def cells(self, x_m: Real, y_m: Real) -> Index:
        """Each point's index in the flattened [y, x] grid."""
        return self.y.nearest(y_m) * self.x.count + self.x.nearest(x_m)

    def point(self, cell: int) -> str:
        row, column = divmod(cell, self.x.count)
        return f"x = {mm(self.x.start + column * self.x.step)}, y = {mm(self.y.start + row * self.y.step)}"

    def matches(self, other: "EvenGrid") -> bool:
        return self.shape == other.shape and all(
            max(abs(a.start - b.start), abs(a.stop - b.stop)) <= _SAME_GRID * a.step
            for a, b in ((self.x, other.x), (self.y, other.y))
        )

    def __str__(self) -> str:
        return f"{self.x.count} x {self.y.count} points from {self.point(0)} to {self.point(self.size - 1)}"


def fit_grid(x_m: Real, y_m: Real, origin: Origin) -> EvenGrid:
    grid = EvenGrid(_axis("x", x_m, origin), _axis("y", y_m, origin))
    if grid.size > _limits.POINTS:
        raise InputError(
            f"{origin.name}: the positions span a grid of {grid.x.count:,} x {grid.y.count:,} points, and the "
            f"limit is {_limits.POINTS:,} in all. Check the coordinates, or import a smaller scan."
        )
    return grid


def grid_of(scan: Scan) -> tuple[EvenGrid, Index]:
    """Return the even grid that the scan lies on, and the cell of each point."""
    x_m, y_m = scan.positions["x_m"], scan.positions["y_m"]
    grid = fit_grid(x_m, y_m, STORED)
    return grid, grid.cells(x_m, y_m)


def filled_grid(scan: Scan) -> tuple[EvenGrid, Index] | None:
    """Return the scan's grid and the point in each cell, as [y, x]. None unless the points fill an even grid."""
    try:
        grid, cells = grid_of(scan)
    except InputError:
        return None
    return (grid, cells.argsort().reshape(grid.shape)) if grid.size == cells.size else None


def _axis(name: str, positions: Real, origin: Origin) -> Axis:
    axis = fit_axis(positions)
    if axis is None:
        raise InputError(
            f"{origin.name}: every point has {name} = {mm(positions[0])}, so this is a line and not a plane. "
            "Check that the scan is complete and that the columns are the right ones."
        )
    if (row := _stray(axis, positions)) is not None:
        raise InputError(
            f"{origin.name}, {origin.row(row)}: {name} = {mm(positions[row])} lies far outside the other "
            "points. Correct that coordinate, or remove the point."
        )
    offsets = np.abs(axis.offsets(positions))
    if offsets.max() > _OFF_GRID * axis.step:
        row = int(offsets.argmax())
        raise InputError(
            f"{origin.name}, {origin.row(row)}: {name} = {mm(positions[row])} is {mm(offsets[row])} off the "
            f"grid of step {mm(axis.step)}. Correct that coordinate. {LOOSE_REMEDY}",
            key="analysis.farfield.extend",
        )
    return axis


def _stray(axis: Axis, positions: Real) -> int | None:
    """A point on a nearly empty outer line, with empty lines between it and the rest."""
    if axis.count > _limits.POINTS:
        return int(np.abs(positions - np.median(positions)).argmax())
    lines, first, counts = np.unique(axis.nearest(positions), return_index=True, return_counts=True)
    for end, beside in ((0, 1), (-1, -2)):
        if abs(lines[end] - lines[beside]) > 1 and 2 * counts[end] < counts.max():
            return int(first[end])
    return None
