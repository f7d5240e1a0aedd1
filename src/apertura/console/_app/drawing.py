"""A widget for a plot that is drawn to its size. Only the lines that changed go to the terminal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, cast

from textual import events
from textual.geometry import Region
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

    @property
    def plain(self) -> str:
        return "\n".join(line.plain for line in self._picture.text())

    def draw(self, painter: Painter | None) -> None:
        self._painter, (width, height), before = painter, self.size, self._picture.rows
        try:
            depth = depth_of(self.app.console)
            self._picture = painter(width, height, depth) if painter and width and height else Picture([])
        except Exception as error:  # no data may end the console
            cast(Frame, self.app).faults.append(error)
            self._picture = Picture([words(f"This cannot be drawn: {error}")])
        after = self._picture.rows
        changed = [
            row
            for row in range(max(len(before), len(after)))
            if before[row : row + 1] != after[row : row + 1]
        ]
        if changed:
            self.refresh(*(Region(0, row, width, 1) for row in changed))

    def on_resize(self) -> None:
        self.draw(self._painter)

    def on_click(self, event: events.Click) -> None:
        self._point(event, 1)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._point(event, 2)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._point(event, 0.5)

    def render_line(self, y: int) -> Strip:
        strip = Strip(self._picture.rows[y]) if y < len(self._picture.rows) else Strip.blank(0)
        return strip.crop_extend(0, self.size.width, None).apply_style(self.rich_style)

    def _point(self, event: events.MouseEvent, zoom: float) -> None:
        if point := self._picture.locate(event.x, event.y):
            self.post_message(self.Pointed(self, *point, zoom))
