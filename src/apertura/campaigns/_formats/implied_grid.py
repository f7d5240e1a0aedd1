"""Coordinates from import.grid, for a matrix or a list that has none."""

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.geometry import Grid
from apertura.campaigns._formats.header import Header
from apertura.engine._base import Index, Real


def grid_coordinates(
    header: Header, grid: Grid | None, shape: tuple[int, ...], rows: int, frequency: Real | None
) -> tuple[Real, Real]:
    """Both coordinates of each row, about the grid's middle. A matrix of `shape` has been read row by row."""
    assert grid and grid.steps
    point, frequencies = _point_numbers(rows, frequency)
    fastest = grid.fastest_axis or 0
    sides = [size for size in shape if size > 1]
    if frequencies > 1 and frequencies in sides:
        sides.remove(frequencies)
    if len(sides) > 2:
        raise InputError(
            f"{header.path} holds an array of size {shape}, and not one matrix. Save one plane, or add a vector "
            "named frequency_ghz for the third dimension."
        )
    of_matrix = (tuple(sides) if fastest else tuple(sides[::-1])) if len(sides) == 2 else None
    points = grid.points or of_matrix
    if points is None:
        raise InputError(
            f"{header.path} is a list of values. Say how many there are on each axis: import.grid.points."
        )
    if of_matrix and of_matrix != points:
        raise InputError(
            f"{header.path} is a matrix of {sides[0]} rows and {sides[1]} columns, which does not fit "
            f"import.grid.points = {list(points)}. Remove that key, and check import.grid.fastest."
        )
    if rows != points[0] * points[1] * frequencies or point.max() >= points[0] * points[1]:
        raise InputError(
            f"{header.path} has {rows / frequencies:,g} values, but import.grid.points makes {points[0]} x "
            f"{points[1]} = {points[0] * points[1]:,}. Correct the key, or copy the file again if it was cut off."
        )
    slow, fast = np.divmod(point, points[fastest])
    first, second = (slow, fast) if fastest else (fast, slow)
    return (first - (points[0] - 1) / 2) * grid.steps[0], (second - (points[1] - 1) / 2) * grid.steps[1]


def _point_numbers(rows: int, frequency: Real | None) -> tuple[Index, int]:
    """Each row's place among the rows of its frequency, and the number of frequencies."""
    if frequency is None:
        return np.arange(rows), 1
    counts = np.unique(frequency, return_counts=True)[1]
    point = np.empty(rows, np.intp)
    point[np.argsort(frequency, kind="stable")] = np.arange(rows) - np.repeat(
        np.cumsum(counts) - counts, counts
    )
    return point, counts.size
