"""A field on an even grid of x and y, as maps and as rows. Any kind may give the aperture so."""

from dataclasses import replace
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet, shown_ghz
from apertura.campaigns._analyses.levels import LABELS, NEAR_COMPONENTS
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, View, gap_notes, with_gaps
from apertura.engine._base import Complex, Real, decibels
from apertura.engine.patterns._polarization import project


class ApertureSummary(TypedDict):
    """`antenna_mm` is the width and height of the outline that is drawn on the maps."""

    polarization: str
    frequencies_hz: list[float]
    plane_mm: float
    antenna_mm: list[float | None] | None
    notes: list[str]


def field_arrays(frequency_hz: Real, x_m: Real, y_m: Real, ex: Complex, ey: Complex) -> dict[str, Array]:
    """Return the arrays that these pages read. `ex` and `ey` are [frequency, y, x]."""
    return {
        "frequency": Array(frequency_hz, ("frequency",), "Hz"),
        "x": Array(x_m, ("x",), "m"),
        "y": Array(y_m, ("y",), "m"),
        "ex": Array(ex, ("frequency", "y", "x"), "1"),
        "ey": Array(ey, ("frequency", "y", "x"), "1"),
    }


def nearfield_page(result: Result, selection: Selection) -> Page:
    index, name = stored.shown(result, selection), stored.basis(result, selection.component or "co")
    ex, ey = result.read("ex", index), result.read("ey", index)
    values = np.hypot(np.abs(ex), np.abs(ey)) if name == "total" else project(ex, ey, name)
    label = {"x": "Ex", "y": "Ey"}.get(name, LABELS[name])
    axes = "x (mm)", "y (mm)", result.read("x") * 1e3, result.read("y") * 1e3
    # An unfinished scan has NaN where it has not been.
    level = decibels(values / max(np.hypot(*np.nan_to_num(np.abs([ex, ey]))).max(), 1e-300))
    phase = np.where(values != 0, np.degrees(np.angle(values)), np.nan)
    amplitude_map = MapView(f"{label} amplitude", *axes, level, "dB", (-selection.range_db, 0))
    phase_map = MapView(f"{label} phase", *axes, phase, "deg", (-180, 180), "phase")
    amplitude_map = with_gaps(amplitude_map, blank="not measured yet")
    if np.isfinite(level).all():
        phase_map = with_gaps(phase_map, blank="a field of zero, as one that was not scanned, has no phase")
    maps: list[View] = [amplitude_map]
    if name != "total":  # a total has no phase
        maps.append(phase_map)
    return Page(
        f"Near field at {shown_ghz(result, selection)}", maps, result.summary["notes"] + gap_notes(maps)
    )


def aperture_page(result: Result, selection: Selection) -> Page:
    plain, size = nearfield_page(result, selection), result.summary["antenna_mm"]
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
    outlines = [(corners[0] * size[0], corners[1] * size[1])] if size else []
    title = f"Field on z = {result.summary['plane_mm']:g} mm at {shown_ghz(result, selection)}"
    maps = [replace(view, outlines=outlines) for view in plain.views if isinstance(view, MapView)]
    return Page(title, [*maps], plain.notes)


def aperture_sheet(result: Result, selection: Selection) -> CsvTable:
    x, y = result.read("x").round(12), result.read("y").round(12)

    def block(index: int) -> list[ArrayLike]:
        return [x, y[:, None], *parts(result.read("ex", index), result.read("ey", index))]

    columns = ["x_m", "y_m", "ex_re", "ex_im", "ey_re", "ey_im"]
    comment = f"The field on z = {result.summary['plane_mm']:g} mm."
    return frequency_sheet(result, selection, columns, block, [comment])


APERTURE_OUTPUT = Output(aperture_page, aperture_sheet, NEAR_COMPONENTS, by_frequency=True)
