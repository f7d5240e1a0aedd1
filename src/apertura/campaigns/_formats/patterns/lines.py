"""A pattern file's lines, read in order, with messages that name the line."""

import re
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import FREQUENCY_HZ
from apertura.campaigns._formats.cells import SEPARATORS, NumberReader, as_number, looks_cut, split, trimmed
from apertura.campaigns._formats.text import folded, read_text
from apertura.engine._base import Complex, Real

# Fortran drops the E from an exponent of three digits.
_BARE_EXPONENT = re.compile(r"(?<=\.\d{4})(\d*)([-+]\d{3})\b")
_NOTED_FREQUENCY = re.compile(
    r"(?:^[#!\s]*|- )freq(?:uency)?[\s:=,;']*(\d{1,12}(?:[.,]\d+)?)[\s,;]*([kmg]?hz)\b"
)
_LARGEST = 1e30
HEAD_LINES = 60


class Lines:
    """The lines of a pattern file, read one at a time, without the blank ones."""

    def __init__(self, path: Path) -> None:
        text = read_text(path, _limits.PATTERN_BYTES).replace("\x1a", "").replace("\N{MINUS SIGN}", "-")
        self.path, self._ended, self._next = path, text[-1:].isspace(), 0
        self.rows = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
        if not self.rows:
            raise InputError(f"{path} is empty. Export or copy it again.")

    @property
    def head(self) -> list[str]:
        """The first lines, by which a layout is known."""
        return [line for _, line in self.rows[:HEAD_LINES]]

    def drop(self, comment: str) -> None:
        """Leave out the lines that begin with this pattern."""
        begins = re.compile(comment).match
        self.rows = [row for row in self.rows if not begins(row[1])]

    @property
    def left(self) -> int:
        return len(self.rows) - self._next

    def peek(self) -> str:
        return self.rows[self._next][1] if self.left else ""

    def take(self) -> str:
        self._need(1)
        self._next += 1
        return self.rows[self._next - 1][1]

    def numbers(self, count: int) -> list[float]:
        return [float(value) for value in self.block(1, count)[0]]

    def count(self, value: float) -> int:
        """Return a whole number from the line just read."""
        if value != int(value) or not 1 <= value <= _limits.PATTERN_DIRECTIONS:
            raise self.refusal(f"{value:g} is not a count from 1 to {_limits.PATTERN_DIRECTIONS:,}")
        return int(value)

    def block(self, rows: int, width: int) -> Real:
        self._need(rows)
        taken = self.rows[self._next : self._next + rows]
        self._next += rows
        cells = [cells_of(line) for _, line in taken]
        try:
            table = np.array(cells, dtype=np.float64).reshape(rows, width)
        except ValueError:
            table = np.array([self._slowly(number, line, width) for number, line in taken])
        if not (usable := (np.abs(table) < _LARGEST).all(axis=1)).all():
            self._slowly(*taken[usable.argmin()], width)
        self._refuse_cut_off([row[-1] for row in cells[-100:]])
        return table

    def columns(self, separator: str, width: int) -> Real:
        """The rest of the file as [row, column], below a line of headings. An empty cell is NaN."""
        self._need(1)
        taken, self._next = self.rows[self._next :], len(self.rows)
        cells: list[str] = []
        for number, line in taken:
            row = split(line, separator)
            # Tabs at the end of a line were stripped with the blanks.
            if len(trimmed(row[width:])) or (len(row) < width and separator != "\t"):
                raise InputError(
                    f"{self.path}, line {number} has {len(row)} cells under {width} headings. Export the file again."
                )
            cells += row[:width] + [""] * (width - len(row))
        filled = [i for i, cell in enumerate(cells) if cell.strip()]
        table, reader = np.full(len(cells), np.nan), NumberReader()
        if filled:
            table[filled] = reader.read(
                [cells[i] for i in filled],
                lambda i: f"{self.path}, line {taken[filled[i] // width][0]}, column {filled[i] % width + 1}",
            )
        reader.finish()
        self._refuse_cut_off(cells[width - 1 :: width][-100:])
        return table.reshape(-1, width)

    def finish(self) -> None:
        if self.left:
            self.take()
            raise self.refusal("there is more than the header announces")

    def refusal(self, what: str, remedy: str = "Export it again.") -> InputError:
        """Return an error that names the file and the line just read."""
        number = self.rows[max(self._next - 1, 0)][0] if self.rows else 1
        return InputError(f"{self.path}, line {number}: {what}. {remedy}")

    def _refuse_cut_off(self, last_column: list[str]) -> None:
        if not (self.left or self._ended) and looks_cut(last_column[-1], last_column[:-1]):
            raise self.refusal(
                "the last number looks cut off", "Copy the file again, or end it with a line break."
            )

    def _need(self, rows: int) -> None:
        if rows > self.left or not self.left:
            raise InputError(f"{self.path} ends before its data does, so it looks cut off. Copy it again.")

    def _slowly(self, number: int, line: str, width: int) -> list[float]:
        values = [as_number(cell) for cell in cells_of(_BARE_EXPONENT.sub(r"\1E\2", line[:10_000]))]
        numbers = [value for value in values if value is not None and abs(value) < _LARGEST]
        if not len(numbers) == len(values) == width:
            raise InputError(
                f"{self.path}, line {number} is not {width} number{'s' * (width > 1)}: {quoted(line)}. "
                "Export the file again."
            )
        return numbers


def noted_frequency(notes: list[str]) -> float | None:
    """Return the frequency in hertz that notes such as "Frequency: 10 GHz" give, if they give just one."""
    found = [each for note in notes for each in _NOTED_FREQUENCY.findall(note[:1000].lower())]
    hertz = {(as_number(number) or 0) * FREQUENCY_HZ[unit] for number, unit in found}
    return max(hertz) if len(hertz) == 1 and max(hertz) > 0 else None


def headings_of(line: str) -> tuple[list[str], str]:
    """Return the headings of a table in lower case, and the separator between them."""
    separator = next((mark for mark in SEPARATORS if mark in line), " ")
    return trimmed(split(folded(line), separator)), separator


def cells_of(line: str) -> list[str]:
    """Split a line into cells. A comma between digits is a decimal mark if something else separates the numbers."""
    if "," not in line and ";" not in line:
        return line.split()
    parts = line.replace(";", " ").split()
    if "." not in line and all(re.fullmatch(r"[^,]+(,\d[^,]*)?", part) for part in parts):
        return [part.replace(",", ".") for part in parts]
    return line.replace(";", " ").replace(",", " ").split()


def numbers_in(line: str) -> int:
    """How many cells the line has, if all are numbers; else 0."""
    cells = cells_of(line[:1000])
    return len(cells) if all(as_number(cell) is not None for cell in cells) else 0


def complex_pairs(table: Real) -> Complex:
    """[component, row] from columns of real and imaginary parts in turn."""
    return np.asarray((table[:, 0::2] + 1j * table[:, 1::2]).T)
