"""The text of F1: a tab's keys, and those that work everywhere."""

import textwrap

from textual.binding import Binding

from apertura.console._app.bars import key_name
from apertura.console._app.dialogs import TextDialog
from apertura.console._app.pane import Pane

_WIDTH = 75  # inside a dialog on 80 columns
_EVERYWHERE = [
    ("ctrl+k", "HALT", "Stop all motion now, and turn a VNA's RF off"),
    ("ctrl+t", "Attend", "Go to the scan that needs you"),
    ("1 to 5", "Tabs", "Also F2 to F6, which work in the editor too"),
    ("ctrl+p", "Commands", "Find any command by its name, or change the theme"),
    ("f1 or ?", "Help", "The keys of the tab in view"),
    ("q", "Quit", "Scans go on. In the editor, use ctrl+q"),
]


class Help(TextDialog):
    def __init__(self, pane: Pane) -> None:
        own = [
            (key_name(key), key.description, key.tooltip)
            for key in pane.BINDINGS
            if isinstance(key, Binding) and key.tooltip
        ]
        widths = [max(len(row[column]) for row in own + _EVERYWHERE) + 2 for column in (0, 1)]

        def table(rows: list[tuple[str, str, str]]) -> str:
            return "\n".join(
                textwrap.fill(
                    does,
                    _WIDTH,
                    initial_indent=key.ljust(widths[0]) + name.ljust(widths[1]),
                    subsequent_indent=" " * sum(widths),
                )
                for key, name, does in rows
            )

        title = f"The {(pane.id or '').title()} tab"
        super().__init__(f"{title}\n{table(own)}\n\n{pane.HELP}\n\nEverywhere\n{table(_EVERYWHERE)}")
