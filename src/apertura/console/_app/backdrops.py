"""Containers with no border or text. Textual draws every line of each, also where its children hide it."""

from textual import containers, widgets
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget


class Backdrop(Widget):
    """All its lines are alike, so it draws only one."""

    def render_lines(self, crop: Region) -> list[Strip]:
        return super().render_lines(Region(crop.x, crop.y, crop.width, 1)) * crop.height

    def watch_has_focus(self, has_focus: bool) -> None:
        """Nothing in it looks different with the focus, so its children need not be styled again."""


class Row(containers.Horizontal, Backdrop):
    pass


class Column(containers.Vertical, Backdrop):
    pass


class Switcher(widgets.ContentSwitcher, Backdrop):
    pass


class MainScreen(Screen[None], Backdrop):
    pass
