"""An array's excitations, its faults, and the weights that correct them."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet, shown_ghz
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import (
    CsvTable,
    MapView,
    Page,
    Selection,
    TableView,
    View,
    cell,
    gap_notes,
    with_gaps,
)
from apertura.engine._base import Complex, Index, Mask, Real, decibels

_MOST_NAMED = 6
_MEANINGLESS = 0.3
_DOTS_ACROSS = 81
_PLACE = ["row", "column", "x_m", "y_m"]
_WEIGHTS = (
    "Drive each element with amplitude_db and phase_deg, where it had its intended weight. That is a change by "
    "correction_db and correction_deg. A dead one cannot be corrected, and keeps its weight."
)


DEAD = "dead"


class Fault(TypedDict):
    """`kind` is the element's main fault, such as `DEAD`. `fault` describes all of them for the reader."""

    row: int
    column: int
    kind: NotRequired[str]
    fault: str


class ElementsSummary(TypedDict):
    faults: list[list[Fault]]
    against: NotRequired[str]
    notes: list[str]


@dataclass(frozen=True)
class _Stored:
    """The stored result at one frequency. Arrays are [y, x] for a grid, and [1, element] for a table of places."""

    row: Index
    column: Index
    x_m: Real
    y_m: Real
    excitation: Complex
    sigma: Real
    intended: Complex
    fault: NDArray[np.str_]

    @property
    def place(self) -> list[ArrayLike]:
        return [self.row, self.column, self.x_m.round(12), self.y_m.round(12)]

    def correction(self) -> tuple[Complex, Mask]:
        """Return the factor that gives each element its intended weight, and which elements can be corrected."""
        can = (self.fault != DEAD) & (np.abs(self.intended) > 0) & (np.abs(self.excitation) > 0)
        return np.divide(self.intended, self.excitation, out=np.ones(can.shape, complex), where=can), can


def _read(result: Result, index: int) -> _Stored:
    excitation = result.read("excitation", index)
    if "x" in result.arrays:
        x, y = np.meshgrid(result.read("x"), result.read("y"))
        column, row = np.meshgrid(*(np.arange(1, count + 1) for count in x.shape[::-1]))
    else:
        x, y, row, column = map(result.read, ("element_x", "element_y", "row", "column"))
    intended = result.read("intended", index) if "intended" in result.arrays else np.ones_like(excitation)
    kinds = {(f["row"], f["column"]): _kind(f) for f in result.summary["faults"][index]}
    fault = np.reshape([kinds.get(at, "") for at in zip(row.flat, column.flat, strict=True)], row.shape)
    return _Stored(row, column, x, y, excitation, result.read("sigma", index), intended, fault)


def _kind(fault: Fault) -> str:
    # Earlier releases stored no kind. Their stored text can no longer change, and it begins with the kind.
    return fault["kind"] if "kind" in fault else fault["fault"].partition(" ")[0]


def verdict(result: Result, index: int) -> str:
    faults = result.summary["faults"][index]
    named = [f"row {f['row']} column {f['column']} {f['fault']}" for f in faults[:_MOST_NAMED]]
    if len(faults) > _MOST_NAMED:
        named.append(f"{len(faults) - _MOST_NAMED} more")
    if (sigma := float(result.read("sigma", index).max())) > _MEANINGLESS:
        return f"The fit is uncertain by {min(sigma, 1):.0%}, too loose to name faults."
    against = result.summary.get("against", "a uniform array")
    return f"Against {against}: {'; '.join(named) or 'no fault found'}."


def page(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    found = _read(result, index)
    level, phase = decibels(found.excitation), np.angle(found.excitation, True)
    sigma = [f"{each:.0%}" for each in found.sigma.flat]
    table = _table(found, {"dB": _cells(level, 1), "deg": _cells(phase, 0), "sigma": sigma}, brief=4)
    views = [*_maps(result, found, level, phase), table]
    notes = [verdict(result, index), *result.summary["notes"], *gap_notes(views)]
    return Page(f"Elements at {shown_ghz(result, selection)}", views, notes)


def weights_page(result: Result, selection: Selection) -> Page:
    found = _read(result, stored.shown(result, selection))
    correction, _ = found.correction()
    columns = {
        "drive\ndB": _cells(decibels(correction * found.intended), 1),
        "drive\ndeg": _cells(np.angle(correction * found.intended, True), 0),
        "change\ndB": _cells(decibels(correction), 1),
        "change\ndeg": _cells(np.angle(correction, True), 0),
    }
    note = "Drive the elements so, to get the intended weights. A dead one cannot be corrected."
    return Page(f"Correcting weights at {shown_ghz(result, selection)}", [_table(found, columns, 16)], [note])


def sheet(result: Result, selection: Selection) -> CsvTable:
    def block(index: int) -> list[ArrayLike]:
        found = _read(result, index)
        return [*found.place, *_polar(found.excitation), found.sigma, *_polar(found.intended)]

    columns = [*_PLACE, "amplitude_db", "phase_deg", "sigma", "intended_db", "intended_deg"]
    return frequency_sheet(result, selection, columns, block, [])


def weights_sheet(result: Result, selection: Selection) -> CsvTable:
    def block(index: int) -> list[ArrayLike]:
        found = _read(result, index)
        correction, can = found.correction()
        return [*found.place, *_polar(correction * found.intended), *_polar(correction), can]

    columns = [*_PLACE, "amplitude_db", "phase_deg", "correction_db", "correction_deg", "corrected"]
    return frequency_sheet(result, selection, columns, block, [_WEIGHTS])


def _polar(values: Complex) -> list[ArrayLike]:
    return [decibels(values), np.angle(values, True)]


def _cells(values: Real, decimals: int) -> list[str]:
    return [cell(float(value), decimals) for value in values.flat]


def _table(found: _Stored, columns: dict[str, list[str]], brief: int) -> TableView:
    """Return a row for each element, with the faulty ones first."""
    cells = {"row": _cells(found.row * 1.0, 0), "col": _cells(found.column * 1.0, 0), **columns}
    order = np.argsort(found.fault.ravel() == "", kind="stable")
    rows = [[*(column[n] for column in cells.values()), str(found.fault.flat[n])] for n in order]
    places_mm = np.column_stack([found.x_m.ravel(), found.y_m.ravel()])[order] * 1e3
    return TableView([*cells, "fault"], rows, places_mm, brief)


def _maps(result: Result, found: _Stored, level_db: Real, phase_deg: Real) -> list[View]:
    nearest: Index
    if "x" in result.arrays and min(found.x_m.shape) > 1:
        x, y = found.x_m[0], found.y_m[:, 0]
        nearest, near = np.arange(found.x_m.size).reshape(found.x_m.shape), np.array(True)
    elif found.x_m.size > 1:
        x, y, nearest, near = _dots(found.x_m.ravel() + 1j * found.y_m.ravel())
    else:
        return []
    level, phase = (np.where(near, values.ravel()[nearest], np.nan) for values in (level_db, phase_deg))
    axes = "x (mm)", "y (mm)", x * 1e3, y * 1e3
    maps = [
        MapView("Amplitude", *axes, level, "dB", (-18, 2)),
        MapView("Phase", *axes, phase, "deg", (-180, 180), "phase"),
    ]
    return [with_gaps(view, blank="no element lies there") for view in maps]


def _dots(places: Complex) -> tuple[Real, Real, Index, Mask]:
    """Return a map's x and y, the element nearest to each pixel, and whether that is near enough to draw."""
    gap = float(np.median(np.partition(np.abs(places - places[:, None]), 1, axis=1)[:, 1]))
    step = (max(np.ptp(places.real), np.ptp(places.imag)) + gap) / _DOTS_ACROSS
    x = np.arange(places.real.min() - gap / 2, places.real.max() + gap / 2 + 2 * step, step)
    y = np.arange(places.imag.min() - gap / 2, places.imag.max() + gap / 2 + 2 * step, step)
    distance = np.abs((x + 1j * y[:, None])[..., None] - places)
    return x, y, distance.argmin(axis=2), distance.min(axis=2) <= max(gap / 2, step)
