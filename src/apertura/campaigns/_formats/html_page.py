"""Pages of views as one HTML file that needs nothing else: no script, and no file or address outside it."""

import base64
import html
import re
from collections.abc import Iterable

from apertura.campaigns._core.views import MapView, Page, TableView, View, printable_lines
from apertura.campaigns._formats.figure import png_of

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; color: #1c1c1c }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc }
img { width: 34rem; max-width: 100%; vertical-align: top }
img.wide { width: 52rem }
nav a { margin-right: .8rem; white-space: nowrap }
.table { overflow-x: auto; margin: .6rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .1rem .7rem; text-align: right; white-space: pre-line }
th { border-bottom: 1px solid #888; vertical-align: bottom }
.words { text-align: left; overflow-wrap: anywhere }
tbody tr:nth-child(even) { background: #f3f3f3 }
.warning { background: #fff4d6; border-left: 4px solid #d99a00; padding: .3rem .7rem }
section p { color: #444; margin: .3rem 0 }
@media print { nav { display: none } img { width: 48% } h2 { break-after: avoid } }
"""
_OPEN_ROWS = 60


def html_page(title: str, warnings: list[str], pages: Iterable[tuple[str, Page]]) -> str:
    """Return the pages as one HTML document. Each page's name is the target of its link."""
    links, sections = [], []
    for number, (name, page) in enumerate(pages):
        links.append(f'<a href="#s{number}">{_text(name)}</a>')
        body = [*map(_view, page.views), *(f"<p>{_text(note)}</p>" for note in page.notes)]
        sections.append(
            f'<section id="s{number}"><h2>{_text(page.title)}</h2>\n' + "\n".join(body) + "</section>"
        )
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{_text(title)}</h1><nav>{' '.join(links)}</nav>",
        *(f'<p class="warning">{_text(warning)}</p>' for warning in warnings),
        *sections,
        "</body></html>\n",
    ]
    return "\n".join(lines)


def _text(text: str) -> str:
    return html.escape(printable_lines(text))


def _view(view: View) -> str:
    if isinstance(view, TableView):
        return _table(view)
    wide = ' class="wide"' if isinstance(view, MapView) and view.labels else ""
    encoded = base64.b64encode(png_of(view)).decode()
    return f'<img{wide} alt="{_text(view.title)}" src="data:image/png;base64,{encoded}">'


def _table(view: TableView) -> str:
    styles = [
        ' class="words"' if any(re.search("[A-Za-z]", row[column]) for row in view.rows) else ""
        for column in range(len(view.headings))
    ]

    def line(cells: list[str], tag: str) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{s}>{_text(c)}</{tag}>" for c, s in zip(cells, styles, strict=True))
            + "</tr>"
        )

    rows = "\n".join(line(row, "td") for row in view.rows)
    table = f'<div class="table"><table><thead>{line(view.headings, "th")}</thead><tbody>{rows}</tbody></table></div>'
    return (
        table
        if len(view.rows) <= _OPEN_ROWS
        else f"<details><summary>{len(view.rows):,} rows</summary>{table}</details>"
    )
