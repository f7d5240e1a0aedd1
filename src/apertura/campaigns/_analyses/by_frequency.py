"""Titles and CSV tables of a result that has an array for each frequency."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import CsvTable, Selection


def shown_ghz(result: Result, selection: Selection) -> str:
    """Return the frequency that a page shows, as text for its title."""
    return ghz(result.read("frequency")[stored.shown(result, selection)])


def frequency_sheet(
    result: Result,
    selection: Selection,
    columns: list[str],
    block: Callable[[int], list[ArrayLike]],
    notes: list[str],
) -> CsvTable:
    """Return a table with frequency_hz first. `block(index)` gives the other columns at one frequency."""
    indices, hertz = stored.selected(result, selection), result.read("frequency")
    return CsvTable(
        ["frequency_hz", *columns], len(indices), lambda n: [hertz[indices[n]], *block(indices[n])], notes
    )
