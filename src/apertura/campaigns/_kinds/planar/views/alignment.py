"""The two scans laid over each other, before and after their alignment."""

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    MapView,
    Page,
    Selection,
    Sheet,
    TableView,
    View,
    cell,
)
from apertura.engine._base import decibels

_SCANS = {"x_scan": "x scan", "y_scan": "y before", "y_aligned": "y after"}
_METHODS = {
    "centroids": ("centroid_mm", "centroid_spread_mm"),
    "phase slope": ("phase_slope_mm", "phase_slope_uncertainty_mm"),
    "applied": ("applied_mm", ""),
}


def page(result: Result, selection: Selection) -> Page:
    index, x, y = stored.shown(result, selection), result.read("x") * 1e3, result.read("y") * 1e3
    level = {name: (values := result.read(name, index)) / max(values.max(), 1e-300) for name in _SCANS}
    reach = float(f"{max(np.abs(level['x_scan'] - level['y_scan']).max(), 0.01):.1g}")
    views: list[View] = [
        MapView(
            f"{when}: x less y",
            "x (mm)",
            "y (mm)",
            x,
            y,
            level["x_scan"] - level[name],
            "of peak",
            (-reach, reach),
            "signed",
        )
        for when, name in (("Before", "y_scan"), ("After", "y_aligned"))
    ]
    rows = [[method, *(cell(value, 2) for value in _found(result, method))] for method in _METHODS]
    views.append(TableView(["slip (mm) by", "x", "y", "+-"], rows))
    return Page(f"Alignment at {ghz(result.read('frequency')[index])}", views, result.summary["notes"])


def cuts_page(result: Result, selection: Selection) -> Page:
    index, x, y = stored.shown(result, selection), result.read("x") * 1e3, result.read("y") * 1e3
    level = {
        name: decibels((values := result.read(name, index)) / max(values.max(), 1e-300)) for name in _SCANS
    }
    row, column = divmod(int(level["x_scan"].argmax()), x.size)
    views: list[View] = [
        CurveView(
            "Through the lobe",
            f"{label} (mm)",
            "level (dB)",
            [
                Curve(_SCANS[name], axis, values[at], np.ones(axis.size, bool))
                for name, values in level.items()
            ],
            (-min(selection.range_db, 30), 0),
        )
        for label, axis, at in (("x", x, np.s_[row, :]), ("y", y, np.s_[:, column]))
    ]
    return Page(f"The two scans at {ghz(result.read('frequency')[index])}", views)


def sheet(result: Result, selection: Selection) -> Sheet:
    names = [
        f"{method.replace(' ', '_')}_{part}_mm" for method in _METHODS for part in ("x", "y", "uncertainty")
    ]
    values = np.array([value for method in _METHODS for value in _found(result, method)], float)
    return Sheet(names[:-1], 1, lambda _: list(values[:-1]), [])


def _found(result: Result, method: str) -> list[float | None]:
    slip, doubt = (result.summary.get(key) for key in _METHODS[method])
    return [*(slip or [None, None]), doubt]
