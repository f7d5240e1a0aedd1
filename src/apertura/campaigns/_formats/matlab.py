"""A MATLAB file's numeric variables, as the columns of a table."""

import math
import re
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.table import Header
from apertura.engine._base import Index, Real

_NUMERIC = re.compile(r"double|single|u?int\d+")


@dataclass(frozen=True)
class Variables:
    """A complex variable NAME is two columns, "NAME re" and "NAME im"."""

    header: Header
    arrays: list[Real]

    def columns(self, indices: Sequence[int]) -> tuple[Real, Index]:
        """Numbers [row, wanted column] in MATLAB's order of elements, and each row's number."""
        shape = max((self.arrays[index].shape for index in indices), key=math.prod)
        table = np.column_stack([self._spread(index, shape, indices).ravel(order="F") for index in indices])
        if not (usable := np.abs(table) < 1e30).all():
            row, column = np.argwhere(~usable)[0]
            name = quoted(self.header.headings[indices[column]])
            raise InputError(
                f"{self.header.path}: element {row + 1} of {name} is not a usable number. Correct it."
            )
        return table, np.arange(1, len(table) + 1)

    def _spread(self, index: int, shape: tuple[int, ...], wanted: Sequence[int]) -> Real:
        """A vector runs along the one dimension of its length, or, beside its transpose, as it is saved."""
        values = self.arrays[index]
        if values.shape == shape or values.size == 1:
            return np.broadcast_to(values, shape)
        along = [axis for axis, size in enumerate(shape) if size == values.size == max(values.shape)]
        if len(along) > 1 and [self.arrays[other].shape for other in wanted].count(values.shape) == 1:
            has_partner = any(self.arrays[other].shape == values.shape[::-1] for other in wanted)
            along = [
                axis for axis in along if has_partner and values.shape[axis : axis + 1] == (values.size,)
            ]
        if len(along) != 1:
            raise InputError(
                f"{self.header.path}: how {quoted(self.header.headings[index])}, of size {values.shape}, lies along "
                f"the samples, of size {shape}, cannot be told. Save all at one size, as meshgrid gives them."
            )
        return np.broadcast_to(
            values.reshape([-1 if axis == along[0] else 1 for axis in range(len(shape))]), shape
        )


def read_variables(path: Path) -> Variables:
    columns: dict[str, Real] = {}
    for name, values in _load_apart(path).items():
        parts = (
            {f"{name} re": values.real, f"{name} im": values.imag}
            if np.iscomplexobj(values)
            else {name: values}
        )
        columns |= {heading: part.astype(float) for heading, part in parts.items()}
    return Variables(Header(path, 0, list(columns), [], [], "", 0), list(columns.values()))


def _load_apart(path: Path) -> dict[str, NDArray[Any]]:
    """In a process of its own, since a wrong type code in the file crashes scipy's reader."""
    import loky

    if not path.is_file() or path.stat().st_size > _limits.TABLE_BYTES:
        raise InputError(
            f"{path} is not a file of {_limits.TABLE_BYTES / 1e6:,.0f} MB or less. Check the name."
        )
    executor = loky.ProcessPoolExecutor(1, env={"PYTHONFAULTHANDLER": ""})
    try:
        return dict(executor.submit(_load, path).result())
    except BrokenExecutor:
        raise _damaged(path) from None
    finally:
        executor.shutdown(kill_workers=True)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged, or is not a MATLAB file. Copy it again, or save it with -v7.")


def _load(path: Path) -> dict[str, NDArray[Any]]:
    from scipy.io import loadmat, whosmat

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # such as a variable that is saved twice
            sizes = {
                name: math.prod(shape) for name, shape, kind in whosmat(path) if _NUMERIC.fullmatch(kind)
            }
            if sum(sizes.values()) > _limits.SAMPLES * 5:
                raise InputError(
                    f"{path} holds more than {_limits.SAMPLES * 5:,} numbers. Save a part of it."
                )
            names = [name for name, size in sizes.items() if size and not name.startswith("__")]
            loaded = loadmat(path, variable_names=names)
            arrays = {name: np.asarray(loaded[name]) for name in names}
    except InputError:
        raise
    except NotImplementedError:
        raise InputError(f"{path} is in MATLAB's format 7.3, which is not read. Save it with -v7.") from None
    except Exception:  # scipy raises all kinds on a damaged file
        raise _damaged(path) from None
    if not arrays:
        raise InputError(f"{path} has no numeric variables. Save the fields of a struct with -struct.")
    return arrays
