"""A table's columns as quantities in SI units."""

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
    below = dict(enumerate(header.units))
    return [
        replace(column, unit=column.unit or unit_named(below.get(column.index, "")))
        for column in recognise(header.headings, vocabulary, mapped)
    ]


def only_column(header: Header, columns: Sequence[Column], role: str) -> Column:
    first, *others = (column for column in columns if column.role == role)
    if others:
        raise InputError(
            f"{header.place}: both {quoted(first.heading)} and {quoted(others[0].heading)} could be {role}. "
            f"Choose in the manifest, under [import.columns]: {role} = {quoted(first.heading)}."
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


def complex_values(header: Header, first: Column, second: Column, numbers: Real, lines: Index) -> Complex:
    """From `numbers[row, 2]`: real and imaginary part, or amplitude and phase."""
    level, other = numbers.T
    if first.role.endswith("re"):
        return np.asarray(level + 1j * other)
    phase = other * unit_factor(header, second, ANGLE_RAD, "deg")
    wrong = level > _LOUDEST_DB if first.unit == "db" else level < 0
    if wrong.any():
        row = int(wrong.argmax())
        stated, meant = ("in dB", "linear") if first.unit == "db" else ("linear", "db")
        raise InputError(
            f"{header.path}, line {lines[row]}: {level[row]:g} in column {quoted(first.heading)} is not an "
            f"amplitude that is {stated}. Correct it, or state the unit under [import.columns]: "
            f"{first.role}_{meant} = {quoted(first.heading)}."
        )
    return np.asarray((10 ** (level / 20) if first.unit == "db" else level) * np.exp(1j * phase))
