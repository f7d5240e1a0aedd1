"""A widget for a plot that is drawn to its size. Only the lines that changed go to the terminal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import zip_longest
from typing import TypeAlias, cast

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.color import Color
from textual.filter import LineFilter
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from apertura.campaigns.views import Mark, Plot
from apertura.console._app.pane import Frame
from apertura.console._draw.page import draw_plot
from apertura.console._draw.palettes import Depth, depth_of
from apertura.console._draw.picture import Picture, words

Painter: TypeAlias = Callable[[int, int, Depth], Picture]

_SMALLEST = 24, 7


def plot(view: Plot, cursor: Mark | None = None) -> Painter:
    def paint(width: int, height: int, depth: Depth) -> Picture:
        if width < _SMALLEST[0] or height < _SMALLEST[1]:
            return Picture([words("Too small to draw.")])
        return draw_plot(view, width, height, depth, cursor)

    return paint


@lru_cache(maxsize=2)
def _styling(
    base: Style, filters: tuple[LineFilter, ...], background: Color
) -> Callable[[Style | None], Style | None]:
    """Return what gives a cell the theme's colours, and passes it through filters such as that of NO_COLOR."""

    @cache
    def final(style: Style | None) -> Style | None:
        segments = [Segment(" ", base + style)]
        for line_filter in filters:
            segments = line_filter.apply(segments, background)
        return segments[0].style

    return final


class Drawing(Widget):
    ALLOW_SELECT = False

    @dataclass
    class Pointed(Message):
        """A click or a turn of the wheel over the plot, in the data's units. `zoom` is 1 for a click."""

        drawing: "Drawing"
        x: float
        y: float
        zoom: float

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self._painter: Painter | None = None
        self._picture = Picture([])
        self._painted_size: Size | None = None
        self._strips: dict[int, Strip] = {}
        self._strips_for: tuple[Style, int] | None = None

    @property
    def plain(self) -> str:
        return "\n".join(line.plain for line in self._picture.text())

    def draw(self, painter: Painter | None, *, after_layout: bool = False) -> None:
        """If the size is about to change, `after_layout` spares painting at the old one."""
        self._painter = painter
        if after_layout:
            self._painted_size = None
            self.refresh()
        elif changed := self._paint():
            self.refresh(*(Region(0, row, self.size.width, 1) for row in changed))

    def _paint(self) -> list[int]:
        """Return the rows that changed."""
        self._painted_size, painter, before = self.size, self._painter, self._picture.rows
        try:
            depth, (width, height) = depth_of(self.app.console), self.size
            self._picture = painter(width, height, depth) if painter and width and height else Picture([])
        except Exception as error:  # no data may end the console
            cast(Frame, self.app).faults.append(error)
            self._picture = Picture([words(f"This cannot be drawn: {error}")])
        changed = [
            row for row, (old, new) in enumerate(zip_longest(before, self._picture.rows)) if old != new
        ]
        for row in changed:
            self._strips.pop(row, None)
        return changed

    def on_click(self, event: events.Click) -> None:
        self._point(event, 1)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._point(event, 2)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._point(event, 0.5)

    def render_lines(self, crop: Region) -> list[Strip]:
        """Textual's own would style every line afresh after each layout, which holds up a key by 20 ms."""
        if self.size != self._painted_size:
            self._paint()
        width, base = self.outer_size.width, self.rich_style
        if (base, width) != self._strips_for:
            self._strips, self._strips_for = {}, (base, width)
        final = _styling(base, tuple(self.get_line_filters()), self.background_colors[1])
        for y in set(crop.line_range) - set(self._strips):
            row = Segment.adjust_line_length(
                self._picture.rows[y] if y < len(self._picture.rows) else [], width
            )
            self._strips[y] = Strip([Segment(text, final(style)) for text, style, _ in row], width)
        return [self._strips[y].crop(crop.x, crop.right) for y in crop.line_range]

    def _point(self, event: events.MouseEvent, zoom: float) -> None:
        if point := self._picture.locate(event.x, event.y):
            self.post_message(self.Pointed(self, *point, zoom))
