"""The live plots of the Scan tab, and how they share the terminal."""

from collections.abc import Sequence

from textual.app import ComposeResult

from apertura.console._app.backdrops import Column, Row
from apertura.console._app.drawing import Drawing, Painter

# Rows of the terminal that the maps leave to the tabs, the banner, two lines of figures, notes and the footer.
_OTHER_ROWS = 7
_SWEEP_ROWS, _SWEEP_COLUMNS, _TALL_ROWS = 9, 40, 40
_MAP_MARGIN_COLUMNS, _MAP_MARGIN_ROWS = 14, 4


class ScanPlots(Column):
    _arranged: tuple[int, ...] = ()

    def compose(self) -> ComposeResult:
        with Row(id="maps"):
            yield Drawing("amplitude")
            yield Drawing("phase")
        yield Drawing("sweep")

    def share_room(self, *, has_sweep: bool, wants_sweep: bool, is_alone: bool) -> None:
        """Size the maps by the terminal alone, so that a note or the banner does not change them.

        With `wants_sweep`, a sweep that has no room takes the place of the phase. `is_alone` hides the phase.
        """
        columns, rows = self.app.size
        rows -= _OTHER_ROWS
        square_map_columns = 2 * (rows - _MAP_MARGIN_ROWS) + _MAP_MARGIN_COLUMNS
        is_beside = has_sweep and columns >= 2 * square_map_columns + _SWEEP_COLUMNS
        is_below = has_sweep and not is_beside and rows >= _TALL_ROWS
        is_swapped = has_sweep and wants_sweep and not (is_beside or is_below)
        map_columns = square_map_columns if is_beside else columns // 2

        if (layout := (is_below, is_beside, is_swapped, is_alone, map_columns, rows)) == self._arranged:
            return
        self._arranged = layout
        maps, phase, sweep = (self.query_one(f"#{name}") for name in ("maps", "phase", "sweep"))
        self.styles.layout = "vertical" if is_below else "horizontal"
        maps.styles.width = map_columns if is_swapped else 2 * map_columns
        maps.styles.height = rows - _SWEEP_ROWS if is_below else "1fr"
        maps.styles.max_height = rows
        phase.display, sweep.display = not (is_swapped or is_alone), is_beside or is_below or is_swapped

    def show(self, painters: Sequence[Painter | None]) -> None:
        for name, painter in zip(("amplitude", "phase", "sweep"), painters, strict=True):
            self.query_one(f"#{name}", Drawing).draw(painter)
