"""Which S-parameter of a file holds the scan. `parameter` is import.parameter, such as "S21"."""

import re
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.needs import Need, Reading, one_of
from apertura.campaigns._formats.columns import Column
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Complex

_RECIPROCAL = 0.05


def is_parameter(parameter: str | None, column: Column) -> bool:
    """False for a column of another S-parameter than the manifest names."""
    named = re.search(r"s[12][12]", folded(column.heading))
    return not named or parameter in (None, named[0].upper())


def ports_of(file: Path, parameter: str | None, ports: int) -> tuple[list[int], list[int]]:
    """Return the indices of the receiving and the driven port. There are two of each if S21 and S12 may be meant."""
    if parameter is None and ports <= 2:
        return ([0], [0]) if ports == 1 else ([1, 0], [0, 1])
    if parameter is None or max(int(parameter[1]), int(parameter[2])) > ports:
        raise InputError(
            f"{file} has {counted(ports, 'port')}. Set import.parameter to one of S11 to S{ports}{ports}.",
            key="import.parameter",
        )
    return [int(parameter[1]) - 1], [int(parameter[2]) - 1]


def transmission(folder: Path, s21: Complex, s12: Complex, reading: Reading) -> Complex:
    """With no import.parameter, the one transmission that the files can mean."""
    if not s21.any():
        return s12
    if s12.any() and np.linalg.norm(s21 - s12) > _RECIPROCAL * np.linalg.norm(s21):
        problem = (
            f'{folder}: S21 and S12 differ, so say which holds the scan: import.parameter = "S21" or "S12".'
        )
        choices = one_of("import.parameter", ("S21", "S12"))
        reading.need(Need("import.parameter", problem, "Which S-parameter holds the scan?", '"S21"', choices))
    return s21
