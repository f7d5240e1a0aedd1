"""Pages and tables of maps with no phase: as they were measured, and beside their fit."""

import numpy as np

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
from apertura.engine._base import Real


def _view(title: str, u: Real, v: Real, levels: Real, step_deg: float, peak: float) -> MapView:
    """The mean level in each cell, on a linear scale, since the power about a sky may be negative."""
    u, v = np.degrees(u), np.degrees(v)
    # Cells a little wider than the samples' spacing, so that jitter leaves none empty.
    x, y = (np.linspace(c.min(), c.max(), max(3, round(np.ptp(c) / step_deg / 1.1))) for c in (u, v))
    column, row = (np.rint((c - axis[0]) / (axis[1] - axis[0])).astype(int) for c, axis in ((u, x), (v, y)))
    total, count = (np.bincount(row * x.size + column, w, x.size * y.size) for w in (levels / peak, None))
    mean = np.divide(total, count, out=np.full(total.size, np.nan), where=count > 0).reshape(y.size, x.size)
    view = MapView(title, "u (deg)", "v (deg)", x, y, 100 * mean, "%", (0, 100))
    return with_gaps(view, blank="no sample lies there")


def _floor_and_span(levels: Real, level: str) -> tuple[float, float]:
    floor = float(np.percentile(levels, 5)) if level == "power" else 0.0
    return floor, max(float(levels.max()) - floor, 1e-300)


def measured_page(result: Result, selection: Selection) -> Page:
    u, v, levels, number = (result.read(name) for name in ("u", "v", "value", "map"))
    views, level = list[View](), result.summary["level"]
    for index, shift in enumerate(result.settings["dish"]["refocus_mm"]):
        own = number == index
        floor, span = _floor_and_span(levels[own].real, level)
        title, step_deg = f"{level.title()} at {shift:+g} mm", result.summary["steps_deg"][index]
        views.append(_view(title, u[own], v[own], levels[own].real - floor, step_deg, span))
    return Page("Beam maps", views, [*result.summary["notes"], *gap_notes(views[:1])])


def measured_sheet(result: Result, selection: Selection) -> CsvTable:
    shifts = np.array(result.settings["dish"]["refocus_mm"])[result.read("map")]
    columns = [shifts, result.read("u"), result.read("v"), result.read("value").real]
    return CsvTable(["refocus_mm", "u", "v", result.summary["level"]], 1, lambda _: columns, [])


def fit_page(result: Result, selection: Selection) -> Page:
    u, v, measured, modelled, number = (
        result.read(f"fit_{name}") for name in ("u", "v", "measured", "modelled", "map")
    )
    views, rows = list[View](), []
    for index, found in enumerate(result.summary["maps"]):
        own, shift = number == index, f"{found['refocus_mm']:+g}"
        floor, span = _floor_and_span(modelled[own], found["level"])
        for name, levels in (("Map", measured), ("Fit", modelled)):
            views.append(
                _view(f"{name} {shift} mm", u[own], v[own], levels[own] - floor, found["step_deg"], span)
            )
        pointing = [cell(arcsec, 1) for arcsec in found["pointing_arcsec"]]
        rows.append([shift, cell(found["snr_db"], 1), cell(found["misfit"], 2), *pointing])
    headings = ["focus\nmm", "SNR\ndB", "misfit\n/ noise", "pointing u\narcsec", "pointing v\narcsec"]
    notes = [
        "Levels are linear, in per cent of each fit's peak. Pointing is against the map nearest to the focus."
    ]
    return Page("Maps and their fit", [*views, TableView(headings, rows)], notes + gap_notes(views[:1]))


def fit_sheet(result: Result, selection: Selection) -> CsvTable:
    maps = result.summary["maps"]
    shifts = np.array([found["refocus_mm"] for found in maps])[result.read("fit_map")]
    columns = [shifts, *(result.read(f"fit_{name}") for name in ("u", "v", "measured", "modelled"))]
    note = f"Linear {maps[0]['level']}, in the unit of each map. The model has that map's gain and any sky."
    return CsvTable(["refocus_mm", "u", "v", "measured", "modelled"], 1, lambda _: columns, [note])
