"""A report as one HTML file that needs nothing else: no script, and no file or address outside it."""

import base64
import html
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files

from apertura.campaigns._core.report_parts import KeyFigure, Opening, SetUp
from apertura.campaigns._core.views import MapView, Page, Plot, TableView, gap_notes, printable_lines
from apertura.campaigns._formats.figure import png_of

FRONT = "result"
_OPEN_ROWS = 60
_MANY_LABELS = 100
_FEW_PLOTS = 4


@dataclass(frozen=True)
class Front:
    """What a reader sees first. `picture` is a page with one plot."""

    title: str
    warnings: list[str]
    opening: Opening | None = None
    picture: Page | None = None


@dataclass(frozen=True)
class Section:
    """`name` is the target of its link. `above` has the titles of maps that are left out, and where each is drawn.

    `words` stand before the page, and the `folded` tables after it, each under its title.
    """

    name: str
    page: Page
    above: Mapping[str, str] = field(default_factory=dict)
    words: SetUp = field(default_factory=dict)
    folded: Mapping[str, TableView] = field(default_factory=dict)


def html_page(front: Front, sections: Iterable[Section]) -> str:
    first = _front(front)
    drawn = {section.name: _section(section) for section in sections}
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(front.title)}</title><style>\n{style}</style></head><body>",
        _tag("h1", front.title),
        first,
        f"<nav>{' '.join(map(_link, drawn))}</nav>",
        *drawn.values(),
        "</body></html>\n",
    ]
    return "\n".join(lines)


def _text(text: str) -> str:
    return html.escape(printable_lines(text))


def _tag(name: str, text: str, style: str = "") -> str:
    """Return an element that holds plain text, or nothing if there is no text."""
    start = f'{name} class="{style}"' if style else name
    return f"<{start}>{_text(text)}</{name}>" if text else ""


def _block(style: str, parts: Iterable[str]) -> str:
    """Return a division that holds these elements, or nothing if there are none."""
    inside = "\n".join(filter(None, parts))
    return f'<div class="{style}">{inside}</div>' if inside else ""


def _link(name: str) -> str:
    return f'<a href="#{_text(name)}">{_text(name)}</a>'


def _front(front: Front) -> str:
    words = [_tag("p", warning, "warning") for warning in front.warnings]
    if opening := front.opening:
        words = [
            _tag("p", opening.sentence, "sentence"),
            _tag("p", opening.verdict, "verdict pass" if opening.passes else "verdict"),
            _block("figures", map(_key_figure, opening.figures)),
            *words,
            *(_tag("p", remark) for remark in opening.remarks),
        ]
    picture = ""
    if opening and (page := front.picture):
        notes = [note for note in page.notes if note not in (*gap_notes(page.views), opening.verdict)]
        picture = _plot(page.plots[0], " ".join([f"{page.title}.", *notes]))
    return f'<header id="{FRONT}">{_block("findings", words)}{picture}</header>'


def _key_figure(figure: KeyFigure) -> str:
    return (
        f"<div>{_tag('span', figure.label)}{_tag('strong', figure.value)}{_tag('span', figure.detail)}</div>"
    )


def _section(section: Section) -> str:
    page = section.page
    above = [
        f"<p>The map &ldquo;{_text(title)}&rdquo; is the same as the one under {_link(place)}.</p>"
        for title, place in section.above.items()
    ]
    topics = [_tag("dt", topic) + _tag("dd", " ".join(said)) for topic, said in section.words.items() if said]
    notes = _block("notes", [*above, *(_tag("p", note) for note in page.notes)])
    tables = _block("tables", (_folded_if_long(table) for table in page.tables if table.rows))
    layout = _layout(page)
    is_beside_plot = len(page.plots) == 1 and layout != "wide"
    parts = [*map(_plot, page.plots), *([notes, tables] if is_beside_plot else [tables, notes])]
    body = [
        _tag("h2", page.title),
        f"<dl>{''.join(topics)}</dl>" if topics else "",
        _block("parts", parts),
        *(_folded(title, table) for title, table in section.folded.items()),
    ]
    return f'<section id="{_text(section.name)}" class="{layout}">{"".join(body)}</section>'


def _layout(page: Page) -> str:
    """Return the name of a section's style, which sets the size of its plots."""
    if page.tables and any(
        isinstance(view, MapView) and len(view.labels) > _MANY_LABELS for view in page.plots
    ):
        return "wide"  # so that the table's panels can be found on the map
    if len(page.plots) > _FEW_PLOTS:
        return "thirds"
    return "half" if len(page.views) == len(page.plots) == 1 else "whole"


def _plot(view: Plot, caption: str = "") -> str:
    encoded = base64.b64encode(png_of(view)).decode()
    image = f'<img alt="{_text(view.title)}" src="data:image/png;base64,{encoded}">'
    words = _tag("figcaption", "\n".join([caption, *gap_notes([view])]).strip())
    return f"<figure>{image}{words}</figure>"


def _folded_if_long(view: TableView) -> str:
    """A long table shows only its first rows, if those matter most, until it is unfolded."""
    if len(view.rows) <= _OPEN_ROWS:
        return _table(view)
    first = _block("first", [_table(view, view.brief)]) if view.brief else ""
    return first + _folded(f"All {len(view.rows):,} rows", view)


def _folded(title: str, view: TableView) -> str:
    return f"<details>{_tag('summary', title)}{_table(view)}</details>"


def _table(view: TableView, most_rows: int | None = None) -> str:
    styles = [
        ' class="words"' if any(re.search("[A-Za-z]", row[column]) for row in view.rows) else ""
        for column in range(len(view.headings))
    ]

    def line(cells: list[str], tag: str) -> str:
        inside = (f"<{tag}{style}>{_text(cell)}</{tag}>" for cell, style in zip(cells, styles, strict=True))
        return f"<tr>{''.join(inside)}</tr>"

    rows = "\n".join(line(row, "td") for row in view.rows[:most_rows])
    return _block(
        "table", [f"<table><thead>{line(view.headings, 'th')}</thead><tbody>{rows}</tbody></table>"]
    )
