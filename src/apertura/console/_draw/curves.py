"""Curves on a flat or a polar plot, with their masks, marks and a cursor."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from apertura.campaigns.views import CurveView, Mark, printable
from apertura.console._draw.canvas import Canvas
from apertura.console._draw.palettes import CURVE_CHARACTERS, MASK_STYLE, Depth, curve_style
from apertura.console._draw.picture import BOLD, CURSOR, DIM, MARKER, Picture, Point, Row, words
from apertura.console._draw.ticks import number, round_ticks, row_scale
from apertura.engine._base import Mask, Real

_Place: TypeAlias = Callable[[Any, Any], tuple[Any, Any]]
"""From x and y in the data's units to a column and a row of the canvas."""

_BAND, _MASK, _UNTRUSTED = "'", "=", "."
_COLUMNS_A_TICK = 9
_SPOKE_DEG = 30


def draw_curves(
    view: CurveView, width: int, height: int, depth: Depth, cursor: Mark | None = None
) -> Picture:
    """Return at most `height` lines: the title, the plot and the legend."""
    legend = _legend(view, width, depth)[: max(1, height // 3)]
    title = [
        *words(view.title, BOLD),
        *words(f": {view.y_label}" + (view.x_label and f" against {view.x_label}")),
    ]
    draw = _polar if view.is_polar else _flat
    plot = draw(view, width, max(4, height - 1 - len(legend)), depth, cursor)
    rows = [Segment.adjust_line_length(title, width, pad=False), *plot.rows, *legend]
    return Picture(rows, lambda column, row: plot.locate(column, row - 1))


def _flat(view: CurveView, width: int, height: int, depth: Depth, cursor: Mark | None) -> Picture:
    scale, (low, high) = row_scale(*view.limits, height - 1, is_phase=view.is_phase), view.x_limits
    left = max(map(len, scale.ticks.values())) + 1
    canvas = Canvas(width - left, scale.rows, is_ascii=depth == "ascii")
    per_column = (high - low) / (canvas.columns - 1)

    def place(x: Any, y: Any) -> tuple[Any, Any]:
        return (x - low) / per_column, np.clip((scale.top - y) / scale.per_row, -1, scale.rows)

    def locate(column: int, row: int) -> Point | None:
        is_inside = left <= column < width and 0 <= row < scale.rows
        return (low + (column - left) * per_column, scale.top - row * scale.per_row) if is_inside else None

    _draw_lines(canvas, view, place, depth)
    _draw_marks(canvas, view, place, depth, cursor)
    x_ticks = {round(place(x, 0)[0]): number(x) for x in round_ticks(low, high, width // _COLUMNS_A_TICK)}
    edge, tick, corner, floor, dot = "|++- " if canvas.is_ascii else "│┤└─·"
    for row in range(scale.rows):
        if cursor:
            canvas.write(place(cursor.x, 0)[0], row, edge, DIM, behind=True)
        for column in x_ticks if row in scale.ticks else ():
            canvas.write(column, row, dot, DIM, behind=True)
    axis = Canvas(canvas.columns, 1, is_ascii=True)
    for column, label in x_ticks.items():
        axis.write(min(max(column - len(label) // 2, 0), canvas.columns - len(label)), 0, label, None)
    axis.write(0, 0, floor * canvas.columns, DIM, behind=True)
    rows = [
        [Segment(scale.ticks.get(row, "").rjust(left - 1) + (tick if row in scale.ticks else edge)), *line]
        for row, line in enumerate(canvas.lines())
    ]
    return Picture([*rows, [Segment(corner.rjust(left)), *axis.lines()[0]]], locate)


def _polar(view: CurveView, width: int, height: int, depth: Depth, cursor: Mark | None) -> Picture:
    """Zero is at the top, and positive angles are to the right. A cell is taken to be twice as tall as wide."""
    (floor, top), (low, high) = view.limits, view.x_limits
    reach_deg = 90 if max(-low, high) <= 90 + 1e-6 else 180
    radius = min((height - 2) / (1 if reach_deg == 90 else 2.1), (width - 12) / 4)
    canvas = Canvas(width, math.ceil(radius * reach_deg / 90) + 2, is_ascii=depth == "ascii")
    centre = width // 2, round(radius) + 1

    def at(angle_deg: Any, share: Any) -> tuple[Any, Any]:
        turn = np.radians(angle_deg)
        return centre[0] + 2 * radius * share * np.sin(turn), centre[1] - radius * share * np.cos(turn)

    def place(x: Any, y: Any) -> tuple[Any, Any]:
        is_shown = (x >= low - 1e-9) & (x <= high + 1e-9) & (y <= top + 1)
        return at(x, np.where(is_shown, np.clip((y - floor) / (top - floor), 0, 1), np.nan))

    def locate(column: int, row: int) -> Point:
        right, up = (column - centre[0]) / 2, centre[1] - row
        return math.degrees(math.atan2(right, up)), floor + (top - floor) * math.hypot(right, up) / radius

    around, outwards = np.linspace(-reach_deg, reach_deg, 181), np.array([0.0, 1.0])
    rings = {level: (level - floor) / (top - floor) for level in round_ticks(floor, top, 5) if level > floor}
    spokes = range(-reach_deg + _SPOKE_DEG * (reach_deg == 180), reach_deg + 1, _SPOKE_DEG)
    for share in list(rings.values())[-1:] if canvas.is_ascii else rings.values():
        canvas.line(*at(around, share), np.ones(around.size - 1, bool), DIM, "`", "dotted")
    for angle in () if canvas.is_ascii else spokes:
        canvas.line(*at(angle, outwards), np.ones(1, bool), DIM, "`", "dotted")
    _draw_lines(canvas, view, place, depth, is_polar=True)
    for angle in spokes:
        column, row = at(angle, 1 + 1.4 / radius)
        canvas.write(column - len(str(angle)) // 2, min(max(row, 0), canvas.rows - 1), str(angle), None)
    for level, share in rings.items():
        column = round(float(at(-90, share)[0]))
        touches_another = canvas.has_digit(column - 1, centre[1])
        if (radius >= 2 * len(rings) or level in list(rings)[::-2]) and not touches_another:
            canvas.write(column, centre[1], number(level), DIM)
    _draw_marks(canvas, view, place, depth, cursor)
    return Picture(canvas.lines(), locate)


def _draw_lines(
    canvas: Canvas, view: CurveView, place: _Place, depth: Depth, *, is_polar: bool = False
) -> None:
    def draw(x: Real, y: Real, where: Mask, style: Style | None, character: str, pattern: str) -> None:
        joined = np.abs(np.diff(y)) < 180 if view.is_phase else np.ones(x.size - 1, bool)
        canvas.line(*place(x, np.where(where, y, np.nan)), joined, style, character, pattern)

    for mask in view.masks:
        x, y = mask.in_small_steps() if is_polar else (mask.x, mask.y)
        draw(x, y, np.isfinite(y), MASK_STYLE, _MASK, "dashed" if mask.dashed else "solid")
    for curve in view.curves:
        for edge in curve.band or ():
            draw(curve.x, edge, curve.trusted, DIM, _BAND, "dotted")
    # A dashed curve goes on top, since the one below still shows through its gaps.
    order = sorted(range(len(view.curves)), key=lambda n: (view.curves[n].dashed, n == view.active, -n))
    for index in order:
        curve = view.curves[index]
        # With their trusted neighbours, so that no stretch between the two kinds is left out.
        doubted = np.convolve(~curve.trusted, [1, 1, 1])[1:-1] > 0
        draw(curve.x, curve.y, doubted, curve_style(index, depth), _UNTRUSTED, "dotted")
    for index in order:
        curve, character = view.curves[index], CURVE_CHARACTERS[index % len(CURVE_CHARACTERS)]
        pattern = "dashed" if curve.dashed else "solid"
        draw(curve.x, curve.y, curve.trusted, curve_style(index, depth), character, pattern)


def _draw_marks(canvas: Canvas, view: CurveView, place: _Place, depth: Depth, cursor: Mark | None) -> None:
    style = curve_style(view.active, depth) + BOLD
    start, bar, end, pointer, cross = "<->vX" if canvas.is_ascii else "├─┤▾┼"

    def cell_of(x: float, y: float) -> tuple[int, int] | None:
        column, row = place(x, np.clip(np.nan_to_num(y, nan=view.limits[0]), *view.limits))
        return (round(float(column)), round(float(row))) if -0.5 <= column < canvas.columns - 0.5 else None

    for mark in view.curves[view.active].marks:
        first, last = cell_of(mark.x, mark.y), cell_of(mark.x if mark.to_x is None else mark.to_x, mark.y)
        if not (first and last) or mark.y < view.limits[0]:
            continue
        if mark.to_x is None:
            canvas.write(first[0], max(first[1] - 1, 0), pointer, style)
            canvas.label(first[0], max(first[1] - 1, 0), mark.text, style)
        else:
            canvas.write(
                *first, bar * (last[0] - first[0]) if first[1] == last[1] else "", style, behind=True
            )
            canvas.write(*first, start, style)
            canvas.write(*last, end, style)
            canvas.label(*last, mark.text, style)
    if cursor and (at := cell_of(cursor.x, cursor.y)):
        canvas.write(*at, cross, CURSOR)
    for marker in view.markers:
        if at := cell_of(marker.x, marker.y):
            canvas.write(*at, marker.text, MARKER)


def _legend(view: CurveView, width: int, depth: Depth) -> list[Row]:
    entries: list[tuple[str, Style, str]] = []
    for index, curve in enumerate(view.curves):
        character = CURVE_CHARACTERS[index % len(CURVE_CHARACTERS)]
        key = character if depth == "ascii" else "╍" if curve.dashed else "━"
        entries.append((key, curve_style(index, depth), curve.label))
    for mask in view.masks:
        entries.append((_MASK if depth == "ascii" else "╍" if mask.dashed else "━", MASK_STYLE, mask.label))
    if not all((curve.trusted | np.isnan(curve.y)).all() for curve in view.curves):
        entries.append((_UNTRUSTED if depth == "ascii" else "⠢", DIM, view.untrusted_label))
    if any(curve.band for curve in view.curves):
        entries.append((_BAND if depth == "ascii" else "⠢", DIM, "95 % band"))
    lines: list[Row] = [[]]
    for key, style, label in entries:
        if lines[-1] and Segment.get_line_length(lines[-1]) + cell_len(printable(label)) + 2 > width:
            lines.append([])
        lines[-1] += [Segment(key, style), *words(f" {label}  ")]
    return lines
