"""Which of the paths that a user names are the scans, and which is which."""

import re
from collections.abc import Sequence
from pathlib import Path

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.observatory import is_zarr
from apertura.campaigns._formats.text import folded, refusing_unreadable
from apertura.campaigns._formats.touchstone import SUFFIX, touchstone_files

_DATA = re.compile(r"\.(csv|tsv|txt|dat|asc|prn|fld|efe|mat|h5|hdf5?|nc|np[yz]|xlsx|grd|fits?|fts)")
_NOT_DATA = re.compile(r"[.~]|readme|licen[cs]e|notes")
_ROLE_WORDS = {
    "x": {"x", "ex", "h", "hpol", "horizontal"},
    "y": {"y", "ey", "v", "vpol", "vertical"},
    "first": {"co", "copol", "copolar"},
    "second": {"cx", "cross", "crosspol", "crosspolar", "xpol", "ref", "reference"},
}
_ORDER = {"x": 0, "first": 0, None: 1, "y": 2, "second": 2}


def scans_in(paths: Sequence[Path]) -> list[Path]:
    """One or two files, or folders of Touchstone files. The one for x, or the beam map, comes first."""
    found = all_in(paths)
    if len(found) > 2:
        names = ", ".join(scan.name for scan in found[:6]) + (", ..." if len(found) > 6 else "")
        raise InputError(
            f"There are {len(found)} data files or folders ({names}). Name one scan, or the scans of the two probe "
            "orientations, or a beam map and its reference."
        )
    return sorted(found, key=lambda scan: _ORDER[named_role(scan)])


def all_in(paths: Sequence[Path]) -> list[Path]:
    """Return every file, or folder of Touchstone files, in the order given."""
    return list(dict.fromkeys(scan for path in paths for scan in _scans_at(path)))


def data_in(folder: Path) -> list[Path]:
    """Return what looks like data by its name: files and Touchstone folders in `folder`, or the folder itself."""
    try:
        return _scans_at(folder)
    except InputError:
        return []


def named_role(path: Path) -> str | None:
    """What a name such as scan-y.csv or crossPolar.mat says: "x", "y", "first" or "second"."""
    words = set(re.findall(r"[a-z]+", folded(path.name if path.is_dir() else path.stem)))
    roles = [role for role, known in _ROLE_WORDS.items() if words & known]
    return roles[0] if len(roles) == 1 else None


def _scans_at(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"There is no {path}. Name a data file, or a folder that holds one.")
    if not path.is_dir() or is_zarr(path):
        return [path.parent if SUFFIX.search(path.name) else path]
    if len(touchstone_files(path)) >= 4:
        return [path]
    with refusing_unreadable(path):
        entries = sorted(entry for entry in path.iterdir() if not _NOT_DATA.match(folded(entry.name)))
    folders = [entry for entry in entries if entry.is_dir() and touchstone_files(entry)]
    found = folders or [entry for entry in entries if _looks_like_data(entry)]
    if not found:
        raise InputError(
            f"{path} holds no data files: no tables, arrays or Touchstone files. Name the file itself."
        )
    return found


def _looks_like_data(entry: Path) -> bool:
    return (
        bool(_DATA.fullmatch(entry.suffix.lower())) if entry.is_file() else entry.name.endswith(".holog.zarr")
    )
