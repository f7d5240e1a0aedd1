"""The campaigns in the folder."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import DataTable

from apertura.campaigns import Campaign, create, create_copy, create_demos, templates
from apertura.campaigns.listing import Entry
from apertura.console._app.dialogs import Ask, Choose
from apertura.console._app.pane import Line, Pane, plain

_STYLES = {"ready": "green", "stale": "dark_orange3", "waiting": "bold yellow", "measuring": "bold cyan"}
_STYLES |= dict.fromkeys(["broken", "failed", "interrupted"], "bold red")
_COLUMNS = ("Campaign", "Kind", "State", "Progress", "Figures")


class CampaignsPane(Pane):
    HELP = "The other tabs work on the highlighted campaign. Enter goes to where its work stands."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "new", "New", tooltip="Start a campaign from a template"),
        Binding("c", "copy", "Copy", tooltip="Start a campaign with this one's manifest"),
        Binding("d", "demo", "Demo", tooltip="Add two simulated campaigns, and scan one"),
    ]

    def compose(self) -> ComposeResult:
        self._entries: list[Entry] | None = None
        yield DataTable(cursor_type="row")
        yield Line(id="detail")
        yield Line(id="message")

    def enter(self) -> None:
        self.line("message").say("")
        self.query_one(DataTable).focus()

    def show(self, entries: list[Entry]) -> None:
        table, before = self.query_one(DataTable), self._entries
        self._entries = entries
        if before is None or [e.folder for e in before] != [e.folder for e in entries]:
            with table.prevent(DataTable.RowHighlighted):
                table.clear(columns=True)
                for name in _COLUMNS:
                    table.add_column(name, key=name)
                for entry in entries:
                    table.add_row(*_cells(entry), key=str(entry.folder))
            self.highlight_chosen()
        else:
            for old, entry in zip(before, entries, strict=True):
                for name, was, cell in zip(_COLUMNS, _cells(old), _cells(entry), strict=True):
                    if was != cell:
                        table.update_cell(str(entry.folder), name, cell, update_width=True)

    def highlight_chosen(self) -> None:
        """Put the bar on the campaign that the keys act on. Until that one is listed, there is no bar."""
        table, folders = self.query_one(DataTable), [entry.folder for entry in self._entries or []]
        with table.prevent(DataTable.RowHighlighted):
            table.show_cursor = bool(self.campaign and self.campaign.folder in folders)
            if self.campaign and table.show_cursor:
                table.move_cursor(row=folders.index(self.campaign.folder))

    def observe(self, entry: Entry | None) -> None:
        empty = "There are no campaigns here. Press d for a demo on the simulated bench, or n to start one."
        self.line("detail").say(
            f"{entry.title}\n{entry.detail}" if entry else empty if self._entries == [] else ""
        )

    def on_data_table_row_highlighted(self, event: DataTable.RowHighlighted) -> None:
        if event.row_key.value and event.cursor_row == event.data_table.cursor_row:
            self.line("message").say("")
            self.frame.choose(Path(event.row_key.value))

    def on_data_table_row_selected(self) -> None:
        if entry := self.frame.entry:
            ready = "results" if entry.state in ("ready", "stale") or not entry.scan else "scan"
            self.frame.action_go("manifest" if entry.state == "broken" else ready)

    def action_new(self) -> None:
        def named(template: str | None) -> None:
            if template:
                self._ask_name(template, lambda folder: create(folder, template))

        self.app.push_screen(
            Choose("Template", {n: f"{n}: {about}" for n, about in templates().items()}), named
        )

    def action_copy(self) -> None:
        if original := self.campaign:
            self._ask_name(
                f"{original.folder.resolve().name}-2", lambda folder: create_copy(original, folder)
            )

    def action_demo(self) -> None:
        def start() -> Campaign:
            first = create_demos(self.frame.folder)[0]
            first.scan.resume()
            return first

        self.work(start, lambda campaign: self._open(campaign, "scan"))

    def _ask_name(self, suggestion: str, make: Callable[[Path], Campaign]) -> None:
        def named(name: str | None) -> None:
            if name and (Path(name).name != name or name == ".."):
                self.complain("Give a plain name: the campaign is made in this folder.")
            elif name:
                self.work(lambda: make(self.frame.folder / name), lambda made: self._open(made, "manifest"))

        self.app.push_screen(Ask("Name of the new campaign's folder", suggestion), named)

    def _open(self, campaign: Campaign, tab: str) -> None:
        self.line("message").say("")
        self.frame.choose(campaign.folder)
        self.frame.action_go(tab)


def _cells(entry: Entry) -> list[Text]:
    progress = f"{entry.scan.done / entry.scan.total:.0%}" if entry.scan and entry.scan.total else ""
    figures = entry.detail if entry.state in ("ready", "stale") else ""
    name = entry.folder.resolve().name[:30]
    return [
        plain(name),
        plain(entry.kind),
        plain(entry.state, _STYLES.get(entry.state, "")),
        plain(progress),
        plain(figures),
    ]
