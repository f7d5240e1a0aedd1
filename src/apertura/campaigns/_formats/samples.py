"""The one reader of scans and beam maps: any file of samples, as coordinates, frequencies and complex values."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.arrays.variables import Variables
from apertura.campaigns._formats.columns import Column, recognise, understand
from apertura.campaigns._formats.geometry import FileLayout, Geometry, grid_coordinates
from apertura.campaigns._formats.header import Header, noted_frequency, part_names
from apertura.campaigns._formats.opening import Table, open_table
from apertura.campaigns._formats.quantities import (
    complex_values,
    doubt_decibels,
    lone_levels,
    named_columns,
    only_column,
    value_roles,
)
from apertura.campaigns._formats.table import TextTable
from apertura.campaigns._formats.table_rows import Numbers, read_columns
from apertura.campaigns._formats.text import folded
from apertura.campaigns._formats.unsaid import fastest_need, grid_need, header_need, refuse_other_contents
from apertura.campaigns._formats.wide import SweepColumns, is_wide, sweep_columns
from apertura.campaigns._formats.wide_levels import LevelColumns, has_level_columns, level_columns
from apertura.engine._base import Complex, Index, Real

_OTHER_SIGNAL = re.compile(r"[eh][\W_]?[xyz]\b|s\d\d\b")


@dataclass(frozen=True)
class SampleRows:
    """A file's rows. `numbers` has each coordinate by its role, as written; `columns` has its heading and unit.

    `values[prefix]` is [row, column], with a column for each of `swept_hz` in a wide table, and else one.
    `noted_hz` is each row's frequency, if the notes above it state one.
    """

    header: Header
    lines: Index
    columns: dict[str, Column]
    numbers: dict[str, Real]
    values: dict[str, Complex]
    swept_hz: Real | None
    noted_hz: Real | None


@dataclass(frozen=True)
class SampleFile:
    """An open file. A signal's prefix is "", or such as "ex_" for a component."""

    table: Table
    geometry: Geometry
    layout: FileLayout
    columns: list[Column]
    sweep: SweepColumns | LevelColumns | None
    is_understood: bool = False  # if not, it cannot be read until the needs that opening it gave are met

    @property
    def header(self) -> Header:
        return self.table.header

    @property
    def roles(self) -> set[str]:
        return {column.role for column in self.columns}

    @property
    def signals(self) -> list[str]:
        if self.sweep or self.has_levels_only:
            return [""]
        return [prefix for prefix in self.geometry.signals if value_roles(self.roles, prefix)]

    @property
    def has_levels_only(self) -> bool:
        if self.sweep:
            return len(self.sweep.indices) == self.sweep.frequency_hz.size
        return self.geometry.takes_levels and bool(_level_role(self.roles)) and not value_roles(self.roles)

    @property
    def unknown_headings(self) -> list[str]:
        known = {column.index for column in self.columns} | set(self.sweep.indices if self.sweep else ())
        return [heading for index, heading in enumerate(self.header.headings) if index not in known]

    @property
    def may_state_frequency(self) -> bool:
        noted = self.table.noted_hz if isinstance(self.table, Variables) else None
        in_notes = noted or any(map(noted_frequency, self.header.notes))
        return bool(self.sweep or in_notes or "frequency" in self.roles)

    def read(self, signals: Sequence[str], reading: Reading) -> SampleRows:
        header, sweep, plane = self.header, self.sweep, self.geometry.plane_in(self.roles)
        roles = [*(plane or ()), *(role for role in self.geometry.others if role in self.roles)]
        roles += ["frequency"] if "frequency" in self.roles and not sweep else []
        level = _level_role(self.roles) if self.has_levels_only and not sweep else None
        roles += [level] if level else []
        columns = {role: only_column(header, self.columns, role) for role in dict.fromkeys(roles)}
        pairs = [] if sweep or level else [self._pair(prefix) for prefix in signals]
        indices = [column.index for column in columns.values()]
        indices += sweep.indices if sweep else [c.index for pair in pairs for c in pair]
        read = self._numbers(indices, [columns[role].index for role in plane or ()], reading)
        numbers = dict(zip(columns, read.table.T, strict=False))
        parts = read.table[:, len(columns) :]
        values = {}
        if sweep:
            values[""] = sweep.values(header, parts)
        elif level:
            bare = self.geometry.bare_is_linear
            values[""] = lone_levels(header, columns[level], numbers[level], read.lines, reading, bare)[
                :, None
            ]
            if level == "power":
                doubt_decibels(header, columns[level], numbers[level], reading)
        for n, pair in enumerate(pairs):
            signal = complex_values(header, pair, parts[:, 2 * n : 2 * n + 2], read.lines, reading)
            values[signals[n]] = signal[:, None]
        _check_announced_points(header, len(read.lines))
        if plane is None:
            shape = self.table.shape(indices) if isinstance(self.table, Variables) else ()
            frequency = numbers.get("frequency", read.noted_hz)
            implied = grid_coordinates(header, self.layout, shape, len(read.lines), frequency)
            for role, coordinate in zip(self.geometry.grid_axes, implied, strict=True):
                columns[role] = Column(-1, "import.grid", role, self.geometry.grid_unit)
                numbers[role] = coordinate
        swept_hz = sweep.frequency_hz if sweep else None
        return SampleRows(header, read.lines, columns, numbers, values, swept_hz, read.noted_hz)

    def _pair(self, prefix: str) -> tuple[Column, Column]:
        roles = value_roles(self.roles, prefix)
        assert roles
        first, second = (only_column(self.header, self.columns, role) for role in roles)
        return first, second

    def _numbers(self, indices: list[int], axes: list[int], reading: Reading) -> Numbers:
        table, most = self.table, self.geometry.most_rows
        if isinstance(table, TextTable):
            return read_columns(table, indices, reading.progress, most)
        if math.prod(table.shape(indices)) > most:
            raise InputError(
                f"{self.header.path} has more than {most:,} samples, the limit. Import a part of it."
            )
        fastest = self.layout.fastest_axis
        if axes and fastest is None and table.is_square_on_vectors(indices, axes):
            reading.need(fastest_need(self.header, self.geometry))
        return table.read(indices, axes[::-1] if fastest else axes, by_rows=not axes)


def _level_role(roles: set[str]) -> str | None:
    return next((role for role in ("amplitude", "power") if role in roles), None)


def open_samples(
    path: Path,
    layout: FileLayout,
    geometry: Geometry,
    reading: Reading,
    is_wanted: Callable[[Column], bool] = lambda _: True,
) -> SampleFile:
    """Open a file of samples. Any manifest keys that are needed to understand it are added to `reading`."""

    def roles_of(headings: list[str]) -> set[str]:
        return {column.role for column in recognise(headings, layout.vocabulary, layout.columns)}

    def has_values(headings: list[str]) -> bool:
        roles = roles_of(headings)
        if geometry.takes_levels and (_level_role(roles) or has_level_columns(headings)):
            return has_coordinates(headings)
        return any(value_roles(roles, prefix) for prefix in geometry.signals) or is_wide(headings)

    def has_coordinates(headings: list[str]) -> bool:
        return geometry.plane_in(roles_of(headings)) is not None

    def is_complete(headings: list[str]) -> bool:
        return has_coordinates(headings) and has_values(headings)

    def has_only_values(headings: list[str]) -> bool:
        return not is_wide(headings) and has_values(headings)

    table = open_table(path, layout.header, [is_complete, has_coordinates, has_only_values], reading)
    header = table.header
    columns = [c for c in named_columns(header, layout.vocabulary, layout.columns) if is_wanted(c)]
    if geometry.plane_in({column.role for column in columns}) is None:
        columns += _complex_coordinates(header, layout, geometry)
    above = table.row_above_header if isinstance(table, TextTable) else []
    sweep = sweep_columns(header, above) if is_wide(header.headings) else None
    file = SampleFile(table, geometry, layout, columns, sweep)
    if not file.signals and geometry.takes_levels and has_level_columns(header.headings):
        file = replace(file, sweep=level_columns(header))
    if not file.signals:
        file = replace(file, columns=columns + _lone_complex_column(header, layout))
    return replace(file, is_understood=_is_understood(file, reading))


def _complex_coordinates(header: Header, layout: FileLayout, geometry: Geometry) -> list[Column]:
    """MATLAB and NumPy write a coordinate as "14+0i" if it shares a matrix with complex values."""
    roles = {"frequency", *geometry.others, *(role for plane in geometry.planes for role in plane)}
    return [
        replace(column, index=header.headings.index(part_names(column.heading)[0]))
        for column in recognise(header.complex_names, layout.vocabulary, {})
        if column.role in roles
    ]


def _lone_complex_column(header: Header, layout: FileLayout) -> list[Column]:
    """A file's only complex quantity is its value, whatever its name, unless that names another signal."""
    quantities = [name for name in header.complex_names if not understand(name, layout.vocabulary)]
    if len(quantities) != 1 or _OTHER_SIGNAL.match(folded(quantities[0])):
        return []
    parts = zip(part_names(quantities[0]), ("re", "im"), strict=True)
    return [Column(header.headings.index(heading), heading, role, None) for heading, role in parts]


def _is_understood(file: SampleFile, reading: Reading) -> bool:
    header, geometry, layout = file.header, file.geometry, file.layout
    has_plane, has_steps = geometry.plane_in(file.roles) is not None, bool(layout.steps)
    if has_plane and has_steps:
        raise InputError(
            f"{header.place} has coordinates of its own. Remove import.grid.{geometry.step_key}, or skip those "
            'columns with "" in import.header.',
            key=f"import.grid.{geometry.step_key}",
        )
    if file.signals and has_plane:
        return True
    refuse_other_contents(file.table, file.columns, geometry, file.signals)
    understood = len(file.columns) + (len(file.sweep.indices) if file.sweep else 0)
    may_have_coordinates = not has_steps and understood + 2 <= len(header.headings)
    if not file.signals or may_have_coordinates:
        has_coordinates = has_plane or has_steps
        reading.need(header_need(file.table, geometry, file.roles, has_coordinates, bool(file.signals)))
        return False
    shape = file.table.shape(range(len(file.table.arrays))) if isinstance(file.table, Variables) else ()
    is_matrix = sum(size > 1 for size in shape) >= 2
    has_size = bool(layout.points) or is_matrix
    if not has_steps:
        reading.need(grid_need(header, geometry, "step"))
    if not has_size:
        reading.need(grid_need(header, geometry, "points"))
    if not (has_steps and has_size):
        reading.need(replace(fastest_need(header, geometry), required=False, suggested=geometry.grid_axes[0]))
    return has_steps and has_size


def _check_announced_points(header: Header, rows: int) -> None:
    """Compare the rows with the grid size in the file's notes. This finds a file that was cut off between grid rows."""
    if rows < math.prod(header.announced_points):
        announced = " x ".join(map(str, header.announced_points))
        raise InputError(
            f"{header.path} has {rows:,} points, but its notes announce {announced}. "
            "Copy it again if it was cut off; if you removed rows on purpose, correct the notes."
        )
