"""One array in the Zarr 3 format: raw little-endian chunks, each followed by its CRC-32C.

Measurements do not compress, but damage must show. This one layout is written and read here, because importing the
zarr library takes a third of the time of `show`. The library reads any other layout, and the tests compare with it.
"""

import json
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.result import Array

METADATA = "zarr.json"
_CHUNK_BYTES = 1 << 20
_CHECKSUM_BYTES = 4
_CHUNK_KEYS = {"name": "default", "configuration": {"separator": "/"}}
_FILL_VALUES = {"f": "NaN", "c": ["NaN", 0.0], "i": 0, "u": 0, "b": False}


def write_array(folder: Path, array: Array) -> None:
    """Write an array of numbers, chunked along its first dimension so that one frequency is quick to read."""
    values = array.values
    rows = min(len(values), max(1, _CHUNK_BYTES // values[:1].nbytes))
    described = {
        "shape": values.shape,
        "data_type": values.dtype.name,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": (rows, *values.shape[1:])}},
        "chunk_key_encoding": _CHUNK_KEYS,
        "fill_value": _FILL_VALUES[values.dtype.kind],
        "codecs": _codecs(values.dtype),
        "attributes": {"units": array.units},
        "dimension_names": array.dimensions,
        "zarr_format": 3,
        "node_type": "array",
    }
    folder.mkdir()
    (folder / METADATA).write_text(json.dumps(described, indent=1), encoding="utf-8")
    for number, start in enumerate(range(0, len(values), rows)):
        part = np.ascontiguousarray(values[start : start + rows], values.dtype.newbyteorder("<"))
        # The format has every chunk at its full size, so the last is padded.
        content = part.tobytes().ljust(rows * part[0].nbytes, b"\0")
        file = _chunk_file(folder, number, values.ndim)
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("wb") as opened:
            opened.write(content)
            opened.write(_checksum(content))


class StoredArray:
    """An array, opened for reading. Damage raises one of `DAMAGE`."""

    DAMAGE = (OSError, ValueError, KeyError, IndexError, TypeError, RuntimeError)

    def __init__(self, folder: Path) -> None:
        self._folder, self.described = folder, json.loads((folder / METADATA).read_bytes())
        self.shape = tuple(int(size) for size in self.described["shape"])
        self.dtype = np.dtype(self.described["data_type"])
        self._chunk_shape = tuple(self.described["chunk_grid"]["configuration"]["chunk_shape"])
        self.rows_in_a_chunk = int(self._chunk_shape[0])
        if self.rows_in_a_chunk < 1 or min(self.shape) < 1 or self._chunk_shape[1:] != self.shape[1:]:
            raise ValueError("the chunks do not fit the array")

    def chunk_file(self, number: int) -> Path:
        return _chunk_file(self._folder, number, len(self.shape))

    def chunk(self, number: int) -> NDArray[Any]:
        """Return the rows of one chunk. They may be read-only."""
        # First, since zarr would read a missing chunk as the fill value.
        stored = self.chunk_file(number).read_bytes()
        if self.described["codecs"] != _codecs(self.dtype):
            import zarr

            return np.asarray(zarr.open_array(self._folder, mode="r", zarr_format=3).blocks[number])
        content = stored[:-_CHECKSUM_BYTES]
        if _checksum(content) != stored[-_CHECKSUM_BYTES:]:
            raise ValueError("the checksum differs")
        whole = np.frombuffer(content, self.dtype.newbyteorder("<")).reshape(self._chunk_shape)
        return whole[: self.shape[0] - number * self.rows_in_a_chunk]


def _codecs(dtype: np.dtype[Any]) -> list[dict[str, Any]]:
    byte_order = {"configuration": {"endian": "little"}} if dtype.itemsize > 1 else {}
    return [{"name": "bytes", **byte_order}, {"name": "crc32c"}]


def _chunk_file(folder: Path, number: int, dimensions: int) -> Path:
    return folder.joinpath("c", str(number), *["0"] * (dimensions - 1))


def _checksum(content: bytes) -> bytes:
    return int(google_crc32c.value(content)).to_bytes(_CHECKSUM_BYTES, "little")
