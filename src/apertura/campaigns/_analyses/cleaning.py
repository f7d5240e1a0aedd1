"""The cleaning result: what each step took out, and the time response."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NotRequired, Protocol, TypedDict

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, TableView, cell, curve_view, row_table
from apertura.campaigns._corrections.spikes import Spike
from apertura.campaigns._manifest.common import Manifest
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real, decibels

if TYPE_CHECKING:
    from apertura.campaigns._corrections.cleaning import Cleaning

_REMOVED = "The rms of what each step changed, in dB of the scan's rms."


class Cleaned(Protocol):
    """A kind's data, with the record of their corrections."""

    @property
    def cleaning(self) -> "Cleaning": ...


class CleaningSummary(TypedDict):
    removed_db: dict[str, list[float]]
    notes: list[str]
    gate_mm: NotRequired[list[float]]
    spikes: NotRequired[list[Spike]]


def cleaning(of_the_scan: Callable[..., Settings]) -> Analysis[CleaningSummary]:
    """Declare the cleaning for a kind whose manifest has [clean].

    `of_the_scan(manifest, **tables)` gives the keys that all its results depend on, with `tables` under [analysis].
    """

    def settings(manifest: Manifest) -> Settings | None:
        is_asked = any(value for _, value in dict(manifest)["clean"])
        return of_the_scan(manifest, cleaning={}) if is_asked else None

    outputs = {
        "cleaning": Output(_page, _sheet, by_frequency=True, lists_frequencies=True),
        "time-response": Output(_time_page, _time_sheet, needs=("path", "Add a [clean.gate] table")),
    }
    return Analysis("cleaning", CleaningSummary, settings, _compute, outputs, asked_by="a [clean] table")


def _compute(scan: Cleaned, context: Context) -> Computed[CleaningSummary]:
    record = scan.cleaning
    arrays = {"frequency": Array(record.frequency_hz, ("frequency",), "Hz")}
    removed_db = {step: decibels(share).tolist() for step, share in record.removed.items()}
    summary = CleaningSummary(removed_db=removed_db, notes=record.drift.notes)
    if response := record.time_response:
        arrays["path"] = Array(response.paths_m, ("path",), "m")
        arrays["power_before"] = Array(response.before, ("path",), "1")
        arrays["power_after"] = Array(response.after, ("path",), "1")
        summary["gate_mm"] = [edge * 1e3 for edge in response.window_m]
    return Computed(arrays, summary, [])


def _page(result: Result, selection: Selection) -> Page:
    rows = _rows(result, selection)
    headings = ["freq\nGHz", *(key.replace("_db", "\ndB").replace("_", "\n") for key in list(rows[0])[1:])]
    cells = []
    for row in rows:
        frequency = cell(row.pop("frequency_hz") / 1e9, 3)
        numbers = (cell(value, 0 if key == "spikes_found" else 1) for key, value in row.items())
        cells.append([frequency, *numbers])
    return Page("Cleaning", [TableView(headings, cells)], [_REMOVED, *result.summary["notes"]])


def _sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table(_rows(result, selection), [_REMOVED])


def _time_page(result: Result, selection: Selection) -> Page:
    path_mm, (early, late) = result.read("path") * 1e3, result.summary["gate_mm"]
    levels = {when: _level_db(result, when) for when in ("before", "after")}
    limits = -max(selection.range_db, 60), 0
    view = curve_view(
        "All points", "path behind the direct signal (mm)", "level (dB)", path_mm, levels, limits
    )
    return Page("Time response", [view], [f"The gate passes {early:.0f} to {late:.0f} mm; 300 mm is 1 ns."])


def _time_sheet(result: Result, selection: Selection) -> CsvTable:
    path_m = result.read("path")
    columns = [path_m, path_m / SPEED_OF_LIGHT_M_S, _level_db(result, "before"), _level_db(result, "after")]
    return CsvTable(["path_m", "delay_s", "before_db", "after_db"], 1, lambda _: columns, [])


def _level_db(result: Result, when: str) -> Real:
    return decibels(np.sqrt(result.read(f"power_{when}")))


def _rows(result: Result, selection: Selection) -> list[dict[str, float]]:
    columns = {"frequency_hz": result.read("frequency")}
    columns |= {f"{step}_db": levels for step, levels in result.summary["removed_db"].items()}
    if "spike_count" in result.arrays:
        columns["spikes_found"] = result.read("spike_count")
    indices = stored.selected(result, selection)
    return [{key: float(values[i]) for key, values in columns.items()} for i in indices]
