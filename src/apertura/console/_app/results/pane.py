"""The Results tab's keys that choose what is shown, and that move about in it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from textual.binding import BindingType
from textual.widgets import DataTable

from apertura.campaigns.views import CurveView, MapView
from apertura.console._app import dialogs
from apertura.console._app.drawing import Drawing
from apertura.console._app.results.curve_cursor import CurveCursor
from apertura.console._app.results.keys import KEYS
from apertura.console._app.results.map_cursor import MapCursor
from apertura.console._app.results.state import PREDICTION
from apertura.console._app.results.table import ResultTable
from apertura.console._app.results.work import ResultsWork

_RANGES_DB = (10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 80.0, 100.0)
_WITHOUT_PHASE = ("total", "axial-ratio")
_PLANES = {"0, 90": "the principal planes", "0, 45, 90": "with the diagonal", "45, 135": "the two diagonals"}


class ResultsPane(ResultsWork):
    HELP = (
        "A click puts the cursor, and the wheel zooms. In a table beside a map, the highlighted row and the cursor "
        "follow each other; Tab moves between the two."
    )
    BINDINGS: ClassVar[list[BindingType]] = KEYS
    _offered: set[str] | None = None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in self._useless()

    def action_turn(self, change: int) -> None:
        if loaded := self._loaded:
            now = self._result if self._result in loaded.names else loaded.name
            index = loaded.names.index(now) if now in loaded.names else 0
            self._go_to(loaded.names[(index + change) % len(loaded.names)])

    def action_pick(self) -> None:
        if self._loaded:
            names = {name: name for name in self._loaded.names}
            self.app.push_screen(dialogs.Choose("Result", names), self._go_to)

    def action_view(self) -> None:
        self._view += 1
        self._draw()

    def action_move(self, right: int, up: int) -> None:
        self._steer(lambda cursor, view: cursor.moved(view, right, up))

    def action_zoom(self, factor: float) -> None:
        self._steer(lambda cursor, view: cursor.zoomed(view, factor))

    def action_peak(self) -> None:
        self._steer(lambda cursor, view: cursor.at_peak(view))

    def action_mark(self, name: str) -> None:
        self._steer(lambda cursor, view: cursor.marked(view, name))

    def action_unmark(self) -> None:
        self._steer(lambda cursor, view: replace(cursor, markers={}))

    def action_jump(self, side: int, sign: int) -> None:
        if isinstance(view := self.plot, CurveView) and isinstance(cursor := self.cursor, CurveCursor):
            self._put(cursor.at_next(view, side, sign))

    def action_pan(self, side: int) -> None:
        if isinstance(view := self.plot, CurveView) and isinstance(cursor := self.cursor, CurveCursor):
            self._put(cursor.panned(view, side))

    def action_range(self, change: int) -> None:
        index = min(max(_RANGES_DB.index(self._selection.range_db) + change, 0), len(_RANGES_DB) - 1)
        self._select(range_db=_RANGES_DB[index])

    def action_component(self) -> None:
        known, now = self._components(), self._selection.component
        self._select(component=known[((known.index(now) if now in known else 0) + 1) % len(known)])

    def action_pick_component(self) -> None:
        question = dialogs.Choose("Component", {name: name for name in self._components()})
        self.app.push_screen(question, lambda name: self._select(component=name) if name else None)

    def action_frequency(self, change: int) -> None:
        known = self._frequencies()
        self._select(frequency_ghz=known[(known.index(self._frequency()) + change) % len(known)])

    def action_hold(self) -> None:
        self._select(with_ghz=tuple(sorted({*self._selection.with_ghz} ^ {self._frequency()})))

    def action_hold_band(self) -> None:
        known = self._frequencies()
        self._select(with_ghz=() if self._selection.with_ghz else (known[0], known[-1]))

    def action_planes(self) -> None:
        def chosen(text: str | None) -> None:
            try:
                planes = [float(word) for word in (text or "").replace(",", " ").split()]
            except ValueError:
                self.complain("Give the phi of each cut in degrees, as in 0, 45, 90.")
            else:
                if planes:
                    self._select(cut_deg=tuple(planes))

        options = {name: name for name in [*_PLANES, *map(str, range(0, 180, 15))]}
        question = dialogs.Choose(
            "Cuts at phi, in degrees. Choose, or type any", options, _PLANES, takes_text=True
        )
        self.app.push_screen(question, chosen)

    def action_turn_cut(self, change_deg: float) -> None:
        view, cursor, planes = self.plot, self.cursor, self._selection.cut_deg
        now = planes[0] if planes else 0.0
        if len(planes) != 1 and isinstance(view, CurveView) and isinstance(cursor, CurveCursor):
            cut = view.curves[cursor.curve % len(view.curves)].cut
            now = (cut and cut.cut_deg) or 0.0
        self._select(cut_deg=((now + change_deg) % 360,))

    def action_shape(self) -> None:
        option = "polar" if isinstance(self.plot, CurveView) else "three_d"
        self._select(**{option: not getattr(self._selection, option)}, phase=False)

    def action_phase(self) -> None:
        self._select(phase=not self._selection.phase, polar=False, three_d=False)

    def action_sort(self) -> None:
        table = self.query_one(ResultTable)
        if table.view and table.view.rows:
            headings = table.view.headings
            columns = {str(n): heading.replace("\n", " ") for n, heading in enumerate(headings) if heading}
            question = dialogs.Choose("Largest first, by", columns)
            self.app.push_screen(question, lambda number: table.sort_by(int(number)) if number else None)

    def action_overlay(self) -> None:
        def chosen(folder: str | None) -> None:
            self._other = Path(folder) if folder else None
            self._select()

        others = {str(entry.folder): entry for entry in self._others()}
        names = {key: entry.folder.name for key, entry in others.items()}
        if self._loaded and self._loaded.has_prediction:
            names = {str(PREDICTION): "the prediction"} | names
        if self._other:
            chosen(None)
        elif names:
            titles = {key: entry.title for key, entry in others.items()}
            self.app.push_screen(dialogs.Choose("Overlay", names, titles), chosen)
        else:
            self.complain("There is no other campaign of this kind in the folder.")

    def action_notes(self) -> None:
        if loaded := self._loaded:
            warnings = [f"Warning: {text}" for text in loaded.warnings]
            self.app.push_screen(
                dialogs.TextDialog("\n\n".join([*self.page.notes, *warnings]) or "There are no notes.")
            )

    def on_drawing_pointed(self, event: Drawing.Pointed) -> None:
        if event.drawing.id == "main":
            self.focus()
            self._steer(lambda cursor, view: cursor.at(view, event.x, event.y))
            if event.zoom != 1:
                self.action_zoom(event.zoom)

    def on_data_table_row_highlighted(self, event: DataTable.RowHighlighted) -> None:
        place, cursor = self.query_one(ResultTable).place_of(event.row_key), self.cursor
        if place and isinstance(cursor, MapCursor):
            self._put(replace(cursor, x=place[0], y=place[1]))

    def _steer(self, move: Callable[[Any, Any], MapCursor | CurveCursor]) -> None:
        """Make a move that the cursors of maps and of curves both have. It takes the cursor and its plot."""
        if before := self.cursor:
            self._put(after := move(before, self.plot))
            if (
                isinstance(before, MapCursor)
                and isinstance(after, MapCursor)
                and (after.x, after.y) != (before.x, before.y)
            ):
                self.query_one(ResultTable).follow(after.x, after.y)

    def _go_to(self, name: str | None) -> None:
        if name:
            self._result, self._view = name, 0
            self._select(component=None)

    def _components(self) -> list[str]:
        known = self._loaded.components if self._loaded else ()
        return [name for name in known if not (self._selection.phase and name in _WITHOUT_PHASE)]

    def _frequencies(self) -> list[float]:
        return self._loaded.frequencies_ghz if self._loaded else []

    def _frequency(self) -> float:
        known, now = self._frequencies(), self._selection.frequency_ghz
        return now if now is not None and now in known else known[len(known) // 2]

    def _useless(self) -> set[str]:
        """Return the actions that would do nothing to what is in view."""
        loaded, view = self._loaded, self.plot
        options = loaded.options if loaded else ()
        uses = {
            ("turn", "pick", "export", "overlay", "notes"): loaded is not None,
            ("view",): len(self.views) > 1,
            ("range",): view is not None,
            ("move", "zoom", "peak", "mark", "unmark"): isinstance(view, MapView | CurveView),
            ("jump", "pan"): isinstance(view, CurveView),
            ("component", "pick_component"): bool(self._components()),
            ("frequency",): len(self._frequencies()) > 1,
            ("hold", "hold_band"): "with_ghz" in options and len(self._frequencies()) > 1,
            ("planes", "turn_cut"): "cut_deg" in options,
            ("shape",): ("polar" if isinstance(view, CurveView) else "three_d") in options,
            ("phase",): "phase" in options,
            ("sort",): self.table is not None,
        }
        return {action for actions, is_of_use in uses.items() if not is_of_use for action in actions}

    def _offer_keys(self) -> None:
        if (useless := self._useless()) != self._offered:
            self._offered = useless
            self.refresh_bindings()
