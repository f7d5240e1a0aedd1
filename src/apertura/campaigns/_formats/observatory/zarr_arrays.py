"""Arrays of a zarr store of format 2, read as data only.

Such a store names its own decoders, of which one unpickles; and it reads a lost chunk as zeros. So each array is
checked before zarr opens it.
"""

import json
import math
import struct
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.observatory.beam_file import damaged
from apertura.campaigns._formats.text import refusing_unreadable

_BLOSC_HEAD = struct.Struct("<4xI4xI")  # the sizes unpacked and packed


def store_files(store: Path) -> list[Path]:
    """Return every file of a store, in a fixed order."""
    with refusing_unreadable(store):
        return sorted(path for path in store.rglob("*") if path.is_file())


def attributes(folder: Path) -> dict[str, Any]:
    return _json(folder / ".zattrs") if (folder / ".zattrs").exists() else {}


class StoredArray:
    """An array whose type is one of NumPy's `kinds`, and which has so many dimensions."""

    def __init__(self, folder: Path, kinds: str, dimensions: int) -> None:
        self._folder, described = folder, _json(folder / ".zarray")
        try:
            self.shape, self._chunks = (tuple(map(int, described[key])) for key in ("shape", "chunks"))
            dtype, codec = np.dtype(str(described["dtype"])), (described["compressor"] or {"id": None})["id"]
        except (KeyError, TypeError, ValueError, OverflowError, SyntaxError):
            raise damaged(folder, "its .zarray does not describe an array") from None
        if dtype.kind not in kinds or described.get("filters") or codec not in (None, "blosc"):
            raise InputError(
                f"{folder} is not stored as astrohack stores it, as plain values packed with Blosc. Extract it again."
            )
        if {len(self.shape), len(self._chunks)} != {dimensions} or min(*self.shape, *self._chunks) < 1:
            raise damaged(folder, "it is empty, or has the wrong number of dimensions")
        self._chunk_bytes, self._is_packed = math.prod(self._chunks) * dtype.itemsize, codec is not None
        self._separator = "/" if described.get("dimension_separator") == "/" else "."
        self._item_bytes = dtype.itemsize

    def read(self, *parts: slice) -> NDArray[Any]:
        """Return these slices of the first dimensions, with all of the others."""
        import zarr

        parts += (slice(None),) * (len(self.shape) - len(parts))
        spans = [part.indices(size)[:2] for part, size in zip(parts, self.shape, strict=True)]
        wanted_bytes = math.prod(stop - start for start, stop in spans) * self._item_bytes
        if max(wanted_bytes, self._chunk_bytes) > _limits.STORED_ARRAY_BYTES:
            raise InputError(
                f"{self._folder} is larger than {_limits.STORED_ARRAY_BYTES / 1e6:,.0f} MB, the limit. Average the "
                "channels or the times, and extract it again."
            )
        chunks = (range(a // size, -(-b // size)) for (a, b), size in zip(spans, self._chunks, strict=True))
        for index in product(*chunks):
            self._check_chunk(self._separator.join(map(str, index)))
        try:
            return np.asarray(zarr.open_array(self._folder.absolute(), mode="r", zarr_format=2)[parts])
        except Exception:  # zarr and Blosc raise all kinds on a damaged chunk
            raise damaged(self._folder, "it cannot be unpacked") from None

    def _check_chunk(self, name: str) -> None:
        path = self._folder / name
        if not path.is_file():
            raise damaged(self._folder, f"its chunk {name} is missing")
        with refusing_unreadable(path), path.open("rb") as file:
            size, head = path.stat().st_size, file.read(_BLOSC_HEAD.size).ljust(_BLOSC_HEAD.size, b"\0")
        stated = _BLOSC_HEAD.unpack(head) if self._is_packed else (size, size)
        if stated != (self._chunk_bytes, size):
            raise damaged(self._folder, f"its chunk {name} has the wrong size")


def _json(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise damaged(
            path.parent, f"it has no {path.name}, a hidden file that some ways of copying leave out"
        )
    with refusing_unreadable(path):
        try:
            found = json.loads(path.read_bytes()) if path.stat().st_size <= _limits.MANIFEST_BYTES else None
        except (ValueError, RecursionError):
            found = None
    if not isinstance(found, dict):
        raise damaged(path.parent, f"its {path.name} cannot be read")
    return found
