"""A table's columns as quantities in SI units."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.units import ANGLE_RAD
from apertura.campaigns._formats.columns import Column, Vocabulary, recognise, unit_named
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Complex, Index, Real

_LOUDEST_DB = 400
_LEVEL_UNITS = {"db": 1.0, "linear": 1.0}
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
                f"Name one of {header.listed}.",
                key=f"import.columns.{name}",
            )
    below = {index: unit_named(cell) or folded(cell).strip("[]()") for index, cell in enumerate(header.units)}
    columns = recognise(header.headings, vocabulary, mapped)
    for column in columns:
        if column.overruled_unit:
            raise InputError(
                f"{header.place}: column {quoted(column.heading)} is in {column.overruled_unit}, but "
                f"import.columns says {column.unit}. Correct the key or the heading.",
                key="import.columns",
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
            f"Choose in the manifest with {remedy}.",
            key="import.columns",
        )
    return first


def unit_factor(header: Header, column: Column, units: Mapping[str, float], reading: Reading) -> float:
    """What turns a column into SI units. If its unit cannot be told, `reading` gets a need, and this is 1."""
    if column.unit is not None and column.unit in units:
        return units[column.unit]
    example = next(unit for unit in ("mm", "deg", "ghz", "db") if unit in units)
    problem = (
        f"{header.place}: the unit of column {quoted(column.heading)} cannot be told. State it under "
        f"[import.columns], as in {column.role}_{example} = {quoted(column.heading)} (units: {', '.join(units)})."
    )
    reading.need(_unit_need(column, problem, example, units))
    return 1.0


def _unit_need(column: Column, problem: str, example: str, units: Iterable[str]) -> Need:
    return Need(
        f"import.columns.{column.role}_{example}",
        problem,
        f"What is the unit of column {quoted(column.heading)}?",
        json.dumps(column.heading, ensure_ascii=False),
        {unit: {f"import.columns.{column.role}_{unit}": column.heading} for unit in units},
    )


def complex_values(
    header: Header, pair: tuple[Column, Column], numbers: Real, lines: Index, reading: Reading
) -> Complex:
    """From `numbers[row, 2]`: real and imaginary part, or amplitude and phase."""
    (first, second), (level, other) = pair, numbers.T
    if not first.role.endswith("re"):
        amplitude = _linear(header, first, level, lines, reading)
        return np.asarray(amplitude * np.exp(1j * _radians(header, second, other, reading)))
    for column in pair:
        if column.unit in ("db", *ANGLE_RAD):
            raise InputError(
                f"{header.place}: {quoted(column.heading)} is in {column.unit}, which no real or imaginary part "
                'is. Say what it holds under [import.columns], as in amplitude_db = "HEADING".',
                key="import.columns",
            )
    return np.asarray(level + 1j * other)


def lone_levels(
    header: Header, column: Column, level: Real, lines: Index, reading: Reading, bare_is_linear: bool = False
) -> Complex:
    """Return amplitudes that have no phase. A column with no unit may be in dB, unless `bare_is_linear`.

    A power is linear unless it says dB. One that noise has made negative gives minus the root of its size.
    """
    if column.role == "power" and column.unit != "db":
        depth = 5 if bare_is_linear else 1  # a dish's map may have had too much sky taken off
        if column.unit is None and (level.max() <= 0 or level.min() < -depth * level.max()):
            raise InputError(
                f"{header.place}: {quoted(column.heading)} runs from {level.min():g} to {level.max():g}, which is "
                f"no linear power. If it is in dB, say so under [import.columns]: power_db = {quoted(column.heading)}.",
                key="import.columns",
            )
        return np.asarray(np.sign(level) * np.sqrt(np.abs(level)), complex)
    if column.unit is None and not bare_is_linear:
        unit_factor(header, column, _LEVEL_UNITS, reading)
    return np.asarray(_linear(header, column, level, lines, reading), complex)


def doubt_decibels(header: Header, column: Column, power: Real, reading: Reading) -> None:
    """Warn of a column of power that may be in dB. A beam's linear power stays near its floor almost everywhere."""
    lowest, middle = np.percentile(power, [1, 50])
    if column.unit is None and 10 <= np.ptp(power) <= 200 and middle - lowest > 0.25 * (power.max() - lowest):
        name = quoted(column.heading)
        reading.warnings.append(
            f"Column {name} of {header.path.name} has no unit and is read as linear power, but its values, "
            f"{power.min():.3g} to {power.max():.3g}, may be levels in dB. Say which under [import.columns]: "
            f"power_db = {name}, or power_linear = {name}."
        )


def _linear(header: Header, column: Column, level: Real, lines: Index, reading: Reading) -> Real:
    in_db, name = column.unit == "db", quoted(column.heading)
    if not (in_db or column.unit is None or _LINEAR.fullmatch(column.unit)):
        return level * unit_factor(header, column, _LEVEL_UNITS, reading)
    wrong = level > _LOUDEST_DB if in_db else level < 0
    if wrong.any():
        row = int(wrong.argmax())
        stated, meant = ("in dB", "linear") if in_db else ("linear", "db")
        problem = (
            f"{header.path}, {header.row(lines[row])}: {level[row]:g} in column {name} is not an amplitude that is "
            f"{stated}. Correct it, or state the unit under [import.columns]: {column.role}_{meant} = {name}."
        )
        if column.unit:
            raise InputError(problem, key="import.columns")
        reading.need(replace(_unit_need(column, problem, "db", _LEVEL_UNITS), suggested="db"))
    elif column.unit is None and _looks_like_decibels(level):
        doubt = (
            f"Column {name} of {header.path.name} has no unit and is read as a linear amplitude, but its values, "
            f"{level.min():.3g} to {level.max():.3g}, look like levels in dB, such as dBuV. If they are, every "
            f"result is wrong. Say which under [import.columns]: {column.role}_db = {name}, or "
            f"{column.role}_linear = {name}."
        )
        reading.warnings.append(doubt)
        reading.need(replace(_unit_need(column, doubt, "db", _LEVEL_UNITS), required=False))
    return 10 ** (level / 20) if in_db else level


def _looks_like_decibels(level: Real) -> bool:
    """Most of a beam's linear amplitudes are small against its peak. In dB they are not."""
    peak = level.max()
    return bool(np.ptp(level) >= 10 and peak <= _LOUDEST_DB / 2 and np.median(level) > 0.15 * peak)


def _radians(header: Header, column: Column, phase: Real, reading: Reading) -> Real:
    factor, span = unit_factor(header, column, ANGLE_RAD, reading), float(np.ptp(phase))
    # A wrapped phase spans one turn, in whichever unit it really is.
    other, turn = ("radians", 2 * math.pi) if column.unit == "deg" else ("degrees", 360.0)
    if column.unit in ANGLE_RAD and 0.75 * turn < span <= 1.001 * turn:
        reading.warnings.append(
            f"Column {quoted(column.heading)} of {header.path.name} is read in {column.unit} but spans "
            f"{span:.4g}, as a phase in {other} would. Check its unit."
        )
    return phase * factor
