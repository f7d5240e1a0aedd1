"""Delimited text with notes above it: finds the header, then reads the wanted columns as numbers."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.cells import SEPARATORS, NumberReader, as_number, looks_cut, split, trimmed
from apertura.campaigns._formats.text import open_text
from apertura.campaigns._progress import Progress
from apertura.engine._base import Index, Real

# A spreadsheet's error value in the first column is no comment.
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]{3,6}[!?])|!|%|//)")
_BLOCK_CELLS = 200_000


@dataclass(frozen=True)
class Header:
    path: Path
    line: int
    headings: list[str]
    units: list[str]  # the row of words below the headings, if there is one
    notes: list[str]
    separator: str
    first_data_line: int

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}" if self.line else str(self.path)

    def row(self, number: int) -> str:
        """A file with no header line has arrays for columns."""
        return f"line {number}" if self.line else f"element {number}"


def find_header(path: Path, is_complete: Callable[[list[str]], bool]) -> Header:
    """The last complete header above the data, or failing that the line above the first numbers."""
    with open_text(path, _limits.TABLE_BYTES) as file:
        above: list[str] = []
        header: tuple[int, list[str], str] | None = None
        for number, line in islice(_lines(file, path), _limits.LINES_ABOVE_DATA + 1):
            found = next((s for s in _separators_in(line) if is_complete(_headings(line, s))), None)
            if found:
                header = number, _headings(line, found), found
            elif header and (separator := _data_separator(line, header[2], len(header[1]))):
                below = (_headings(text, separator) for text in above[header[0] :])
                units = max((cells for cells in below if not _count_numbers(cells)), key=len, default=[])
                return Header(path, *header[:2], units, above, separator, number)
            above.append(line)
    if header:
        raise InputError(f"{path} has no data below its header on line {header[0]}. Export it again.")
    return _unrecognised_header(path, above)


def read_columns(
    header: Header, indices: Sequence[int], progress: Progress, most_rows: int
) -> tuple[Real, Index]:
    """Numbers [row, wanted column], and the line of each row."""
    path, width = header.path, len(indices)
    reader = NumberReader()
    blocks: list[Real] = []
    all_lines: list[Index] = []
    with open_text(path, _limits.TABLE_BYTES) as file:
        size = path.stat().st_size
        rows = _data_rows(file, header, indices)
        while block := list(islice(rows, max(1, _BLOCK_CELLS // width))):
            lines = np.array([line for line, _ in block])

            def place(cell: int, lines: Index = lines) -> str:
                heading = header.headings[indices[cell % width]]
                return f"{path}, line {lines[cell // width]}, column {quoted(heading)}"

            blocks.append(
                reader.read([row[i] for _, row in block for i in indices], place).reshape(-1, width)
            )
            all_lines.append(lines)
            if sum(map(len, blocks)) > most_rows:
                raise InputError(f"{path} has more than {most_rows:,} rows, the limit. Import a part of it.")
            progress(f"Reading {path.name}", file.buffer.tell(), size)
    reader.finish()
    return np.concatenate(blocks), np.concatenate(all_lines)


def _lines(file: TextIO, path: Path) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: file.readline(_limits.LINE_CHARACTERS + 1), ""), 1):
        if len(line) > _limits.LINE_CHARACTERS:
            raise InputError(
                f"{path}, line {number} is longer than {_limits.LINE_CHARACTERS:,} characters. "
                "Check that this is a table, with a line for each row."
            )
        yield number, line


def _separators_in(line: str) -> list[str]:
    return [separator for separator in SEPARATORS if separator in line]


def _headings(line: str, separator: str) -> list[str]:
    return trimmed(split(line.lstrip(" ").lstrip("#!%/"), separator))


def _count_numbers(cells: list[str]) -> int:
    return sum(as_number(cell) is not None for cell in cells)


def _data_separator(line: str, preferred: str, width: int) -> str | None:
    """How the line splits into numbers under a header, or None if it is not data."""
    if _COMMENT.match(line):
        return None
    for separator in (preferred, *SEPARATORS):
        cells = trimmed(split(line, separator))
        if _count_numbers(cells) >= 2 and (separator == preferred or len(cells) == width):
            return separator
    return None


def _unrecognised_header(path: Path, lines: list[str]) -> Header:
    """The likely header of a table whose columns are not understood, for the message that says so."""
    if not any(line.strip() for line in lines):
        raise InputError(f"{path} is empty. Export or copy it again.")
    for number, line in enumerate(lines, 1):
        for separator in _separators_in(line):
            cells = trimmed(split(line, separator))
            if _count_numbers(cells) < max(3, len(cells) // 2 + 1):
                continue
            for above in range(number - 1, 0, -1):
                headings = _headings(lines[above - 1], separator)
                if len(headings) >= len(cells) > _count_numbers(headings):
                    return Header(path, above, headings, [], lines[:above], separator, number)
    raise InputError(
        f"{path} has no header line with numbers below it in its first {_limits.LINES_ABOVE_DATA:,} lines. "
        "Put a line of column names above the data, such as x_mm,y_mm,frequency_ghz,re,im."
    )


def _data_rows(file: TextIO, header: Header, indices: Sequence[int]) -> Iterator[tuple[int, list[str]]]:
    width, last_wanted = len(header.headings), max(indices)
    last_cells: deque[str] = deque(maxlen=100)
    for number, line in islice(_lines(file, header.path), header.first_data_line - 1, None):
        cells, ended = split(line.rstrip("\n\x1a"), header.separator), line[-1] == "\n"
        if len(cells) != width or as_number(cells[indices[0]]) is None or _COMMENT.match(line):
            filled = trimmed(cells)
            if _COMMENT.match(line) or filled in (header.headings, header.units):
                continue
            if not _count_numbers(filled) and len(filled) != width:
                continue  # an empty row or a remark; a sample lost this way shows as a missing point
            # Blanks do not show which cell is absent; other separators may drop unused ones at the end.
            least = last_wanted + 1 if ended and header.separator != " " else width
            if len(cells) < least or len(filled) > width:
                raise _wrong_width(header, number, len(filled))
        if not ended and last_wanted == width - 1 and looks_cut(cells[last_wanted], list(last_cells)):
            raise InputError(
                f"{header.path}, line {number} ends in {quoted(cells[last_wanted].strip())} with no line break, "
                "so the file looks cut off. Copy it again, or end the line with a line break if it is complete."
            )
        last_cells.append(cells[last_wanted])
        yield number, cells


def _wrong_width(header: Header, line: int, count: int) -> InputError:
    if count > len(header.headings):
        remedy = "Give each column a name; with decimal commas, separate the columns by semicolons."
    elif line == header.first_data_line:
        remedy = "Give each column one name; between blanks, write a name as one word, such as x_mm."
    else:
        remedy = "The file looks cut off: copy or export it again."
    return InputError(
        f"{header.path}, line {line} has {count} values, but the header on line {header.line} "
        f"names {len(header.headings)}. {remedy}"
    )
