"""A page of views, fitted to the terminal."""

from itertools import zip_longest

from rich.console import Console
from rich.text import Text

from apertura.campaigns.views import CurveView, MapView, Mark, Page, Plot, TableView, aligned, printable
from apertura.console._draw.curves import draw_curves
from apertura.console._draw.heatmap import draw_map
from apertura.console._draw.lobes import draw_lobes
from apertura.console._draw.palettes import Depth, depth_of
from apertura.console._draw.picture import Picture

_GAP = 2
_NARROWEST, _WIDEST = 36, 160
_LOWEST, _TALLEST = 13, 45
_ROWS_BESIDE_PLOTS = 8  # a longer table scrolls, and does not squeeze the plots


def draw_page(
    console: Console, page: Page, campaign: str, *, stale: str | None = None, free_rows: int = 0
) -> list[Text]:
    """Lines that fit the screen with `free_rows` to spare, as far as readable plots allow."""
    heading = Text.assemble((page.title, "bold"), " - ", printable(campaign))
    heading.truncate(console.width, overflow="crop")
    head = [heading, *_wrapped(console, [f"STALE: {stale}"] if stale else [], "bold yellow")]
    tables = [line for view in page.tables for line in _table(view)]
    notes = _wrapped(console, [*_figures(page), *page.notes])
    height = console.height - len(head) - len(notes) - min(len(tables), _ROWS_BESIDE_PLOTS) - free_rows

    plots, height = page.plots, min(max(height, _LOWEST), _TALLEST)
    across = 2 if len(plots) > 1 and console.width >= 2 * _NARROWEST + _GAP else 1
    width = max(_NARROWEST, min(_WIDEST, (console.width - _GAP * (across - 1)) // across))
    drawn = [draw_plot(view, width, height, depth_of(console)).text() for view in plots]
    body = [line for start in range(0, len(drawn), across) for line in _beside(drawn[start : start + across])]
    lines = [*head, *body, *tables, *notes]
    for line in lines:
        line.rstrip()
    return lines


def _wrapped(console: Console, texts: list[str], style: str = "") -> list[Text]:
    return [line for text in texts for line in Text(printable(text), style).wrap(console, console.width)]


def draw_plot(view: Plot, width: int, height: int, depth: Depth, cursor: Mark | None = None) -> Picture:
    if isinstance(view, MapView):
        return draw_map(view, width, height, depth, cursor)
    if isinstance(view, CurveView):
        return draw_curves(view, width, height, depth, cursor)
    return draw_lobes(view, width, height, depth)


def _figures(page: Page) -> list[str]:
    """Return a line for each curve that has figures of its own, unless a table gives the page's."""
    curves = [curve for view in page.plots if isinstance(view, CurveView) for curve in view.curves]
    return [] if len(page.plots) > 1 else [f"{c.label}: {c.figures}." for c in curves if c.figures]


def _beside(panels: list[list[Text]]) -> list[Text]:
    widths = [max(line.cell_len for line in panel) + _GAP for panel in panels]
    return [
        Text().join(line + " " * (width - line.cell_len) for line, width in zip(row, widths, strict=True))
        for row in zip_longest(*panels, fillvalue=Text())
    ]


def _table(view: TableView) -> list[Text]:
    rows = [*view.heading_rows, *view.rows[: view.brief]]
    if not any(rows[1]):
        del rows[1]
    lines = [Text(line, "bold" if number == 0 else "") for number, line in enumerate(aligned(rows))]
    # A table that fits beside the plots has no line to spare.
    if view.brief and len(view.rows) > view.brief > _ROWS_BESIDE_PLOTS:
        lines.append(
            Text(f"The first {view.brief} of {len(view.rows):,} rows; the CSV export has all.", "dim")
        )
    return lines
