"""The campaigns in the folder."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, DataTable

from apertura.campaigns import Campaign, create, create_copy, create_demos, templates
from apertura.campaigns.listing import Entry, campaigns_in, data_in
from apertura.console._app.dialogs import Ask, Choose
from apertura.console._app.importing import Import
from apertura.console._app.pane import Line, Pane, plain

_STYLES = {"ready": "green", "stale": "dark_orange3", "waiting": "bold yellow", "measuring": "bold cyan"}
_STYLES |= dict.fromkeys(["broken", "failed", "interrupted"], "bold red")
_COLUMNS = ("Campaign", "Kind", "State", "Progress", "Figures")


class CampaignsPane(Pane):
    HELP = "The other tabs work on the highlighted campaign. Enter goes to where its work stands."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "import", "Import", tooltip="Start a campaign from data files"),
        Binding("n", "new", "New", tooltip="Start a campaign from a template"),
        Binding("c", "copy", "Copy", tooltip="Start a campaign with this one's manifest"),
        Binding("d", "demo", "Demo", tooltip="Add three simulated campaigns, and scan one"),
        Binding("left", "app.focus_previous", show=False),
        Binding("right", "app.focus_next", show=False),
    ]

    def compose(self) -> ComposeResult:
        self._entries: list[Entry] | None = None
        with Vertical(id="welcome"):
            yield Line(id="offer")
            with Horizontal():
                yield Button("Import data", id="import")
                yield Button("New from a template", id="new")
                yield Button("Demo", id="demo")
        yield DataTable(cursor_type="row")
        yield Line(id="detail")
        yield Line(id="message")

    def enter(self) -> None:
        self.line("message").say("")
        if self._entries == []:
            self.focus()
            self.work(lambda: data_in(self.frame.folder), self._welcome, is_poll=True)
        else:
            self.query_one(DataTable).focus()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "copy" or self.campaign is not None

    def show(self, entries: list[Entry]) -> None:
        table, before = self.query_one(DataTable), self._entries
        self._entries = entries
        if before is None or bool(before) != bool(entries):
            self.set_class(not entries, "-empty")
            self.refresh_bindings()
            if self.display and not (before is None and entries):
                self.enter()
        widths = _widths(entries)
        if (
            before is None
            or _widths(before) != widths
            or [e.folder for e in before] != [e.folder for e in entries]
        ):
            with table.prevent(DataTable.RowHighlighted):
                table.clear(columns=True)
                for name, width in zip(_COLUMNS, widths, strict=True):
                    table.add_column(name, key=name, width=width)
                for entry in entries:
                    table.add_row(*_cells(entry), key=str(entry.folder))
            self.highlight_chosen()
        else:
            for old, entry in zip(before, entries, strict=True):
                for name, was, cell in zip(_COLUMNS, _cells(old), _cells(entry), strict=True):
                    if was != cell:
                        table.update_cell(str(entry.folder), name, cell)

    def highlight_chosen(self) -> None:
        """Put the bar on the campaign that the keys act on. Until that one is listed, there is no bar."""
        table, folders = self.query_one(DataTable), [entry.folder for entry in self._entries or []]
        with table.prevent(DataTable.RowHighlighted):
            table.show_cursor = bool(self.campaign and self.campaign.folder in folders)
            if self.campaign and table.show_cursor:
                table.move_cursor(row=folders.index(self.campaign.folder))

    def observe(self, entry: Entry | None) -> None:
        self.line("detail").say(f"{entry.title}\n{entry.detail}" if entry else "")

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self.run_action(event.button.id or "")

    def on_data_table_row_highlighted(self, event: DataTable.RowHighlighted) -> None:
        if event.row_key.value and event.cursor_row == event.data_table.cursor_row:
            self.line("message").say("")
            self.frame.choose(Path(event.row_key.value))

    def on_data_table_row_selected(self) -> None:
        if entry := self.frame.entry:
            ready = "results" if entry.state in ("ready", "stale") or not entry.scan else "scan"
            self.frame.action_go("manifest" if entry.state == "broken" else ready)

    def action_import(self) -> None:
        Import(self, self._ask_folder, self._open).start()

    def action_new(self) -> None:
        def named(template: str | None) -> None:
            if template:
                self._ask_name(template, lambda folder: create(folder, template))

        self.app.push_screen(
            Choose("Start from which template?", {name: name for name in templates()}, templates()), named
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

    def _welcome(self, data: list[Path]) -> None:
        names = ", ".join(path.resolve().name for path in data[:3])
        more = f" and {len(data) - 3} more" if len(data) > 3 else ""
        self.line("offer").say(
            f"There are no campaigns here, but there are data: {names}{more}.\nPress Enter to import them."
            if data
            else "There are no campaigns here. Press d for a demo on the simulated bench,\n"
            "i to import data files, or n to start from a template."
        )
        if self.has_focus:
            self.query_one("#import" if data else "#demo").focus()

    def _ask_name(self, suggestion: str, make: Callable[[Path], Campaign]) -> None:
        self._ask_folder(
            suggestion,
            lambda folder: self.work(lambda: make(folder), lambda made: self._open(made, "manifest")),
        )

    def _ask_folder(self, suggestion: str, then: Callable[[Path], None], refusal: str = "") -> None:
        def named(name: str | None) -> None:
            taken = [folder.name for folder in campaigns_in(self.frame.folder) if folder != self.frame.folder]
            if name and (Path(name).name != name or name == ".."):
                self._ask_folder(name, then, "Give a plain name: the campaign is made in this folder.\n")
            elif name in taken:
                self._ask_folder(name, then, f"There is a campaign called {name} already.\n")
            elif name:
                then(self.frame.folder / name)

        self.app.push_screen(Ask(f"{refusal}Name of the new campaign's folder", suggestion), named)

    def _open(self, campaign: Campaign, tab: str) -> None:
        """If the operator has gone on to another tab meanwhile, its keys must stay with their campaign."""
        self.line("message").say("")
        if self.display:
            self.frame.choose(campaign.folder)
            self.frame.action_go(tab)


def _widths(entries: list[Entry]) -> list[int]:
    """The table would find them too, but late, and may keep the cropped rows that it drew meanwhile."""
    rows = [[Text(name) for name in _COLUMNS], *map(_cells, entries)]
    return [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]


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
