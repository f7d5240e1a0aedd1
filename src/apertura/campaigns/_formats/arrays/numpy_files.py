"""NumPy's .npy and .npz. An array of Python objects is a pickle, and is left unread."""

import zipfile
from pathlib import Path
from typing import IO

from numpy.lib import format as npy

from apertura.campaigns._formats.arrays.contents import Contents


def load_npy(path: Path) -> Contents:
    contents = Contents(path)
    with path.open("rb") as file:
        _add(contents, "values", file)
    return contents


def load_npz(path: Path) -> Contents:
    contents = Contents(path)
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as file:
                    _add(contents, member.removesuffix(".npy"), file)
    return contents


def _add(contents: Contents, name: str, file: IO[bytes]) -> None:
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        contents.skipped.append(name)
        return
    contents.make_room(shape, dtype)
    file.seek(0)
    contents.add((name,), npy.read_array(file, allow_pickle=False))
