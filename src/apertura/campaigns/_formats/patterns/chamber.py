"""A cut from a far-field chamber: two columns, the angle and the level."""

import re

import numpy as np

from apertura.campaigns._errors import InputError
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.lines import Lines, cells_of
from apertura.campaigns._formats.patterns.tables import ChamberCut
from apertura.engine._base import decibels

_FEWEST = 5


def read_chamber_cut(lines: Lines) -> ChamberCut:
    """Degrees, unless the heading says radians. Levels are in dB if it says so or if one is negative."""
    lines.rows = [(number, _two_cells(line)) for number, line in lines.rows]
    heading = ""
    while lines.left and not _is_data(lines.peek()):
        heading = f"{heading[-200:]} {lines.take().lower()}"
    if len(cells_of(lines.peek())) != 2:
        raise InputError(
            f"{lines.path} is not a pattern in a layout that is read. Name a CST text export, a .ffs, .cut, .grd, "
            ".ffd or .ffe file, or a cut in two columns: angle and level."
        )
    while not _is_data(lines.rows[-1][1]) and lines.rows[-1][1][:1] not in "+-.0123456789":
        lines.rows.pop()  # a remark below the data
    angle, level = lines.block(lines.left, 2).T
    if re.search(r"\brad(ians?)?\b|_rad\b", heading):
        angle = np.degrees(angle)
    if not (re.search(r"(?<![a-z])db", heading) or level.min() < 0):
        if not re.search(r"(?<![a-z])lin|v/m", heading):
            raise InputError(
                f"{lines.path} has no negative level, so dB cannot be told from a linear amplitude. Put a heading "
                "above the data: angle_deg level_db, or angle_deg amplitude_linear."
            )
        level = decibels(level)
    angle, first = np.unique(((angle + 180) % 360 - 180).round(6), return_index=True)
    if (
        first.size < max(_FEWEST, level.size - 1) or np.abs(level).max() > 400
    ):  # a full turn ends where it began
        raise InputError(
            f"{lines.path} is not one cut of {_FEWEST} or more different angles, with levels in dB. Put the "
            "angle first, and each cut in a file of its own."
        )
    return ChamberCut(lines.path, angle, level[first])


def _two_cells(line: str) -> str:
    """In a row of two numbers, a lone comma parts them."""
    line = line.replace('"', "")
    return line.replace(",", " ") if re.fullmatch(r"[^\s,;]+,[^\s,;]+", line) else line


def _is_data(line: str) -> bool:
    cells = cells_of(line[:1000])
    return len(cells) > 1 and all(as_number(cell) is not None for cell in cells)
