"""The files and other campaigns that a manifest names beside its samples, and whether they have changed."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import OtherCampaign
from apertura.campaigns._core.errors import AperturaError, InputError
from apertura.campaigns._formats.text import absence, folded, locate
from apertura.campaigns._manifest.common import Manifest, Section

MANIFEST_NAME = "campaign.toml"


def named_file(table: Section, key: str, name: str) -> Path:
    path = locate(table._folder, name)
    if problem := absence(key, name, path):
        raise InputError(f"{problem} Correct the path, which is relative to the manifest.", key=key)
    return path


def is_campaign(path: Path) -> bool:
    """Return whether the path is a folder or is named campaign.toml. It does not look for a manifest."""
    return os.path.isdir(path) or folded(path.name) == MANIFEST_NAME  # noqa: PTH112


def refuse_itself(manifest: Manifest, other: OtherCampaign) -> None:
    if other.path.parent.samefile(manifest._folder):
        raise InputError("it names this campaign itself. Name the other scan's folder.")


def file_digest(folder: Path, name: str) -> str:
    """Return a digest of the file's contents, or "" if it cannot be read. The file's reader reports why."""
    try:
        path = locate(folder, name)
        status = path.stat()
        return _digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except (OSError, AperturaError, ValueError):
        return ""


@lru_cache(256)
def _digest(path: Path, size: int, *times: int) -> str:
    is_readable = path.is_file() and size <= _limits.PATTERN_BYTES
    return hashlib.sha256(path.read_bytes()).hexdigest() if is_readable else ""
