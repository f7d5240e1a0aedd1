"""A text editor for TOML, with colours and with marks on the lines that have errors."""

from functools import lru_cache

from rich.style import Style
from rich.syntax import ANSISyntaxTheme, Syntax
from rich.text import Span, Text
from textual import events
from textual.binding import Binding
from textual.geometry import Size
from textual.widgets import TextArea

# The terminal's own colours, which suit a light background as well as a dark one.
_THEME = ANSISyntaxTheme(
    {
        ("Comment",): Style(dim=True),
        ("Keyword",): Style(color="cyan", bold=True),
        ("Keyword", "Constant"): Style(color="magenta"),
        ("Literal", "String"): Style(color="green"),
        ("Literal", "Number"): Style(color="magenta"),
    }
)
_LONGEST_COLOURED = 1000


class Editor(TextArea):
    """Long lines wrap, so the text never scrolls sideways."""

    # Textual's F7 selects all, so a slip from F6 and one more key would replace the whole manifest.
    BINDINGS = [Binding("f7", "app.bell", show=False)]  # noqa: RUF012 - Textual declares it
    faults: frozenset[int] = frozenset()
    _wrapped_at = Size()

    def __init__(self) -> None:
        super().__init__(show_line_numbers=True, soft_wrap=True, highlight_cursor_line=False)

    def mark(self, faults: frozenset[int]) -> None:
        if faults != self.faults:
            self.faults = faults
            self.notify_style_update()
            self.refresh()

    def on_resize(self, event: events.Resize) -> None:
        """It is also told when its tab comes into view, and would wrap and draw every line again."""
        if event.size == self._wrapped_at:
            event.prevent_default()
        self._wrapped_at = event.size

    def watch_has_focus(self, has_focus: bool) -> None:
        """It looks the same with the focus, and a new style would have every line drawn again."""

    def get_line(self, line_index: int) -> Text:
        line = super().get_line(line_index)
        line.spans = list(_colours(line.plain[:_LONGEST_COLOURED]))
        if line_index in self.faults:
            line.stylize("bold underline red")
        return line


@lru_cache(1024)
def _colours(line: str) -> tuple[Span, ...]:
    text = Syntax("", "toml", theme=_THEME, tab_size=0).highlight(line)
    return tuple(text[: len(line)].spans)
