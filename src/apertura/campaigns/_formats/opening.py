"""Any file of samples as a table: headings, and a way to read the columns under them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.arrays.contents import Contents
from apertura.campaigns._formats.arrays.variables import Variables, variables_of
from apertura.campaigns._formats.cells import complex_parts, is_numeric, split, trimmed
from apertura.campaigns._formats.containers import open_container
from apertura.campaigns._formats.header import Header, IsHeader
from apertura.campaigns._formats.solver_fields import solver_table
from apertura.campaigns._formats.table import (
    COMMENT,
    Text,
    TextTable,
    bare_table,
    find_table,
    separators_in,
    table_headed,
)
from apertura.campaigns._formats.table_rows import read_columns
from apertura.engine._base import Complex

Table = TextTable | Variables

_PATTERN_SUFFIX = re.compile(r"\.(ffs|ffd|ffe|cut|grd|sph)")


def open_table(
    path: Path, headings: tuple[str, ...] | None, tests: list[IsHeader], reading: Reading
) -> Table:
    """`headings` is import.header. `tests` tell a header line, the most demanding first.

    A table with no headings at all comes back with its columns numbered.
    """
    if _PATTERN_SUFFIX.fullmatch(path.suffix.lower()):
        raise InputError(
            f"{path} is a pattern file, and not a scan. Look at it with apertura show, or use it in "
            "apertura compare or as probe.file.",
            key="probe.file",
        )
    container = open_container(path)
    if isinstance(container, Contents):
        return variables_of(container, headings)
    table_in = partial(_text_table, headings=headings, tests=tests, reading=reading)
    if len(container) == 1:
        return table_in(next(iter(container.values())))
    return _only_sheet(path, container, table_in, is_complete=tests[0])


def _text_table(
    text: Text, headings: tuple[str, ...] | None, tests: list[IsHeader], reading: Reading
) -> Table:
    if headings:
        return table_headed(text, headings) or _refuse_other_width(text, headings)
    table = solver_table(text, reading.warnings) or find_table(text, *tests)
    if table and any(test(table.header.headings) or test(table.written) for test in tests):
        return table
    bare = bare_table(text)
    if bare and len(bare.complex_cells) > max(1, bare.width - 3) and not (table and _has_signal_names(table)):
        return _matrix(bare, reading)
    if bare and bare.width == len(bare.complex_cells) == 1:
        return bare
    if found := table or bare:
        return found
    raise InputError(
        f"{text.path} has no rows of numbers in its first {_limits.LINES_ABOVE_DATA:,} lines. "
        "Check that it is the right file, with a line for each point."
    )


def _has_signal_names(table: TextTable) -> bool:
    """Columns such as Ex, Ey and Ez are complex too, and make no matrix."""
    return any(re.match(r"[eh][xyz]\b|s\d\d\b", name.lower()) for name in table.header.complex_names)


def _matrix(table: TextTable, reading: Reading) -> Variables:
    """Text with a complex number in each cell."""
    path, every_cell = table.header.path, tuple(range(table.width))
    _refuse_rows_among_notes(table)
    numbered = Header(path, 0, [f"{index + 1}" for index in every_cell], notes=table.header.notes)
    whole = replace(table, header=numbered.with_complex_columns(every_cell), complex_cells=every_cell)
    read = read_columns(whole, range(2 * table.width), reading.progress, _limits.POINTS // table.width + 1)
    values = read.table[:, 0::2] + 1j * read.table[:, 1::2]
    if _is_a_scale(values[:, 0]) or _is_a_scale(values[0]):
        raise InputError(
            f"{path} is a matrix whose first row or column holds coordinates or row numbers. Remove those, and "
            "give the steps as import.grid.",
            key="import.grid",
        )
    if read.noted_hz is not None and np.ptp(read.noted_hz) > 0:
        raise InputError(f"{path} holds a matrix for each of several frequencies. Keep one in the file.")
    noted_hz = None if read.noted_hz is None else float(read.noted_hz[0])
    return replace(variables_of(Contents(path, arrays={("values",): values}), None), noted_hz=noted_hz)


def _refuse_rows_among_notes(table: TextTable) -> None:
    """A damaged row near the top makes the matrix seem to begin below it, and no coordinate would show the loss."""
    for number, line in reversed(list(enumerate(table.header.notes, 1))):
        cells = trimmed(split(line, table.separator))
        if not COMMENT.match(line) and sum(complex_parts(cell) is not None for cell in cells) >= 2:
            bad = [cell for cell in cells if not is_numeric(cell)]
            what = f"{quoted(bad[0])} is not a usable number" if bad else f"{len(cells)} values"
            raise InputError(
                f"{table.header.path}, line {number}: {what}, in a matrix with {table.width} numbers in each row "
                "below. Correct that row."
            )


def _is_a_scale(cells: Complex) -> bool:
    """Whether an edge of a matrix is a coordinate axis: real, and always rising or always falling. The corner is
    ignored.
    """
    steps = np.diff(cells.real[1:])
    return bool(steps.size and not cells.imag.any() and ((steps > 0).all() or (steps < 0).all()))


def _refuse_other_width(text: Text, headings: tuple[str, ...]) -> Table:
    for number, line in enumerate(text.head, 1):
        for separator in separators_in(line) if re.match(r"\s*[-+(]?\d", line) else []:
            cells = trimmed(split(line, separator))
            bad = [cell for cell, name in zip(cells, headings, strict=False) if name and not is_numeric(cell)]
            if bad and len(cells) == len(headings) and all(re.search(r"\d", cell) for cell in cells):
                raise InputError(
                    f"{text.path}, line {number}: {quoted(bad[0])} is not a usable number. Write plain numbers, "
                    'such as -1.5e-3, or skip that column with "" in import.header.',
                    key="import.header",
                )
    table = find_table(text) or bare_table(text)
    found = (
        f"line {table.first_data_line} has {len(table.first_row)} cells" if table else "no line has numbers"
    )
    raise InputError(
        f"{text.path}: {found}, and import.header asks for {len(headings)} columns of numbers. Give one heading "
        'for each column, in order, with "" for a column that is not read.',
        key="import.header",
    )


def _only_sheet(
    path: Path, sheets: dict[str, Text], table_in: Callable[[Text], Table], is_complete: IsHeader
) -> Table:
    """The one sheet that holds a scan, among others with notes or plots."""
    tables = {}
    for name, text in sheets.items():
        with suppress(InputError):
            tables[name] = table_in(text)
    complete = {name: table for name, table in tables.items() if is_complete(table.header.headings)}
    if len(candidates := complete or tables) == 1:
        return next(iter(candidates.values()))
    names = ", ".join(quoted(name) for name in list(candidates or sheets)[:6])
    what = "several sheets with a table" if candidates else "no table of numbers in its sheets"
    raise InputError(f"{path} has {what}: {names}. Save the sheet with the scan as a file of its own.")
