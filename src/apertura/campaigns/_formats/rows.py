"""From rows in any order to a complete scan, for any geometry."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._core.units import ghz
from apertura.engine._base import Complex, Index, Real

_SAME_FREQUENCY = 1e-8  # read-backs of one setting differ in their last digits


@dataclass(frozen=True)
class Origin:
    """Where rows came from: the file or folder, and a row's place in it."""

    name: str
    row: Callable[[int], str]


STORED = Origin("The stored scan", lambda row: f"point {row + 1}")


@dataclass(frozen=True)
class Rows:
    """`values[row, column]` for each orientation; `frequency_hz` broadcasts against them."""

    origin: Origin
    positions: dict[str, Real]
    frequency_hz: Real
    values: dict[str, Complex]


@dataclass(frozen=True)
class Cells:
    """The `count` places that a scan must fill, which one each row is at, and the words for messages.

    `point` names a cell, as in "x = 5 mm, y = 0 mm". `holds` follows "A scan holds ". If a sample is missing, `extent`
    describes the grid, as in "a grid of 5 x 5 points", and `if_missing` is a further remedy. `explain_repeat` takes the
    rows that share a sample, and gives the whole message if it knows a likelier cause.
    """

    of_rows: Index
    count: int
    point: Callable[[int], str]
    holds: str = "one probe orientation"
    extent: str = ""
    if_missing: str = ""
    explain_repeat: Callable[[Index], str | None] | None = None


def assemble(rows: Rows, cells: Cells) -> dict[str, Scan]:
    """Return a scan for each orientation, with every point once at every frequency, in the order recorded."""
    frequency_hz = np.unique(rows.frequency_hz)
    frequency_hz = frequency_hz[np.diff(frequency_hz, prepend=-np.inf) > _SAME_FREQUENCY * frequency_hz]
    check_size(rows.origin.name, cells.count, frequency_hz.size)
    frequency_index = np.searchsorted(frequency_hz, rows.frequency_hz, side="right") - 1
    slots = frequency_index * cells.count + cells.of_rows[:, None]
    _check_each_once(slots, cells, frequency_hz, rows)

    recorded = np.sort(np.unique(cells.of_rows, return_index=True)[1])
    positions = {name: coordinate[recorded] for name, coordinate in rows.positions.items()}
    scans = {}
    for orientation, values in rows.values.items():
        gridded = np.empty((frequency_hz.size, cells.count), np.complex128)
        gridded.ravel()[slots] = values
        scans[orientation] = Scan(positions, frequency_hz, gridded[:, cells.of_rows[recorded]])
    return scans


def _check_each_once(slots: Index, cells: Cells, frequency_hz: Real, rows: Rows) -> None:
    counts = np.bincount(slots.ravel(), minlength=frequency_hz.size * cells.count)
    origin, by_row = rows.origin, slots.shape[1] < frequency_hz.size

    def sample(slot: int) -> str:
        frequency = f" at {ghz(frequency_hz[slot // cells.count])}" if by_row else ""
        return cells.point(slot % cells.count) + frequency

    if counts.max() > 1:
        slot = int(counts.argmax())
        same = np.flatnonzero((slots == slot).any(axis=1))
        first, second = same[:2]
        if cells.explain_repeat and (cause := cells.explain_repeat(same)):
            raise InputError(cause)
        raise InputError(
            f"{origin.name}: {origin.row(first)} and {origin.row(second)} are both the point {sample(slot)}. "
            f"Keep one of them. A scan holds {cells.holds}, and several frequencies need a frequency column."
        )
    if counts.min() == 0:
        missing = int((counts == 0).sum()) // (1 if by_row else frequency_hz.size)
        more = f", nor for {missing - 1:,} more" if missing > 1 else ""
        extent = f", on {cells.extent}" if cells.extent else ""
        remedy = f" {cells.if_missing}" if cells.if_missing else ""
        raise InputError(
            f"{origin.name} has no sample for {sample(int(counts.argmin()))}{more}{extent}. Copy the data "
            f"again if it was cut off, or measure what is missing.{remedy}"
        )


def check_size(name: str, points: int, frequencies: int) -> None:
    if frequencies > _limits.FREQUENCIES or points * frequencies > _limits.SAMPLES:
        raise InputError(
            f"{name} has {points:,} points at {frequencies:,} frequencies. The limits are "
            f"{_limits.FREQUENCIES:,} frequencies and {_limits.SAMPLES:,} samples: import fewer frequencies."
        )


def check_values(path: Path, scans: Mapping[str, Scan], warnings: list[str]) -> None:
    """Refuse a file that is all zeros, and warn of one that has no phase."""
    if not any(scan.values.any() for scan in scans.values()):
        raise InputError(
            f"{path}: every sample is zero. Check import.parameter and the columns.", key="import.parameter"
        )
    if not any(scan.values.imag.any() for scan in scans.values()):
        warnings.append(
            f"{path.name} has no phase: every value is real. Unless the field really is in phase everywhere, the "
            "pattern is wrong. Export amplitude and phase."
        )
