"""The cleaning result: what each step took out, the time response, and the spikes."""

from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, TableView, cell, curve_view, row_table
from apertura.campaigns._corrections.spikes import Spike
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real, decibels

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


class CleaningSummary(TypedDict):
    removed_db: dict[str, list[float]]
    notes: list[str]
    gate_mm: NotRequired[list[float]]
    spikes: NotRequired[list[Spike]]


def _compute(scan: "PlanarData", context: Context) -> Computed[CleaningSummary]:
    record = scan.cleaning
    arrays = {"frequency": Array(scan.near.frequency_hz, ("frequency",), "Hz")}
    removed_db = {step: decibels(share).tolist() for step, share in record.removed.items()}
    summary = CleaningSummary(removed_db=removed_db, notes=record.drift.notes)
    if response := record.time_response:
        arrays["path"] = Array(response.paths_m, ("path",), "m")
        arrays["power_before"] = Array(response.before, ("path",), "1")
        arrays["power_after"] = Array(response.after, ("path",), "1")
        summary["gate_mm"] = [edge * 1e3 for edge in response.window_m]
    if scan.manifest.clean.spikes:
        found_hz = [spike["frequency_hz"] for spike in record.spikes]
        counts = np.array([found_hz.count(hertz) for hertz in scan.near.frequency_hz])
        arrays["spike_count"] = Array(counts, ("frequency",), "1")
        summary["spikes"] = record.spikes
    return Computed(arrays, summary, [])


_REMOVED = "The rms of what each step changed, in dB of the scan's rms."
_SPIKES = "Positions are the scanner's. The error is against the scan's peak."
_SPIKE_COLUMNS = ["frequency_hz", "x_mm", "y_mm", "error_db"]


def page(result: Result, selection: Selection) -> Page:
    rows = _rows(result, selection)
    headings = ["freq\nGHz", *(key.replace("_db", "\ndB").replace("_", "\n") for key in list(rows[0])[1:])]
    cells = []
    for row in rows:
        frequency = cell(row.pop("frequency_hz") / 1e9, 3)
        numbers = (cell(value, 0 if key == "spikes_found" else 1) for key, value in row.items())
        cells.append([frequency, *numbers])
    return Page("Cleaning", [TableView(headings, cells)], [_REMOVED, *result.summary["notes"]])


def sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table(_rows(result, selection), [_REMOVED])


def time_page(result: Result, selection: Selection) -> Page:
    path_mm, (early, late) = result.read("path") * 1e3, result.summary["gate_mm"]
    levels = {when: _level_db(result, when) for when in ("before", "after")}
    limits = -max(selection.range_db, 60), 0
    view = curve_view(
        "All points", "path behind the direct signal (mm)", "level (dB)", path_mm, levels, limits
    )
    return Page("Time response", [view], [f"The gate passes {early:.0f} to {late:.0f} mm; 300 mm is 1 ns."])


def time_sheet(result: Result, selection: Selection) -> CsvTable:
    path_m = result.read("path")
    columns = [path_m, path_m / SPEED_OF_LIGHT_M_S, _level_db(result, "before"), _level_db(result, "after")]
    return CsvTable(["path_m", "delay_s", "before_db", "after_db"], 1, lambda _: columns, [])


def _level_db(result: Result, when: str) -> Real:
    return decibels(np.sqrt(result.read(f"power_{when}")))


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


def _rows(result: Result, selection: Selection) -> list[dict[str, float]]:
    columns = {"frequency_hz": result.read("frequency")}
    columns |= {f"{step}_db": levels for step, levels in result.summary["removed_db"].items()}
    if "spike_count" in result.arrays:
        columns["spikes_found"] = result.read("spike_count")
    indices = stored.selected(result, selection)
    return [{key: float(values[i]) for key, values in columns.items()} for i in indices]


def _spikes(result: Result, selection: Selection) -> list[dict[str, Any]]:
    """Return the spikes at the selected frequencies, with the worst first."""
    shown = set(result.read("frequency")[stored.selected(result, selection)].tolist())
    spikes = [spike for spike in result.summary["spikes"] if spike["frequency_hz"] in shown]
    return sorted(spikes, key=lambda spike: -spike["error_db"])


def _settings(manifest: PlanarManifest) -> Settings | None:
    return of_the_scan(manifest, cleaning={}) if any(value for _, value in manifest.clean) else None


CLEANING = Analysis(
    "cleaning",
    CleaningSummary,
    _settings,
    _compute,
    {
        "cleaning": Output(page, sheet, by_frequency=True, lists_frequencies=True),
        "time-response": Output(time_page, time_sheet, needs=("path", "Add a [clean.gate] table")),
        "spikes": Output(
            spikes_page, spikes_sheet, by_frequency=True, needs=("spike_count", "Set clean.spikes")
        ),
    },
    asked_by="a [clean] table",
)
