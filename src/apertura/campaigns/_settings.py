"""Comparing two sets of nested settings."""

from collections.abc import Iterator, Mapping
from typing import Any


def changed_keys(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """The dotted keys that differ, as a list in words."""
    old, new = dict(_flat(before, "")), dict(_flat(after, ""))
    return ", ".join(key for key in {**old, **new} if old.get(key) != new.get(key))


def has_key(settings: Mapping[str, Any], dotted_key: str) -> bool:
    return any(key == dotted_key for key, _ in _flat(settings, ""))


def _flat(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
