"""Far-field patterns in the files of other programs. The extension picks the reader, or else the first lines do."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns.bases import refuse_broken
from apertura.campaigns._formats.patterns.chamber import is_chamber_cut, read_chamber_cut
from apertura.campaigns._formats.patterns.cst import is_cst_text, read_cst_text, read_ffs
from apertura.campaigns._formats.patterns.exported import is_exported, read_exported
from apertura.campaigns._formats.patterns.feko import read_ffe
from apertura.campaigns._formats.patterns.grasp import read_cut, read_grd
from apertura.campaigns._formats.patterns.hfss import is_hfss_report, read_ffd, read_hfss_report
from apertura.campaigns._formats.patterns.lines import HEAD_LINES, Lines
from apertura.campaigns._formats.patterns.nsi import is_nsi_listing, read_nsi_listing
from apertura.campaigns._formats.patterns.others import refuse_by_extension
from apertura.campaigns._formats.patterns.tables import ChamberCut, PatternTable
from apertura.campaigns._formats.patterns.ticra_sph import read_sph
from apertura.campaigns._formats.text import open_text

_READERS = {
    ".ffs": read_ffs,
    ".cut": read_cut,
    ".grd": read_grd,
    ".sph": read_sph,
    ".ffd": read_ffd,
    ".ffe": read_ffe,
}
_HEAD_CHARACTERS = 65_536


def looks_like_pattern(path: Path) -> bool:
    """Whether the extension or the first lines are those of a far-field pattern."""
    if path.suffix.lower() in _READERS:
        return True
    head, layouts = _head(path), (is_cst_text, is_nsi_listing, is_hfss_report, is_exported, is_chamber_cut)
    return bool(head) and any(fits(head) for fits in layouts)


def looks_like_chamber_cut(path: Path) -> bool:
    """Whether a file is two columns, of angle and level. Such a pattern is a turntable's scan too."""
    return path.suffix.lower() not in _READERS and bool(head := _head(path)) and is_chamber_cut(head)


def _head(path: Path) -> list[str]:
    try:
        # Only the start is read. A file past the limit is refused later, as a pattern.
        with open_text(path, 1000 * _limits.PATTERN_BYTES) as file:
            text = file.read(_HEAD_CHARACTERS)
    except (InputError, ValueError):
        return []
    return [line.strip() for line in text.split("\n") if line.strip(" \t,;")][:HEAD_LINES]


def read_file(path: Path, co: str | None) -> list[PatternTable] | ChamberCut:
    """A table for each frequency or set. `co` is the polarisation that a column named Copol stands for."""
    refuse_by_extension(path)
    lines = Lines(path)
    if reader := _READERS.get(path.suffix.lower()):
        tables = reader(lines)
    elif is_cst_text(lines.head):
        tables = [read_cst_text(lines, co)]
    elif is_nsi_listing(lines.head):
        tables = read_nsi_listing(lines)
    elif is_hfss_report(lines.head):
        tables = read_hfss_report(lines)
    elif is_exported(lines.head):
        tables = read_exported(lines, co)
    else:
        return read_chamber_cut(lines)
    if not all(table.ludwig.any() for table in tables):
        raise InputError(f"{path} holds a field that is zero everywhere. Export it again.")
    tables = [_within_half_a_turn(table) for table in tables]
    for table in tables:
        refuse_broken(table)
    return tables


def read_patterns(path: Path, co: str | None) -> list[PatternTable]:
    """As `read_file`, where phase is needed."""
    found = read_file(path, co)
    if isinstance(found, ChamberCut):
        raise InputError(
            f"{path} is a two-column cut, which has no phase. Name a pattern with phases: CST text, "
            f"{', '.join(_READERS)}."
        )
    if found[0].level_of:
        raise InputError(
            f"{path} is an HFSS report of levels, which has no phase. In HFSS, export the far field as a .ffd file."
        )
    return found


def _within_half_a_turn(table: PatternTable) -> PatternTable:
    """A theta of 350 deg is one of -10 deg, and Ludwig 3's components are the same for both."""
    theta = table.theta_deg
    if table.raster or np.abs(theta).max() <= 180.0001:
        return table
    return replace(table, theta_deg=np.where(np.abs(theta) > 180.0001, (theta + 180) % 360 - 180, theta))
