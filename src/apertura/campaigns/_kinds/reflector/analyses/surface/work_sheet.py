"""The work list as A4 pages to carry up the dish: a map, then a drawing of each panel with its moves."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection, printable
from apertura.campaigns._formats.figure import A4_INCHES, styled
from apertura.campaigns._kinds.reflector.analyses.surface import stored, worklist
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of
from apertura.engine._base import Complex, Index, Real
from apertura.engine.reflector._geometry import Dish
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._polygons import PolygonLayout
from apertura.engine.reflector._rings import RingLayout

# Lengths are in mm on the paper, from its top left corner.
_WIDTH, _HEIGHT, _MARGIN = 210, 297, 12
_TOP, _BOTTOM = 28, 285
_MAP_RADIUS, _LINE = 88, 3.9
_POINT = 25.4 / 72
_ACROSS, _DOWN = 4, 5
_CARD_WIDTH, _CARD_HEIGHT, _CARDS_TOP = 46.5, 50, 35
# Screws 1 to 4 from a card's middle. Seen from the front with the rim at the top, clockwise is to the right.
_SCREWS = np.array([[14, 13], [-14, 13], [-17, -13], [17, -13]])
_FIRST = 10  # so many panels are shaded darker on the map


def write_work_sheet(path: Path, result: Result, selection: Selection, comments: list[str]) -> None:
    """`comments` begin with the campaign's title, and say so if the result is stale."""
    layout, rows = stored.layout(result), worklist.columns(result)
    panels = worklist.panels(result)
    dish, up = dish_of(stored.dish_keys(result)), "the rim" if isinstance(layout, RingLayout) else "+y"
    screws = _by_panel(rows, rows["x_m"] + 1j * rows["y_m"])
    moves, unit = _moves_along_screws(result, rows)
    heading = f"{'STALE. ' if result.stale else ''}Work list: {worklist.count(result)}"
    warnings = [text for text in comments[1:] if text.startswith(("STALE", "Warning"))]
    others = [text for text in comments[1:] if text not in warnings]
    lines = [
        line
        for note in [*warnings, *worklist.notes(result), *others]
        for line in textwrap.wrap(printable(note), 122, subsequent_indent="    ")
    ]

    def pages() -> Iterator[Axes]:
        yield from _map_and_notes(dish, layout, panels, lines)
        for start in range(0, panels.size, _ACROSS * _DOWN):
            page = _page()
            legend = (
                f"Each panel is seen from the FRONT, with {up} at the top. Moves are in {unit}.\n"
                "▲ + raise the panel, towards the focus.    ▼ - lower it.    The small figures number the screws."
            )
            page.text(_MARGIN, _TOP - 3, legend, fontsize=9, va="top")
            for place in range(start, min(start + _ACROSS * _DOWN, panels.size)):
                panel = int(panels[place])
                middle = _card(page, layout, place, panel)
                if isinstance(layout, PolygonLayout):
                    _polygon(page, middle, layout.polygons[panel], screws[place], moves[place])
                else:
                    _sector(page, middle, layout, panel, moves[place])
            yield page

    with styled(), PdfPages(path) as pdf:
        for number, page in enumerate(pages(), 1):
            page.text(_MARGIN, 15, heading, fontsize=14, weight="bold")
            page.text(_MARGIN, 21, f"{printable(comments[0])[:70]}    {result.created}", fontsize=9)
            page.text(_WIDTH - _MARGIN, 15, f"Sheet {number}", fontsize=9, ha="right")
            pdf.savefig(page.figure)


def _moves_along_screws(result: Result, rows: stored.Columns) -> tuple[list[list[str]], str]:
    """[panel][screw] as they are printed, and their unit."""
    screws = stored.dish_keys(result).screws
    if screws.pitch_mm:
        values, decimals, unit = rows["turns"], 2, f"TURNS of {screws.pitch_mm:g} mm pitch"
    else:
        values = rows["normal_mm" if screws.along == "normal" else "adjust_mm"]
        decimals, unit = 3, f"MILLIMETRES along the {screws.along}"

    def printed(value: float) -> str:
        if round(value, decimals) == 0:
            return "0"
        return f"{'▲' if value > 0 else '▼'}{value:+.{decimals}f}"

    return [[printed(value) for value in panel.tolist()] for panel in _by_panel(rows, values)], unit


def _by_panel(rows: stored.Columns, values: NDArray[Any]) -> list[NDArray[Any]]:
    """Split a column of the work list where each panel's screws begin."""
    return np.split(values, np.flatnonzero(rows["screw"] == 1))[1:]


def _page() -> Axes:
    page = Figure(figsize=A4_INCHES).add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
    page.set_axis_off()
    return page


def _map_and_notes(dish: Dish, layout: Layout, panels: Index, lines: list[str]) -> Iterator[Axes]:
    """Notes that do not fit under the map go on to further pages."""
    page = _page()
    in_rings = isinstance(layout, RingLayout)
    marks = (
        "The figures are panel numbers. R3 marks panel 1 of ring 3."
        if in_rings
        else "3-7 marks ring 3, panel 7."
    )
    key = (
        f"The dish from the FRONT; +y is up. {marks}\n"
        f"Shaded panels are on the list; the first {_FIRST} are dark."
    )
    page.text(_MARGIN, _TOP - 3, key, fontsize=9, va="top")
    _map(page, dish, layout, panels)
    y = _TOP + 2 * _MAP_RADIUS + 15.0
    for line in lines:
        if y > _BOTTOM:
            yield page
            page, y = _page(), _TOP
        page.text(_MARGIN, y, line, fontsize=8)
        y += _LINE
    yield page


def _map(page: Axes, dish: Dish, layout: Layout, panels: Index) -> None:
    scale = _MAP_RADIUS / dish.radius_m

    def on_paper(x_m: Real, y_m: Real) -> Real:
        return np.column_stack(
            [_WIDTH / 2 + scale * x_m, _TOP + 7 + _MAP_RADIUS - scale * (y_m - dish.offset_m)]
        )

    shapes = [on_paper(*layout.boundary(panel)) for panel in panels.tolist()]
    shades = ["0.25" if place < _FIRST else "0.82" for place in range(panels.size)]
    page.add_collection(PolyCollection(shapes, facecolors=shades, linewidths=0))
    page.add_collection(LineCollection([on_paper(*line) for line in layout.outlines()], colors="k", lw=0.4))

    # A number lies along its panel's longer side, as large as fits.
    depth, width = 2 * scale * layout.half_depth_m, 2 * scale * layout.half_width_m
    labels = _labels(layout)
    digits = max([2, *(len(label) for label in labels if not label.startswith("R"))])
    room = np.minimum(0.9 * np.minimum(depth, width), np.maximum(depth, width) / (0.75 * digits))
    angles = np.degrees(layout.centre_angle_rad) + np.where(depth >= width, 0, 90)
    upright = (angles + 90) % 180 - 90
    for panel, (x, y) in enumerate(on_paper(*layout.label_places())):
        label = labels[panel]
        size = min(9, room[panel] / _POINT) * min(1, digits / len(label))
        fits_level = min(depth[panel], width[panel]) > 0.75 * digits * size * _POINT
        page.text(
            x,
            y,
            label,
            fontsize=size,
            weight="bold" if label.startswith("R") else "normal",
            rotation=0 if fits_level else upright[panel],
            ha="center",
            va="center",
            color="white" if panel in panels[:_FIRST] else "black",
        )


def _labels(layout: Layout) -> list[str]:
    names = zip(layout.ring + 1, layout.number + 1, strict=True)
    if isinstance(layout, RingLayout):
        return [f"R{ring}" if number == 1 else str(number) for ring, number in names]
    return [f"{ring}-{number}" for ring, number in names]


def _card(page: Axes, layout: Layout, place: int, panel: int) -> tuple[float, float]:
    """Draw the frame and the heading for the panel at `place` on the list. Return the middle of its drawing."""
    row, column = divmod(place % (_ACROSS * _DOWN), _ACROSS)
    left, top = _MARGIN + column * _CARD_WIDTH, _CARDS_TOP + row * _CARD_HEIGHT
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    frame, box = square * [_CARD_WIDTH, _CARD_HEIGHT] + [left, top], square * 5 + [left + 2, top + 2]
    page.add_collection(PolyCollection([frame, box], facecolors="none", edgecolors="k", linewidths=[0.3, 1]))
    name = f"Ring {layout.ring[panel] + 1}, panel {layout.number[panel] + 1}"
    page.text(left + 8.5, top + 5.8, name, fontsize=9.5, weight="bold")
    # Hours run clockwise from +y.
    hour = round((90 - math.degrees(layout.centre_angle_rad[panel])) / 30) % 12 or 12
    where = f"at {hour} o'clock"
    if isinstance(layout, PolygonLayout) and layout.in_the_middle[panel]:
        where = "in the middle"
    page.text(left + 8.5, top + 10, f"no. {place + 1}, {where}", fontsize=7.5)
    return left + _CARD_WIDTH / 2, top + 29


def _sector(page: Axes, middle: tuple[float, float], layout: Layout, panel: int, moves: list[str]) -> None:
    """A panel of a ring, between its neighbours' numbers."""
    (x, y), corners = middle, _SCREWS + np.array(middle)
    outline = corners + 3 * np.sign(_SCREWS)
    page.add_collection(PolyCollection([outline], facecolors="none", edgecolors="k", linewidths=1))
    for screw, ((screw_x, screw_y), move) in enumerate(zip(corners, moves, strict=True), 1):
        side, inwards = ("right" if screw_x > x else "left"), math.copysign(4, y - screw_y)
        edge = screw_x + math.copysign(1.5, screw_x - x)
        page.text(edge, screw_y, str(screw), fontsize=7, ha=side, va="center")
        page.text(edge, screw_y + inwards, move, fontsize=9, weight="bold", ha=side, va="center")
    count = (layout.ring == layout.ring[panel]).sum()
    before, after = ((layout.number[panel] + step) % count + 1 for step in (-1, 1))
    neighbours = f"← panel {after}      panel {before} →"
    page.text(x, y, neighbours, fontsize=6.5, ha="center", va="center", color="0.3")


def _polygon(
    page: Axes, middle: tuple[float, float], corners: Complex, screws: Complex, moves: list[str]
) -> None:
    """A panel in its true shape, as it lies on the map. Places on the dish are x + jy.

    The moves are listed beside it, where they cannot hide each other on a narrow panel.
    """
    centre = complex(corners.real.max() + corners.real.min(), corners.imag.max() + corners.imag.min()) / 2
    scale = min(23 / np.ptp(corners.real), 32 / np.ptp(corners.imag))

    def on_paper(places: Complex) -> Real:
        scaled = scale * (places - centre)
        return np.column_stack([middle[0] - 10 + scaled.real, middle[1] - scaled.imag])

    page.add_collection(PolyCollection([on_paper(corners)], facecolors="none", edgecolors="k", linewidths=1))
    line = min(4.5, 34 / len(moves))
    for screw, ((x, y), move) in enumerate(zip(on_paper(screws), moves, strict=True), 1):
        page.text(x, y, str(screw), fontsize=7, ha="center", va="center")
        down, size = middle[1] + line * (screw - (len(moves) + 1) / 2), min(8, 0.9 * line / _POINT)
        page.text(middle[0] + 5, down, str(screw), fontsize=min(size, 7), ha="right", va="center")
        page.text(middle[0] + 5.7, down, move, fontsize=size, weight="bold", va="center")
