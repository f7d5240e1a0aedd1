"""A drawn plot: its lines, and which point of the data lies under a cell."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from apertura.campaigns.views import printable
from apertura.engine._base import Index

Row: TypeAlias = list[Segment]
Point: TypeAlias = tuple[float, float]

BOLD, DIM = Style(bold=True), Style(dim=True)
CURSOR = Style(color="black", bgcolor="bright_white")
MARKER = Style(color="black", bgcolor="bright_yellow", bold=True)


def _nowhere(column: int, row: int) -> None:
    return None


@dataclass(frozen=True)
class Picture:
    """`locate(column, row)` gives x and y in the data's units, or None outside the plot."""

    rows: list[Row]
    locate: Callable[[int, int], Point | None] = _nowhere

    def text(self) -> list[Text]:
        return [Text.assemble(*((part.text, part.style or "") for part in row)) for row in self.rows]


def runs(cells: Index) -> list[list[tuple[int, int, int]]]:
    """Return each row's runs of equal cells, as their value, their first column and their length."""
    is_first = np.ones(cells.shape, bool)
    is_first[:, 1:] = cells[:, 1:] != cells[:, :-1]
    starts = np.flatnonzero(is_first)
    lengths = np.diff(starts, append=cells.size)
    found = list(
        zip(cells.flat[starts].tolist(), (starts % cells.shape[1]).tolist(), lengths.tolist(), strict=True)
    )
    ends = is_first.sum(axis=1).cumsum().tolist()
    return [found[start:end] for start, end in pairwise([0, *ends])]


def words(text: str, style: Style | None = None) -> Row:
    return [Segment(printable(text), style)]
