"""Zarr groups of named arrays. Attributes are plain JSON, so they are read without importing zarr."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.errors import StoreError
from apertura.campaigns._core.result import Array
from apertura.campaigns._store.durable import replacing, sync_folder

_CHUNK_BYTES = 1 << 20
METADATA = "zarr.json"


def write_attributes(group: Path, attributes: Mapping[str, Any]) -> None:
    group.mkdir(exist_ok=True)
    document = {"zarr_format": 3, "node_type": "group", "attributes": attributes}
    with replacing(group / METADATA) as scratch:
        scratch.write_text(json.dumps(document, indent=1, allow_nan=False), encoding="utf-8")
    sync_folder(group.parent)


def write_group(group: Path, arrays: Mapping[str, Array], attributes: Mapping[str, Any]) -> None:
    """Write arrays as a zarr group, chunked along their first dimension so that one frequency is quick to read."""
    import zarr
    from zarr.codecs import Crc32cCodec

    write_attributes(group, {**attributes, "arrays": list(arrays)})
    for name, array in arrays.items():
        values = array.values
        rows = min(len(values), max(1, _CHUNK_BYTES // values[:1].nbytes))
        stored = zarr.create_array(
            store=group / name,  # a Path, since zarr takes a text with :: in it for a URL
            shape=values.shape,
            dtype=values.dtype,
            chunks=(rows, *values.shape[1:]),
            dimension_names=array.dimensions,
            attributes={"units": array.units},
            fill_value=np.nan if values.dtype.kind in "fc" else 0,
            compressors=[Crc32cCodec()],  # measurements do not compress, but damage must show
            config={"write_empty_chunks": True},  # so that a missing chunk always means a lost one
        )
        stored[...] = values


class Group:
    """A stored group, opened for reading. `remedy` ends every message about damage."""

    def __init__(self, path: Path, remedy: str, required: tuple[str, ...] = ()) -> None:
        self.path, self._remedy = path, remedy
        try:
            self.attributes: dict[str, Any] = dict(json.loads((path / METADATA).read_bytes())["attributes"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise self._damaged(path / METADATA) from error
        if not self.attributes.keys() >= set(required):
            raise self._damaged(path / METADATA)

    def read(self, name: str, index: int | None = None) -> NDArray[Any]:
        """A whole array, or one entry along its first dimension."""
        import zarr

        try:
            array = zarr.open_array(self.path / name, mode="r", zarr_format=3)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise self._damaged(self.path / name / METADATA) from error
        rows = array.chunks[0]
        if index is not None:
            index = range(array.shape[0])[index]
            return np.asarray(self._chunk(name, array, index // rows)[index % rows])
        values = np.empty(array.shape, array.dtype)
        for start in range(0, array.shape[0], rows):
            values[start : start + rows] = self._chunk(name, array, start // rows)
        return values

    def array(self, name: str) -> Array:
        """A whole array, with its dimensions and units."""
        values, file = self.read(name), self.path / name / METADATA
        try:
            described = json.loads(file.read_bytes())
            return Array(values, tuple(described["dimension_names"]), described["attributes"]["units"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise self._damaged(file) from error

    def _chunk(self, name: str, array: Any, number: int) -> NDArray[Any]:
        file = self.path.joinpath(name, "c", str(number), *["0"] * (array.ndim - 1))
        try:
            values = np.asarray(array.blocks[number])
            file.stat()  # zarr reads a missing chunk as the fill value
        except (OSError, ValueError, RuntimeError) as error:
            raise self._damaged(file) from error
        return values

    def _damaged(self, file: Path) -> StoreError:
        return StoreError(f"{file} is missing, unreadable or damaged. {self._remedy}")
