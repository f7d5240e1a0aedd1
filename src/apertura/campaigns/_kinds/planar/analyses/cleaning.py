"""The shared cleaning result, with a planar scan's spikes added."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.cleaning import CleaningSummary, cleaning
from apertura.campaigns._core.analysis import Computed, Context, Output
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, TableView, cell
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


_SHARED = cleaning(of_the_scan)
_SPIKES = "Positions are the scanner's. The error is against the scan's peak."
_SPIKE_COLUMNS = ["frequency_hz", "x_mm", "y_mm", "error_db"]


def _compute(scan: "PlanarData", context: Context) -> Computed[CleaningSummary]:
    made, spikes = _SHARED.compute(scan, context), scan.cleaning.spikes
    if scan.manifest.clean.spikes:
        found_hz = [spike["frequency_hz"] for spike in spikes]
        counts = np.array([found_hz.count(hertz) for hertz in scan.near.frequency_hz])
        made.arrays["spike_count"] = Array(counts, ("frequency",), "1")
        made.summary["spikes"] = spikes
    return made


def spikes_page(result: Result, selection: Selection) -> Page:
    rows = []
    for spike in _spikes(result, selection):
        numbers = (cell(spike[key], 2) for key in _SPIKE_COLUMNS[1:])
        rows.append([spike["orientation"], cell(spike["frequency_hz"] / 1e9, 3), *numbers])
    table = TableView(["scan", "freq\nGHz", "x\nmm", "y\nmm", "error\ndB"], rows, brief=16)
    note = _SPIKES if rows else "No sample contradicts its neighbours."
    return Page(f"Spikes: {len(rows)}", [table], [note])


def spikes_sheet(result: Result, selection: Selection) -> CsvTable:
    spikes = _spikes(result, selection)
    columns = [[spike[key] for spike in spikes] for key in _SPIKE_COLUMNS]
    labels = [spike["orientation"] for spike in spikes]
    return CsvTable(
        [*_SPIKE_COLUMNS, "orientation"], 1 if spikes else 0, lambda _: columns, [_SPIKES], labels
    )


def _spikes(result: Result, selection: Selection) -> list[dict[str, Any]]:
    """Return the spikes at the selected frequencies, with the worst first."""
    shown = set(result.read("frequency")[stored.selected(result, selection)].tolist())
    spikes = [spike for spike in result.summary["spikes"] if spike["frequency_hz"] in shown]
    return sorted(spikes, key=lambda spike: -spike["error_db"])


_OUTPUT = Output(spikes_page, spikes_sheet, by_frequency=True, needs=("spike_count", "Set clean.spikes"))
CLEANING = replace(_SHARED, compute=_compute, outputs={**_SHARED.outputs, "spikes": _OUTPUT})
