"""The questions that the console asks. Each has buttons, Enter answers it, and Escape answers None."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, TypeVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.await_complete import AwaitComplete
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.suggester import SuggestFromList
from textual.widgets import Button, Input, OptionList, Static

from apertura.console._app.bars import KeyBar
from apertura.console._app.pane import Line, plain

_Answer = TypeVar("_Answer")
_WIDEST_LABEL = 38
_MOST_LISTED = 300
_PAGE = 10
_TEXT_WIDTH = 70
_OTHER_LINES = 8  # the border, the filter, the meaning and the buttons
MOST_ROWS = 24


class Dialog(ModalScreen[_Answer | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)", "Cancel", key_display="esc")]
    BUTTONS: ClassVar[dict[str, str]] = {"accept": "OK", "cancel": "Cancel"}

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question, self._keys = question, KeyBar()

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield from self.body()
            with Horizontal(classes="buttons"):
                yield from (Button(label, id=id, compact=True) for id, label in self.BUTTONS.items())
        yield self._keys

    def body(self) -> ComposeResult:
        yield Static(plain(self._question))

    def action_accept(self) -> None:
        self.dismiss(None)

    def dismiss(self, result: _Answer | None = None) -> AwaitComplete:
        """A second Enter that was already on its way must not close the screen below."""
        return super().dismiss(result) if self.app.screen is self else AwaitComplete()

    def on_resize(self) -> None:
        self._keys.show(self, is_typing=True)

    def on_input_submitted(self) -> None:
        self.action_accept()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "accept":
            self.action_accept()
        else:
            self.dismiss(None)


class Confirm(Dialog[bool]):
    """The focus starts on No, so that a stray Enter moves nothing and loses nothing."""

    AUTO_FOCUS = "#cancel"
    BUTTONS: ClassVar[dict[str, str]] = {"accept": "Yes", "cancel": "No"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "accept", "Yes"),
        Binding("n", "dismiss(None)", "No"),
        # Not the arrows: they jog, and one that is still held must not put the focus on Yes.
        Binding("tab", "app.focus_next", "Other button"),
    ]

    def action_accept(self) -> None:
        self.dismiss(True)


class Ask(Dialog[str]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "accept", "OK", key_display="enter"),
        *Dialog.BINDINGS,
    ]

    def __init__(self, question: str, value: str = "", suggestions: Sequence[str] = ()) -> None:
        super().__init__(question)
        self._value, self._suggestions = value, suggestions

    def body(self) -> ComposeResult:
        yield from super().body()
        yield Input(self._value, "Type the answer", suggester=SuggestFromList(self._suggestions))

    def action_accept(self) -> None:
        self.dismiss(self.query_one(Input).value.strip() or None)


class Choose(Dialog[str]):
    """A list that filters as one types. `options` has each answer's label. With `takes_text`, any text is an answer.

    Without `is_highlighted`, Enter takes nothing until the operator has typed or moved to a row.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "step(1)", "Move", key_display="↑↓"),
        Binding("up", "step(-1)", show=False),
        Binding("pagedown", f"step({_PAGE})", show=False),
        Binding("pageup", f"step(-{_PAGE})", show=False),
        Binding("enter", "accept", "Choose", key_display="enter"),
        *Dialog.BINDINGS,
    ]

    def __init__(
        self,
        question: str,
        options: Mapping[str, str],
        meanings: Mapping[str, str] | None = None,
        *,
        takes_text: bool = False,
        is_highlighted: bool = True,
    ) -> None:
        super().__init__(question)
        self._options, self._meanings, self._takes_text = options, dict(meanings or {}), takes_text
        self._is_highlighted = is_highlighted
        self._listed: list[str] = []
        self._typed: str | None = None

    def body(self) -> ComposeResult:
        yield from super().body()
        yield Input(placeholder=self.hint(), compact=True, select_on_focus=False)
        options = OptionList(compact=True)
        options.can_focus = False  # what is typed always goes to the filter
        yield options
        yield Line(id="meaning")

    def on_mount(self) -> None:
        self._list()
        # The box fits a short list, and keeps its size while the list is filtered.
        lines = sum(len(line) // _TEXT_WIDTH + 1 for line in self._question.split("\n"))
        self.query_one(".dialog").styles.max_height = lines + self.rows() + _OTHER_LINES

    def on_input_changed(self) -> None:
        self._list()

    def on_option_list_option_highlighted(self) -> None:
        self._explain()

    def on_option_list_option_selected(self) -> None:
        self.action_accept()

    def action_accept(self) -> None:
        self._list()
        if (answer := self._highlighted()) is not None:
            self.take(answer)

    def action_step(self, change: int) -> None:
        options, count = self.query_one(OptionList), len(self._listed)
        if count:
            row = 0 if options.highlighted is None else options.highlighted + change
            options.highlighted = row % count if abs(change) == 1 else min(max(row, 0), count - 1)

    def rows(self) -> int:
        return min(len(self._options) + self._takes_text, MOST_ROWS)

    def hint(self) -> str:
        if not self._takes_text:
            return "Type to filter"
        return "Type a value, or choose below" if self._options else "Type a value"

    def take(self, answer: str) -> None:
        self.dismiss(answer)

    def matching(self, typed: str) -> dict[str, str]:
        """Return the answers to list, with their labels."""
        labels = filtered(self._options, self._meanings, typed)
        return {typed: typed} | labels if typed and self._takes_text else labels

    def _highlighted(self) -> str | None:
        row = self.query_one(OptionList).highlighted
        return None if row is None else self._listed[row]

    def _list(self) -> None:
        typed = self.query_one(Input).value.strip()
        if typed == self._typed:
            return
        labels, options = self.matching(typed), self.query_one(OptionList)
        self._typed, self._listed = typed, list(labels)[:_MOST_LISTED]
        width = min(max((cell_len(labels[answer]) for answer in self._listed), default=0), _WIDEST_LABEL)
        options.set_options(_row(labels[each], width, self._meanings.get(each, "")) for each in self._listed)
        options.highlighted = 0 if labels and (typed or self._is_highlighted) else None
        self._explain()

    def _explain(self) -> None:
        """A row may be cut short, so the highlighted one's meaning stands whole below the list."""
        meaning = self._meanings.get(self._highlighted() or "", "")
        self.query_one("#meaning", Line).say(
            "Nothing matches." if self._typed and not self._listed else meaning
        )


def filtered(labels: Mapping[str, str], meanings: Mapping[str, str], typed: str) -> dict[str, str]:
    """Return the labels that have every typed word. An exact match is first, and one by its meaning last."""
    words = typed.lower().split()

    def has_all(text: str) -> bool:
        return all(word in text.lower() for word in words)

    found = [answer for answer, label in labels.items() if has_all(f"{label} {meanings.get(answer, '')}")]
    found.sort(key=lambda answer: (typed not in (answer, labels[answer]), not has_all(labels[answer])))
    return {answer: labels[answer] for answer in found} if words else dict(labels)


def _row(label: str, width: int, meaning: str) -> Text:
    gap = " " * (max(width - cell_len(label), 0) + 2)
    return Text.assemble(plain(label.replace("\n", " ")), gap, plain(meaning.replace("\n", " "), "dim"))


class TextDialog(Dialog[None]):
    """Text to read, which may be longer than the screen."""

    BUTTONS: ClassVar[dict[str, str]] = {"cancel": "Close"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "scroll(1)", "Scroll", key_display="↑↓"),
        Binding("up", "scroll(-1)", show=False),
        Binding("escape,enter", "dismiss(None)", "Close", key_display="esc"),
    ]

    def body(self) -> ComposeResult:
        with VerticalScroll():
            yield from super().body()

    def action_scroll(self, lines: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=lines, animate=False)
