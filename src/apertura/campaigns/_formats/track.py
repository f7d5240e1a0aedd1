"""A table of times in UTC, with a source's azimuth and elevation at each."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import ANGLE_RAD
from apertura.campaigns._formats.cells import NumberReader, count_numbers, looks_cut, split, trimmed
from apertura.campaigns._formats.columns import Column, recognise
from apertura.campaigns._formats.table import COMMENT, Text, header_in
from apertura.engine._base import Index, Real

_MOST_ROWS = 200_000
_VOCABULARY = {
    **dict.fromkeys(
        ["time", "timeutc", "utc", "utctime", "datetime", "datetimeutc", "date", "dateutc"], "time"
    ),
    **dict.fromkeys(["az", "azimuth", "sourceaz", "sourceazimuth"], "az"),
    **dict.fromkeys(["el", "elevation", "alt", "altitude", "sourceel", "sourceelevation"], "el"),
}
_ROLES = ("time", "az", "el")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ]+(\d\d?)(:\d\d.*)")


@dataclass(frozen=True)
class TrackRows:
    """Rows in order of time: POSIX seconds, `directions[row, azimuth or elevation]` in radians, and lines."""

    time_s: Real
    directions: Real
    lines: Index


def read_track(path: Path) -> TrackRows:
    columns, rows = _cells(path)
    lines, reader = np.array([line for line, _ in rows]), NumberReader()
    says_utc = "utc" in columns[0].heading.casefold()
    time_s = np.array([_seconds(cells[0], says_utc, f"{path}, line {line}") for line, cells in rows])

    def place(cell: int) -> str:
        return f"{path}, line {lines[cell // 2]}, column {quoted(columns[1 + cell % 2].heading)}"

    angles = reader.read([cell for _, cells in rows for cell in cells[1:]], place).reshape(-1, 2)
    reader.finish()
    directions = angles * [ANGLE_RAD[column.unit or ""] for column in columns[1:]]
    if (beyond := np.abs(directions) > (4 * np.pi, np.pi / 2 + 1e-9)).any():
        raise InputError(f"{place(int(beyond.argmax()))}: no source has this angle. Correct it, or the unit.")
    time_s, first, same = np.unique(time_s, return_index=True, return_inverse=True)
    if (differs := (directions != directions[first][same]).any(axis=1)).any():
        row = differs.argmax()
        raise InputError(
            f"{path}, lines {lines[first[same[row]]]} and {lines[row]} give two positions for one time. Keep one; "
            "if a spreadsheet dropped the seconds, export the table again."
        )
    return TrackRows(time_s, directions[first], lines[first])


def _cells(path: Path) -> tuple[list[Column], list[tuple[int, list[str]]]]:
    """Return the three columns, and each row's line with its cells in them."""
    first, columns, separator, width = list[Column](), list[Column](), "", 0
    rows: list[tuple[int, list[str]]] = []
    for number, line in _lines(path):
        if not re.match(r"\s*\d", line) and (header := header_in(line, _is_header)):
            (headings, separator), place = header, f"{path}, line {number}"
            columns, width = _columns(headings, place), len(headings)
            if rows and [c.heading for c in columns] != [c.heading for c in first]:
                raise InputError(
                    f"{place} begins a second table with other headings. Keep one table in the file."
                )
            first = columns
        elif columns and not COMMENT.match(line) and re.search(r"\d", line):
            cells = split(line.rstrip("\n\x1a"), separator)
            if not count_numbers(cells) and not re.search(r"\d:\d\d", line):
                continue  # a remark
            if len(cells) <= max(column.index for column in columns) or len(trimmed(cells)) > width:
                raise InputError(
                    f"{path}, line {number} has {len(trimmed(cells))} values, but the header names {width}. Correct "
                    "the row. Between blanks, join the date and the time with a T."
                )
            if line[-1] != "\n" and columns[2].index == width - 1:
                _refuse_if_cut(cells[width - 1], [row[2] for _, row in rows[-100:]], f"{path}, line {number}")
            rows.append((number, [cells[column.index].strip() for column in columns]))
            if len(rows) > _MOST_ROWS:
                raise InputError(f"{path} has more than {_MOST_ROWS:,} rows. A row every minute is enough.")
    if not rows:
        raise InputError(
            f"{path} has no rows under headings such as time_utc, az_deg, el_deg. Add what is missing."
        )
    return first, rows


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    text = Text(path)
    with text.open() as file:
        yield from text.lines(file)


def _refuse_if_cut(last: str, earlier: list[str], place: str) -> None:
    if looks_cut(last, earlier):
        raise InputError(
            f"{place} ends with no line break, and looks cut off. Copy the file again, or add the break."
        )


def _is_header(headings: list[str]) -> bool:
    return {column.role for column in recognise(headings, _VOCABULARY, {})} == set(_ROLES)


def _columns(headings: list[str], place: str) -> list[Column]:
    found, columns = recognise(headings, _VOCABULARY, {}), []
    for role in _ROLES:
        column, *others = (column for column in found if column.role == role)
        if others:
            raise InputError(
                f"{place}: both {quoted(column.heading)} and {quoted(others[0].heading)} could be {role}. Keep one "
                "column each for the date with its time, the azimuth and the elevation."
            )
        if role != "time" and column.unit not in ANGLE_RAD:
            raise InputError(
                f"{place}: the unit of {quoted(column.heading)} cannot be told. Name it {role}_deg."
            )
        columns.append(column)
    return columns


def _seconds(cell: str, says_utc: bool, place: str) -> float:
    """Only a date with the year first is taken, since 01/02 is January to some and February to others."""
    moment = None
    if found := _YEAR_FIRST.fullmatch(re.sub(r"\s*(UTC|GMT)$", "Z", cell.upper())):
        year, month, day, hour = map(int, found.groups()[:4])
        with suppress(ValueError):
            moment = datetime.fromisoformat(f"{year:04}-{month:02}-{day:02}T{hour:02}{found[5]}")
    if moment is None:
        raise InputError(
            f"{place}: {quoted(cell)} is not a date and time such as 2026-03-20T21:00:00Z. Write it so."
        )
    if not (moment.tzinfo or says_utc):
        raise InputError(
            f"{place}: {quoted(cell)} may be local time. If it is UTC, name the column time_utc, or end each time "
            "with Z."
        )
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
