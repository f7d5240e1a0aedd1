"""The Results tab: it draws the page of any result, and its keys move through them."""

from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import DataTable

from apertura.campaigns.listing import Entry, fingerprint
from apertura.campaigns.views import CurveView, MapView, Page, ResultView, Selection, TableView
from apertura.console._app import dialogs, inspection
from apertura.console._app.drawing import Drawing, plot
from apertura.console._app.loaded import PREDICTION, heading_of, load, table_of
from apertura.console._app.pane import Line
from apertura.console._app.results_work import ResultsWork
from apertura.console._app.table import ResultTable

_RANGES_DB = (10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 80.0, 100.0)
_DEEPEST_ZOOM = 32


class ResultsPane(ResultsWork):
    HELP = "In a table beside a map, the highlighted row and the cursor follow each other. Tab moves between the two."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "right_square_bracket",
            "turn(1)",
            "Result",
            key_display="[]",
            tooltip="The next or previous result",
        ),
        Binding("left_square_bracket", "turn(-1)", show=False),
        Binding("g", "pick", "Go to", show=False, tooltip="Choose a result from the list"),
        Binding("v", "view", "View", tooltip="The next plot of this result"),
        Binding("left", "move(-1, 0)", "Cursor", show=False, key_display="arrows", tooltip="Move the cursor"),
        Binding("right", "move(1, 0)", show=False),
        Binding("up", "move(0, 1)", show=False),
        Binding("down", "move(0, -1)", show=False),
        Binding(
            "plus,equals_sign",
            "zoom(2)",
            "Zoom",
            key_display="+-",
            tooltip="Zoom in or out around the cursor",
        ),
        Binding("minus", "zoom(0.5)", show=False),
        Binding(
            "d", "range(1)", "dB range", show=False, key_display="d D", tooltip="A wider or narrower range"
        ),
        Binding("D", "range(-1)", show=False),
        Binding("c", "component", "Component", show=False, tooltip="The next component"),
        Binding(
            "full_stop",
            "frequency(1)",
            "Frequency",
            show=False,
            key_display=", .",
            tooltip="Step through them",
        ),
        Binding("comma", "frequency(-1)", show=False),
        Binding("t", "sort", "Sort", show=False, tooltip="Sort the table by a column"),
        Binding(
            "o",
            "overlay",
            "Overlay",
            show=False,
            tooltip="Another campaign or the prediction on top, or off again",
        ),
        Binding(
            "m", "compare", "Compare", show=False, tooltip="Measure the difference from a campaign or a file"
        ),
        Binding("i", "notes", "Notes", show=False, tooltip="What the result assumes, and its warnings"),
        Binding("s", "setting", "Set", tooltip="Change a setting, and compute again"),
        Binding("r", "run", "Run", tooltip="Import and compute what is missing or stale"),
        Binding("escape", "cancel", "Cancel", show=False, tooltip="Cancel the computation"),
        Binding("e", "export", "Export", tooltip="Write this result to a file"),
    ]

    def compose(self) -> ComposeResult:
        self._view = 0
        self.cursor = inspection.Cursor()
        self._other: Path | None = None
        self._version = 0
        self._folder: object = None
        yield Line(id="heading")
        with Horizontal():
            yield Drawing("main")
            yield Drawing("side")
            yield ResultTable(cursor_type="row")
        yield Line(id="readout")
        yield Line(id="message")

    def enter(self) -> None:
        self._seen = ()
        self.focus()

    def observe(self, entry: Entry | None) -> None:
        seen = (entry.folder, fingerprint(entry.folder)) if entry else (None,)
        if (
            seen != self._seen
            and not self._cancel
            and not (self._seen and entry and entry.state == "measuring")
        ):
            if seen[0] != self._folder:
                self._result, self._selection = "", Selection()
                self._view, self.cursor = 0, inspection.Cursor()
                self.line("message").say("")
            self._seen, self._folder = seen, seen[0]
            self._load()

    def action_turn(self, change: int) -> None:
        if loaded := self._loaded:
            self._go_to(
                loaded.names[(loaded.names.index(self._result or loaded.name) + change) % len(loaded.names)]
            )

    def action_pick(self) -> None:
        if self._loaded:
            self.app.push_screen(
                dialogs.Choose("Result", {name: name for name in self._loaded.names}), self._go_to
            )

    def action_view(self) -> None:
        self._view += 1
        self._draw()

    def action_move(self, right: int, up: int) -> None:
        if isinstance(view := self._plot(), MapView):
            self.cursor, table = self.cursor.moved(view, right, up), self.query_one(ResultTable)
            if table.view and table.view.places is not None and table.row_count:
                with table.prevent(DataTable.RowHighlighted):
                    table.move_cursor(
                        row=table.get_row_index(str(inspection.nearest(table.view.places, self.cursor)))
                    )
            self._draw()

    def action_zoom(self, factor: float) -> None:
        if isinstance(self._plot(), MapView):
            self.cursor = replace(
                self.cursor, zoom=int(min(max(self.cursor.zoom * factor, 1), _DEEPEST_ZOOM))
            )
            self._draw()

    def action_range(self, change: int) -> None:
        index = min(max(_RANGES_DB.index(self._selection.range_db) + change, 0), len(_RANGES_DB) - 1)
        self._select(range_db=_RANGES_DB[index])

    def action_component(self) -> None:
        if self._loaded and (known := self._loaded.components):
            self._select(
                component=known[(known.index(self._selection.component or known[0]) + 1) % len(known)]
            )

    def action_frequency(self, change: int) -> None:
        if self._loaded and (known := self._loaded.frequencies_ghz):
            now = self._selection.frequency_ghz
            self._select(
                frequency_ghz=known[
                    ((known.index(now) if now in known else len(known) // 2) + change) % len(known)
                ]
            )

    def action_sort(self) -> None:
        table = self.query_one(ResultTable)
        if table.view and table.view.rows:
            columns = {
                str(n): heading.replace("\n", " ") for n, heading in enumerate(table.view.headings) if heading
            }
            self.app.push_screen(
                dialogs.Choose("Largest first, by", columns), lambda n: table.sort_by(int(n)) if n else None
            )

    def action_overlay(self) -> None:
        def chosen(folder: str | None) -> None:
            self._other = Path(folder) if folder else None
            self._load()

        entry = self.frame.entry
        others = {
            str(e.folder): e.folder.name
            for e in self.frame.entries
            if entry and e is not entry and e.kind == entry.kind
        }
        if self._loaded and self._loaded.has_prediction:
            others = {str(PREDICTION): "the prediction"} | others
        if self._other:
            chosen(None)
        elif others:
            self.app.push_screen(dialogs.Choose("Overlay", others), chosen)
        else:
            self.complain("There is no other campaign of this kind in the folder.")

    def action_notes(self) -> None:
        if loaded := self._loaded:
            self.app.push_screen(
                dialogs.TextDialog(
                    "\n\n".join([*loaded.page.notes, *(f"Warning: {w}" for w in loaded.warnings)])
                )
            )

    def on_data_table_row_highlighted(self, event: DataTable.RowHighlighted) -> None:
        view = self.query_one(ResultTable).view
        if (
            view
            and view.places is not None
            and event.row_key.value
            and int(event.row_key.value) < len(view.places)
        ):
            x, y = view.places[int(event.row_key.value)]
            self.cursor = replace(self.cursor, x=float(x), y=float(y))
            self._draw()

    def _go_to(self, name: str | None) -> None:
        if name:
            self._result, self._view, self.cursor = name, 0, replace(self.cursor, zoom=1)
            self._select(component=None)

    def _select(self, **changes: object) -> None:
        self._selection = replace(self._selection, **changes)  # type: ignore[arg-type]
        self._load()

    def _load(self) -> None:
        self._version += 1
        campaign, name, selection = self.campaign, self._result, self._selection
        other, version = self._other, self._version

        def show(loaded: ResultView | None, why: str = "") -> None:
            if version == self._version:
                if not loaded and self._loaded and name:  # the keys must still lead on to the next result
                    loaded = replace(self._loaded, name=name, page=Page(name, []), overlay=None)
                self._loaded = loaded
                self._draw()
                if why:
                    self.line("readout").say(why, "bold red")

        if campaign is None:
            show(None)
        else:
            self.work(
                lambda: load(campaign, name, selection, other), show, failed=lambda why: show(None, why)
            )

    def _plot(self, page: Page | None = None) -> MapView | CurveView | None:
        page = page or (self._loaded.page if self._loaded else None)
        plots = [view for view in page.views if not isinstance(view, TableView)] if page else []
        return plots[self._view % len(plots)] if plots else None

    def _draw(self) -> None:
        loaded, view, table = self._loaded, self._plot(), self.query_one(ResultTable)
        main, side = self.query_one("#main", Drawing), self.query_one("#side", Drawing)
        other = self._plot(loaded.overlay) if loaded and loaded.overlay else None
        label = self._other.name if self._other else ""
        rows = table_of(loaded, label) if loaded else None
        main.display, table.display = view is not None, rows is not None
        side.display = isinstance(view, MapView) and (rows is None or other is not None)
        if table.show(rows) and rows and rows.places is not None and rows.rows:
            self.cursor = replace(self.cursor, x=float(rows.places[0, 0]), y=float(rows.places[0, 1]))
        self.line("heading").say(
            heading_of(loaded, self.cursor.zoom, label) if loaded else "",
            "bold dark_orange3" if loaded and loaded.stale else "bold",
        )
        if isinstance(view, MapView):
            near = inspection.zoomed(view, self.cursor)
            main.draw(plot(near, self.cursor.snapped(view)))
            through, words = inspection.cuts(near, self.cursor), inspection.readout(view, self.cursor)
            if isinstance(other, MapView):
                through = inspection.overlaid(
                    through, inspection.cuts(inspection.zoomed(other, self.cursor), self.cursor), label
                )
                words += f"; {label}: {inspection.value_at(other, self.cursor)}"
            side.draw(plot(through) if side.display else None)
        else:
            if view and isinstance(other, CurveView):
                view = inspection.overlaid(view, other, label)
            main.draw(plot(view) if view else None)
            words = ""
        notes = loaded.page.notes[:1] if loaded else []
        self.line("readout").say("\n".join(filter(None, [words, *notes])))
