"""Changing a manifest without losing its comments."""

from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._formats.text import folded
from apertura.campaigns._store.durable import replacing


def with_value(text: str, dotted_key: str, value: Any) -> str:
    import tomlkit

    try:
        document = table = tomlkit.parse(text)
        *parents, last = (folded(part) for part in dotted_key.split("."))
        for name in parents:
            table = table.setdefault(_as_written(table, name), tomlkit.table())
        table[_as_written(table, last)] = value
    except (ValueError, TypeError, AttributeError, tomlkit.exceptions.TOMLKitError) as error:
        raise InputError(f"{dotted_key} cannot be set ({error}). Edit the manifest instead.") from None
    return tomlkit.dumps(document)


def parse_value(text: str) -> Any:
    """A TOML value; a bare word is text."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()


def save(path: Path, text: str) -> None:
    try:
        with replacing(path) as scratch:
            scratch.write_text(text, encoding="utf-8")
    except OSError as error:
        raise StoreError(
            f"Cannot write {path}: {error.strerror}. Copy the campaign to a folder you can write to."
        ) from error


def _as_written(table: Any, name: str) -> str:
    return next((str(key) for key in table if folded(key) == name), name)
