"""Far fields from Ansys HFSS: its far-field data (.ffd), and a report exported as CSV.

A report has levels and no phases. Its long form has a column for each angle. Its wide form has a column for each cut,
under a heading such as `dB(GainTotal) [] - Freq='10GHz' Phi='90deg'`.
"""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import FREQUENCY_HZ
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.lines import Lines, headings_of
from apertura.campaigns._formats.patterns.tables import LevelOf, PatternTable, from_spherical
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Real

_UNITS = {
    "theta": {"deg": 1.0, "rad": 180 / math.pi},
    "phi": {"deg": 1.0, "rad": 180 / math.pi},
    "freq": FREQUENCY_HZ,
}
_SWEEP = re.compile(r"(theta|phi|freq)\s*\[(\w*)\]")
_FIXED = re.compile(r"([\w$]+)='([^']*)'")
_TRACE = re.compile(
    r"(?:(?P<function>\w+)\()?(?P<quantity>(?:realized|system)?gain|dir|re)"
    r"(?P<part>total|rhcp|lhcp|l3x|l3y|theta|phi)\)?(?:_\d+)?\s*(?:\[(?P<unit>\w*)\])?(?:\s*-.*)?"
)
_LEVEL_FUNCTION = re.compile(r"(?:mag|abs|normalize|db(?:10|20)?(?:normalize)?)?")
_PARTS: dict[str, LevelOf] = {"rhcp": "rhcp", "lhcp": "lhcp", "l3x": "x", "l3y": "y"}
_WHOLE_FIELD = [("total",), ("theta", "phi"), ("rhcp", "lhcp"), ("l3x", "l3y")]
_GAINS = {"gain": "peak gain", "realizedgain": "peak realized gain", "dir": "directivity"}
_VOLTS = {"kv": 1e3, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}
_EXPORT_AGAIN = "Export dB(GainTotal) against Theta and Phi, or export the fields as a .ffd file."


def read_ffd(lines: Lines) -> list[PatternTable]:
    """phi varies fastest. A file with no Frequencies line holds for every frequency."""
    axes = []
    for _ in ("theta", "phi"):
        start, stop, count = lines.numbers(3)
        axes.append(np.linspace(start, stop, lines.count(count)))
    by_frequency = lines.peek().lower().startswith("frequenc")
    tables = []
    for _ in range(lines.count(_keyed(lines, "Frequencies")) if by_frequency else 1):
        hertz = _keyed(lines, "Frequency") if by_frequency else None
        parts = lines.block(axes[0].size * axes[1].size, 4)
        theta, phi = (grid.ravel() for grid in np.meshgrid(*axes, indexing="ij"))
        tables.append(from_spherical(lines.path, hertz, theta, phi, parts))
    lines.finish()
    return tables


def _keyed(lines: Lines, key: str) -> float:
    line = lines.take()
    value = as_number(line[len(key) :].strip(" \t,;")) if line.lower().startswith(key.lower()) else None
    if value is None or not 0 < value < 1e15:
        raise lines.refusal(f"{key} and a number belong where {quoted(line)} stands")
    return value


@dataclass(frozen=True)
class _Trace:
    column: int
    function: str
    quantity: str
    part: str
    unit: str
    fixed: dict[str, str]


def is_hfss_report(head: list[str]) -> bool:
    """Whether one of a file's first lines heads a far-field quantity against both angles."""
    return any(map(_is_heading, head))


def read_hfss_report(lines: Lines) -> list[PatternTable]:
    """Return a table for each frequency: of the total field if the report gives it, and else of one component."""
    path = lines.path
    while not _is_heading(line := lines.take()):
        pass
    headings, separator = headings_of(line)
    numbers = lines.columns(separator, len(headings))
    traces, level_of = _chosen(path, _traces(headings))
    _refuse_variations(path, headings, numbers, traces)
    by_part = defaultdict(list)
    for trace in traces:
        place = [_coordinate(path, name, headings, numbers, trace) for name in ("freq", "theta", "phi")]
        rows = np.column_stack([*place, _power(path, trace, numbers[:, trace.column])])
        by_part[trace.part].append(rows[~np.isnan(rows).any(axis=1)])
    first, *others = (np.concatenate(blocks) for blocks in by_part.values())
    if not first.size or not all(np.array_equal(first[:, :3], other[:, :3]) for other in others):
        raise InputError(
            f"{path} has no levels, or has its components in different directions. {_EXPORT_AGAIN}"
        )
    power = first[:, 3] + sum(other[:, 3] for other in others)
    doubts = []
    if len(first) * len(by_part) < len(numbers) * len(traces):
        doubts.append(f"{path.name} has empty cells. Their directions are left out.")
    gain = None if "normalize" in traces[0].function else _GAINS.get(traces[0].quantity)
    tables = []
    for hertz in np.unique(first[:, 0]):
        at = first[:, 0] == hertz
        stated = {gain: 10 * math.log10(power[at].max())} if gain and power[at].any() else {}
        level = np.array([np.sqrt(power[at]), 0j * power[at]])
        table = PatternTable(path, float(hertz) or None, first[at, 1], first[at, 2], level)
        tables.append(replace(table, doubts=doubts, level_of=level_of, stated_dbi=stated))
    return tables


def _is_heading(line: str) -> bool:
    text = folded(line[:2000])
    if not all(re.search(rf"(?<![a-z(]){angle}(\s*\[|=')", text) for angle in ("theta", "phi")):
        return False
    return any(map(_TRACE.fullmatch, headings_of(text)[0]))


def _traces(headings: list[str]) -> list[_Trace]:
    return [
        _Trace(column, fixed=dict(_FIXED.findall(heading)), **found.groupdict(default=""))
        for column, heading in enumerate(headings)
        if (found := _TRACE.fullmatch(heading[:2000]))
    ]


def _chosen(path: Path, traces: list[_Trace]) -> tuple[list[_Trace], LevelOf]:
    """The traces of one quantity that give the total field, or else one polarisation."""
    levels = [trace for trace in traces if _LEVEL_FUNCTION.fullmatch(trace.function)]
    for parts in [*_WHOLE_FIELD, *((part,) for part in _PARTS)]:
        for quantity, function in dict.fromkeys((trace.quantity, trace.function) for trace in levels):
            # Components that were each scaled to their own peak cannot be added.
            if len(parts) > 1 and "normalize" in function:
                continue
            alike = [trace for trace in levels if (trace.quantity, trace.function) == (quantity, function)]
            found = [trace for trace in alike if trace.part in parts]
            if {trace.part for trace in found} == set(parts):
                return found, "total" if parts in _WHOLE_FIELD else _PARTS[parts[0]]
    raise InputError(
        f"{path} is an HFSS report with no level of the total field, nor of a circular or Ludwig 3 component. "
        f"{_EXPORT_AGAIN}"
    )


def _refuse_variations(path: Path, headings: list[str], numbers: Real, traces: list[_Trace]) -> None:
    """A design's variables come before the angles in the long form, and in the headings in the wide form."""
    sweeps = [column for column, heading in enumerate(headings) if _SWEEP.fullmatch(heading)]
    varied = [
        heading
        for heading, values in zip(headings[: max(sweeps, default=0)], numbers.T, strict=False)
        if not (_SWEEP.fullmatch(heading) or _TRACE.fullmatch(heading)) and np.unique(values).size > 1
    ]
    for name in sorted({name for trace in traces for name in trace.fixed} - set(_UNITS)):
        if len({trace.fixed.get(name) for trace in traces}) > 1:
            varied.append(name)
    if varied:
        raise InputError(
            f"{path} holds several designs, which differ in {quoted(varied[0])}. Export one alone."
        )


def _coordinate(path: Path, name: str, headings: list[str], numbers: Real, trace: _Trace) -> Real:
    """In degrees or hertz, for each row. A frequency that is not given is 0."""
    for column, heading in enumerate(headings):
        if (sweep := _SWEEP.fullmatch(heading)) and sweep[1] == name:
            if sweep[2] not in _UNITS[name]:
                raise InputError(f"{path}: the unit of {quoted(heading)} is not known. {_EXPORT_AGAIN}")
            return np.asarray(numbers[:, column] * _UNITS[name][sweep[2]])
    if name == "freq" and name not in trace.fixed:
        return np.zeros(len(numbers))
    fixed = re.fullmatch(r"(.*\d)\s*([a-z]+)", trace.fixed.get(name, ""))
    value = as_number(fixed[1]) if fixed else None
    if not fixed or value is None or not abs(value) < 1e15 or fixed[2] not in _UNITS[name]:
        raise InputError(
            f"{path}: column {trace.column + 1} does not say its {name.capitalize()}. {_EXPORT_AGAIN}"
        )
    return np.full(len(numbers), value * _UNITS[name][fixed[2]])


def _power(path: Path, trace: _Trace, values: Real) -> Real:
    is_field = trace.quantity == "re"
    if trace.function.startswith("db"):
        per_decade = {"10": 10, "20": 20}.get(trace.function[2:4], 20 if is_field else 10)
        values = 10 ** (np.minimum(values, 300) / per_decade)
    elif (values < 0).any():
        raise InputError(
            f"{path}: column {trace.column + 1} has negative levels, but is not in dB. {_EXPORT_AGAIN}"
        )
    else:
        values = values * _VOLTS.get(trace.unit, 1.0)
    return values**2 if is_field else values
