"""A map in half blocks or ASCII, at true aspect, with axes and a colour bar."""

from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

import numpy as np
from rich.color import Color
from rich.style import Style
from rich.text import Text

from apertura.campaigns.views import MapView
from apertura.console._draw.palettes import CHARACTERS, UNTRUSTED_CHARACTER, Depth, colours
from apertura.engine._base import Index, Mask, Real

_Shade = TypeVar("_Shade")
_Cell = tuple[str, Style | None]
_OUTLINE, _MOST_OUTLINED = Color.from_ansi(0), 0.3
_BLANK: _Cell = (" ", None)


def draw_map(
    view: MapView, width: int, height: int, depth: Depth, cursor: tuple[float, float] | None = None
) -> list[Text]:
    """At most `height` lines of at most `width` cells. A cell is taken to be twice as tall as wide."""
    y_ticks = _ticks(view.y)
    bar_ticks = [_number(value) for value in np.linspace(*view.limits, 3)]
    left, right = max(map(len, y_ticks.values())) + 1, max(map(len, [*bar_ticks, view.unit])) + 3
    marked = view.trusted is not None and bool((~view.trusted & np.isfinite(view.values)).any())
    aspect = _span(view.x) / _span(view.y)
    rows = max(3, min(height - 4 - marked, round((width - left - right) / aspect / 2)))
    columns = max(3, min(width - left - right, round(2 * rows * aspect)))

    body = _cells(
        view,
        *_resampled(view, rows if depth == "ascii" else 2 * rows, columns),
        depth,
        outlined=cursor is not None,
    )
    if cursor:
        mark = ("X", None) if depth == "ascii" else ("┼", Style(color="black", bgcolor="bright_white"))
        body[rows - 1 - _position(view.y, cursor[1], rows)][_position(view.x, cursor[0], columns)] = mark
    ramp = np.linspace(*view.limits, rows if depth == "ascii" else 2 * rows)[:, None]
    bar = _cells(view, ramp, np.ones(ramp.shape, bool), depth)
    y_labels = {rows - 1 - _position(view.y, value, rows): label for value, label in y_ticks.items()}
    bar_labels = {0: bar_ticks[2], rows - 1: bar_ticks[0]} | _middle_label(view, rows)
    edge, tick = ("|", "+") if depth == "ascii" else ("│", "┤")

    lines = [Text(view.title, "bold"), Text(view.y_label.ljust(left + columns) + " " + view.unit)]
    for row in range(rows):
        line = Text(y_labels.get(row, "").rjust(left - 1) + (tick if row in y_labels else edge))
        for (character, style), run in groupby([*body[row], _BLANK, *bar[row]]):
            line.append(character * len(list(run)), style)
        lines.append(line + " " + bar_labels.get(row, ""))
    lines.append(Text(_x_axis(view, left, columns)))
    lines.append(Text(" " * max(0, left + (columns - len(view.x_label)) // 2) + view.x_label))
    if marked:
        key = UNTRUSTED_CHARACTER if depth == "ascii" else "grey:"
        lines.append(Text(f"{key} {view.untrusted_label}"))
    return lines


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
    return min(count - 1, int((value - axis[0] + (axis[1] - axis[0]) / 2) / _span(axis) * count))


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
    # A level takes the highest sample under each pixel, so that a narrow beam is never skipped.
    values = (
        pooled(np.fmax, view.values)
        if view.palette == "level"
        else pooled(np.add, np.nan_to_num(view.values)) / counts
    )
    return np.where(drawn[centres], values, np.nan), pooled(np.add, drawn * trusted * 1.0) >= counts / 2


def _shades(view: MapView, values: Real, scale: Sequence[_Shade]) -> list[list[_Shade | None]]:
    low, high = view.limits
    steps = np.clip(np.nan_to_num((values - low) / (high - low)) * len(scale), 0, len(scale) - 1).astype(int)
    return [
        [None if step < 0 else scale[step] for step in row] for row in np.where(np.isnan(values), -1, steps)
    ]


def _cells(
    view: MapView, values: Real, trusted: Mask, depth: Depth, outlined: bool = False
) -> list[list[_Cell]]:
    """Rows of cells from the top down."""
    values, trusted = values[::-1], trusted[::-1]
    if depth == "ascii":
        return [
            [
                (" " if c is None else c if ok else UNTRUSTED_CHARACTER, None)
                for c, ok in zip(*row, strict=True)
            ]
            for row in zip(_shades(view, values, CHARACTERS[view.palette]), trusted, strict=True)
        ]
    inside = _shades(view, values, colours(view.palette, depth))
    outside = _shades(view, values, colours("untrusted", depth))
    pixels = [
        [colour if ok else grey for colour, grey, ok in zip(*row, strict=True)]
        for row in zip(inside, outside, trusted, strict=True)
    ]
    for row, column in np.argwhere(_outline_pixels(view, values.shape)[::-1]) if outlined else ():
        pixels[row][column] = pixels[row][column] and _OUTLINE
    return [
        list(map(_half_blocks, upper, lower)) for upper, lower in zip(pixels[::2], pixels[1::2], strict=True)
    ]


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


def _half_blocks(upper: Color | None, lower: Color | None) -> _Cell:
    if upper is None:
        return _BLANK if lower is None else ("▄", Style(color=lower))
    return "▀", Style(color=upper, bgcolor=lower)
