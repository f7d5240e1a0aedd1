"""What a result looks like, as plain data that the terminal and the figure writer both draw."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine._base import Mask, Real

Palette: TypeAlias = Literal["level", "phase", "signed"]

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Users' text on one line, with control codes spelled out so that nothing acts on them."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def with_warning_lines(lines: Sequence[str], warnings: Sequence[str]) -> str:
    """Return the lines and then one line for each warning, as text that is safe to print."""
    return "\n".join(map(printable, [*lines, *(f"Warning: {text}" for text in warnings)]))


@dataclass(frozen=True)
class MapView:
    """`values[y, x]` on evenly spaced, rising axes of one unit; NaN is blank.

    `outlines` (x and y of each line) and `labels` (x, y, text) are drawn where there is room: in figures.
    """

    title: str
    x_label: str
    y_label: str
    x: Real
    y: Real
    values: Real
    unit: str
    limits: tuple[float, float]
    palette: Palette = "level"
    trusted: Mask | None = None
    untrusted_label: str = ""
    outlines: list[tuple[Real, Real]] = field(default_factory=list)
    labels: list[tuple[float, float, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Curve:
    label: str
    x: Real
    y: Real
    trusted: Mask
    band: tuple[Real, Real] | None = None  # its lower and upper edge


@dataclass(frozen=True)
class CurveView:
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    limits: tuple[float, float]
    untrusted_label: str = ""


def curve_view(
    title: str, x_label: str, y_label: str, x: Real, ys: Mapping[str, Real], limits: tuple[float, float]
) -> CurveView:
    """Return a curve over `x` for each label in `ys`. All of their points are trusted."""
    curves = [Curve(label, x, y, np.ones(x.size, bool)) for label, y in ys.items()]
    return CurveView(title, x_label, y_label, curves, limits)


@dataclass(frozen=True)
class TableView:
    """Headings may have a second line, for the unit. `places[row, 2]` ties the rows to the page's map.

    Where there is no room to scroll, only the first `brief` rows are shown.
    """

    headings: list[str]
    rows: list[list[str]]
    places: Real | None = None
    brief: int | None = None

    @property
    def heading_rows(self) -> list[list[str]]:
        """The names, then the units."""
        return [[heading.partition("\n")[part] for heading in self.headings] for part in (0, 2)]


View: TypeAlias = MapView | CurveView | TableView


@dataclass(frozen=True)
class Page:
    title: str
    views: list[View]
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Selection:
    """The part of a result to look at; None leaves the choice to the result."""

    frequency_ghz: float | None = None
    component: str | None = None
    range_db: float = 50.0


@dataclass(frozen=True)
class CsvTable:
    """Numbers for a CSV file, a block at a time. A block's columns broadcast against each other.

    `comments` is None for a layout that other programs read, which allows no comment lines. `labels` are words for a
    last column, one for each row of a block.
    """

    columns: list[str]
    blocks: int
    block: Callable[[int], Sequence[ArrayLike]]
    comments: list[str] | None
    labels: Sequence[str] = ()


def row_table(rows: Sequence[Mapping[str, float | None]], comments: list[str]) -> CsvTable:
    """Rows with the same keys; None is an empty cell."""
    table = np.array([list(row.values()) for row in rows], dtype=float)
    return CsvTable(list(rows[0]), 1, lambda _: list(table.T), comments)


def aligned(rows: list[list[str]]) -> list[str]:
    """A line for each row, with its columns flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def cell(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"
