"""The uncertainty budget, and its band on the cuts."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    Page,
    Selection,
    Sheet,
    TableView,
    cell,
    row_sheet,
)
from apertura.engine._base import decibels

_HEADINGS = {
    "gain_db": "gain dB",
    "sidelobe_db": "sidelobe dB",
    "cross_polar_db": "cross dB",
    "pointing_deg": "pointing deg",
}


def page(result: Result, selection: Selection) -> Page:
    budget = result.summary["budgets"][stored.shown(result, selection)]
    rows = [
        [row["term"], row["evidence"] or "not assessed", *(_small(row[key]) for key in _HEADINGS)]
        for row in _rows(budget)
    ]
    return Page(
        f"Uncertainty at {ghz(budget['frequency_hz'])}",
        [TableView(["term", "from", *_HEADINGS.values()], rows)],
        result.summary["notes"],
    )


def sheet(result: Result, selection: Selection) -> Sheet:
    budgets = [result.summary["budgets"][index] for index in stored.selected(result, selection)]
    rows = [(budget, number, row) for budget in budgets for number, row in enumerate(_rows(budget), 1)]
    numbers = row_sheet(
        [
            {
                "frequency_hz": budget["frequency_hz"],
                "number": number if row["term"] != "total" else None,
                "assessed": bool(row["evidence"]),
            }
            | {key: row[key] for key in _HEADINGS}
            for budget, number, row in rows
        ],
        ["An empty cell is not assessed, which is not zero."],
    )
    return replace(numbers, columns=[*numbers.columns, "term"], labels=[row["term"] for _, _, row in rows])


def band_sheet(result: Result, selection: Selection) -> Sheet:
    indices, frequency_hz, angle = (
        stored.selected(result, selection),
        result.read("frequency"),
        np.degrees(result.read("angle")),
    )

    def block(number: int) -> list[ArrayLike]:
        bands = (result.read(name, indices[number]) for name in ("band_co", "band_cross"))
        return [frequency_hz[indices[number]], [[0], [0], [1], [1]], [[0], [90], [0], [90]], angle, *bands]

    meaning = "The 95 % half-width of the amplitude, as a fraction of the co-polar peak; empty beyond the valid angle."
    return Sheet(
        ["frequency_hz", "through_beam", "cut_deg", "angle_deg", "co", "cross"],
        len(indices),
        block,
        [meaning],
    )


def band_page(result: Result, selection: Selection) -> Page:
    index, angle = stored.shown(result, selection), np.degrees(result.read("angle"))
    bands = result.read(f"band_{selection.component or 'co'}", index)[stored.PRINCIPAL_CUTS]
    curves = [
        Curve(f"phi = {phi} deg", angle, decibels(band), np.ones(angle.size, bool))
        for phi, band in zip((0, 90), bands, strict=True)
    ]
    view = CurveView(
        "The 95 % error",
        "theta (deg)",
        "against the peak (dB)",
        curves,
        (-20 - max(selection.range_db, 60), -20),
    )
    return Page(f"Error band at {ghz(result.read('frequency')[index])}", [view], result.summary["notes"])


def with_band(planes: slice, cuts: Page, result: Result, selection: Selection) -> Page:
    """A page of cuts with the band around them, if there is one for its frequency and component."""
    component, (view,) = selection.component or "co", cuts.views
    shown = [i for i, hertz in enumerate(result.read("frequency")) if hertz / 1e9 == selection.frequency_ghz]
    if not shown or component not in ("co", "cross") or not isinstance(view, CurveView):
        return cuts
    curves = [
        replace(
            curve,
            band=(
                decibels(np.maximum(10 ** (curve.y / 20) - half, 0)),
                decibels(10 ** (curve.y / 20) + half),
            ),
        )
        for curve, half in zip(view.curves, result.read(f"band_{component}", shown[0])[planes], strict=True)
    ]
    missing = sum(row["evidence"] is None for row in result.summary["budgets"][shown[0]]["terms"])
    note = "The band is the 95 % error against the peak" + (
        f", but for {missing} terms that are not assessed." if missing else "."
    )
    return Page(cuts.title, [replace(view, curves=curves)], [note, *cuts.notes])


def _rows(budget: dict[str, Any]) -> list[dict[str, Any]]:
    return [*budget["terms"], {"term": "total", "evidence": "the above", **budget["total"]}]


def _small(value: float | None) -> str:
    return "<0.001" if value is not None and value < 5e-4 else cell(value, 3)
