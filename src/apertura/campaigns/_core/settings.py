"""Comparing two sets of nested settings."""

from collections.abc import Iterator, Mapping
from typing import Any


def differing_keys(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    old, new = dict(flattened(before)), dict(flattened(after))
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


def changed_keys(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """The dotted keys that differ, as a list in words."""
    return ", ".join(differing_keys(before, after))


def has_key(settings: Mapping[str, Any], dotted_key: str) -> bool:
    return any(key == dotted_key for key, _ in flattened(settings))


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
