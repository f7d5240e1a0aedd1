"""A file of records, each of one fixed size and with its own checksum, so that damage to one spares the rest."""

import os
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._store.durable import sync_folder

Records = NDArray[np.void]

_CHECKSUM_BYTES = 4
_BATCH_BYTES = 8_000_000


def record_type(axes: int, parameters: int, frequencies: int) -> np.dtype[np.void]:
    head = [("step", "<u4"), ("orientation", "u1"), ("is_return", "?"), ("time_s", "<f8")]
    values = ("values", "<c16", (parameters, frequencies))
    return np.dtype([*head, ("position", "<f8", (axes,)), values, ("checksum", "<u4")])


class RecordFile:
    def __init__(self, path: Path, record: np.dtype[np.void]) -> None:
        self._path, self._record, self._size = path, record, record.itemsize

    def slots(self) -> int:
        """How many whole records the file has room for, sound or not."""
        return self._path.stat().st_size // self._size if self._path.exists() else 0

    def written(self, at_least: int) -> int:
        """The slots up to the last that was written to its end. A power cut leaves zeros in those after it."""
        count = self.slots()
        if count <= at_least:
            return count
        with self._path.open("rb") as file:
            while count > at_least:
                file.seek((count - 1) * self._size)
                if any((record := file.read(self._size))[-_CHECKSUM_BYTES:]) or _is_sound(record):
                    break
                count -= 1
        return count

    def sound(self, start: int, stop: int, *, in_order: bool) -> Records:
        """The undamaged records in these slots. With `in_order`, a record's step must be the number of its slot."""
        if stop <= start:
            return np.zeros(0, self._record)
        records = np.fromfile(self._path, self._record, stop - start, offset=start * self._size)
        kept = np.array([_is_sound(row.tobytes()) for row in records.view(f"V{self._size}")], bool)
        if in_order:
            kept &= records["step"] == start + np.arange(records.size)
        return records if kept.all() else records[kept]

    def batches(self, start: int, stop: int) -> Iterator[Records]:
        """The undamaged records of a file in order, a few megabytes at a time."""
        batch = max(1, _BATCH_BYTES // self._size)
        for first in range(start, stop, batch):
            yield self.sound(first, min(first + batch, stop), in_order=True)

    def write(self, slot: int, fields: tuple[object, ...]) -> None:
        """Add the checksum, and return when the record is on the disk."""
        body = np.array((*fields, 0), self._record).tobytes()[:-_CHECKSUM_BYTES]
        data, is_new = body + _checksum(body), not self._path.exists()
        descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666)
        try:
            if is_new or slot == 0:
                sync_folder(self._path.parent)
                sync_folder(self._path.parent.parent)
            os.lseek(descriptor, slot * self._size, os.SEEK_SET)
            while data:
                data = data[os.write(descriptor, data) :]
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little")


def _is_sound(record: bytes) -> bool:
    return _checksum(record[:-_CHECKSUM_BYTES]) == record[-_CHECKSUM_BYTES:]
