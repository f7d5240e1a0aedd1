"""The field on the plane that it was carried back to, its sharpened picture, and the focus search."""

from dataclasses import replace
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, curve_view
from apertura.campaigns._kinds.planar.analyses.nearfield import frequency_sheet, nearfield_page, shown_ghz
from apertura.engine._base import decibels

_PICTURE = "Sharpened by Richardson-Lucy: a picture of the co-polar amplitude and not a field. Do not measure from it."


class ApertureSummary(TypedDict):
    polarization: str
    frequencies_hz: list[float]
    plane_mm: float
    antenna_mm: list[float | None] | None
    notes: list[str]
    focus_mm: NotRequired[float | None]
    focus_note: NotRequired[str]


def page(result: Result, selection: Selection) -> Page:
    plain, size = nearfield_page(result, selection), result.summary["antenna_mm"]
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
    outlines = [(corners[0] * size[0], corners[1] * size[1])] if size else []
    title = f"Field on z = {result.summary['plane_mm']:g} mm at {shown_ghz(result, selection)}"
    maps = [replace(view, outlines=outlines) for view in plain.views if isinstance(view, MapView)]
    return Page(title, [*maps], plain.notes)


def sheet(result: Result, selection: Selection) -> CsvTable:
    x, y = result.read("x").round(12), result.read("y").round(12)

    def block(index: int) -> list[ArrayLike]:
        return [x, y[:, None], *parts(result.read("ex", index), result.read("ey", index))]

    columns = ["x_m", "y_m", "ex_re", "ex_im", "ey_re", "ey_im"]
    comment = f"The field on z = {result.summary['plane_mm']:g} mm."
    return frequency_sheet(result, selection, columns, block, [comment])


def picture_page(result: Result, selection: Selection) -> Page:
    index, plain = stored.shown(result, selection), page(result, replace(selection, component=None))
    picture, amplitude = result.read("picture", index), plain.views[0]
    assert isinstance(amplitude, MapView)
    level = decibels(picture / max(picture.max(), 1e-300))
    sharp = replace(amplitude, title="Sharpened: a picture", values=level)
    return Page(plain.title, [amplitude, sharp], [_PICTURE])


def picture_sheet(result: Result, selection: Selection) -> CsvTable:
    x, y = result.read("x").round(12), result.read("y").round(12)

    def block(index: int) -> list[ArrayLike]:
        return [x, y[:, None], result.read("picture", index)]

    return frequency_sheet(result, selection, ["x_m", "y_m", "picture"], block, [_PICTURE])


def focus_page(result: Result, selection: Selection) -> Page:
    plane_mm, level = result.read("focus_plane") * 1e3, result.read("sharpness")
    levels = {"slope of the amplitude": level}
    view = curve_view("Sharpness", "z (mm)", "against the best", plane_mm, levels, (0, 1))
    return Page("Focus search", [view], [result.summary["focus_note"]])


def focus_sheet(result: Result, selection: Selection) -> CsvTable:
    columns = [result.read("focus_plane"), result.read("sharpness")]
    return CsvTable(["z_m", "sharpness"], 1, lambda _: columns, [])
