"""MATLAB files up to version 7, through scipy."""

import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.arrays.contents import Contents, Name
from apertura.campaigns._formats.signatures import MATLAB

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type code of a compressed variable
_CHUNK_BYTES = 16_384


def load_matlab(path: Path) -> Contents:
    from scipy.io import loadmat

    _check_unpacked_size(path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # such as a variable that is saved twice
        warnings.filterwarnings("ignore", 'Duplicate variable name "None"')  # scipy's name for every object
        variables = loadmat(path, appendmat=False)
    contents = Contents(path, is_matlab=True)
    for name, value in variables.items():
        if not name.startswith("__"):
            _collect(contents, (name,), value)
    return contents


def _collect(contents: Contents, name: Name, value: Any) -> None:
    if type(value) is not np.ndarray:  # an object, a function or a sparse matrix
        contents.skipped.append("an object" if name == ("None",) else ".".join(name))
    elif value.dtype.names:
        for field in value.dtype.names:
            entries = list(value[field].ravel(order="F"))
            if len(entries) == 1:
                _collect(contents, (*name, field), entries[0])
            elif all(type(entry) is np.ndarray and entry.size == 1 for entry in entries):
                # An array of structs, with one for each point.
                _collect(contents, (*name, field), np.array([entry.item() for entry in entries]))
            else:
                contents.skipped.append(".".join((*name, field)))
    else:
        contents.make_room(value.shape, value.dtype)
        contents.add(name, value)


def _check_unpacked_size(path: Path) -> None:
    """scipy unpacks whatever it is given, so the compressed variables are measured first."""
    with path.open("rb") as file:
        head, total = file.read(_HEADER_BYTES), 0
        byte_order = "<" if head.endswith(b"IM") else ">"
        while head.startswith(MATLAB) and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(byte_order + "II", tag)
            end, unpacker = file.tell() + size, zlib.decompressobj()
            while kind == _COMPRESSED and (chunk := file.read(min(_CHUNK_BYTES, end - file.tell()))):
                total += len(unpacker.decompress(chunk))
                if total > _limits.TABLE_BYTES:
                    raise InputError(
                        f"{path} unpacks to more than {_limits.TABLE_BYTES / 1e6:,.0f} MB, the limit. "
                        "Save only the scan."
                    )
            file.seek(end)
