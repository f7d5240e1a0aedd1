"""The files and other campaigns that a manifest names beside its samples, and whether they have changed."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import AperturaError, InputError
from apertura.campaigns._formats.text import absence, folded, locate
from apertura.campaigns._manifest.common import Manifest

if TYPE_CHECKING:
    from apertura.campaigns._run.pipeline import Pipeline

MANIFEST_NAME = "campaign.toml"


def named_file(manifest: Manifest, key: str, name: str) -> Path:
    path = locate(manifest._folder, name)
    if problem := absence(key, name, path):
        raise InputError(f"{problem} Correct the path, which is relative to the manifest.")
    return path


def is_campaign(path: Path) -> bool:
    return os.path.isdir(path) or folded(path.name) == MANIFEST_NAME  # noqa: PTH112


@contextmanager
def other_campaign(manifest: Manifest, key: str, name: str) -> Iterator["Pipeline"]:
    """Another campaign of the same kind. What goes wrong inside the block names the key."""
    path = named_file(manifest, key, name)
    try:
        other = _open(path)
        if other.manifest.kind != manifest.kind:
            raise InputError(f"{path} is a {other.manifest.kind} campaign. Name a {manifest.kind} one.")
        yield other
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def refuse_itself(manifest: Manifest, other: "Pipeline") -> None:
    if other.path.parent.samefile(manifest._folder):
        raise InputError("it names this campaign itself. Name the other scan's folder.")


def contents(folder: Path, names: str | Sequence[str], seen: frozenset[Path] = frozenset()) -> str:
    """A digest of files, or of all that decides other campaigns' results. `seen` ends a circle of those."""
    parts = []
    for name in [names] if isinstance(names, str) else names:
        with suppress(OSError, AperturaError, ValueError):  # whoever reads it says what is wrong
            path = locate(folder, name)
            if not is_campaign(path):
                status = path.stat()
                parts.append(_file_digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
            elif path.resolve() not in seen:
                parts.append(_open(path).identity(seen | {path.resolve()}))
    return hashlib.sha256("".join(parts).encode()).hexdigest()


@lru_cache(256)
def _file_digest(path: Path, size: int, *times: int) -> str:
    return (
        hashlib.sha256(path.read_bytes()).hexdigest()
        if path.is_file() and size <= _limits.PATTERN_BYTES
        else ""
    )


def _open(path: Path) -> "Pipeline":
    from apertura.campaigns._campaign import Campaign  # which imports every kind, and so this module

    return Campaign(path)._pipeline()
