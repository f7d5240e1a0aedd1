"""A planar scan in a table: a row for each point and frequency, or a wide row for each point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.columns import Column, recognise
from apertura.campaigns._formats.matlab import read_variables
from apertura.campaigns._formats.quantities import (
    complex_values,
    lacking,
    named_columns,
    only_column,
    unit_factor,
    value_roles,
)
from apertura.campaigns._formats.table import Header, find_header, read_columns
from apertura.campaigns._formats.text import folded
from apertura.campaigns._formats.wide import Sweep, is_wide, sweep_columns
from apertura.campaigns._planar.keys.samples import VOCABULARY, PlanarImport
from apertura.campaigns._planar.reading.grid import Origin
from apertura.campaigns._planar.reading.rows import Rows
from apertura.campaigns._progress import Progress
from apertura.campaigns._units import FREQUENCY_HZ, LENGTH_M, SURELY_HZ
from apertura.engine._base import Index, Real

_STATED_COUNT = re.compile(r"points \(([xy])\):\s*(\d{1,9})")


@dataclass(frozen=True)
class _Numbers:
    """The columns that were read, by their index in the file."""

    slots: dict[int, int]
    table: Real
    lines: Index

    def of(self, indices: int | Sequence[int]) -> Real:
        return self.table[
            :, self.slots[indices] if isinstance(indices, int) else [self.slots[i] for i in indices]
        ]


def read_table(path: Path, key: str, settings: PlanarImport, warnings: list[str], progress: Progress) -> Rows:
    """`key` is the manifest's: "x" or "y" for one orientation, "field" for both."""
    variables = read_variables(path) if path.suffix.lower() == ".mat" else None
    header = variables.header if variables else find_header(path, lambda names: _is_complete(names, settings))
    columns = [c for c in named_columns(header, VOCABULARY, settings.columns) if _is_parameter(c, settings)]
    roles = {column.role for column in columns}
    axes = {axis: only_column(header, columns, axis) for axis in "xyz" if axis in roles}
    if len(axes) < 2:
        raise lacking(header, "columns for x and y", 'x_mm = "HEADING" and y_mm = "HEADING"')
    sweep = sweep_columns(header) if key != "field" and is_wide(header.headings) else None
    pairs = {} if sweep else _value_columns(header, columns, key, settings)
    frequency = only_column(header, columns, "frequency") if "frequency" in roles and not sweep else None

    used = [
        *axes.values(),
        *(c for pair in pairs.values() for c in pair),
        *([frequency] if frequency else []),
    ]
    indices = [column.index for column in used] + ([*sweep.real, *sweep.imaginary] if sweep else [])
    numbers = _Numbers(
        {index: n for n, index in enumerate(indices)},
        *(
            variables.columns(indices)
            if variables
            else read_columns(header, indices, progress, _limits.SAMPLES)
        ),
    )
    if sweep:
        values = {key: numbers.of(sweep.real) + 1j * numbers.of(sweep.imaginary)}
        _check_stated_count(header, len(numbers.lines))
    else:
        values = {
            name: complex_values(header, (a, b), numbers.of([a.index, b.index]), numbers.lines, warnings)[
                :, None
            ]
            for name, (a, b) in pairs.items()
        }
    metres = {axis: numbers.of(c.index) * _metres(header, c, axes, settings) for axis, c in axes.items()}
    origin = Origin(str(path), lambda row: header.row(numbers.lines[row]))
    return Rows(origin, _plane(metres), _frequencies(header, sweep, frequency, numbers, settings), values)


def _is_complete(headings: list[str], settings: PlanarImport) -> bool:
    roles = {column.role for column in recognise(headings, VOCABULARY, settings.columns)}
    if len(roles & {"x", "y", "z"}) < 2:
        return False
    return any(value_roles(roles, prefix) for prefix in ("", "ex_", "ey_")) or is_wide(headings)


def _is_parameter(column: Column, settings: PlanarImport) -> bool:
    """False for a column of another S-parameter than the manifest names."""
    named = re.search(r"s[12][12]", folded(column.heading))
    return not named or settings.parameter in (None, named[0].upper())


def _value_columns(
    header: Header, columns: list[Column], key: str, settings: PlanarImport
) -> dict[str, tuple[Column, Column]]:
    roles = {column.role for column in columns}
    pairs = {}
    for orientation in "xy" if key == "field" else key:
        prefix = f"e{orientation}_"
        found = value_roles(roles, prefix) or (None if key == "field" else value_roles(roles))
        if found:
            pairs[orientation] = (
                only_column(header, columns, found[0]),
                only_column(header, columns, found[1]),
            )
        elif key == "field":
            example = f'{prefix}re = "HEADING"; or, for one component, use import.x or import.y'
            raise lacking(header, f"pair of columns for E{orientation}", example)
        else:
            example = (
                're = "HEADING" and im = "HEADING", or amplitude_db and phase_deg. In a wide table, head both '
                "columns of each pair with its frequency"
            )
            signal = settings.parameter or f"E{orientation} (import.{key})"
            raise lacking(header, f"real and imaginary part, or amplitude and phase, of {signal}", example)
    return pairs


def _metres(header: Header, column: Column, axes: dict[str, Column], settings: PlanarImport) -> float:
    stated = settings.length_unit
    if stated and column.unit in LENGTH_M and column.unit != stated and all(c.unit for c in axes.values()):
        raise InputError(
            f"{header.place}: column {quoted(column.heading)} is in {column.unit}, but import.length_unit "
            f'says "{stated}". Remove that key, or correct the heading.'
        )
    if column.unit is None and stated is None:
        raise InputError(
            f"{header.place}: the unit of column {quoted(column.heading)} cannot be told. State it in the "
            f'manifest, as in import.length_unit = "mm" (units: {", ".join(LENGTH_M)}).'
        )
    return LENGTH_M[stated] if stated and not column.unit else unit_factor(header, column, LENGTH_M, "mm")


def _plane(metres: dict[str, Real]) -> dict[str, Real]:
    """A scanner's X and Z, or Y and Z, make a plane too. Its third coordinate is then no distance."""
    varying = [axis for axis, values in metres.items() if np.ptp(values) > 0]
    in_plane = list(metres) if len(metres) == 2 else varying
    if len(in_plane) == 2 and "z" in in_plane:
        return {"x_m": metres[in_plane[0]], "y_m": metres["z"]}
    return {f"{axis}_m": values for axis, values in metres.items()}


def _frequencies(
    header: Header, sweep: Sweep | None, column: Column | None, numbers: _Numbers, settings: PlanarImport
) -> Real:
    if sweep:
        return sweep.frequency_hz[None, :]
    if column is None:
        if settings.frequency_ghz is None:
            raise InputError(
                f"{header.place} has no frequency column. State the frequency in the manifest as "
                'import.frequency_ghz, or name the column under [import.columns]: frequency_ghz = "HEADING".'
            )
        return np.array([[settings.frequency_ghz * 1e9]])
    values = numbers.of(column.index)
    if values.min() <= 0:
        line = numbers.lines[values.argmin()]
        raise InputError(
            f"{header.path}, {header.row(line)}: the frequency is {values.min():g}. Correct that row."
        )
    in_hz = column.unit is None and values.min() >= SURELY_HZ
    return (values if in_hz else values * unit_factor(header, column, FREQUENCY_HZ, "ghz"))[:, None]


def _check_stated_count(header: Header, rows: int) -> None:
    """Notes that give the grid's size expose a file cut off at the end of a grid row."""
    stated = dict(_STATED_COUNT.findall(folded("".join(header.notes))))
    if len(stated) == 2 and rows < int(stated["x"]) * int(stated["y"]):
        raise InputError(
            f"{header.path} has {rows:,} points, but its notes announce {stated['x']} x {stated['y']}. "
            "Copy it again if it was cut off; if you removed rows on purpose, correct the notes."
        )
