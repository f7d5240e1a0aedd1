"""A round scan's samples on their grid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ghz
from apertura.campaigns._round.coordinates import Coordinate
from apertura.engine._base import Complex, Index, Real, decibels

# Two readings of one point should agree better than this, against the strongest sample.
_CLOSURE_DB = -25


@dataclass(frozen=True)
class RoundField:
    """`values[orientation, frequency, row, column]` are as the probe read them. Each row goes round a circle."""

    rows: Real
    columns: Real
    frequency_hz: Real
    values: Complex


def require_both(samples: Samples, names: Sequence[str]) -> None:
    if lacking := [name for name in names if name not in samples.scans]:
        raise InputError(
            f"there is no scan with the probe along {lacking[0]}. This transform needs both orientations, even for a "
            f"linearly polarised antenna: add import.{lacking[0]}.",
            key=f"import.{lacking[0]}",
        )


def without_phase(scans: Mapping[str, Scan]) -> list[str]:
    """Return the names of the scans that hold levels alone. A reader gives those as real, positive values."""
    return [
        name
        for name, scan in scans.items()
        if scan.values.any() and not scan.values.imag.any() and scan.values.real.min() >= 0
    ]


def gridded(
    values: Complex,
    cells: Index,
    shape: tuple[int, int],
    name: str,
    point: Callable[[int, int], str],
    warnings: list[str],
) -> Complex:
    """Return `values[frequency, sample]` as [frequency, row, column]. `cells` count along the rows of that grid.

    A point that was read twice, such as the end of a turn, gets the mean, and shows how well the scan repeats.
    """
    if shape[0] * shape[1] > limits.POINTS:
        raise InputError(
            f"the positions span a grid of {shape[0]:,} x {shape[1]:,} points, and the limit is {limits.POINTS:,} in "
            "all. Check the coordinates."
        )
    counts = np.bincount(cells, minlength=shape[0] * shape[1])
    if (missing := np.flatnonzero(counts == 0)).size:
        more = f", nor for {missing.size - 1:,} more" if missing.size > 1 else ""
        raise InputError(
            f"the {name} scan has no sample for {point(*divmod(int(missing[0]), shape[1]))}{more}. Copy the data "
            "again if it was cut off, or measure what is missing."
        )
    order = np.argsort(cells, kind="stable")
    mean = np.add.reduceat(values[:, order], np.cumsum(counts) - counts, axis=1) / counts
    if (twice := counts[cells] > 1).any() and values.any():
        apart = 2 * np.abs(values[:, twice] - mean[:, cells[twice]]).max(axis=1)
        if (
            worst_db := float(decibels(apart / np.maximum(np.abs(values).max(axis=1), 1e-300)).max())
        ) > _CLOSURE_DB:
            warnings.append(
                f"Points that the {name} scan read twice differ by {worst_db:.0f} dB of its peak, and their mean was "
                "taken. Check the angles' zero and the axes' alignment, and for drift or a moving cable."
            )
    return np.asarray(mean.reshape(-1, *shape))


def refuse_silence(field: RoundField) -> None:
    if not (heard := np.abs(field.values).max(axis=(0, 2, 3)) > 1e-30).all():
        raise InputError(
            f"there is no signal at {ghz(field.frequency_hz[heard.argmin()])}. Leave it out with "
            "analysis.frequencies_ghz.",
            key="analysis.frequencies_ghz",
        )


def grid_note(coordinates: Sequence[Coordinate], field: RoundField) -> str:
    """Describe the grid. `coordinates` are those of its rows and of its columns."""
    parts = [
        f"{each.role} from {each.size(axis[0])} to {each.size(axis[-1])} in steps of {each.size(axis[1] - axis[0])}"
        for each, axis in zip(coordinates, (field.rows, field.columns), strict=True)
    ]
    return f"Scan: {field.rows.size} x {field.columns.size} points, {' and '.join(parts)}"
