"""What the Results tab has loaded, and how it is drawn."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Literal

from textual.app import ComposeResult

from apertura.campaigns import Campaign, InputError, NoResultsError
from apertura.campaigns.listing import Entry, fingerprint
from apertura.campaigns.readouts import curves_overlaid, map_value
from apertura.campaigns.views import (
    Browser,
    CurveView,
    MapView,
    Page,
    Plot,
    ResultView,
    Selection,
    TableView,
    View,
)
from apertura.console._app.backdrops import Row
from apertura.console._app.drawing import Drawing, plot
from apertura.console._app.pane import Line, Pane
from apertura.console._app.results.curve_cursor import CurveCursor
from apertura.console._app.results.map_cursor import MapCursor
from apertura.console._app.results.table import ResultTable
from apertura.console._report import count_of

PREDICTION = Path("prediction")  # as an overlay; a campaign is named by its whole path
_WIDE = 130


class ResultsState(Pane):
    """`_result`, `_selection` and `_other` are what the operator asked for, and `_loaded` is what has arrived."""

    def compose(self) -> ComposeResult:
        self._loaded: ResultView | None = None
        self._result, self._selection, self._view = "", Selection(), 0
        self._other: Path | None = None
        self._shown: tuple[str, Selection, Path | None] = self._result, self._selection, self._other
        # A cursor for each pair of axes, so that it stays put among plots that share them.
        self._cursors: dict[tuple[str, ...], MapCursor | CurveCursor] = {}
        self._browser: Browser | None = None
        self._seen: tuple[object, ...] = ()
        self._folder: Path | None = None
        self._version, self._is_running, self._failure = 0, False, ""
        self._screen_size = self.app.size
        self._reader = ThreadPoolExecutor(1, "results")
        yield Line(id="heading")
        with Row():
            yield Drawing("main")
            yield Drawing("side")
            yield ResultTable(cursor_type="row")
        yield Line(id="readout")
        yield Line(id="message")

    def on_resize(self) -> None:
        if self.app.size != self._screen_size:  # it is also told when its tab comes into view
            self._screen_size = self.app.size
            self._draw()

    def on_unmount(self) -> None:
        self._reader.shutdown(wait=False, cancel_futures=True)

    def enter(self) -> None:
        self._seen = ()
        self.focus()

    def observe(self, entry: Entry | None) -> None:
        folder = entry.folder if entry else None
        seen = folder, folder and fingerprint(folder)
        is_measuring = bool(self._seen and entry and entry.state == "measuring" and folder == self._folder)
        if seen == self._seen or self._is_running or is_measuring:
            return
        if folder != self._folder:
            self._result, self._selection, self._view, self._other = "", Selection(), 0, None
            self._loaded, self._cursors, self._failure = None, {}, ""
            self.line("message").say("")
            self._draw()
        self._seen, self._folder, self._browser = seen, folder, None
        _view_of.cache_clear()  # it would keep the old browser, with all its arrays
        self._load()

    @property
    def views(self) -> list[View]:
        """What `v` steps through. A table stays beside the plots if it belongs to a map, or if there is room."""
        page = self.page
        is_beside = self.app.size.width >= _WIDE or any(table.places is not None for table in page.tables)
        return [*page.plots] if page.plots and is_beside else page.views

    @property
    def plot(self) -> Plot | None:
        view = self.views[self._view % len(self.views)] if self.views else None
        return None if isinstance(view, TableView) else view

    @property
    def table(self) -> TableView | None:
        tables = [view for view in self.views if isinstance(view, TableView)]
        if not tables:
            return self.page.tables[0] if self.page.tables else None
        view = self.views[self._view % len(self.views)]
        return view if isinstance(view, TableView) else None

    @property
    def page(self) -> Page:
        return (self._loaded.combined or self._loaded.page) if self._loaded else Page("", [])

    @property
    def overlay(self) -> Campaign | Literal["prediction"] | None:
        return _overlay(self._other)

    @property
    def cursor(self) -> MapCursor | CurveCursor | None:
        """The cursor of the plot in view. On new axes it opens at the peak."""
        view = self.plot
        if isinstance(view, MapView) and _axes(view) not in self._cursors:
            self._cursors[_axes(view)] = MapCursor().at_peak(view)
        elif isinstance(view, CurveView) and _axes(view) not in self._cursors:
            self._cursors[_axes(view)] = CurveCursor().at_peak(view)
        return self._cursors[_axes(view)] if isinstance(view, MapView | CurveView) else None

    def _put(self, cursor: MapCursor | CurveCursor) -> None:
        if isinstance(view := self.plot, MapView | CurveView):
            self._cursors[_axes(view)] = cursor
            self._draw()

    def _select(self, **changes: object) -> None:
        self._selection = replace(self._selection, **changes)  # type: ignore[arg-type]
        self.line("message").say("")
        self._load()

    def _load(self) -> None:
        self._version += 1
        campaign, version, asked = self.campaign, self._version, (self._result, self._selection, self._other)

        browser_before = self._browser

        def read() -> ResultView | None:
            if campaign is None or version != self._version:  # a later key has overtaken this one
                return None
            self._browser = browser = self._browser or Browser(campaign)
            try:
                return _view_of(browser, *asked)
            except NoResultsError as error:
                raise InputError(f"{error.folder} has no results yet. Press r to run.") from None

        def show(loaded: ResultView | None) -> None:
            if version == self._version:
                is_another = (
                    not self._loaded or asked[0] != self._shown[0] or self._browser is not browser_before
                )
                self._loaded, self._shown, self._failure = loaded, asked, ""
                self._draw()
                if is_another:
                    self.call_after_refresh(self._read_ahead)

        def refuse(why: str) -> None:
            if version != self._version:
                return
            if (
                self._loaded
                and self._loaded.page.views
                and asked[0] == self._shown[0]
                and asked != self._shown
            ):
                self._result, self._selection, self._other = self._shown  # the plot stays as it was
                self.complain(why)
                return
            if self._loaded:  # the keys must still lead on to the next result
                name = asked[0] or self._loaded.name
                self._loaded = replace(
                    self._loaded, name=name, page=Page(name, []), overlay=None, combined=None
                )
            self._failure = why
            self._draw()

        self.work(read, show, failed=refuse, on=self._reader)

    def _read_ahead(self) -> None:
        """Read the next result while the operator looks at this one."""
        if (loaded := self._loaded) and self._browser and loaded.name in loaded.names[:-1]:
            name = loaded.names[loaded.names.index(loaded.name) + 1]
            read = partial(_view_of, self._browser, name, self._selection, self._other)
            self.work(read, failed=lambda why: None, is_poll=True)

    def _draw(self) -> None:
        view, table, page = self.plot, self.query_one(ResultTable), self.page
        main, side = self.query_one("#main", Drawing), self.query_one("#side", Drawing)
        rows = self.table
        before = main.display, table.display, side.display
        main.display, table.display = view is not None, rows is not None
        side.display = isinstance(view, MapView) and rows is None
        draw = partial(Drawing.draw, after_layout=before != (main.display, table.display, side.display))
        cursor, lines = self.cursor, list[str]()
        if (
            table.show(rows)
            and rows
            and rows.places is not None
            and rows.rows
            and isinstance(cursor, MapCursor)
        ):
            self._put(replace(cursor, x=float(rows.places[0, 0]), y=float(rows.places[0, 1])))
            return
        if self._loaded and self._loaded.row is not None:
            table.highlight(self._loaded.row)
        if isinstance(view, MapView) and isinstance(cursor, MapCursor):
            draw(main, plot(cursor.shown(view), cursor.mark(view)))
            lines, cuts = cursor.readout(view), cursor.cuts(view)
            if self._other and (twin := self._twin(view)):
                lines[0] += f"; {self._other.name}: {map_value(twin, cursor.x, cursor.y)}"
                cuts = curves_overlaid(cuts, cursor.cuts(twin), self._other.name)
            draw(side, plot(cuts) if side.display else None)
        elif isinstance(view, CurveView) and isinstance(cursor, CurveCursor):
            draw(main, plot(cursor.shown(view), cursor.mark(view)))
            lines = cursor.readout(view)
        else:
            draw(main, plot(view) if view else None)
        is_stale = self._loaded and self._loaded.stale
        heading = self._heading()
        self.line("heading").say(heading, "bold dark_orange3" if is_stale else "bold")
        # Its end may be a sign convention or a warning, so it wraps.
        self.line("heading").set_class(len(heading) > self.app.size.width, "-long")
        self.line("readout").say(
            self._failure or "\n".join([*lines, *page.notes[:1]]), "bold red" if self._failure else ""
        )
        self._offer_keys()

    def _offer_keys(self) -> None:
        """Let the footer follow what is in view."""

    def _twin(self, view: MapView) -> MapView | None:
        """Return the overlay's map of the same quantity."""
        plots = self._loaded.overlay.plots if self._loaded and self._loaded.overlay else []
        return next((each for each in plots if isinstance(each, MapView) and each.title == view.title), None)

    def _heading(self) -> str:
        if not (loaded := self._loaded):
            return ""
        cursor, plots = self.cursor, len(self.views)
        place = (
            f" {loaded.names.index(loaded.name) + 1}/{len(loaded.names)}"
            if loaded.name in loaded.names
            else ""
        )
        parts = [
            f"STALE ({loaded.stale}); r renews it" if loaded.stale else "",
            f"{loaded.name}{place}: {self.page.title}",
            f"{count_of(loaded.warnings)}: i" if loaded.warnings else "",
            f"view {self._view % plots + 1}/{plots}" if plots > 1 else "",
            f"x{cursor.zoom}" if isinstance(cursor, MapCursor) and cursor.zoom > 1 else "",
            f"with {self._other.name}" if loaded.overlay and self._other else "",
        ]
        return "  ".join(filter(None, parts))


def _overlay(other: Path | None) -> Campaign | Literal["prediction"] | None:
    return "prediction" if other == PREDICTION else Campaign(other) if other else None


@lru_cache(maxsize=8)  # so that going back is at once
def _view_of(browser: Browser, name: str, selection: Selection, other: Path | None) -> ResultView:
    return browser.view(name, selection, _overlay(other))


def _axes(view: MapView | CurveView) -> tuple[str, ...]:
    extent = view.x_limits if isinstance(view, CurveView) else (view.x[0], view.x[-1])
    return type(view).__name__, view.x_label, f"{extent[0]:.3g} to {extent[1]:.3g}"
