"""The files that a manifest imports, and whether the stored samples still come from them."""

import hashlib
import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from apertura import __version__
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.code import code_digest
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import SampleSource
from apertura.campaigns._formats.observatory import is_zarr
from apertura.campaigns._formats.observatory.zarr_arrays import store_files
from apertura.campaigns._formats.text import absence, locate, refusing_unreadable
from apertura.campaigns._formats.touchstone import touchstone_files


class SourceFiles:
    def __init__(self, folder: Path, supply: SampleSource) -> None:
        self._supply = supply
        self.table = supply.table
        self.paths = {key: locate(folder, name) for key, name in supply.files.items()}
        # The code is here because a corrected reader must read the files again.
        self.settings = {**supply.settings, "version": __version__, "code": code_digest()}

    def missing(self) -> tuple[str, str] | None:
        """The dotted key of the first file that is not there, and a message about it."""
        for name, path in self.paths.items():
            key = f"{self.table}.{name}"
            if problem := absence(key, self._supply.files[name], path):
                return key, problem
        return None

    def require(self, *, stored: bool) -> None:
        """Raise if a file is not there. `stored` says whether the store has samples."""
        if missing := self.missing():
            key, problem = missing
            remedy = "Correct the path, which is relative to the manifest"
            also = f", or remove the [{self.table}] table to use the samples already stored" if stored else ""
            raise InputError(f"{problem} {remedy}{also}.", key=key)

    def made(self, record: Mapping[str, Any]) -> bool:
        """Whether `record` describes these very files. Their contents are read only if they were touched."""
        if record.get("settings") != self.settings:
            return False
        return bool(record["stamp"] == self.stamp or record["files_digest"] == self._digest)

    def digest(self, record: Mapping[str, Any]) -> str:
        """Of the files' contents; that in `record` if they are untouched or gone."""
        is_recorded = self.missing() or record.get("stamp") == self.stamp
        return str(record.get("files_digest")) if is_recorded else self._digest

    def record(self) -> dict[str, Any]:
        """Take this before reading the files, so that a change during the import shows at the next run."""
        return {
            "origin": self.table,
            "settings": self.settings,
            "stamp": self.stamp,
            "files_digest": self._digest,
        }

    @cached_property
    def _files(self) -> list[tuple[str, Path]]:
        return [(f"{key}/{name}", file) for key, path in self.paths.items() for name, file in _files_at(path)]

    @cached_property
    def stamp(self) -> str:
        marks = []
        for name, file in self._files:
            with refusing_unreadable(file):
                status = file.stat()
            marks.append((name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        return hashlib.sha256(json.dumps(marks).encode()).hexdigest()

    @cached_property
    def _digest(self) -> str:
        contents = [(name, _content(file)) for name, file in self._files]
        return hashlib.sha256(json.dumps(contents).encode()).hexdigest()


def _files_at(path: Path) -> list[tuple[str, Path]]:
    """Return the file, or those of a folder that are read, with their names."""
    if path.is_dir() and is_zarr(path):
        return [(file.relative_to(path).as_posix(), file) for file in store_files(path)]
    return [(file.name, file) for file in (touchstone_files(path) if path.is_dir() else [path])]


def _content(file: Path) -> str:
    with refusing_unreadable(file):
        if not file.is_file() or file.stat().st_size > _limits.TABLE_BYTES:
            return "refused"  # by the reader, which says why
        with file.open("rb") as raw:
            return hashlib.file_digest(raw, "sha256").hexdigest()
