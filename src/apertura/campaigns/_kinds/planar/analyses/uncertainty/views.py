"""The uncertainty budget, and its band on the cuts."""

from dataclasses import replace
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import (
    CsvTable,
    CurveView,
    Page,
    Selection,
    TableView,
    cell,
    curve_view,
    row_table,
)
from apertura.engine._base import decibels


class Figures(TypedDict):
    """The 95 % uncertainty of each figure, or None if it is not assessed."""

    gain_db: float | None
    sidelobe_db: float | None
    cross_polar_db: float | None
    pointing_deg: float | None


class TermRow(Figures):
    term: str
    evidence: str | None


class Budget(TypedDict):
    frequency_hz: float
    terms: list[TermRow]
    total: Figures


class UncertaintySummary(TypedDict):
    sidelobe_db: float
    budgets: list[Budget]
    notes: list[str]


_HEADINGS = {
    "gain_db": "gain dB",
    "sidelobe_db": "sidelobe dB",
    "cross_polar_db": "cross dB",
    "pointing_deg": "pointing deg",
}


def verdict(result: Result, index: int) -> str:
    budget = result.summary["budgets"][index]
    total, count = budget["total"], sum(bool(term["evidence"]) for term in budget["terms"])
    found = [f"gain +-{max(total['gain_db'], 0.01):.2f} dB", f"pointing +-{total['pointing_deg']:.3f} deg"]
    if total["sidelobe_db"] is not None:
        found.append(f"a {result.summary['sidelobe_db']:g} dB sidelobe +-{total['sidelobe_db']:.1f} dB")
    return f"At 95 %, from {count} of 18 terms: {', '.join(found)}."


def page(result: Result, selection: Selection) -> Page:
    budget = result.summary["budgets"][stored.shown(result, selection)]
    rows = [
        [row["term"], row["evidence"] or "not assessed", *(_small(row[key]) for key in _HEADINGS)]
        for row in _rows(budget)
    ]
    table = TableView(["term", "from", *_HEADINGS.values()], rows)
    return Page(f"Uncertainty at {ghz(budget['frequency_hz'])}", [table], result.summary["notes"])


def sheet(result: Result, selection: Selection) -> CsvTable:
    rows, names = [], []
    for index in stored.selected(result, selection):
        budget = result.summary["budgets"][index]
        for number, row in zip([*range(1, len(budget["terms"]) + 1), None], _rows(budget), strict=True):
            first = {
                "frequency_hz": budget["frequency_hz"],
                "number": number,
                "assessed": bool(row["evidence"]),
            }
            rows.append(first | {key: row[key] for key in _HEADINGS})
            names.append(row["term"])
    numbers = row_table(rows, ["An empty cell is not assessed, which is not zero."])
    return replace(numbers, columns=[*numbers.columns, "term"], labels=names)


def band_sheet(result: Result, selection: Selection) -> CsvTable:
    angle = np.degrees(result.read("angle"))

    def block(index: int) -> list[ArrayLike]:
        bands = (result.read(name, index) for name in ("band_co", "band_cross"))
        return [[[0], [0], [1], [1]], [[0], [90], [0], [90]], angle, *bands]

    meaning = "The 95 % half-width of the amplitude, as a fraction of the co-polar peak; empty beyond the valid angle."
    columns = ["through_beam", "cut_deg", "angle_deg", "co", "cross"]
    return frequency_sheet(result, selection, columns, block, [meaning])


def band_page(result: Result, selection: Selection) -> Page:
    index, angle = stored.shown(result, selection), np.degrees(result.read("angle"))
    bands = result.read(f"band_{selection.component or 'co'}", index)[stored.PRINCIPAL_CUTS]
    levels = {"phi = 0 deg": decibels(bands[0]), "phi = 90 deg": decibels(bands[1])}
    limits = -20 - max(selection.range_db, 60), -20
    view = curve_view("The 95 % error", "theta (deg)", "against the peak (dB)", angle, levels, limits)
    return Page(f"Error band at {ghz(result.read('frequency')[index])}", [view], result.summary["notes"])


def with_band(planes: slice, cuts: Page, result: Result, selection: Selection) -> Page:
    """Return the page of cuts with an error band on each curve whose frequency, plane and component have one."""
    (view,), known_hz = cuts.views, result.read("frequency").tolist()
    if not isinstance(view, CurveView) or view.is_phase:
        return cuts
    curves = []
    for curve in view.curves:
        hertz, cut_deg, component = curve.cut or (None, None, "")
        if hertz in known_hz and cut_deg in (0, 90) and component in ("co", "cross"):
            half = result.read(f"band_{component}", known_hz.index(hertz))[planes][int(cut_deg == 90)]
            level = 10 ** (curve.y / 20)
            curve = replace(curve, band=(decibels(np.maximum(level - half, 0)), decibels(level + half)))
        curves.append(curve)
    if not any(curve.band for curve in curves):
        return cuts
    missing = sum(row["evidence"] is None for row in result.summary["budgets"][0]["terms"])
    lacking = f", but for {missing} terms that are not assessed" if missing else ""
    note = f"The band is the 95 % error against the peak{lacking}."
    return Page(cuts.title, [replace(view, curves=curves)], [note, *cuts.notes])


def _rows(budget: dict[str, Any]) -> list[dict[str, Any]]:
    return [*budget["terms"], {"term": "total", "evidence": "the above", **budget["total"]}]


def _small(value: float | None) -> str:
    return "<0.001" if value is not None and value < 5e-4 else cell(value, 3)
