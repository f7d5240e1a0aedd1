"""[antenna.array] as elements: where they lie, how they are meant to be driven, and how each radiates."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from apertura.campaigns._analyses.choice import pattern_for_each
from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.units import ANGLE_RAD, LENGTH_M, mm
from apertura.campaigns._formats.columns import Column, recognise, value_names
from apertura.campaigns._formats.patterns.tables import covering
from apertura.campaigns._formats.quantities import named_columns
from apertura.campaigns._formats.table import Text, table_with_header
from apertura.campaigns._formats.table_rows import read_columns
from apertura.campaigns._formats.text import folded
from apertura.campaigns._manifest.array import ElementArray, array_keys
from apertura.campaigns._manifest.common import Manifest
from apertura.campaigns._manifest.named import named_file
from apertura.engine._base import Complex, Index, Real
from apertura.engine.models._excitation import cosine_element, line_taper, steering
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import Polarization, project

_VOCABULARY = {
    "x": "x",
    "y": "y",
    "row": "row",
    "column": "column",
    "col": "column",
    **value_names(["", "weight"]),
    "weight": "amplitude",
    "gain": "amplitude",
    "gaindb": "amplitude",
}


_SAME_PLACE_M = 1e-4
_LABEL = re.compile(r"|#|n|no\.?|id|index|name|label|element|number|port|channel|notes?|comments?|remarks?")


@dataclass(frozen=True)
class Elements:
    """Arrays are [y, x] on a grid and [1, element] from a table. `weights` are those before any steering."""

    keys: ElementArray
    x_m: Real
    y_m: Real
    row: Index
    column: Index
    weights: Complex

    def intended(self, frequency_hz: float) -> Complex:
        """Return the weights with their steering, scaled so that the largest is 1.

        Phase shifters keep the phases of their design frequency. With delay lines, the phases follow the frequency.
        """
        theta, phi = np.radians(self.keys.steer_deg)
        hertz = self.keys.design_ghz * 1e9 if self.keys.design_ghz else frequency_hz
        towards = math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi)
        phases = steering(self.x_m, self.y_m, towards, hertz, self.keys.phase_bits)
        return np.asarray(self.weights * phases / np.abs(self.weights).max())

    @property
    def are_uniform(self) -> bool:
        return bool((self.weights == self.weights.flat[0]).all()) and not self.keys.steer_deg[0]


def elements_of(manifest: Manifest) -> Elements:
    keys = array_keys(manifest)
    path = named_file(manifest, "antenna.array.file", keys.file) if keys.file else None
    if not (keys.columns and keys.rows and keys.pitch_x_mm and keys.pitch_y_mm):
        assert path
        return _placed_by(path, keys)
    column, row = np.meshgrid(np.arange(1, keys.columns + 1), np.arange(1, keys.rows + 1))
    x_m, y_m = (column - column.mean()) * keys.pitch_x_mm / 1e3, (row - row.mean()) * keys.pitch_y_mm / 1e3
    taper = np.outer(*(line_taper(keys.taper, count, keys.sidelobe_db) for count in row.shape)) + 0j
    return Elements(keys, x_m, y_m, row, column, taper * _weights_on_grid(path, x_m, y_m) if path else taper)


def element_patterns(
    manifest: Manifest, frequency_hz: Real, polarization: Polarization, out_to_rad: float
) -> tuple[list[Pattern], list[str]]:
    """Return an element's pattern at each frequency, and warnings."""
    keys = array_keys(manifest)
    if keys.element_file is None:
        return [cosine_element(keys.element_cos_power, polarization)] * frequency_hz.size, []
    key = "antenna.array.element_file"
    tables, warnings = pattern_for_each(manifest, key, [keys.element_file], frequency_hz, polarization)
    known = {table: covering(table, out_to_rad).pattern for table in dict.fromkeys(tables)}
    for table in known:
        co_polar = project(table.ludwig[0], table.ludwig[1], polarization)
        if np.abs(co_polar).max() < np.abs(table.ludwig).max() / 2:
            raise InputError(
                f'{key} is not polarised "{polarization}", as the antenna is. Turn its axes so.', key=key
            )
    return [known[table] for table in tables], warnings


def _placed_by(path: Path, keys: ElementArray) -> Elements:
    read, weights, _ = _read(path, ("x", "y"), "x_mm and y_mm")
    count = read["x"].size
    if np.unique([read["x"], read["y"]], axis=1).shape[1] < count:
        raise InputError(f"{path} has two elements in one place. Keep one.")
    row, column = read.get("row", np.ones(count)), read.get("column", np.arange(1, count + 1))
    if np.unique([row, column], axis=1).shape[1] < count:
        raise InputError(f"{path} gives two elements one row and column. Number each once.")
    driven = np.ones(count, complex) if weights is None else weights
    return Elements(
        keys, read["x"][None], read["y"][None], row[None].astype(int), column[None].astype(int), driven[None]
    )


def _weights_on_grid(path: Path, x_m: Real, y_m: Real) -> Complex:
    shape = x_m.shape
    read, weights, lines = _read(path, ("row", "column"), "row and column")
    if weights is None:
        raise InputError(
            f"{path} has no weights, and the grid places the elements. Add amplitude_db and phase_deg."
        )
    grid = np.full(shape, np.nan, complex)
    for n, (line, row, column) in enumerate(zip(lines, read["row"], read["column"], strict=True)):
        at = int(row) - 1, int(column) - 1
        if at[0] >= shape[0] or at[1] >= shape[1] or np.isfinite(grid[at]):
            raise InputError(
                f"{path}, line {line}: row {row:g} column {column:g} is outside antenna.array, or is given twice. "
                "List each element once.",
                key="antenna.array",
            )
        for axis, places in (("x", x_m), ("y", y_m)):
            if axis in read and abs(read[axis][n] - places[at]) > _SAME_PLACE_M:
                raise InputError(
                    f"{path}, line {line}: the grid has this element at {axis} = {mm(places[at])}, with row 1 at the "
                    "lowest y. Correct the table, or remove the grid's keys."
                )
        grid[at] = weights[n]
    for row, column in np.argwhere(np.isnan(grid)) + 1:
        raise InputError(f"{path} has no weight for row {row} column {column}. List each element once.")
    return grid


def _read(path: Path, needed: tuple[str, str], spelled: str) -> tuple[dict[str, Real], Complex | None, Index]:
    """Return the table's columns by role (lengths in metres), its weights if any, and each row's line number."""
    table = table_with_header(
        Text(path), lambda names: {c.role for c in recognise(names, _VOCABULARY, {})} >= set(needed)
    )
    header = table.header
    named = named_columns(header, _VOCABULARY, {})
    columns = {column.role: column for column in named}
    if not columns.keys() >= set(needed) or len(columns) < len(named):
        raise InputError(
            f"{header.place} does not name the columns {spelled}, once each. Correct the headings."
        )
    known = {column.index for column in named}
    for heading in (heading for index, heading in enumerate(header.headings) if index not in known):
        if not _LABEL.fullmatch(folded(heading)):
            raise InputError(
                f"{header.place}: column {quoted(heading)} is not understood, and may be a weight. Head weights "
                "amplitude_db and phase_deg; a column of names may be headed name."
            )
    if len(columns.keys() & {"re", "im"}) == 1:
        raise InputError(f"{header.place} has only one of re and im. Give both.")
    units = {"x": LENGTH_M, "y": LENGTH_M, "phase": ANGLE_RAD, "amplitude": ("db", "linear")}
    for role, column in columns.items():
        if role in units and column.unit not in units[role] and (role != "amplitude" or column.unit):
            raise InputError(
                f"{header.place}: the unit of {quoted(column.heading)} cannot be told. Put it in the heading, as in "
                "x_mm, amplitude_db and phase_deg."
            )
    numbers = read_columns(table, [c.index for c in named], quiet, limits.ARRAY_ELEMENTS)
    read, lines = dict(zip(columns, numbers.table.T, strict=True)), numbers.lines
    for role in read.keys() & {"x", "y"}:
        read[role] = read[role] * LENGTH_M[columns[role].unit or ""]
    for role in read.keys() & {"row", "column"}:
        for line in lines[(read[role] % 1 != 0) | (read[role] < 1) | (read[role] > limits.ARRAY_ELEMENTS)]:
            raise InputError(f"{path}, line {line}: the {role} is not a whole number from 1. Correct it.")
    return read, _weights(path, read, columns, lines), lines


def _weights(path: Path, read: dict[str, Real], columns: dict[str, Column], lines: Index) -> Complex | None:
    if read.keys() >= {"re", "im"}:
        weights = read["re"] + 1j * read["im"]
    elif read.keys() & {"amplitude", "phase"}:
        amplitude = read.get("amplitude", np.ones(lines.size))
        if "amplitude" in read and columns["amplitude"].unit == "db":
            amplitude = 10 ** (np.minimum(amplitude, 300) / 20)
        for line in lines[amplitude < 0]:
            raise InputError(
                f"{path}, line {line}: the amplitude is negative. If it is in dB, head it amplitude_db."
            )
        phase = read["phase"] * ANGLE_RAD[columns["phase"].unit or ""] if "phase" in read else 0
        weights = amplitude * np.exp(1j * phase)
    else:
        return None
    if not weights.any():
        raise InputError(f"{path} drives no element: every weight is zero. Correct them.")
    return np.asarray(weights)
