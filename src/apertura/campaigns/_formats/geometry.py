"""Where the samples of a file lie: what a kind looks for, and coordinates from import.grid for a file with none."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.header import Header
from apertura.engine._base import Index, Real


@dataclass(frozen=True)
class Geometry:
    """`planes` are the pairs of roles that can place a sample, and `grid_axes` the pair that import.grid gives."""

    planes: tuple[tuple[str, str], ...]
    grid_axes: tuple[str, str]
    others: tuple[str, ...]  # roles that are read if the file has them
    signals: tuple[str, ...]  # the prefix of each complex quantity's roles
    most_rows: int
    grid_unit: str | None  # of the coordinates that import.grid gives
    step_key: str
    step_example: str
    coordinates: str  # in words
    coordinate_headings: tuple[str, str]  # as an example
    other_kind: tuple[str, str]  # headings that mean another kind of campaign, as a pattern, and what to say
    if_levels: str = "Levels alone do not give a pattern or a surface."  # said to a table of them
    takes_levels: bool = False  # whether a level with no phase is a value
    bare_is_linear: bool = (
        False  # whether such an amplitude with no unit is linear, unless its values deny that
    )

    def plane_in(self, roles: Set[str]) -> tuple[str, str] | None:
        return next((pair for pair in self.planes if roles >= set(pair)), None)


@dataclass(frozen=True)
class FileLayout:
    """What a manifest's [import] says about its files. The last three are import.grid, with steps in SI units."""

    vocabulary: Mapping[str, str]
    columns: Mapping[str, str]
    header: tuple[str, ...] | None
    points: tuple[int, int] | None
    steps: tuple[float, float] | None
    fastest_axis: int | None  # 0 or 1


def grid_coordinates(
    header: Header, layout: FileLayout, shape: tuple[int, ...], rows: int, frequency: Real | None
) -> tuple[Real, Real]:
    """Both coordinates of each row, about the grid's middle. A matrix of `shape` has been read row by row."""
    assert layout.steps
    point, frequencies = _point_numbers(rows, frequency)
    fastest = layout.fastest_axis or 0
    sides = [size for size in shape if size > 1]
    if frequencies > 1 and frequencies in sides:
        sides.remove(frequencies)
    if len(sides) > 2:
        raise InputError(
            f"{header.path} holds an array of size {shape}, and not one matrix. Save one plane, or add a vector "
            "named frequency_ghz for the third dimension."
        )
    of_matrix = (tuple(sides) if fastest else tuple(sides[::-1])) if len(sides) == 2 else None
    points = layout.points or of_matrix
    if points is None:
        raise InputError(
            f"{header.path} is a list of values. Say how many there are on each axis: import.grid.points.",
            key="import.grid.points",
        )
    if of_matrix and of_matrix != points:
        raise InputError(
            f"{header.path} is a matrix of {sides[0]} rows and {sides[1]} columns, which does not fit "
            f"import.grid.points = {list(points)}. Remove that key, and check import.grid.fastest.",
            key="import.grid.points",
        )
    if rows != points[0] * points[1] * frequencies or point.max() >= points[0] * points[1]:
        raise InputError(
            f"{header.path} has {rows / frequencies:,g} values, but import.grid.points makes {points[0]} x "
            f"{points[1]} = {points[0] * points[1]:,}. Correct the key, or copy the file again if it was cut off.",
            key="import.grid.points",
        )
    slow, fast = np.divmod(point, points[fastest])
    first, second = (slow, fast) if fastest else (fast, slow)
    return (first - (points[0] - 1) / 2) * layout.steps[0], (second - (points[1] - 1) / 2) * layout.steps[1]


def _point_numbers(rows: int, frequency: Real | None) -> tuple[Index, int]:
    """Each row's place among the rows of its frequency, and the number of frequencies."""
    if frequency is None:
        return np.arange(rows), 1
    counts = np.unique(frequency, return_counts=True)[1]
    starts = np.repeat(np.cumsum(counts) - counts, counts)
    point = np.empty(rows, np.intp)
    point[np.argsort(frequency, kind="stable")] = np.arange(rows) - starts
    return point, counts.size
