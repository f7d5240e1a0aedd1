"""What a file of arrays holds, collected under the size limits."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError

Name = tuple[str, ...]
"""A variable's name, after those of the structs or groups that it is in."""

_PARTS = [("re", "im"), ("real", "imag"), ("r", "i")]


@dataclass
class Contents:
    """`skipped` names what is not an array of numbers. MATLAB counts elements down each column."""

    path: Path
    is_matlab: bool = False
    arrays: dict[Name, NDArray[Any]] = field(default_factory=dict)
    units: dict[Name, str] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    _numbers: int = 0
    _variables: int = 0

    def make_room(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        """Refuse an array past the size limit. Call this before reading it, since a small compressed file can hold a
        huge one.
        """
        self._numbers += math.prod(shape) * max(1, dtype.itemsize // 16)
        self._variables += 1
        if self._numbers > _limits.ARRAY_NUMBERS or self._variables > _limits.ARRAY_VARIABLES:
            raise InputError(
                f"{self.path} holds more than {_limits.ARRAY_NUMBERS:,} numbers or {_limits.ARRAY_VARIABLES:,} "
                "variables, the limits. Save only the scan."
            )

    def add(self, name: Name, values: NDArray[Any], unit: str = "") -> None:
        """Add an array. An array of records is added as one array for each field."""
        fields = values.dtype.names or ()
        if parts := next((pair for pair in _PARTS if set(pair) == set(fields)), None):
            self.add(name, values[parts[0]] + 1j * values[parts[1]], unit)
        elif fields:
            for each in fields:
                self.add((*name, each), values[each], unit)
        elif values.dtype.kind in "biufc" and values.size:
            self.arrays[name], self.units[name] = values, unit
        elif values.dtype.kind == "O":
            self.skipped.append(".".join(name))
