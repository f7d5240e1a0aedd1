"""Zarr groups of named arrays, with their attributes as plain JSON."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.errors import StoreError
from apertura.campaigns._core.result import Array
from apertura.campaigns._store.arrays import METADATA, StoredArray, write_array
from apertura.campaigns._store.durable import replacing, sync_folder


def write_attributes(group: Path, attributes: Mapping[str, Any]) -> None:
    group.mkdir(exist_ok=True)
    document = {"zarr_format": 3, "node_type": "group", "attributes": attributes}
    with replacing(group / METADATA) as scratch:
        scratch.write_text(json.dumps(document, indent=1, allow_nan=False), encoding="utf-8")
    sync_folder(group.parent)


def write_group(group: Path, arrays: Mapping[str, Array], attributes: Mapping[str, Any]) -> None:
    write_attributes(group, {**attributes, "arrays": list(arrays)})
    for name, array in arrays.items():
        write_array(group / name, array)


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
        array = self._opened(name)
        rows = array.rows_in_a_chunk
        if index is not None:
            index = range(array.shape[0])[index]
            return np.array(self._chunk(array, index // rows)[index % rows])
        values = np.empty(array.shape, array.dtype)
        for start in range(0, array.shape[0], rows):
            values[start : start + rows] = self._chunk(array, start // rows)
        return values

    def array(self, name: str) -> Array:
        """A whole array, with its dimensions and units."""
        values, described = self.read(name), self._opened(name).described
        try:
            return Array(values, tuple(described["dimension_names"]), described["attributes"]["units"])
        except StoredArray.DAMAGE as error:
            raise self._damaged(self.path / name / METADATA) from error

    def _opened(self, name: str) -> StoredArray:
        try:
            return StoredArray(self.path / name)
        except StoredArray.DAMAGE as error:
            raise self._damaged(self.path / name / METADATA) from error

    def _chunk(self, array: StoredArray, number: int) -> NDArray[Any]:
        try:
            return array.chunk(number)
        except StoredArray.DAMAGE as error:
            raise self._damaged(array.chunk_file(number)) from error

    def _damaged(self, file: Path) -> StoreError:
        return StoreError(f"{file} is missing, unreadable or damaged. {self._remedy}")
