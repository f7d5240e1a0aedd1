"""A widget for lines that are drawn to its size. Only the lines that changed go to the terminal."""

from collections.abc import Callable
from typing import TypeAlias

from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from apertura.campaigns.views import CurveView, MapView, printable
from apertura.console._draw.heatmap import draw_map
from apertura.console._draw.palettes import Depth, depth_of

Painter: TypeAlias = Callable[[int, int, Depth], list[Text]]

_SMALLEST = 24, 7


def plot(view: MapView | CurveView, cursor: tuple[float, float] | None = None) -> Painter:
    def paint(width: int, height: int, depth: Depth) -> list[Text]:
        if width < _SMALLEST[0] or height < _SMALLEST[1]:
            return [Text("Too small to draw.")]
        if isinstance(view, MapView):
            return draw_map(view, width, height, depth, cursor)
        from apertura.console._draw.curves import draw_curves

        return draw_curves(view, width, height, depth)

    return paint


class Drawing(Widget):
    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self._painter: Painter | None = None
        self._strips: list[Strip] = []

    @property
    def plain(self) -> str:
        return "\n".join(strip.text for strip in self._strips)

    def draw(self, painter: Painter | None) -> None:
        self._painter, (width, height) = painter, self.size
        try:
            lines = painter(width, height, depth_of(self.app.console)) if painter and width and height else []
        except Exception as error:  # no data may end the console
            lines = [Text(printable(f"This cannot be drawn: {error}"))]
        before, self._strips = self._strips, [Strip(line.render(self.app.console)) for line in lines]
        for row in range(max(len(before), len(self._strips))):
            if before[row : row + 1] != self._strips[row : row + 1]:
                self.refresh(Region(0, row, width, 1))

    def on_resize(self) -> None:
        self.draw(self._painter)

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip.blank(0)
        return strip.crop_extend(0, self.size.width, None).apply_style(self.rich_style)
