"""dish.panels_file: a table with a row for each corner of each panel."""

from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.units import LENGTH_M
from apertura.campaigns._formats.columns import Column, recognise
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.quantities import named_columns
from apertura.campaigns._formats.table import Text, table_with_header
from apertura.campaigns._formats.table_rows import read_columns
from apertura.engine._base import Index, Real
from apertura.engine.reflector._geometry import Dish
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._outline_faults import MOST_CORNERS, bare_patch, outline_fault
from apertura.engine.reflector._polygons import PolygonLayout, layout_from_rows

_COLUMNS = {name: name for name in ("ring", "panel", "x", "y")}
_LARGEST_LABEL = 999_999
_FARTHEST_M = 1e9


def read_corners(path: Path, dish: Dish) -> PolygonLayout:
    """Return the panels, in the order in which the table first names them."""
    rows, lines = _rows(path)
    labels = rows[:, :2]
    if (is_wrong := ((labels % 1 != 0) | (labels < 0) | (labels > _LARGEST_LABEL)).any(axis=1)).any():
        raise InputError(
            f"{path}, line {lines[is_wrong.argmax()]}: ring and panel must be whole numbers from 0 to "
            f"{_LARGEST_LABEL:,}. Correct them."
        )
    if (is_wrong := ~(np.abs(rows[:, 2:]) < _FARTHEST_M).all(axis=1)).any():
        raise InputError(
            f"{path}, line {lines[is_wrong.argmax()]}: x or y is no place on a dish. Correct it."
        )
    layout = layout_from_rows(rows, dish.radius_m, dish.offset_m)
    if len(layout) > _limits.PANELS:
        raise InputError(
            f"{path} has {len(layout):,} panels, and the limit is {_limits.PANELS:,}. Merge some."
        )

    def name(panel: int) -> str:
        ring, number = layout.labels[panel]
        return f"ring {ring}, panel {number} (line {lines[(labels == (ring, number)).all(axis=1).argmax()]})"

    if fault := outline_fault(layout, dish, name):
        raise InputError(f"{path}: {fault}")
    return layout


def bare_warnings(layout: Layout | None, dish: Dish) -> list[str]:
    if not (isinstance(layout, PolygonLayout) and (patch := bare_patch(layout, dish))):
        return []
    share, place = patch
    return [
        f"dish.panels_file leaves {share:.1%} of the dish on no panel, most about x {place.real:.2f}, "
        f"y {place.imag:.2f} m. That part is taken not to reflect. If it does, list its panels, or those near it "
        "will be wrong."
    ]


def _rows(path: Path) -> tuple[Real, Index]:
    """Return [row, 4] of ring, panel, and x and y in metres; and each row's line."""
    table = table_with_header(Text(path), lambda headings: len(recognise(headings, _COLUMNS, {})) >= 2)
    named = named_columns(table.header, _COLUMNS, {})
    columns = [_column(table.header, named, role) for role in _COLUMNS]
    to_metres = [_to_metres(table.header, column) for column in columns[2:]]
    read = read_columns(table, [column.index for column in columns], quiet, MOST_CORNERS * _limits.PANELS)
    return read.table * [1, 1, *to_metres], read.lines


def _column(header: Header, named: list[Column], role: str) -> Column:
    found = [column for column in named if column.role == role]
    if len(found) != 1:
        raise InputError(
            f"{header.place} has {len(found) or 'no'} columns for {role}. dish.panels_file needs one each of "
            "ring, panel, x_m and y_m.",
            key="dish.panels_file",
        )
    return found[0]


def _to_metres(header: Header, column: Column) -> float:
    if column.unit is None or column.unit not in LENGTH_M:
        raise InputError(
            f"{header.place}: the unit of column {quoted(column.heading)} cannot be told. Put it in the heading, "
            f"as in {column.role}_m or {column.role}_mm."
        )
    return LENGTH_M[column.unit]
