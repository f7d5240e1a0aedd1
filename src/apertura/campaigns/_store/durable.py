"""Writes that are whole or absent after a kill or a power cut. zarr itself never calls fsync."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_TRIES, _PAUSE_S = 20, 0.025


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place when the block succeeds."""
    scratch = path.with_name(f".{path.name[:100]}.{os.getpid()}.partial")
    try:
        yield scratch
        _sync_file(scratch)
        rename(scratch, path)
        sync_folder(path.parent)
    finally:
        with suppress(OSError):
            scratch.unlink()


def publish(staged: Path, target: Path) -> None:
    """Flush a finished folder to the disk, then give it its name."""
    for folder, _, files in os.walk(staged):
        for name in files:
            _sync_file(Path(folder, name))
        sync_folder(Path(folder))
    rename(staged, target)
    sync_folder(target.parent)


def rename(source: Path, target: Path) -> None:
    """Rename, and try again for a while: Windows refuses as long as a reader or a virus scanner has the file open."""
    for _ in range(_TRIES):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(_PAUSE_S)
    source.replace(target)


def sync_folder(path: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder, and journals renames itself
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _sync_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
