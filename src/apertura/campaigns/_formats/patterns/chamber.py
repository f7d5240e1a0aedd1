"""A cut from a far-field chamber: two columns, the angle and the level."""

import math
import re
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.lines import Lines, cells_of, noted_frequency, numbers_in
from apertura.campaigns._formats.patterns.others import not_a_pattern
from apertura.campaigns._formats.patterns.tables import ChamberCut
from apertura.engine._base import Real, decibels

_FEWEST = 5
_ANGLE = re.compile(
    r"(?<![a-z])(angle|angolo|theta|phi|az|el(?!e[cm])|deg|pos)|_rad|[(\[]rad|\N{DEGREE SIGN}"
)
_LEVEL = re.compile(r"(?<![a-z])(db|level|gain|ampl|mag|power)")


def is_chamber_cut(head: list[str]) -> bool:
    """Whether a file's first lines are two columns under the headings of an angle and a level."""
    rows = [_two_cells(line[:1000]) for line in head]
    first = next((i for i, row in enumerate(rows) if numbers_in(row) > 1), 0)
    heading = " ".join(rows[max(first - 2, 0) : first]).lower()
    if re.search(r"phase|freq\w*\s*[\[(_,;]", heading):
        return False
    return bool(_ANGLE.search(heading) and _LEVEL.search(heading)) and len(cells_of(rows[first])) == 2


def read_chamber_cut(lines: Lines) -> ChamberCut:
    """Only the line above the data is a heading. With none, the columns are degrees, then dB with some below zero."""
    lines.rows = [(number, _two_cells(line)) for number, line in lines.rows]
    heading = ""
    while lines.left and numbers_in(lines.peek()) < 2:
        if _LEVEL.search(heading) and _ends_in_a_number(lines.peek()) and not _ends_in_a_number(heading):
            lines.numbers(2)  # a first row with a bad angle, which must not pass for a note
        line = lines.take().lower()[:300]
        heading = line if _ANGLE.search(line) else heading if not line.strip("-=_#! ") else ""
    if (count := len(cells_of(lines.peek()))) != 2:
        raise not_a_pattern(lines.path, lines.head, count)
    while numbers_in(lines.rows[-1][1]) < 2 and lines.rows[-1][1][:1] not in "+-.0123456789":
        lines.rows.pop()  # a remark below the data
    angle, level = lines.block(lines.left, 2).T
    level_word, angle_word = _LEVEL.search(heading), _ANGLE.search(heading)
    if level_word and angle_word and level_word.start() < angle_word.start():
        angle, level = level, angle
    angle, level = _degrees(lines.path, angle, heading), _decibels(lines.path, level, heading)
    turned, first = np.unique(((angle + 180) % 360 - 180).round(6), return_index=True)
    is_in_order = (np.diff(angle) > 0).all() or (np.diff(angle) < 0).all()
    is_even = first.size >= _FEWEST and np.ptp(np.diff(turned)) < np.ptp(turned) / 20
    is_swept = first.size >= _FEWEST and (is_in_order or is_even or heading)
    # A full turn ends where it began.
    if first.size < level.size - 1 or np.abs(level).max() > 400 or not is_swept:
        raise InputError(
            f"{lines.path} is not one cut of {_FEWEST} or more different angles, with levels in dB. Put the "
            "angle first, and each cut in a file of its own."
        )
    return ChamberCut(lines.path, turned, level[first], noted_frequency(lines.head))


def _degrees(path: Path, angle: Real, heading: str) -> Real:
    if re.search(r"(?<![a-z])rad(ians?)?(?![a-z.])", heading):
        return np.degrees(angle)
    if np.abs(angle).max() <= 2 * math.pi + 0.01 and not re.search("deg|\N{DEGREE SIGN}", heading):
        raise InputError(
            f"{path} has angles that could be degrees or radians. Head them angle_deg or angle_rad."
        )
    return angle


def _decibels(path: Path, level: Real, heading: str) -> Real:
    if re.search(r"(?<![a-z])db", heading) or level.min() < 0:
        return level
    kind = re.search("(power|gain|direct)|ampl|mag|field|v/m", heading)
    if kind and re.search(r"(?<![a-z])lin|v/m", heading):
        return decibels(level) / (2 if kind[1] else 1)
    raise InputError(
        f"{path} has no negative level, so its unit cannot be told. Put a heading above the data: angle_deg, then "
        "level_db, amplitude_linear or power_linear."
    )


def _two_cells(line: str) -> str:
    """Split a row of two numbers. A single comma between them is the separator, not a decimal mark."""
    line = line.replace('"', "")
    return line.replace(",", " ") if re.fullmatch(r"[^\s,;]+,[^\s,;]+", line) else line


def _ends_in_a_number(line: str) -> bool:
    return any(as_number(cell) is not None for cell in cells_of(line[:1000])[-1:])
