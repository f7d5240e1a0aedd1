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
    """A list that filters as one types. `options` has each answer's label. With `takes_text`, any text is an answer."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "step(1)", show=False),
        Binding("up", "step(-1)", show=False),
    ]

    def __init__(
        self,
        question: str,
        options: Mapping[str, str],
        meanings: Mapping[str, str] | None = None,
        *,
        takes_text: bool = False,
    ) -> None:
        super().__init__(question)
        self._options, self._meanings, self._takes_text = options, meanings or {}, takes_text
        self._listed: list[str] = []

    def body(self) -> ComposeResult:
        yield from super().body()
        yield Input(placeholder="Type to filter", compact=True)
        yield OptionList(compact=True)

    def on_mount(self) -> None:
        self._list("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._list(event.value.strip())

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if self._listed:
            self.dismiss(self._listed[self.query_one(OptionList).highlighted or 0])

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self._listed[event.option_index])

    def action_step(self, change: int) -> None:
        options = self.query_one(OptionList)
        if self._listed:
            options.highlighted = ((options.highlighted or 0) + change) % len(self._listed)

    def _list(self, typed: str) -> None:
        labels = {answer: label for answer, label in self._options.items() if typed.lower() in label.lower()}
        if typed and (self._takes_text or typed in labels):
            labels = {typed: typed} | labels
        self._listed, options = list(labels), self.query_one(OptionList)
        options.set_options(
            plain(f"{label}  {self._meanings.get(answer, '')}") for answer, label in labels.items()
        )
        options.highlighted = 0 if labels else None


class TextDialog(Dialog[None]):
    """Text to read, which may be longer than the screen."""

    def body(self) -> ComposeResult:
        with VerticalScroll():
            yield from super().body()
