"""A map in half blocks or ASCII, at true aspect, with axes and a colour bar."""

import math
from functools import cache

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from apertura.campaigns.views import MapView, Mark, Palette
from apertura.console._draw.palettes import CHARACTERS, UNTRUSTED_CHARACTER, Depth, colours
from apertura.console._draw.picture import BOLD, CURSOR, MARKER, Picture, Point, Row, runs, words
from apertura.engine._base import Index, Mask, Real

_MOST_OUTLINED = 0.3
# A pixel's code is one of these, or else says its shade and whether it is trusted.
_BLANK, _OUTLINE, _FIRST_SHADE, _CODES = 0, 1, 2, 128


def draw_map(
    view: MapView,
    width: int,
    height: int,
    depth: Depth,
    cursor: Mark | None = None,
    *,
    has_axes: bool = True,
    scale_width: int = 0,
) -> Picture:
    """At most `height` lines of at most `width` cells. A cell is taken to be twice as tall as wide.

    The numbers of the colour bar get `scale_width` cells at least, so that maps with different scales have one size.
    """
    y_ticks = _ticks(view.y) if has_axes else {}
    bar_ticks = [_number(value) for value in np.linspace(*view.limits, 3)]
    left, right = (
        max(map(len, y_ticks.values()), default=0) + 1,
        max(scale_width, *map(len, [*bar_ticks, view.unit])) + 3,
    )
    marked = view.trusted is not None and bool((~view.trusted & np.isfinite(view.values)).any())
    aspect = _span(view.x) / _span(view.y) if view.to_scale else 1.5
    rows = max(3, min(height - (4 if has_axes else 2) - marked, round((width - left - right) / aspect / 2)))
    columns = max(3, min(width - left - right, round(2 * rows * aspect)))
    pixel_rows = rows if depth == "ascii" else 2 * rows

    codes = _codes(view, *_resampled(view, pixel_rows, columns), depth)
    if cursor and depth != "ascii":
        codes[_outline_pixels(view, codes.shape) & (codes != _BLANK)] = _OUTLINE
    marks = [(cursor, "X" if depth == "ascii" else "┼", CURSOR)] if cursor else []
    signs = {
        (rows - 1 - _position(view.y, mark.y, rows), _position(view.x, mark.x, columns)): Segment(text, style)
        for mark, text, style in [*marks, *((marker, marker.text, MARKER) for marker in view.markers)]
    }
    body = _lines(codes, view.palette, depth, signs)
    ramp = np.linspace(*view.limits, pixel_rows)[:, None]
    bar = _lines(_codes(view, ramp, np.ones(ramp.shape, bool), depth), view.palette, depth, {})
    y_labels = {rows - 1 - _position(view.y, value, rows): label for value, label in y_ticks.items()}
    bar_labels = {0: bar_ticks[2], rows - 1: bar_ticks[0]} | _middle_label(view, rows)
    edge, tick = "  " if not has_axes else "|+" if depth == "ascii" else "│┤"

    lines = [words(view.title, BOLD), words(view.y_label.ljust(left + columns) + " " + view.unit)]
    for row in range(rows):
        axis = y_labels.get(row, "").rjust(left - 1) + (tick if row in y_labels else edge)
        lines.append(
            [*words(axis), *body[row], *words(" "), *bar[row], *words(" " + bar_labels.get(row, ""))]
        )
    if has_axes:
        lines.append(words(_x_axis(view, left, columns)))
        lines.append(words(" " * max(0, left + (columns - len(view.x_label)) // 2) + view.x_label))
    if marked:
        lines.append(words(f"{UNTRUSTED_CHARACTER if depth == 'ascii' else 'grey:'} {view.untrusted_label}"))

    def locate(column: int, row: int) -> Point | None:
        across, up = (column - left + 0.5) / columns, 1 - (row - 2 + 0.5) / rows
        if not (0 <= across < 1 and 0 <= up < 1):
            return None
        return float(view.x[int(across * view.x.size)]), float(view.y[int(up * view.y.size)])

    return Picture(lines, locate)


def _span(axis: Real) -> float:
    return float((axis[1] - axis[0]) * axis.size)


def _number(value: float) -> str:
    return f"{float(f'{value:.3g}') + 0.0:g}"


def _middle_label(view: MapView, rows: int) -> dict[int, str]:
    """The bar's middle row, labelled with the value that it really has."""
    row = rows // 2
    return {row: _number(sum(view.limits) / 2)} if rows % 2 or rows > 8 else {}


def _ticks(axis: Real) -> dict[float, str]:
    values = [axis[0], 0.0 if axis[0] < 0 < axis[-1] else (axis[0] + axis[-1]) / 2, axis[-1]]
    return {float(value): _number(value) for value in values}


def _position(axis: Real, value: float, count: int) -> int:
    """Return which of `count` cells holds a value. It is negative, or `count` or more, for a value off the axis."""
    return math.floor(float(value - axis[0] + (axis[1] - axis[0]) / 2) / _span(axis) * count)


def _x_axis(view: MapView, left: int, columns: int) -> str:
    line = ""
    for value, label in _ticks(view.x).items():
        start = left + min(max(_position(view.x, value, columns) - len(label) // 2, -1), columns - len(label))
        if start > len(line) or not line:
            line = line.ljust(start) + label
    return line


def _resampled(view: MapView, rows: int, columns: int) -> tuple[Real, Mask]:
    def at(size: int, count: int, fraction: float) -> Index:
        return ((np.arange(count) + fraction) * size / count).astype(int)

    def pooled(how: np.ufunc, samples: Real) -> Real:
        return how.reduceat(
            how.reduceat(samples, at(view.y.size, rows, 0), 0), at(view.x.size, columns, 0), 1
        )

    centres = np.ix_(at(view.y.size, rows, 0.5), at(view.x.size, columns, 0.5))
    trusted = np.ones(view.values.shape, bool) if view.trusted is None else view.trusted
    if view.palette == "phase" or view.y.size <= rows or view.x.size <= columns:
        return view.values[centres], trusted[centres]
    drawn = np.isfinite(view.values)
    counts = np.maximum(pooled(np.add, drawn * 1.0), 1)
    # A level takes the extreme sample under each pixel, so that a narrow beam or shadow is never skipped.
    values = (
        pooled(np.fmax if view.keeps == "peaks" else np.fmin, view.values)
        if view.palette == "level"
        else pooled(np.add, np.nan_to_num(view.values)) / counts
    )
    return np.where(drawn[centres], values, np.nan), pooled(np.add, drawn * trusted * 1.0) >= counts / 2


def _codes(view: MapView, values: Real, trusted: Mask, depth: Depth) -> Index:
    low, high = view.limits
    share = np.nan_to_num((values - low) / (high - low))
    counts = [
        len(CHARACTERS[view.palette]) if depth == "ascii" else len(colours(name, depth))
        for name in (view.palette, "untrusted")
    ]
    inside, outside = (np.clip(share * count, 0, count - 1).astype(int) for count in counts)
    return np.where(np.isnan(values), _BLANK, _FIRST_SHADE + np.where(trusted, 2 * inside, 2 * outside + 1))


def _lines(codes: Index, palette: Palette, depth: Depth, signs: dict[tuple[int, int], Segment]) -> list[Row]:
    """Return the rows of cells from the top down. `signs` take the place of the cells at their row and column."""
    codes = codes[::-1]
    cells = codes.copy() if depth == "ascii" else codes[::2] * _CODES + codes[1::2]
    special = {}
    for number, ((row, column), sign) in enumerate(signs.items(), 1):
        if 0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]:
            cells[row, column], special[-number] = -number, sign
    return [
        [special[code] if code < 0 else _run(code, count, palette, depth) for code, _, count in row]
        for row in runs(cells)
    ]


@cache
def _run(cell: int, count: int, palette: Palette, depth: Depth) -> Segment:
    """Return `count` like cells. They are kept, since a new style costs more than all else in a redraw."""
    if depth == "ascii":
        shade, is_untrusted = divmod(cell - _FIRST_SHADE, 2)
        character = UNTRUSTED_CHARACTER if is_untrusted else CHARACTERS[palette][shade]
        return Segment((" " if cell == _BLANK else character) * count)
    if count > 1:
        one = _run(cell, 1, palette, depth)
        return Segment(one.text * count, one.style)
    upper, lower = (_colour(code, palette, depth) for code in divmod(cell, _CODES))
    if upper is None:
        return Segment(" ") if lower is None else Segment("▄", Style(color=lower))
    return Segment("▀", Style(color=upper, bgcolor=lower))


def _colour(code: int, palette: Palette, depth: Depth) -> Color | None:
    if code < _FIRST_SHADE:
        return Color.from_ansi(0) if code == _OUTLINE else None
    shade, is_untrusted = divmod(code - _FIRST_SHADE, 2)
    return colours("untrusted" if is_untrusted else palette, depth)[shade]


def _outline_pixels(view: MapView, shape: tuple[int, ...]) -> Mask:
    """None at all if the lines would hide the map."""
    crossed = np.zeros(shape, bool)
    for x, y in view.outlines:
        along = np.linspace(
            0,
            x.size - 1,
            max(2, 2 * round(np.hypot(np.diff(x), np.diff(y)).sum() / _span(view.x) * shape[1])),
        )
        row, column = (
            np.floor(
                (np.interp(along, np.arange(x.size), line) - axis[0] + (axis[1] - axis[0]) / 2)
                / _span(axis)
                * count
            ).astype(int)
            for line, axis, count in ((y, view.y, shape[0]), (x, view.x, shape[1]))
        )
        inside = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
        crossed[row[inside], column[inside]] = True
    return crossed if crossed.mean() < _MOST_OUTLINED else np.zeros_like(crossed)
