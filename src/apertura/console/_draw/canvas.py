"""Lines in braille dots, or in plain characters, on a grid of cells. A plotting library is too slow for a cursor."""

import numpy as np
from rich.segment import Segment
from rich.style import Style

from apertura.console._draw.picture import Row, runs
from apertura.engine._base import Index, Mask, Real

_BRAILLE_BLANK = 0x2800
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Canvas:
    """A place is a column and a row, counted from the top left. The middle of a cell has whole numbers."""

    def __init__(self, columns: int, rows: int, *, is_ascii: bool) -> None:
        self.columns, self.rows, self.is_ascii = columns, rows, is_ascii
        self._codes = np.full((rows, columns), ord(" "), np.uint32)
        self._inks = np.zeros((rows, columns), int)
        self._styles: dict[Style | None, int] = {None: 0}

    def line(
        self,
        column: Real,
        row: Real,
        joined: Mask,
        style: Style | None,
        character: str,
        pattern: str = "solid",
    ) -> None:
        """Draw points, and a line from each to the next where `joined`. The pattern is solid, dashed or dotted."""
        across, down = (1, 1) if self.is_ascii else (2, 4)
        x, y = _along((column + 0.5) * across, (row + 0.5) * down, joined)
        shown = (x >= 0) & (x < self.columns * across) & (y >= 0) & (y < self.rows * down)
        if pattern == "dashed":
            shown &= (x // across + y // down) % 3 < 2
        elif pattern == "dotted" and not self.is_ascii:
            shown &= (x + y) % 3 == 0
        x, y = x[shown], y[shown]
        cells = y // down, x // across
        if self.is_ascii:
            self._codes[cells] = ord(character)
        else:  # a cell has one colour, so it shows only the last line's dots
            self._codes[cells] = _BRAILLE_BLANK
            np.bitwise_or.at(self._codes, cells, _BRAILLE_BITS[y % down, x % across].astype(np.uint32))
        self._inks[cells] = self._ink(style)

    def write(
        self, column: float, row: float, text: str, style: Style | None, *, behind: bool = False
    ) -> None:
        """Write text from a cell onwards. Text that is `behind` goes only into empty cells."""
        top, ink = round(row), self._ink(style)
        for left, character in enumerate(text, round(column)):
            if (
                0 <= top < self.rows
                and 0 <= left < self.columns
                and (not behind or self._codes[top, left] == ord(" "))
            ):
                self._codes[top, left], self._inks[top, left] = ord(character), ink

    def is_free(self, column: int, row: int, length: int) -> bool:
        if not (0 <= row < self.rows and 0 <= column <= self.columns - length):
            return False
        return bool((self._codes[row, column : column + length] == ord(" ")).all())

    def has_digit(self, column: int, row: int) -> bool:
        return 0 <= column < self.columns and 0 <= row < self.rows and chr(self._codes[row, column]).isdigit()

    def label(self, column: float, row: float, text: str, style: Style | None) -> None:
        """Write text beside a cell, where it hides nothing if there is such a place."""
        left, top, length = round(column), round(row), len(text)
        places = [(left + 2, top), (left - length - 1, top), (left - length // 2, top - 1)]
        places += [
            (left + 3, top - 1),
            (left - length - 2, top - 1),
            (left + 5, top),
            (left - length - 4, top),
        ]
        inside = min(max(left + 2, 0), self.columns - length), min(max(top, 0), self.rows - 1)
        self.write(*next((place for place in places if self.is_free(*place, length)), inside), text, style)

    def lines(self) -> list[Row]:
        rows, styles = [], list(self._styles)
        for codes, row in zip(self._codes, runs(self._inks_with_blanks()), strict=True):
            text = codes.astype("<u4").tobytes().decode("utf-32-le")
            rows.append([Segment(text[start : start + count], styles[ink]) for ink, start, count in row])
        return rows

    def _inks_with_blanks(self) -> Index:
        """Return the inks, with each blank cell in the ink before it if that does not show. Fewer runs draw quicker."""
        is_blank = (self._codes == ord(" ")) & (self._inks == 0)
        latest = np.maximum.accumulate(np.where(is_blank, 0, np.arange(self.columns)), axis=1)
        before = np.take_along_axis(self._inks, latest, axis=1)
        shows = np.array([bool(style and style.bgcolor) for style in self._styles])
        return np.where(shows[before], self._inks, before)

    def _ink(self, style: Style | None) -> int:
        return self._styles.setdefault(style, len(self._styles))


def _along(x: Real, y: Real, joined: Mask) -> tuple[np.ndarray, np.ndarray]:
    """Return the dots of the points that are numbers, and of the lines between those that are joined."""
    known = np.isfinite(x) & np.isfinite(y)
    starts = np.flatnonzero(joined & known[:-1] & known[1:])
    dx, dy = x[starts + 1] - x[starts], y[starts + 1] - y[starts]
    counts = np.ceil(np.maximum(np.abs(dx), np.abs(dy))).astype(int)
    line = np.repeat(np.arange(starts.size), counts)
    share = (np.arange(line.size) - (np.cumsum(counts) - counts)[line]) / counts[line]
    dots = (np.append(at[known], at[starts][line] + share * step[line]) for at, step in ((x, dx), (y, dy)))
    across, down = (np.floor(part).astype(int) for part in dots)
    return across, down
