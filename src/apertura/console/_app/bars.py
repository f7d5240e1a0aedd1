"""The two lines that are always in sight: the tabs with the state above, and the keys below."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from rich.text import Text
from textual import actions, events
from textual.binding import Binding
from textual.dom import DOMNode
from textual.keys import format_key

from apertura.console._app.pane import Line, plain

_Part = tuple[Text, Callable[[], Any] | None]


def key_name(binding: Binding) -> str:
    return binding.key_display or format_key(binding.key.split(",")[0])


def usable_keys(owner: DOMNode) -> list[Binding]:
    """Return the owner's keys that are for the footer and would do something now."""
    shown = (key for key in owner.BINDINGS if isinstance(key, Binding) and key.show and key.description)
    return [key for key in shown if owner.check_action(*actions.parse(key.action)[1:])]


class Bar(Line):
    """One line of parts, some of which can be clicked. It is one widget, so that a change needs no layout."""

    ALLOW_SELECT = False
    _parts: Sequence[_Part] = ()

    def lay_out(self, parts: Sequence[_Part]) -> None:
        self._parts = parts
        self.say(Text.assemble(*(text for text, _ in parts)))

    def on_click(self, event: events.Click) -> None:
        end = 0
        for text, clicked in self._parts:
            start, end = end, end + text.cell_len
            if clicked and start <= event.x < end:
                self.app.call_later(clicked)


class TabBar(Bar):
    def show(self, tabs: Sequence[str], current: str, name: str, state: str, badge: Text) -> None:
        """The badge always has its room. The campaign's name gives way first, and then the tabs."""
        parts: list[_Part] = []
        room = self.app.size.width - badge.cell_len
        for number, tab in enumerate(tabs, 1):
            text = Text(f" {number} {tab.title()} ", "bold reverse" if tab == current else "")
            if text.cell_len <= room:
                parts.append((text, partial(self.app.run_action, f"go('{tab}')")))
                room -= text.cell_len
        campaign, ending = plain(name), f": {state} " if state else ""
        campaign.truncate(max(room - len(ending), 1), overflow="ellipsis")
        campaign.append(ending)
        campaign.align("right", max(room, 0))
        self.lay_out([*parts, (campaign, None), (badge, None)])


class KeyBar(Bar):
    def show(self, owner: DOMNode, wait: str = "", *, is_typing: bool = False) -> None:
        """Show as many of the owner's keys as fit, in order. HALT, Help and Quit always have their room."""
        always = [
            self._key("^k", "HALT", "halt", self.app, "bold red"),
            self._key("f1", "Help", "help", self.app),
            self._key("^q" if is_typing else "q", "Quit", "quit", self.app),
        ]
        waiting = Text(f" {wait} " if wait else "", "reverse")
        room = self.app.size.width - waiting.cell_len - sum(text.cell_len for text, _ in always)
        parts: list[_Part] = []
        for binding in usable_keys(owner):
            name = key_name(binding).replace("ctrl+", "^")
            part = self._key(name, binding.description, binding.action, owner)
            if part[0].cell_len > room:
                break
            parts.append(part)
            room -= part[0].cell_len
        self.lay_out([*parts, (Text(" " * room), None), (waiting, None), *always])

    def _key(self, key: str, name: str, action: str, owner: DOMNode, style: str = "") -> _Part:
        text = Text.assemble(" ", (key, style or "bold dark_orange3"), " ", (name, style), " ")
        return text, partial(self.app.run_action, action, owner)
