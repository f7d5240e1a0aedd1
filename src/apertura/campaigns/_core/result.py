"""A stored result, as scripts and views read it."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from numpy.typing import NDArray

from apertura import __version__
from apertura.campaigns._core.code import code_digest
from apertura.campaigns._core.errors import InputError, choose_from

_Reader = Callable[[str, int | None], NDArray[Any]]


@dataclass(frozen=True)
class Array:
    values: NDArray[Any]
    dimensions: tuple[str, ...]
    units: str


def provenance() -> dict[str, str]:
    """What made a result or a set of samples, and when."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return {"version": __version__, "code": code_digest(), "created": now}


class Result:
    """Get one from `Campaign.result`.

    `stale` is None, or the reason why the result no longer follows from the manifest and its files.
    `summary` holds the figures, each under a key that ends in its unit.
    """

    def __init__(self, name: str, stored: Mapping[str, Any], read: _Reader, stale: str | None) -> None:
        self._read = read
        self.name = name
        self.stale = stale
        attributes = copy.deepcopy(stored)
        self.summary: dict[str, Any] = attributes["summary"]
        self.warnings: list[str] = attributes["warnings"]
        self.settings: dict[str, Any] = attributes["settings"]
        self.inputs_digest: str = attributes["inputs_digest"]
        self.version: str = attributes["version"]
        self.created: str = attributes["created"]
        self.arrays: list[str] = attributes["arrays"]

    def read(self, array: str, index: int | None = None) -> NDArray[Any]:
        """One of `arrays` in SI units and radians: whole, or one entry along its first dimension."""
        if array not in self.arrays:
            raise InputError(
                f"The {self.name} result has no array {array}. {choose_from(array, self.arrays)}"
            )
        return self._read(array, index)

    def as_dict(self) -> dict[str, Any]:
        """Everything but the arrays, ready for JSON."""
        keys = ("stale", "summary", "warnings", "settings", "inputs_digest", "version", "created")
        return {key: getattr(self, key) for key in keys}
