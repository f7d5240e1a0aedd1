"""The field on the plane that it was carried back to, its sharpened picture, and the focus search."""

from dataclasses import replace
from typing import NotRequired

from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet
from apertura.campaigns._analyses.field_maps import ApertureSummary, aperture_page
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, curve_view
from apertura.engine._base import decibels

_PICTURE = "Sharpened by Richardson-Lucy: a picture of the co-polar amplitude and not a field. Do not measure from it."


class Summary(ApertureSummary):
    focus_mm: NotRequired[float | None]
    focus_note: NotRequired[str]


def picture_page(result: Result, selection: Selection) -> Page:
    index, plain = stored.shown(result, selection), aperture_page(result, replace(selection, component=None))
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
