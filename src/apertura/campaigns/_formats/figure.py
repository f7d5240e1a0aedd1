"""A page of views as a PNG, SVG or PDF figure."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.transforms import Bbox

from apertura.campaigns._core.views import MapView, Page, Plot, TableView, View, aligned, printable
from apertura.campaigns._formats.plots import draw_plot, typeset

_STYLE = {"font.size": 10, "text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}
_PANEL_INCHES = 5.4, 4.5
_LABELLED_INCHES = 8.0
_LINE_INCHES = 0.17
_FEW_ROWS, _MOST_TABLE_ROWS = 20, 60
A4_INCHES = 8.27, 11.69


def write_figure(path: Path, file_format: str, page: Page, heading: str, remarks: list[str]) -> None:
    """In a PDF, a long table follows whole, on pages that can be printed."""
    with styled():
        if file_format != "pdf":
            page_figure(page, heading, remarks).savefig(path, format=file_format, bbox_inches="tight")
            return
        long = [
            v
            for v in page.views
            if isinstance(v, TableView) and len(v.rows) > _MOST_TABLE_ROWS and not v.brief
        ]
        rest = replace(page, views=[view for view in page.views if not any(view is table for table in long)])
        with PdfPages(path) as pdf:
            pdf.savefig(page_figure(rest, heading, remarks), bbox_inches="tight")
            for table in long:
                for sheet in _sheets(table, [*_wrapped(heading, 90)[:2], typeset(page.title)]):
                    pdf.savefig(sheet)


def _sheets(table: TableView, title: list[str]) -> Iterator[Figure]:
    lines = ["  " + line for line in aligned(_cells(table, table.rows))]
    starts = range(2, len(lines), _MOST_TABLE_ROWS)
    for number, start in enumerate(starts, 1):
        rows = lines[start : start + _MOST_TABLE_ROWS]
        text = [*title, f"Sheet {number} of {len(starts)}", "", *lines[:2], "-" * len(lines[0]), *rows]
        sheet = Figure(figsize=A4_INCHES)
        size = min(8.5, 850 / len(lines[0]))
        sheet.text(0.07, 0.96, "\n".join(text), family="monospace", va="top", fontsize=size, linespacing=1.25)
        yield sheet


def _cells(view: TableView, rows: list[list[str]]) -> list[list[str]]:
    """Return a table's cells, with two rows of headings above them."""
    return [*replace(view, headings=[*map(typeset, view.headings)]).heading_rows, *rows]


def page_figure(page: Page, heading: str, remarks: list[str]) -> Figure:
    plots = page.plots
    across = 2 if len(plots) > 1 else 1
    lines: list[list[View]] = [[*plots[start : start + across]] for start in range(0, len(plots), across)]
    lines += [[view] for view in page.tables]
    rows = [max(map(_height_inches, line)) for line in lines]
    width = max(across * _PANEL_INCHES[0], 9.5 if _LABELLED_INCHES in rows else 7.5)
    footer = [line for note in [*map(typeset, page.notes), *remarks] for line in _wrapped(note, width * 16)]
    title = [*_wrapped(heading, width * 9)[:3], typeset(page.title)]
    body = sum(rows) + 0.8 * (across == 1)
    height = body + _LINE_INCHES * (len(footer) + 1.5 * len(title) + 1)
    figure = Figure(figsize=(width, height), dpi=160, layout="constrained")
    figure.suptitle("\n".join(title))
    figure.supxlabel("\n".join(footer), x=0.01, ha="left", fontsize=8, color="0.3")
    cells = figure.add_gridspec(max(len(rows), 1), across, height_ratios=rows or None)
    for row, line in enumerate(lines):
        for column, view in enumerate(line):
            _draw(figure, cells[row, :] if len(line) == 1 else cells[row, column], view)
    return figure


def png_of(view: Plot) -> bytes:
    """Return one plot as a PNG, without the page's title and notes."""
    side, image = _height_inches(view), io.BytesIO()
    with styled():
        figure = Figure(figsize=(side * 1.2, side), dpi=130, layout="constrained")
        draw_plot(figure, figure.add_gridspec()[0], view)
        figure.savefig(image, format="png", bbox_inches="tight")
    return image.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a title in a script that the font lacks
        yield


def _draw(figure: Figure, place: SubplotSpec, view: View) -> None:
    if isinstance(view, TableView):
        _draw_table(figure.add_subplot(place), view)
    else:
        draw_plot(figure, place, view)


def _wrapped(text: str, width: float) -> list[str]:
    return textwrap.wrap(printable(text), int(width))


def _height_inches(view: View) -> float:
    if isinstance(view, TableView):
        return 0.25 * (len(_rows_shown(view)) + 3)
    return _LABELLED_INCHES if isinstance(view, MapView) and view.labels else _PANEL_INCHES[1]


def _rows_shown(view: TableView) -> list[list[str]]:
    return view.rows[: view.brief if view.brief and len(view.rows) > _FEW_ROWS else _MOST_TABLE_ROWS]


def _draw_table(axes: Axes, view: TableView) -> None:
    axes.set_axis_off()
    rows = _rows_shown(view)
    if len(view.rows) > len(rows):
        axes.set_title(
            f"The first {len(rows)} of {len(view.rows)} rows; the CSV{'' if view.brief else ' or PDF'} export has all",
            fontsize=8,
        )
    cells = _cells(view, rows)
    widths = [max(map(len, column)) + 3 for column in zip(*cells, strict=True)]
    table = axes.table(cells, colWidths=widths, cellLoc="right", edges="open", bbox=Bbox.unit())
    table.auto_set_font_size(False)
    table.set_fontsize(8.5)
    for column in range(len(widths)):
        table[0, column].set_text_props(weight="bold")
        table[1, column].visible_edges = "B"
