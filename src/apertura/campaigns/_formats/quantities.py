"""A table's columns as quantities in SI units."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.columns import Column, Vocabulary, recognise, unit_named
from apertura.campaigns._formats.table import Header
from apertura.campaigns._formats.text import folded
from apertura.campaigns._units import ANGLE_RAD
from apertura.engine._base import Complex, Index, Real

_LOUDEST_DB = 400
_LINEAR = re.compile(r"linear|[mu\u03bc]?v(/m)?|a\.? ?u\.?|arb.*|norm.*|mag|u|1|-")


def value_roles(roles: Iterable[str], prefix: str = "") -> tuple[str, str] | None:
    """The pair of roles that gives a complex value, if the table has one."""
    present = set(roles)
    pairs = [(prefix + "re", prefix + "im"), (prefix + "amplitude", prefix + "phase")]
    return next((pair for pair in pairs if present.issuperset(pair)), None)


def named_columns(header: Header, vocabulary: Vocabulary, mapped: Mapping[str, str]) -> list[Column]:
    """The columns with a role, with units from the row below the headings where they have none."""
    headings = {folded(heading) for heading in header.headings}
    for name, heading in mapped.items():
        if folded(heading) not in headings:
            raise InputError(
                f"{header.place} has no column {quoted(heading)}, which import.columns.{name} asks for. "
                f"Name one of {listed(header)}."
            )
    below = {index: unit_named(cell) or folded(cell).strip("[]()") for index, cell in enumerate(header.units)}
    columns = recognise(header.headings, vocabulary, mapped)
    for column in columns:
        if column.overruled_unit:
            raise InputError(
                f"{header.place}: column {quoted(column.heading)} is in {column.overruled_unit}, but "
                f"import.columns says {column.unit}. Correct the key or the heading."
            )
    # A remark below the headings is not a row of units.
    is_units = 2 * len(header.units) > len(header.headings)
    return [replace(c, unit=c.unit or (is_units and below.get(c.index)) or None) for c in columns]


def only_column(header: Header, columns: Sequence[Column], role: str) -> Column:
    first, *others = (column for column in columns if column.role == role)
    if others:
        remedy = f'[import.columns], as in {role} = "HEADING"'
        if re.search(r"s\d\d", folded(first.heading)):
            remedy = 'import.parameter, as in "S21"'
        raise InputError(
            f"{header.place}: both {quoted(first.heading)} and {quoted(others[0].heading)} could be {role}. "
            f"Choose in the manifest with {remedy}."
        )
    return first


def listed(header: Header) -> str:
    more = ", ..." if len(header.headings) > 12 else ""
    return ", ".join(quoted(heading) for heading in header.headings[:12]) + more


def unit_factor(header: Header, column: Column, units: Mapping[str, float], example: str) -> float:
    """What turns a column into SI units. The error proposes the unit `example`."""
    if column.unit is None or column.unit not in units:
        raise InputError(
            f"{header.place}: the unit of column {quoted(column.heading)} cannot be told. State it under "
            f"[import.columns], as in {column.role}_{example} = {quoted(column.heading)} "
            f"(units: {', '.join(units)})."
        )
    return units[column.unit]


def complex_values(
    header: Header, pair: tuple[Column, Column], numbers: Real, lines: Index, warnings: list[str]
) -> Complex:
    """From `numbers[row, 2]`: real and imaginary part, or amplitude and phase."""
    (first, second), (level, other) = pair, numbers.T
    if not first.role.endswith("re"):
        phase = _radians(header, second, other, warnings)
        return np.asarray(_linear(header, first, level, lines) * np.exp(1j * phase))
    for column in pair:
        if column.unit in ("db", *ANGLE_RAD):
            raise InputError(
                f"{header.place}: {quoted(column.heading)} is in {column.unit}, which no real or imaginary part "
                'is. Say what it holds under [import.columns], as in amplitude_db = "HEADING".'
            )
    return np.asarray(level + 1j * other)


def _linear(header: Header, column: Column, level: Real, lines: Index) -> Real:
    in_db = column.unit == "db"
    if not (in_db or column.unit is None or _LINEAR.fullmatch(column.unit)):
        unit_factor(header, column, {"db": 1, "linear": 1}, "db")
    wrong = level > _LOUDEST_DB if in_db else level < 0
    if wrong.any():
        row = int(wrong.argmax())
        stated, meant = ("in dB", "linear") if in_db else ("linear", "db")
        raise InputError(
            f"{header.path}, {header.row(lines[row])}: {level[row]:g} in column {quoted(column.heading)} is not an "
            f"amplitude that is {stated}. Correct it, or state the unit under [import.columns]: "
            f"{column.role}_{meant} = {quoted(column.heading)}."
        )
    return 10 ** (level / 20) if in_db else level


def _radians(header: Header, column: Column, phase: Real, warnings: list[str]) -> Real:
    factor, span = unit_factor(header, column, ANGLE_RAD, "deg"), float(np.ptp(phase))
    # A wrapped phase spans one turn, in whichever unit it really is.
    other, turn = ("radians", 2 * math.pi) if column.unit == "deg" else ("degrees", 360.0)
    if 0.75 * turn < span <= 1.001 * turn:
        warnings.append(
            f"Column {quoted(column.heading)} of {header.path.name} is read in {column.unit} but spans "
            f"{span:.4g}, as a phase in {other} would. Check its unit."
        )
    return phase * factor


def lacking(header: Header, what: str, example: str) -> InputError:
    return InputError(
        f"{header.place} has no {what} among {listed(header)}. "
        f"Name them in the manifest under [import.columns], as in {example}."
    )
