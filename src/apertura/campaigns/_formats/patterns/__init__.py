"""Far-field patterns in the files of other programs. The extension picks the reader."""

from pathlib import Path

from apertura.campaigns._errors import InputError
from apertura.campaigns._formats.patterns.chamber import read_chamber_cut
from apertura.campaigns._formats.patterns.cst_source import read_ffs
from apertura.campaigns._formats.patterns.cst_text import is_cst_text, read_cst_text
from apertura.campaigns._formats.patterns.feko import read_ffe
from apertura.campaigns._formats.patterns.grasp import read_cut, read_grd
from apertura.campaigns._formats.patterns.hfss import read_ffd
from apertura.campaigns._formats.patterns.lines import Lines
from apertura.campaigns._formats.patterns.tables import ChamberCut, PatternTable

_READERS = {".ffs": read_ffs, ".cut": read_cut, ".grd": read_grd, ".ffd": read_ffd, ".ffe": read_ffe}


def read_file(path: Path, co: str | None) -> list[PatternTable] | ChamberCut:
    """A table for each frequency or set. `co` is the polarisation that a column named Copol stands for."""
    lines = Lines(path)
    if reader := _READERS.get(path.suffix.lower()):
        tables = reader(lines)
    elif is_cst_text(lines):
        tables = [read_cst_text(lines, co)]
    else:
        return read_chamber_cut(lines)
    if not all(table.ludwig.any() for table in tables):
        raise InputError(f"{path} holds a field that is zero everywhere. Export it again.")
    return tables


def read_patterns(path: Path, co: str | None) -> list[PatternTable]:
    """As `read_file`, where phase is needed."""
    found = read_file(path, co)
    if isinstance(found, ChamberCut):
        raise InputError(
            f"{path} is a two-column cut, which has no phase. Name a pattern with phases: CST text, "
            f"{', '.join(_READERS)}."
        )
    return found
