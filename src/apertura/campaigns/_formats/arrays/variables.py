"""Named arrays as the columns of a table. Scalars and vectors are repeated to the size of the samples."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.arrays.contents import Contents, Name
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.table_rows import Numbers

_PART_NAMES = ("re", "im", "real", "imag", "amplitude", "phase")


@dataclass(frozen=True)
class Variables:
    """One array of real numbers for each heading."""

    header: Header
    arrays: list[NDArray[Any]]
    is_matlab: bool = False
    noted_hz: float | None = None

    def shape(self, indices: Sequence[int]) -> tuple[int, ...]:
        return max((self.arrays[index].shape for index in indices), key=math.prod)

    def is_square_on_vectors(self, indices: Sequence[int], axes: Sequence[int]) -> bool:
        """Whether the two `axes` are vectors that fit the samples either way round."""
        first, second = (self._placements(index, indices) for index in axes)
        return len(first) == 2 and first == second

    def read(self, indices: Sequence[int], axes: Sequence[int] = (), *, by_rows: bool = False) -> Numbers:
        """A row for each element. In a square matrix, `axes[0]` runs along a row and `axes[1]` down a column."""
        shape, columns = self.shape(indices), []
        is_square = bool(axes) and self.is_square_on_vectors(indices, axes)
        for index in indices:
            placements = self._placements(index, indices)
            if is_square and index in axes:
                placements = placements[1:] if index == axes[0] else placements[:1]
            if len(placements) != 1:
                raise InputError(
                    f"{self.header.path}: how {quoted(self.header.headings[index])}, of size "
                    f"{self.arrays[index].shape}, lies along the samples, of size {shape}, cannot be told. "
                    "Save all at one size, as meshgrid gives them."
                )
            spread = np.broadcast_to(self.arrays[index].reshape(placements[0]), shape)
            columns.append(spread.ravel(order="F" if self.is_matlab and not by_rows else "C"))
        table = np.column_stack(columns).astype(float, copy=False)
        if not (usable := np.abs(table) < 1e30).all():
            row, column = np.argwhere(~usable)[0]
            name = quoted(self.header.headings[indices[column]])
            raise InputError(
                f"{self.header.path}: element {row + 1} of {name} is not a usable number. Correct it."
            )
        noted_hz = np.full(len(table), self.noted_hz) if self.noted_hz else None
        return Numbers(table, np.arange(1, len(table) + 1), noted_hz)

    def _placements(self, index: int, indices: Sequence[int]) -> list[tuple[int, ...]]:
        """Each shape in which an array could lie along the samples' dimensions."""
        own, shape = self.arrays[index].shape, self.shape(indices)
        sizes = [size for size in own if size > 1]
        found = [
            tuple(size if axis in along else 1 for axis, size in enumerate(shape))
            for along in combinations(range(len(shape)), len(sizes))
            if [shape[axis] for axis in along] == sizes
        ]
        # A row vector beside a column vector lies as it is saved.
        shapes = [self.arrays[other].shape for other in indices]
        if len(found) > 1 and own[::-1] in shapes and shapes.count(own) == 1 and own != own[::-1]:
            return [placement for placement in found if placement[: len(own)] == own] or found
        return found


def variables_of(contents: Contents, headings: Sequence[str] | None) -> Variables:
    """`headings` is import.header: the names of a lone matrix's columns, or new names for the variables."""
    path, arrays = contents.path, list(contents.arrays.values())
    if not arrays:
        raise InputError(f"{path} has no arrays of numbers. {skipped_note(contents)}".strip())
    names, units = _short_names(list(contents.arrays)), list(contents.units.values())
    large = [array for array in arrays if array.size > 1]
    if headings and len(large) == 1 and large[0].ndim == 2 and len(headings) in large[0].shape:
        columns = large[0].T if large[0].shape[1] == len(headings) else large[0]
        # Scalars beside the matrix, such as its frequency, keep their names.
        scalars = [index for index, array in enumerate(arrays) if array.size <= 1]
        units = [""] * len(headings) + [units[index] for index in scalars]
        headings = [*headings, *(names[index] for index in scalars)]
        arrays = [c if np.any(c.imag) else c.real for c in columns] + [arrays[index] for index in scalars]
    if headings and len(headings) != len(arrays):
        sizes = ", ".join(f"{name} {array.shape}" for name, array in zip(names[:12], arrays, strict=False))
        raise InputError(
            f"{path} holds {sizes}, but import.header names {len(headings)} columns. Give one heading for each "
            "variable, or for each column of a lone matrix.",
            key="import.header",
        )
    notes = [note] if (note := skipped_note(contents)) else []
    header = Header(path, 0, list(headings or names), units, notes, row_word="element")
    is_complex = [index for index, array in enumerate(arrays) if np.iscomplexobj(array)]
    parts = [part for a in arrays for part in ((a.real, a.imag) if np.iscomplexobj(a) else (a,))]
    return Variables(header.with_complex_columns(is_complex), parts, contents.is_matlab)


def skipped_note(contents: Contents) -> str:
    if not contents.skipped:
        return ""
    names = ", ".join(dict.fromkeys(name[:60] for name in contents.skipped[:5]))
    if contents.is_matlab:
        return (
            f"It also holds what cannot be read outside MATLAB, or is no plain array ({names}). Save the numbers "
            "as arrays or in a struct; write a table with writetable."
        )
    return f"Its Python objects ({names}) are never unpickled, since that can run code. Save plain arrays."


def _short_names(names: list[Name]) -> list[str]:
    """Shorten each name as far as it stays unique: "scan.x" becomes "x"."""
    uses = Counter(name[-length:] for name in names for length in range(1, len(name) + 1))
    short = []
    for name in names:
        # In "Ey.re" the parent says which component it is.
        least = 2 if name[-1].lower() in _PART_NAMES and name[-2:-1] and len(name[-2]) <= 3 else 1
        endings = (name[-length:] for length in range(least, len(name) + 1))
        short.append(".".join(next((ending for ending in endings if uses[ending] == 1), name)))
    return short
