"""Finding and decoding text files: the one place that knows about encodings and letter case."""

import codecs
import io
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import TextIO

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.signatures import other_format

_HEAD_BYTES = 512


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Numbers are spelled alike in every code page, so the choice of one can only touch labels.
codecs.register_error("apertura-cp1252", _as_windows_1252)


def _encoding(head: bytes, path: Path) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if what := other_format(head):
        raise InputError(f"{path} is {what}")
    if even or odd:
        raise InputError(f"{path} is binary or damaged, not text. Save or export it again as plain text.")
    return "utf-8-sig"


def check_file(path: Path, limit_bytes: int) -> None:
    if not path.is_file():
        raise InputError(f"{path} is not a file. Check the name.")
    size = path.stat().st_size
    if size > limit_bytes:
        raise InputError(
            f"{path} is {size / 1e6:,.1f} MB, and the limit for such a file is "
            f"{limit_bytes / 1e6:,.0f} MB. Check that it is the right file, or make it smaller."
        )


@contextmanager
def open_text(path: Path, limit_bytes: int) -> Iterator[TextIO]:
    """The file as text with "\\n" line ends, whatever it was saved as."""
    with refusing_unreadable(path):
        check_file(path, limit_bytes)
        with path.open("rb") as raw:
            encoding = _encoding(raw.read(_HEAD_BYTES), path)
            raw.seek(0)
            errors = "apertura-cp1252" if encoding == "utf-8-sig" else "replace"
            with io.TextIOWrapper(raw, encoding, errors) as text:
                yield text


def read_text(path: Path, limit_bytes: int) -> str:
    with open_text(path, limit_bytes) as file:
        return file.read()


def uses_code_page(path: Path) -> bool:
    """Whether a small file has bytes that are not Unicode, and were read as Windows-1252."""
    raw = path.read_bytes()
    try:
        raw.decode(_encoding(raw[:_HEAD_BYTES], path))
    except UnicodeDecodeError:
        return True
    return False


@contextmanager
def refusing_unreadable(path: Path) -> Iterator[None]:
    """Turn a failure to read the file or folder into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check its name and permissions."
        ) from error


def absence(key: str, name: str, path: Path) -> str | None:
    """Return a message if the file that a key names is missing, with any similar name in its folder."""
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        return None
    message = f"{key} names {quoted(name)}, but there is no {path}."
    with suppress(OSError, ValueError):
        names = [entry.name for entry in islice(path.parent.iterdir(), 1000)]
        if near := get_close_matches(path.name[:255], names, 1, 0.65):
            message += f" Did you mean {near[0]}?"
    return message


def folded(text: str) -> str:
    """Text without the differences of case, width and accent encoding."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


def locate(folder: Path, relative: str) -> Path:
    """A path as Windows or macOS would find it: with either slash, in any letter case if that is unique."""
    path = folder
    for part in Path(relative.replace("\\", "/")).parts:
        with refusing_unreadable(path / part):
            entries = path.iterdir() if path.is_dir() and not (path / part).exists() else ()
            alike = [entry for entry in entries if folded(entry.name) == folded(part)]
        path = alike[0] if len(alike) == 1 else path / part
    return path
