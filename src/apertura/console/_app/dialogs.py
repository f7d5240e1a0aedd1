"""The questions that the console asks. Escape answers each with None."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.suggester import SuggestFromList
from textual.widgets import Footer, Input, OptionList, Static

from apertura.console._app.pane import plain

_Answer = TypeVar("_Answer")


class Dialog(ModalScreen[_Answer | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss(None)", "Cancel"),
        Binding("ctrl+k", "app.halt", "HALT", priority=True),
    ]

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = question

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield from self.body()
        yield Footer(compact=True, show_command_palette=False)

    def body(self) -> ComposeResult:
        yield Static(plain(self._question))


class Confirm(Dialog[bool]):
    """Only y says yes, so that a stray Enter moves nothing."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "dismiss(True)", "Yes"),
        Binding("n", "dismiss(None)", "No"),
    ]


class Ask(Dialog[str]):
    def __init__(self, question: str, value: str = "", suggestions: Sequence[str] = ()) -> None:
        super().__init__(question)
        self._value, self._suggestions = value, suggestions

    def body(self) -> ComposeResult:
        yield from super().body()
        yield Input(self._value, suggester=SuggestFromList(self._suggestions))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value.strip() or None)


class Choose(Dialog[str]):
    def __init__(self, question: str, options: Mapping[str, str]) -> None:
        super().__init__(question)
        self._options = options

    def body(self) -> ComposeResult:
        yield from super().body()
        yield OptionList(*(plain(label) for label in self._options.values()))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(list(self._options)[event.option_index])


class TextDialog(Dialog[None]):
    """Text to read, which may be longer than the screen."""

    def body(self) -> ComposeResult:
        with VerticalScroll():
            yield from super().body()
