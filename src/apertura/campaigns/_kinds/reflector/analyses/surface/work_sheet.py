"""The work list as A4 pages to carry up the dish: a map, then a drawing of each panel with its moves."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection, printable
from apertura.campaigns._formats.figure import A4_INCHES, styled
from apertura.campaigns._kinds.reflector.analyses.surface import stored, worklist
from apertura.engine._base import Index, Real
from apertura.engine.reflector._layout import Layout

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
    panels = result.read("worklist_rank").argsort()[: result.summary["worklist"]["panels"]]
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
        yield from _map_and_notes(layout, panels, lines)
        for start in range(0, panels.size, _ACROSS * _DOWN):
            page = _page()
            legend = (
                f"Each panel is seen from the FRONT, with the rim at the top. Moves are in {unit}.\n"
                "▲ + raise the panel, towards the focus.    ▼ - lower it.    The small figures number the screws."
            )
            page.text(_MARGIN, _TOP - 3, legend, fontsize=9, va="top")
            for place in range(start, min(start + _ACROSS * _DOWN, panels.size)):
                _card(page, layout, place, int(panels[place]), moves[place])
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

    return [[printed(value) for value in panel] for panel in values.reshape(-1, 4).tolist()], unit


def _page() -> Axes:
    page = Figure(figsize=A4_INCHES).add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
    page.set_axis_off()
    return page


def _map_and_notes(layout: Layout, panels: Index, lines: list[str]) -> Iterator[Axes]:
    """Notes that do not fit under the map go on to further pages."""
    page = _page()
    key = (
        "The dish from the FRONT; +y is up. The figures are panel numbers. R3 marks panel 1 of ring 3.\n"
        f"Shaded panels are on the list; the first {_FIRST} are dark."
    )
    page.text(_MARGIN, _TOP - 3, key, fontsize=9, va="top")
    _map(page, layout, panels)
    y = _TOP + 2 * _MAP_RADIUS + 15.0
    for line in lines:
        if y > _BOTTOM:
            yield page
            page, y = _page(), _TOP
        page.text(_MARGIN, y, line, fontsize=8)
        y += _LINE
    yield page


def _map(page: Axes, layout: Layout, panels: Index) -> None:
    scale = _MAP_RADIUS / layout.radii_m[-1]

    def on_paper(x_m: Real, y_m: Real) -> Real:
        return np.column_stack([_WIDTH / 2 + scale * x_m, _TOP + 7 + _MAP_RADIUS - scale * y_m])

    along = np.linspace(-1, 1, 9)
    s, t = np.repeat([-1.0, 1.0], along.size), np.append(along, along[::-1])
    shapes = [on_paper(*layout.position(np.full(s.size, panel), s, t)) for panel in panels]
    shades = ["0.25" if place < _FIRST else "0.82" for place in range(panels.size)]
    page.add_collection(PolyCollection(shapes, facecolors=shades, linewidths=0))
    page.add_collection(LineCollection([on_paper(*line) for line in layout.outlines()], colors="k", lw=0.4))

    # A number lies along its panel's longer side, as large as fits.
    depth, width = 2 * scale * layout.half_depth_m, 2 * scale * layout.centre_radius_m * layout.half_angle_rad
    digits = max(len(str(max(layout.counts))), 2)
    room = np.minimum(0.9 * np.minimum(depth, width), np.maximum(depth, width) / (0.75 * digits))
    angles = np.degrees(layout.centre_angle_rad) + np.where(depth >= width, 0, 90)
    upright = (angles + 90) % 180 - 90
    for panel, (x, y) in enumerate(on_paper(*layout.centres())):
        is_first = layout.number[panel] == 0
        label = f"R{layout.ring[panel] + 1}" if is_first else str(layout.number[panel] + 1)
        size = min(9, room[panel] / _POINT) * min(1, digits / len(label))
        fits_level = min(depth[panel], width[panel]) > 0.75 * digits * size * _POINT
        page.text(
            x,
            y,
            label,
            fontsize=size,
            weight="bold" if is_first else "normal",
            rotation=0 if fits_level else upright[panel],
            ha="center",
            va="center",
            color="white" if panel in panels[:_FIRST] else "black",
        )


def _card(page: Axes, layout: Layout, place: int, panel: int, moves: list[str]) -> None:
    """The panel at `place` on the list, between its neighbours' numbers."""
    row, column = divmod(place % (_ACROSS * _DOWN), _ACROSS)
    left, top = _MARGIN + column * _CARD_WIDTH, _CARDS_TOP + row * _CARD_HEIGHT
    x, y = left + _CARD_WIDTH / 2, top + 29
    ring, number = layout.ring[panel], layout.number[panel]
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    frame, box = square * [_CARD_WIDTH, _CARD_HEIGHT] + [left, top], square * 5 + [left + 2, top + 2]
    corners = _SCREWS + np.array([x, y])
    outline = corners + 3 * np.sign(_SCREWS)
    page.add_collection(
        PolyCollection([frame, box, outline], facecolors="none", edgecolors="k", linewidths=[0.3, 1, 1])
    )
    page.text(left + 8.5, top + 5.8, f"Ring {ring + 1}, panel {number + 1}", fontsize=9.5, weight="bold")
    # Hours run clockwise from +y.
    hour = round((90 - math.degrees(layout.centre_angle_rad[panel])) / 30) % 12 or 12
    page.text(left + 8.5, top + 10, f"no. {place + 1}, at {hour} o'clock", fontsize=7.5)
    for screw, ((screw_x, screw_y), move) in enumerate(zip(corners, moves, strict=True), 1):
        side, inwards = ("right" if screw_x > x else "left"), math.copysign(4, y - screw_y)
        edge = screw_x + math.copysign(1.5, screw_x - x)
        page.text(edge, screw_y, str(screw), fontsize=7, ha=side, va="center")
        page.text(edge, screw_y + inwards, move, fontsize=9, weight="bold", ha=side, va="center")
    before, after = ((number + step) % layout.counts[ring] + 1 for step in (-1, 1))
    neighbours = f"← panel {after}      panel {before} →"
    page.text(x, y, neighbours, fontsize=6.5, ha="center", va="center", color="0.3")
