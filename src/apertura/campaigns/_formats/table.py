"""Delimited text with notes above it: where its header and its data begin."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import TextIO

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.cells import (
    SEPARATORS,
    complex_parts,
    count_numbers,
    is_numeric,
    split,
    trimmed,
)
from apertura.campaigns._formats.header import Header, IsHeader
from apertura.campaigns._formats.text import folded, open_text

# A spreadsheet's error value in the first column is no comment.
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]{3,6}[!?])|!|%|//|\*\*(?!\*))")
_STATED_COUNT = re.compile(r"(?:points \(|no\. of )([xyz])(?:\)| samples):\s*(\d{1,9})")
_BYTE_ORDER_MARK = "\ufeff"
_ROWS_LOOKED_AT = 50  # for complex cells, since a zero may be written with no imaginary part
_HEAD_CHARACTERS = 20_000_000


@dataclass(frozen=True)
class Text:
    """The lines of a text file, or of a spreadsheet that was turned into `content`."""

    path: Path
    content: str | None = None

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        if self.content is not None:
            yield io.TextIOWrapper(io.BytesIO(self.content.encode(errors="replace")), "utf-8")
        else:
            with open_text(self.path, _limits.TABLE_BYTES) as file:
                yield file

    @cached_property
    def head(self) -> list[str]:
        """The first lines, among which the data must begin."""
        lines, characters = [], 0
        with self.open() as file:
            for _, line in islice(self.lines(file), _limits.LINES_ABOVE_DATA + _ROWS_LOOKED_AT):
                lines.append(line)
                characters += len(line)
                if characters > _HEAD_CHARACTERS:
                    break
        return lines

    def lines(self, file: TextIO) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(iter(lambda: file.readline(_limits.LINE_CHARACTERS + 1), ""), 1):
            if len(line) > _limits.LINE_CHARACTERS:
                raise InputError(
                    f"{self.path}, line {number} is longer than {_limits.LINE_CHARACTERS:,} characters. "
                    "Check that this is a table, with a line for each row."
                )
            if _BYTE_ORDER_MARK in line:
                # Another file was joined on here. The one before may have had no last line end.
                before, _, line = line.rpartition(_BYTE_ORDER_MARK)
                if before := before.strip(_BYTE_ORDER_MARK + "\x1a"):
                    yield number, before + "\n"
            yield number, line or "\n"


@dataclass(frozen=True)
class TextTable:
    """`written` are the file's own headings, one for each cell of a row. A later run may repeat or reorder them."""

    text: Text
    header: Header
    separator: str
    first_data_line: int
    width: int
    written: list[str] = field(default_factory=list)
    written_units: list[str] = field(default_factory=list)
    complex_cells: tuple[int, ...] = ()
    is_header: IsHeader = lambda _: False

    @property
    def first_row(self) -> list[str]:
        return trimmed(split(self.text.head[self.first_data_line - 1], self.separator))

    @property
    def row_above_header(self) -> list[str]:
        line = self.header.line
        return trimmed(split(self.header.notes[line - 2], self.separator)) if line > 1 else []


def find_table(text: Text, *tests: IsHeader) -> TextTable | None:
    """The table under the last header that passes the first test, or else the next test, and so on.

    Failing those, the header is the line above the first numbers. None if the file has no line of headings.
    """
    if not any(line.strip() for line in text.head):
        raise InputError(f"{text.path} is empty. Export or copy it again.")
    for is_header in tests:
        if table := _under_known_header(text, is_header):
            return table
    return _under_any_header(text)


def table_with_header(text: Text, *tests: IsHeader) -> TextTable:
    if table := find_table(text, *tests):
        return table
    raise InputError(
        f"{text.path} has no header line with numbers below it in its first {_limits.LINES_ABOVE_DATA:,} lines. "
        "Put a line of column names above the data."
    )


def table_headed(text: Text, headings: Sequence[str]) -> TextTable | None:
    """The table whose columns have the given headings, whatever its own are. "" marks a column that is not read."""
    named = [index for index, heading in enumerate(headings) if heading]
    for number, line, separator in _candidate_rows(text):
        cells = split(line.rstrip("\n"), separator)
        if len(trimmed(cells)) <= len(headings) <= len(cells) and all(is_numeric(cells[i]) for i in named):
            own = _headings_above(text, number, separator, len(headings))
            written = own[1] if own else list(headings)
            table = _table(text, Header(text.path, 0, list(headings)), separator, number, written)
            return replace(table, is_header=partial(_shares_headings, written))
    return None


def _shares_headings(first: list[str], later: list[str]) -> bool:
    """Whether a line is a header like the first: as wide, and with two of its headings."""
    shared = {folded(heading) for heading in first if heading} & {folded(heading) for heading in later}
    return len(later) == len(first) and len(shared) >= 2


def bare_table(text: Text) -> TextTable | None:
    """The first rows that hold only numbers, with their columns numbered."""
    for number, line, separator in _candidate_rows(text):
        width = _numeric_width(line, separator)
        below = [other for other in text.head[number : number + 4] if other.strip()][:2]
        if width and all(_numeric_width(other, separator) == width for other in below):
            headings = [f"column {index + 1}" for index in range(width)]
            return _table(text, Header(text.path, 0, headings), separator, number, [])
    return None


def separators_in(line: str) -> list[str]:
    return [separator for separator in SEPARATORS if separator in line] or [" "]


def headings_in(line: str, separator: str) -> list[str]:
    return trimmed(split(line.lstrip(" ").lstrip("#!%/"), separator))


def header_in(line: str, is_header: IsHeader) -> tuple[list[str], str] | None:
    """The headings and their separator, if the line is a header."""
    for separator in separators_in(line):
        headings = headings_in(line, separator)
        if count_numbers(headings[:3]) < 3 and is_header(headings):
            return headings, separator
    return None


def _candidate_rows(text: Text) -> Iterator[tuple[int, str, str]]:
    """Each line that could be the first row, with its number, once for each separator that it could have."""
    for number, line in enumerate(text.head[: _limits.LINES_ABOVE_DATA + 1], 1):
        if line.strip() and not COMMENT.match(line):
            yield from ((number, line, separator) for separator in separators_in(line))


def _numeric_width(line: str, separator: str) -> int:
    """How many cells the line has, if all are numbers; else 0."""
    cells = trimmed(split(line, separator))
    return len(cells) if all(map(is_numeric, cells)) else 0


def _under_known_header(text: Text, is_header: IsHeader) -> TextTable | None:
    header_line, headings, preferred = 0, list[str](), ""
    for number, line in enumerate(text.head[: _limits.LINES_ABOVE_DATA + 1], 1):
        if found := header_in(line, is_header):
            header_line, (headings, preferred) = number, found
        elif header_line and (separator := _data_separator(line, preferred, len(headings))):
            below = (headings_in(other, separator) for other in text.head[header_line : number - 1])
            units = max((cells for cells in below if not count_numbers(cells)), key=len, default=[])
            header = Header(text.path, header_line, headings, units)
            return replace(_table(text, header, separator, number, headings), is_header=is_header)
    if header_line:
        raise InputError(f"{text.path} has no data below its header on line {header_line}. Export it again.")
    return None


def _data_separator(line: str, preferred: str, width: int) -> str | None:
    """How the line splits into numbers under a header, or None if it is not data."""
    if COMMENT.match(line):
        return None
    pair = split(line.rstrip("\n"), preferred)
    if width == len(pair) == 2 and count_numbers(pair) == 1:
        return preferred  # a damaged first row, which must not pass for a note
    for separator in (preferred, *SEPARATORS):
        cells = trimmed(split(line, separator))
        if count_numbers(cells) >= min(2, width) and (separator == preferred or len(cells) == width):
            return separator
    return None


def _under_any_header(text: Text) -> TextTable | None:
    for number, line, separator in _candidate_rows(text):
        cells = trimmed(split(line, separator))
        is_data = count_numbers(cells) >= max(3, len(cells) // 2 + 1)
        if is_data and (own := _headings_above(text, number, separator, len(cells))):
            return _table(text, Header(text.path, *own), separator, number, own[1])
    return None


def _headings_above(text: Text, number: int, separator: str, width: int) -> tuple[int, list[str]] | None:
    """The nearest line of words above a row that has a word for each of its cells."""
    for above in range(number - 1, max(0, number - 6), -1):
        headings = headings_in(text.head[above - 1], separator)
        if len(headings) >= width > 2 * count_numbers(headings):
            return above, headings
    return None


def _table(text: Text, header: Header, separator: str, first_data_line: int, written: list[str]) -> TextTable:
    width, lines = len(header.headings), text.head[first_data_line - 1 :][:_ROWS_LOOKED_AT]
    rows = [split(line, separator) for line in lines if re.search("[ijIJ]", line) and not COMMENT.match(line)]
    found = {i for row in rows for i, cell in enumerate(row[:width]) if complex_parts(cell)}
    complex_cells, notes = tuple(sorted(found)), text.head[: first_data_line - 1]
    counts = dict(_STATED_COUNT.findall(folded("".join(notes))))
    announced = (int(counts["x"]), int(counts["y"])) if "x" in counts and "y" in counts else ()
    whole = replace(header, notes=notes, announced_points=announced).with_complex_columns(complex_cells)
    return TextTable(text, whole, separator, first_data_line, width, written, header.units, complex_cells)
