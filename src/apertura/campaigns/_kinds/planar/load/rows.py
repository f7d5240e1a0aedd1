"""From rows in any order to a complete scan."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._kinds.planar.load.grid import LOOSE_REMEDY, Origin, fit_grid
from apertura.campaigns._kinds.planar.near_field import check_size
from apertura.engine._base import Complex, Index, Real

_SAME_FREQUENCY = 1e-8  # read-backs of one setting differ in their last digits


@dataclass(frozen=True)
class Rows:
    """`values[row, column]` for each orientation; `frequency_hz` broadcasts against them.

    `unused` are a solver's other components. `is_assumed` marks a plane other than XY that no key confirms.
    """

    origin: Origin
    positions: dict[str, Real]
    frequency_hz: Real
    values: dict[str, Complex]
    unused: dict[str, Complex] = field(default_factory=dict)
    is_assumed: bool = False


@dataclass(frozen=True)
class _Places:
    """The distinct positions of a file: `count` of them, and which one each row is at."""

    cells: Index
    count: int
    point: Callable[[int], str]
    extent: str


def _on_grid(rows: Rows) -> _Places:
    grid = fit_grid(rows.positions["x_m"], rows.positions["y_m"], rows.origin)
    cells = grid.cells(rows.positions["x_m"], rows.positions["y_m"])
    return _Places(cells, grid.size, grid.point, f", on a grid of {grid.x.count} x {grid.y.count} points")


def _anywhere(rows: Rows) -> _Places:
    try:
        labels = _on_grid(rows).cells  # which bears a point whose coordinates differ between its rows
    except InputError:
        labels = np.unique(np.array(list(rows.positions.values())).round(9), axis=1, return_inverse=True)[1]
    _, first, cells = np.unique(labels.ravel(), return_index=True, return_inverse=True)
    x, y = rows.positions["x_m"][first], rows.positions["y_m"][first]
    return _Places(cells, first.size, lambda cell: f"x = {mm(x[cell])}, y = {mm(y[cell])}", "")


def assemble(rows: Rows, *, loose: bool) -> dict[str, Scan]:
    """A scan for each orientation and unused component, with every point once at every frequency.

    Unless `loose`, the points fill a grid.
    """
    places = _anywhere(rows) if loose else _on_grid(rows)
    cells = places.cells
    frequency_hz = np.unique(rows.frequency_hz)
    frequency_hz = frequency_hz[np.diff(frequency_hz, prepend=-np.inf) > _SAME_FREQUENCY * frequency_hz]
    check_size(rows.origin.name, places.count, frequency_hz.size)
    frequency_index = np.searchsorted(frequency_hz, rows.frequency_hz, side="right") - 1
    slots = frequency_index * places.count + cells[:, None]
    _check_each_once(slots, places, frequency_hz, rows)

    recorded = np.sort(np.unique(cells, return_index=True)[1])
    positions = {name: coordinate[recorded] for name, coordinate in rows.positions.items()}
    scans = {}
    for orientation, values in (rows.values | rows.unused).items():
        gridded = np.empty((frequency_hz.size, places.count), np.complex128)
        gridded.ravel()[slots] = values
        scans[orientation] = Scan(positions, frequency_hz, gridded[:, cells[recorded]])
    return scans


def _check_each_once(slots: Index, places: _Places, frequency_hz: Real, rows: Rows) -> None:
    counts = np.bincount(slots.ravel(), minlength=frequency_hz.size * places.count)
    origin, by_row = rows.origin, slots.shape[1] < frequency_hz.size

    def sample(slot: int) -> str:
        frequency = f" at {ghz(frequency_hz[slot // places.count])}" if by_row else ""
        return places.point(slot % places.count) + frequency

    if counts.max() > 1:
        slot = int(counts.argmax())
        same = np.flatnonzero((slots == slot).any(axis=1))
        first, second = same[:2]
        if "z_m" in rows.positions and (planes := np.unique(rows.positions["z_m"][same])).size == same.size:
            raise InputError(
                f"{origin.name} holds {planes.size} planes, from z = {mm(planes[0])} to {mm(planes[-1])}: "
                f"{origin.row(first)} and {origin.row(second)} differ only in z. Export or keep one plane."
            )
        raise InputError(
            f"{origin.name}: {origin.row(first)} and {origin.row(second)} are both the point {sample(slot)}. "
            "Keep one of them. A scan holds one plane and one probe orientation, and several frequencies "
            "need a frequency column."
        )
    if counts.min() == 0:
        missing = int((counts == 0).sum()) // (1 if by_row else frequency_hz.size)
        more = f", nor for {missing - 1:,} more" if missing > 1 else ""
        remedy = f" {LOOSE_REMEDY}" if places.extent else ""
        raise InputError(
            f"{origin.name} has no sample for {sample(int(counts.argmin()))}{more}{places.extent}. Copy the data "
            f"again if it was cut off, or measure what is missing.{remedy}"
        )
