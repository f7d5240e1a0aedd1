"""A drawn plot: its lines, and which point of the data lies under a cell."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from apertura.campaigns.views import printable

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


def words(text: str, style: Style | None = None) -> Row:
    return [Segment(printable(text), style)]
