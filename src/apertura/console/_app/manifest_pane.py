"""Editing a manifest, with its plan or its errors updated as one types."""

import re
from pathlib import Path
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.timer import Timer
from textual.widgets import TextArea

from apertura.campaigns import AperturaError, Campaign, Plan
from apertura.campaigns.listing import Entry
from apertura.console._app.dialogs import Confirm
from apertura.console._app.editor import Editor
from apertura.console._app.pane import Line, Pane, plain

_TYPING_PAUSE_S = 0.3
# The editor draws its text as it is, so control codes become TOML's escapes for them.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class _Refusal(NamedTuple):
    message: str
    lines: list[int]  # from 1


class ManifestPane(Pane):
    HELP = "A line with an error is red, and its message stands below. Edits are kept until you save or quit."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "save", "Save", tooltip="Write the manifest"),
        Binding("ctrl+r", "revert", "Revert", tooltip="Drop the edits and read the file again"),
        Binding("ctrl+g", "to_error", "To error", tooltip="Move to the first line with an error"),
        Binding(
            "escape",
            "leave",
            "Leave",
            key_display="esc",
            tooltip="Leave the editor, so that 1 to 5 switch tabs again",
        ),
    ]

    def compose(self) -> ComposeResult:
        self._drafts: dict[Path, tuple[str, str]] = {}  # as read, and as edited
        self._shown: Campaign | None = None
        self._timer: Timer | None = None
        self._version = 0
        yield Editor()
        with VerticalScroll(id="report"):
            yield Line(id="plan")
        yield Line(id="message")

    def unsaved(self) -> list[Path]:
        return [folder for folder, (read, edited) in self._drafts.items() if read != edited]

    def enter(self) -> None:
        editor, self._shown = self.query_one(Editor), None
        self.line("message").say("")
        try:
            if (campaign := self.campaign) and campaign.folder not in self.unsaved():
                self._drafts[campaign.folder] = (read := _read(campaign)), read
            text, self._shown = self._drafts[campaign.folder][1] if campaign else "", campaign
        except AperturaError as error:
            text = ""
            self.complain(str(error))
        if editor.text != text:
            with editor.prevent(TextArea.Changed):
                editor.load_text(text)
        editor.read_only = self._shown is None
        self._say_if_edited()
        editor.focus()
        self.call_after_refresh(self._check)

    def observe(self, entry: Entry | None) -> None:
        """Follow an edit made outside. If there are edits here too, both are kept, and saving asks."""
        if (campaign := self._shown) is None:
            return
        known = self._drafts[campaign.folder][0]

        def compare(on_disk: str) -> None:
            if campaign is not self._shown or on_disk == known:
                return
            editor = self.query_one(Editor)
            if self._drafts[campaign.folder][0] != known or on_disk == editor.text:  # it was saved from here
                return
            if editor.text != known:
                self.complain("The file was changed outside. Ctrl+r reads it, and ctrl+s writes over it.")
                return
            self._drafts[campaign.folder], place = (on_disk, on_disk), editor.cursor_location
            with editor.prevent(TextArea.Changed):
                editor.load_text(on_disk)
            editor.move_cursor(editor.clamp_visitable(place))
            self.line("message").say("The file was changed outside, and has been read again.", "green")
            self._check()

        self.work(lambda: _read(campaign), compare, is_poll=True)

    def on_text_area_changed(self, event: TextArea.Changed) -> None:
        if self._shown:
            self._drafts[self._shown.folder] = self._drafts[self._shown.folder][0], event.text_area.text
            self._say_if_edited()
            self._version += 1
            if self._timer:
                self._timer.stop()
            self._timer = self.set_timer(_TYPING_PAUSE_S, self._check)

    def action_save(self) -> None:
        if (campaign := self._shown) is None:
            return
        read, edited = self._drafts[campaign.folder]

        def saved(_: None) -> None:
            self._drafts[campaign.folder] = edited, self._drafts[campaign.folder][1]
            self.line("message").say("Saved.", "green")

        def write(sure: bool | None) -> None:
            if sure:
                self.work(lambda: campaign.write_manifest(edited), saved)

        def compared(on_disk: str) -> None:
            if on_disk == read:
                write(True)
            else:
                self.app.push_screen(
                    Confirm("The file has changed since you opened it. Write over it?"), write
                )

        self.work(lambda: _read(campaign), compared)

    def action_revert(self) -> None:
        def revert(sure: bool | None) -> None:
            if sure and self._shown:
                del self._drafts[self._shown.folder]
                self.enter()

        self.app.push_screen(Confirm("Drop your edits?"), revert)

    def action_to_error(self) -> None:
        editor = self.query_one(Editor)
        if editor.faults:
            editor.move_cursor((min(editor.faults), 0), center=True)

    def action_leave(self) -> None:
        self.focus()

    def _say_if_edited(self) -> None:
        if self._shown:
            self.line("message").say(
                "Not saved." if self._shown.folder in self.unsaved() else "", "dark_orange3"
            )

    def _check(self) -> None:
        if (campaign := self._shown) is None:
            self.line("plan").say("")
            return
        self._version += 1
        text, version = self._drafts[campaign.folder][1], self._version

        def unless_outdated(task: str, done: int, total: int) -> None:
            if version != self._version:
                raise InterruptedError

        def check() -> Plan | _Refusal:
            try:
                return campaign.check(progress=unless_outdated, text=text)
            except AperturaError as error:
                return _Refusal(*campaign.locate_error(error, text))

        def show(found: Plan | _Refusal) -> None:
            if version != self._version:
                return
            if isinstance(found, _Refusal):
                self.line("plan").say(found.message, "red")
                self.query_one(Editor).mark(frozenset(line - 1 for line in found.lines))
            else:
                warnings = [plain(f"Warning: {warning}", "dark_orange3") for warning in found.warnings]
                self.line("plan").say(Text("\n").join([*map(plain, found.facts["notes"]), *warnings]))
                self.query_one(Editor).mark(frozenset())

        self.work(check, show, failed=lambda message: show(_Refusal(message, [])))


def _read(campaign: Campaign) -> str:
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", campaign.read_manifest())
