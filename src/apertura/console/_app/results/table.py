"""Any table of a result, sortable by any column."""

import numpy as np
from rich.text import Text
from textual.widgets import DataTable
from textual.widgets.data_table import RowKey

from apertura.campaigns.views import TableView
from apertura.console._app.pane import plain


class ResultTable(DataTable[Text]):
    """Rows are keyed by their index in the view."""

    view: TableView | None = None

    def show(self, view: TableView | None) -> bool:
        """Whether it is another table than before."""
        if view is not None and self.view is not None and view.rows == self.view.rows:
            return False
        self.view = view
        with self.prevent(DataTable.RowHighlighted):
            self.clear(columns=True)
            for number, heading in enumerate(view.headings if view else ()):
                self.add_column(plain(heading.replace("\n", " ")), key=str(number))
            for number, row in enumerate(view.rows if view else ()):
                self.add_row(*(Text(plain(cell).plain, justify="right") for cell in row), key=str(number))
        return True

    def highlight(self, index: int) -> None:
        """Put the bar on a row of the view, wherever sorting has moved it, without telling anyone."""
        if index < self.row_count:
            with self.prevent(DataTable.RowHighlighted):
                self.move_cursor(row=self.get_row_index(str(index)))

    def follow(self, x: float, y: float) -> None:
        """Highlight the row whose place on the map is nearest."""
        if self.view and self.view.places is not None and self.row_count:
            self.highlight(int(np.hypot(*(self.view.places - (x, y)).T).argmin()))

    def place_of(self, key: RowKey) -> tuple[float, float] | None:
        if not (self.view and self.view.places is not None and int(key.value or 0) < len(self.view.places)):
            return None
        x, y = self.view.places[int(key.value or 0)]
        return float(x), float(y)

    def sort_by(self, column: int) -> None:
        """The largest first, whatever the sign."""
        self.sort(str(column), key=_size, reverse=True)
        self.move_cursor(row=0, column=column)
        self.post_message(self.RowHighlighted(self, 0, self.ordered_rows[0].key))

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self.sort_by(event.column_index)


def _size(cell: Text) -> float:
    try:
        return abs(float(cell.plain.rstrip("*")))
    except ValueError:
        return 0
