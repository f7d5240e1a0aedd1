"""Pages that stand alone share maps and notes. A report draws each map once, and repeats few notes."""

from collections.abc import Iterator, Mapping

import numpy as np

from apertura.campaigns._core.views import MapView, Page, View, gap_notes
from apertura.campaigns._formats.html_page import FRONT, Section

_ROUNDING = 1e-9


def without_repeats(picture: Page | None, pages: Mapping[str, Page], lead: str | None) -> Iterator[Section]:
    """Yield a section for each page, without what the front's `picture` or an earlier page has.

    A plot keeps all its notes, since it could mislead without them. The notes of the page `lead` may appear again,
    since the whole tables, far below it, must state their signs too.
    """
    drawn = [(FRONT, view) for view in picture.views] if picture else []
    said = set(picture.notes if picture else [])
    for name, page in pages.items():
        views, above = [], {}
        for view in page.views:
            if place := next((place for place, earlier in drawn if _is_same_map(view, earlier)), None):
                assert isinstance(view, MapView)
                above[view.title] = place
            else:
                views.append(view)
                drawn.append((name, view))
        # What a map's gaps mean is its caption, and so goes where the map goes.
        notes = [note for note in page.notes if note not in gap_notes(page.views)]
        left = Page(page.title, views, notes)
        if not left.plots:
            left = Page(page.title, views, [note for note in notes if note not in said])
        yield Section(name, left, above)
        if name != lead:
            said.update(notes)


def _is_same_map(one: View, other: View) -> bool:
    if not (isinstance(one, MapView) and isinstance(other, MapView)):
        return False
    if (one.unit, one.values.shape) != (other.unit, other.values.shape):
        return False
    pairs = (one.x, other.x), (one.y, other.y), (one.values, other.values)
    return all(np.allclose(a, b, rtol=0, atol=_ROUNDING, equal_nan=True) for a, b in pairs)
