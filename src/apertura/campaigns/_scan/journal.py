"""The points of a scan, each flushed to the disk before it counts.

A record has a fixed size and a checksum. Only the last can be torn, and that one was never reported.
"""

import json
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._errors import StoreError
from apertura.campaigns._store.durable import replacing, sync_folder
from apertura.engine._base import Complex, Real


class Journal:
    """`facts` is scan.json: the settings, the instruments and the scanner's reference. Call `save` after a change."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.path, self._facts_path = folder, folder / "points.bin", folder / "scan.json"
        self.facts: dict[str, Any] = {}
        self._descriptor: int | None = None
        if self._facts_path.exists() or self.path.exists():
            try:
                self.facts = dict(json.loads(self._facts_path.read_bytes()))
                if self.path.exists() and not {"frequency_hz", "parameters", "manifest"} <= set(self.facts):
                    raise ValueError("the points would be taken for none, and written over")
            except (OSError, ValueError, TypeError) as error:
                raise StoreError(
                    f"{self._facts_path} is missing or damaged. Restore it from a copy."
                ) from error
        self.done = self._count()

    @property
    def frequency_hz(self) -> Real:
        return np.array(self.facts["frequency_hz"])

    def save(self) -> None:
        with replacing(self._facts_path) as scratch:
            scratch.write_text(json.dumps(self.facts, indent=1), encoding="utf-8")

    def warn(self, text: str) -> None:
        if text not in self.facts.setdefault("warnings", []):
            self.facts["warnings"].append(text)
            self.save()

    def append(
        self, time_s: float, position: Real, orientation: int, is_return: bool, values: Complex
    ) -> None:
        record = np.array((self.done, orientation, is_return, time_s, position, values, 0), self._record())
        body = record.tobytes()[:-4]
        data = body + zlib.crc32(body).to_bytes(4, "little")
        if self._descriptor is None:
            self._descriptor = os.open(
                self.path, os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666
            )
            sync_folder(self.folder)
            sync_folder(self.folder.parent)
        os.lseek(self._descriptor, self.done * len(data), os.SEEK_SET)  # over a torn record, if there is one
        while data:
            data = data[os.write(self._descriptor, data) :]
        os.fsync(self._descriptor)
        self.done += 1

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def points(self, start: int = 0, stop: int | None = None) -> NDArray[np.void]:
        """Fields: step, orientation, is_return, time_s, position[2] and values[parameter, frequency]."""
        records = np.fromfile(
            self.path, self._record(), (stop or self.done) - start, offset=start * self._record().itemsize
        )
        for step, record in enumerate(records, start):
            if not _is_sound(record.tobytes(), step):
                raise StoreError(f"{self.path} is damaged at point {step + 1:,}. Restore it from a copy.")
        return records

    def _record(self) -> np.dtype[np.void]:
        shape = len(self.facts["parameters"]), len(self.facts["frequency_hz"])
        head = [("step", "<u4"), ("orientation", "u1"), ("is_return", "?"), ("time_s", "<f8")]
        return np.dtype([*head, ("position", "<f8", (2,)), ("values", "<c16", shape), ("checksum", "<u4")])

    def _count(self) -> int:
        if "frequency_hz" not in self.facts or not self.path.exists():
            return 0
        size = self._record().itemsize
        with self.path.open("rb") as file:
            count = file.seek(0, os.SEEK_END) // size
            file.seek(max(count - 1, 0) * size)
            return count if count == 0 or _is_sound(file.read(size), count - 1) else count - 1


def _is_sound(record: bytes, step: int) -> bool:
    return (
        record[:4] == step.to_bytes(4, "little")
        and zlib.crc32(record[:-4]).to_bytes(4, "little") == record[-4:]
    )
