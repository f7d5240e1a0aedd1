"""The rows of a text table as numbers. A file may hold several runs, each with its own notes and header."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import TextIO

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.parallel import expect_long_work
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._formats.cells import (
    NumberReader,
    bad_cell,
    complex_parts,
    count_numbers,
    is_numeric,
    looks_cut,
    split,
    trimmed,
)
from apertura.campaigns._formats.columns import unit_named
from apertura.campaigns._formats.header import noted_frequency
from apertura.campaigns._formats.table import COMMENT, TextTable, header_in, headings_in, separators_in
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Index, Real

_BLOCK_CELLS = 20_000  # few enough to stay in the processor's cache
_LARGE_BYTES = 10_000_000  # a sweep of many frequencies
_PLAIN_ROW = re.compile(r" *-?\d[-+.,;\t 0-9eE]*\d *\n")  # a quick test that most rows pass


@dataclass(frozen=True)
class Numbers:
    """`table[row, wanted column]`, the line of each row, and its frequency if a note above it states one."""

    table: Real
    lines: Index
    noted_hz: Real | None = None


def read_columns(table: TextTable, indices: Sequence[int], progress: Progress, most_rows: int) -> Numbers:
    """The columns with these indices among the headings."""
    header, width = table.header, len(indices)
    reader, rows = NumberReader(), _Rows(table, indices)
    blocks: list[Real] = []
    all_lines: list[Index] = []
    with table.text.open() as file:
        size = len(table.text.content or "") or header.path.stat().st_size
        if size > _LARGE_BYTES:
            expect_long_work()
        wanted_cells = rows.read(file)
        while block := list(islice(wanted_cells, max(1, _BLOCK_CELLS // width))):
            lines = np.array([line for line, _ in block])

            def place(cell: int, lines: Index = lines) -> str:
                heading = header.headings[indices[cell % width]]
                return f"{header.path}, line {lines[cell // width]}, column {quoted(heading)}"

            cells = list(chain.from_iterable(row for _, row in block))
            blocks.append(reader.read(cells, place).reshape(-1, width))
            all_lines.append(lines)
            if sum(map(len, blocks)) > most_rows:
                raise InputError(
                    f"{header.path} has more than {most_rows:,} rows, the limit. Import a part of it."
                )
            progress(f"Reading {header.path.name}", min(file.buffer.tell(), size), size)
    reader.finish()
    if not blocks:
        raise InputError(f"{header.place} has no row with numbers in the columns needed. Export it again.")
    lines = np.concatenate(all_lines)
    return Numbers(np.concatenate(blocks), lines, _frequency_of_rows(rows.frequency_notes, lines))


def _frequency_of_rows(notes: dict[int, float], lines: Index) -> Real | None:
    """Each row has the frequency of the last note above it. None unless the notes say one for every row."""
    note_lines, hertz = np.array(list(notes), int), np.array(list(notes.values()))
    if not notes or note_lines[0] > lines[0]:
        return None
    next_row = np.searchsorted(lines, note_lines)
    if ((np.diff(next_row) == 0) & (np.diff(hertz) != 0)).any():
        return None  # a list of frequencies, and not that of the rows below
    return np.asarray(hertz[np.searchsorted(note_lines, lines) - 1])


def _looks_cut(last: str, earlier: list[str]) -> bool:
    if earlier and all(map(complex_parts, earlier)):
        return not complex_parts(last)
    return looks_cut(last, earlier)


class _Rows:
    """Walks the lines below the first header, and gives the wanted cells of each row of data."""

    def __init__(self, table: TextTable, indices: Sequence[int]) -> None:
        self._table, self._path = table, table.header.path
        self._separator = table.separator
        # For each heading: its cell in a row, and which part of a complex cell it is.
        sources = [
            (cell, part)
            for cell in range(table.width)
            for part in ((0, 1) if cell in table.complex_cells else (None,))
        ]
        self._sources = [sources[index] for index in indices]
        self._follow(list(range(table.width)))
        self._fault: InputError | None = None  # in a line that is a note only if a header follows it
        self._strange_header = 0  # the line of a later header that names other columns
        self._after_header = False
        noted = enumerate(map(noted_frequency, table.header.notes), 1)
        self.frequency_notes = {number: hertz for number, hertz in noted if hertz}

    def _follow(self, order: list[int]) -> None:
        """`order` gives the place, in the run that now begins, of each of the first run's cells."""
        self._order = order
        self._cells = [order[cell] for cell, _ in self._sources]
        self._last_cell = max(self._cells)
        # With one index, itemgetter would give the cell and not a sequence.
        first = self._cells[0]
        self._pick: Callable[[list[str]], Sequence[str]] = (
            itemgetter(*self._cells) if len(self._cells) > 1 else itemgetter(slice(first, first + 1))
        )

    def read(self, file: TextIO) -> Iterator[tuple[int, Sequence[str]]]:
        width, last_cells = self._table.width, deque[str](maxlen=100)
        has_complex_cells = bool(self._table.complex_cells)
        for number, line in islice(self._table.text.lines(file), self._table.first_data_line - 1, None):
            cells, ended = split(line.rstrip("\n\x1a"), self._separator), line[-1] == "\n"
            is_plain = len(cells) == width and (
                _PLAIN_ROW.fullmatch(line) or (is_numeric(cells[self._cells[0]]) and not COMMENT.match(line))
            )
            if not (is_plain or self._is_data(number, line, cells)):
                continue
            if self._after_header or self._strange_header or self._fault:
                self._refuse_what_came_before()
            last = cells[self._last_cell]
            if not ended and self._last_cell == width - 1 and _looks_cut(last, list(last_cells)):
                raise InputError(
                    f"{self._path}, line {number} ends in {quoted(last.strip())} with no line break, so the file "
                    "looks cut off. Copy it again, or end the line with a line break if it is complete."
                )
            last_cells.append(last)
            yield number, self._wanted(cells) if has_complex_cells else self._pick(cells)
        if self._fault:
            raise self._fault

    def _wanted(self, cells: list[str]) -> list[str]:
        wanted = [cells[index] for index in self._cells]
        for slot, (_, part) in enumerate(self._sources):
            if part is not None:
                wanted[slot] = (complex_parts(wanted[slot]) or (wanted[slot].strip("() "), "0"))[part]
        return wanted

    def _refuse_what_came_before(self) -> None:
        self._after_header = False
        if self._strange_header:
            raise InputError(
                f"{self._path}, line {self._strange_header} begins a second table, whose columns or units differ "
                "from those of the first. Give both the same headings and units, or keep one table in the file."
            )
        if self._fault:
            raise self._fault

    def _is_data(self, number: int, line: str, cells: list[str]) -> bool:
        """For a line that is not plainly a row: whether it is one. Headers and notes take effect here.

        A run with its own header may have its own separator; `cells` is then split again.
        """
        filled, width = trimmed(cells), self._table.width
        if not filled or self._begins_a_run(number, line):
            return False
        if hertz := noted_frequency(line):
            self.frequency_notes[number] = hertz
            return False
        numbers = count_numbers(filled)
        if len(filled) != width and (separator := self._other_separator(line)):
            if not self._after_header:
                raise InputError(
                    f"{self._path}, line {number} has another separator between its numbers than the rows above. "
                    "Save all rows alike."
                )
            self._separator, cells[:] = separator, split(line.rstrip("\n\x1a"), separator)
            return True
        if not numbers and self._after_header:
            self._check_units(number, headings_in(line, self._separator))
            return False
        if COMMENT.match(line) or (not numbers and len(filled) != width):
            return False
        if self._strange_header and 2 * numbers > len(filled):
            self._refuse_what_came_before()
        # Blanks do not show which cell is absent; other separators may drop unused ones at the end.
        ended = line[-1] == "\n"
        least = self._last_cell + 1 if ended and self._separator != " " else width
        fits = len(cells) >= least and len(filled) <= width
        if fits and (2 * numbers > len(filled) or all(is_numeric(cells[i]) for i in self._cells)):
            return True
        first = self._cells[0]
        starts_as_a_row = first < len(cells) and is_numeric(cells[first])
        if starts_as_a_row or len(filled) >= width or not ended:
            self._fault = self._fault or self._bad_row(number, cells, least)
        return False  # else a remark; a sample that is lost this way shows as a missing point

    def _other_separator(self, line: str) -> str | None:
        """Return another separator that makes the line a whole row. Such rows must not be skipped as remarks."""
        for separator in separators_in(line):
            cells = trimmed(split(line, separator))
            if len(cells) == count_numbers(cells) == self._table.width:
                return separator
        return None

    def _begins_a_run(self, number: int, line: str) -> bool:
        written = [folded(heading) for heading in self._table.written]
        for separator in separators_in(line) if written else []:
            headings = [folded(heading) for heading in headings_in(line, separator)]
            if sorted(headings) == sorted(written) and len(written) == self._table.width:
                if headings != written and len(set(written)) < len(written):
                    break  # headings that repeat, as a wide table's do, cannot be matched in another order
                same = headings == written
                self._follow(list(range(len(written))) if same else [headings.index(h) for h in written])
                self._fault, self._strange_header, self._after_header = None, 0, True
                return True
        if header_in(line, self._table.is_header):
            self._strange_header = number
            return True
        return False

    def _check_units(self, number: int, cells: list[str]) -> None:
        """A later run's row of units must agree with the first run's."""
        for cell, unit in enumerate(self._table.written_units[: self._table.width]):
            now = unit_named(cells[self._order[cell]]) if self._order[cell] < len(cells) else None
            if now and unit_named(unit) not in (None, now):
                self._strange_header = number

    def _bad_row(self, number: int, cells: list[str], least: int) -> InputError:
        table, count = self._table, len(trimmed(cells))
        if len(cells) >= least and count <= table.width:
            slot = next((n for n, i in enumerate(self._cells) if not is_numeric(cells[i])), 0)
            cell = self._sources[slot][0]
            heading = table.header.headings[cell + sum(c < cell for c in table.complex_cells)]
            place = f"{self._path}, line {number}, column {quoted(heading)}"
            return bad_cell(place, cells[self._cells[slot]].strip())
        if count > table.width:
            remedy = "Give each column a name; with decimal commas, separate the columns by semicolons."
        elif number == table.first_data_line:
            remedy = "Give each column one name; between blanks, write a name as one word, such as x_mm."
        else:
            remedy = "The file looks cut off: copy or export it again."
        line = table.header.line
        expected = f"the header on line {line} names" if line else "the rows above have"
        return InputError(
            f"{self._path}, line {number} has {count} values, but {expected} {table.width}. {remedy}"
        )
