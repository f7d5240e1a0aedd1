"""Any table of a result, sortable by any column."""

from rich.text import Text
from textual.widgets import DataTable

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

    def sort_by(self, column: int) -> None:
        """The largest first, whatever the sign."""
        self.sort(str(column), key=_size, reverse=True)
        self.move_cursor(row=0, column=column)
        self.post_message(self.RowHighlighted(self, 0, self.ordered_rows[0].key))

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self.sort_by(event.column_index)


def _size(cell: Text) -> float:
    try:
        return abs(float(cell.plain.replace(",", ".")))
    except ValueError:
        return 0
