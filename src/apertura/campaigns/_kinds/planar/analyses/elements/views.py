"""An array's excitations, its faults, and the weights that correct them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import MapView, Page, Palette, Selection, Sheet, TableView, View, cell
from apertura.engine._base import Complex, Index, Mask, Real, decibels

_MOST_NAMED = 6
_MEANINGLESS = 0.3
_DOTS_ACROSS = 81
_PLACE = ["frequency_hz", "row", "column", "x_m", "y_m"]
_WEIGHTS = (
    "Drive each element with amplitude_db and phase_deg, where it had its intended weight. That is a change by "
    "correction_db and correction_deg. A dead one cannot be corrected, and keeps its weight."
)


@dataclass(frozen=True)
class _Stored:
    """One frequency. Arrays are [y, x] on a grid, and else [1, element]."""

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
        can = (self.fault != "dead") & (np.abs(self.intended) > 0) & (np.abs(self.excitation) > 0)
        return np.divide(self.intended, self.excitation, out=np.ones(can.shape, complex), where=can), can


def _read(result: Result, index: int) -> _Stored:
    excitation = result.read("excitation", index)
    if "x" in result.arrays:
        x, y = np.meshgrid(result.read("x"), result.read("y"))
        column, row = np.meshgrid(*(np.arange(1, count + 1) for count in x.shape[::-1]))
    else:
        x, y, row, column = map(result.read, ("element_x", "element_y", "row", "column"))
    intended = result.read("intended", index) if "intended" in result.arrays else np.ones_like(excitation)
    words = {(f["row"], f["column"]): f["fault"].split()[0] for f in result.summary["faults"][index]}
    fault = np.reshape([words.get(at, "") for at in zip(row.flat, column.flat, strict=True)], row.shape)
    return _Stored(row, column, x, y, excitation, result.read("sigma", index), intended, fault)


def verdict(result: Result, index: int) -> str:
    faults = result.summary["faults"][index]
    named = [f"row {f['row']} column {f['column']} {f['fault']}" for f in faults[:_MOST_NAMED]]
    more = [f"{len(faults) - _MOST_NAMED} more"] * (len(faults) > _MOST_NAMED)
    if (sigma := float(result.read("sigma", index).max())) > _MEANINGLESS:
        return f"The fit is uncertain by {min(sigma, 1):.0%}, too loose to name faults."
    return f"Against {result.summary.get('against', 'a uniform array')}: {'; '.join(named + more) or 'no fault found'}."


def page(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    found = _read(result, index)
    level, phase = decibels(found.excitation), np.angle(found.excitation, True)
    columns = {
        "dB": _cells(level, 1),
        "deg": _cells(phase, 0),
        "sigma": [f"{s:.0%}" for s in found.sigma.flat],
    }
    views = [
        *_maps(
            result,
            found,
            [("Amplitude", level, "dB", (-18, 2), "level"), ("Phase", phase, "deg", (-180, 180), "phase")],
        ),
        _table(found, columns, brief=4),
    ]
    return Page(
        f"Elements at {ghz(result.read('frequency')[index])}",
        views,
        [verdict(result, index), *result.summary["notes"]],
    )


def weights_page(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    found = _read(result, index)
    correction, _ = found.correction()
    columns = {
        "drive\ndB": _cells(decibels(correction * found.intended), 1),
        "drive\ndeg": _cells(np.angle(correction * found.intended, True), 0),
        "change\ndB": _cells(decibels(correction), 1),
        "change\ndeg": _cells(np.angle(correction, True), 0),
    }
    note = "Drive the elements so, to get the intended weights. A dead one cannot be corrected."
    return Page(
        f"Correcting weights at {ghz(result.read('frequency')[index])}", [_table(found, columns, 16)], [note]
    )


def sheet(result: Result, selection: Selection) -> Sheet:
    def values(found: _Stored) -> list[ArrayLike]:
        return [*_polar(found.excitation), found.sigma, *_polar(found.intended)]

    return _sheet(
        result, selection, ["amplitude_db", "phase_deg", "sigma", "intended_db", "intended_deg"], values, []
    )


def weights_sheet(result: Result, selection: Selection) -> Sheet:
    def values(found: _Stored) -> list[ArrayLike]:
        correction, can = found.correction()
        return [*_polar(correction * found.intended), *_polar(correction), can]

    names = ["amplitude_db", "phase_deg", "correction_db", "correction_deg", "corrected"]
    return _sheet(result, selection, names, values, [_WEIGHTS])


def _sheet(
    result: Result,
    selection: Selection,
    names: list[str],
    values: Callable[[_Stored], list[ArrayLike]],
    comments: list[str],
) -> Sheet:
    indices, frequency_hz = stored.selected(result, selection), result.read("frequency")

    def block(number: int) -> list[ArrayLike]:
        found = _read(result, indices[number])
        return [frequency_hz[indices[number]], *found.place, *values(found)]

    return Sheet([*_PLACE, *names], len(indices), block, comments)


def _polar(values: Complex) -> list[ArrayLike]:
    return [decibels(values), np.angle(values, True)]


def _cells(values: Real, decimals: int) -> list[str]:
    return [cell(float(value), decimals) for value in values.flat]


def _table(found: _Stored, columns: dict[str, list[str]], brief: int) -> TableView:
    """The faults first."""
    cells = {"row": _cells(found.row * 1.0, 0), "col": _cells(found.column * 1.0, 0), **columns}
    order = np.argsort(found.fault.ravel() == "", kind="stable")
    rows = [[*(column[n] for column in cells.values()), str(found.fault.flat[n])] for n in order]
    return TableView(
        [*cells, "fault"], rows, np.column_stack([found.x_m.ravel(), found.y_m.ravel()])[order] * 1e3, brief
    )


def _maps(
    result: Result, found: _Stored, wanted: list[tuple[str, Real, str, tuple[float, float], Palette]]
) -> list[View]:
    nearest: Index
    if "x" in result.arrays and min(found.x_m.shape) > 1:
        x, y, nearest, near = (
            found.x_m[0],
            found.y_m[:, 0],
            np.arange(found.x_m.size).reshape(found.x_m.shape),
            np.array(True),
        )
    elif found.x_m.size > 1:
        x, y, nearest, near = _dots(found.x_m.ravel() + 1j * found.y_m.ravel())
    else:
        return []
    return [
        MapView(
            title,
            "x (mm)",
            "y (mm)",
            x * 1e3,
            y * 1e3,
            np.where(near, values.ravel()[nearest], np.nan),
            unit,
            limits,
            palette,
        )
        for title, values, unit, limits, palette in wanted
    ]


def _dots(places: Complex) -> tuple[Real, Real, Index, Mask]:
    """A canvas, the element nearest to each of its points, and whether that is near enough to draw."""
    gap = float(np.median(np.partition(np.abs(places - places[:, None]), 1, axis=1)[:, 1]))
    step = (max(np.ptp(places.real), np.ptp(places.imag)) + gap) / _DOTS_ACROSS
    x, y = (
        np.arange(at.min() - gap / 2, at.max() + gap / 2 + 2 * step, step)
        for at in (places.real, places.imag)
    )
    distance = np.abs((x + 1j * y[:, None])[..., None] - places)
    return x, y, distance.argmin(axis=2), distance.min(axis=2) <= max(gap / 2, step)
