"""The cleaning result: what each step took out, the time response, and the spikes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    Page,
    Selection,
    Sheet,
    TableView,
    cell,
    row_sheet,
)
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import SPEED_OF_LIGHT_M_S, decibels

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.prepared import Prepared


def _compute(scan: "Prepared", context: Context) -> Computed:
    record = scan.cleaning
    arrays = {"frequency": Array(scan.near.frequency_hz, ("frequency",), "Hz")}
    summary: dict[str, Any] = {
        "removed_db": {step: decibels(share).tolist() for step, share in record.removed.items()},
        "notes": record.drift.notes,
    }
    if response := record.time_response:
        arrays |= {
            name: Array(values, ("path",), unit)
            for name, values, unit in (
                ("path", response.paths_m, "m"),
                ("power_before", response.before, "1"),
                ("power_after", response.after, "1"),
            )
        }
        summary["gate_mm"] = [edge * 1e3 for edge in response.window_m]
    if scan.manifest.clean.spikes:
        counts = [
            sum(spike["frequency_hz"] == hertz for spike in record.spikes) for hertz in scan.near.frequency_hz
        ]
        arrays["spike_count"], summary["spikes"] = Array(np.array(counts), ("frequency",), "1"), record.spikes
    return Computed(arrays, summary, [])


_REMOVED = "The rms of what each step changed, in dB of the scan's rms."
_SPIKES = "Positions are the scanner's. The error is against the scan's peak."
_SPIKE_COLUMNS = ["frequency_hz", "x_mm", "y_mm", "error_db"]


def page(result: Result, selection: Selection) -> Page:
    rows = _rows(result, selection)
    headings = ["freq\nGHz", *(key.replace("_db", "\ndB").replace("_", "\n") for key in list(rows[0])[1:])]
    cells = [
        [
            cell(row.pop("frequency_hz") / 1e9, 3),
            *(cell(value, int("_db" in key)) for key, value in row.items()),
        ]
        for row in rows
    ]
    return Page("Cleaning", [TableView(headings, cells)], [_REMOVED, *result.summary["notes"]])


def sheet(result: Result, selection: Selection) -> Sheet:
    return row_sheet(_rows(result, selection), [_REMOVED])


def time_page(result: Result, selection: Selection) -> Page:
    path_mm, (early, late) = result.read("path") * 1e3, result.summary["gate_mm"]
    curves = [
        Curve(when, path_mm, decibels(np.sqrt(result.read(f"power_{when}"))), np.ones(path_mm.size, bool))
        for when in ("before", "after")
    ]
    view = CurveView(
        "All points",
        "path behind the direct signal (mm)",
        "level (dB)",
        curves,
        (-max(selection.range_db, 60), 0),
    )
    return Page("Time response", [view], [f"The gate passes {early:.0f} to {late:.0f} mm; 300 mm is 1 ns."])


def time_sheet(result: Result, selection: Selection) -> Sheet:
    path_m, levels = (
        result.read("path"),
        [decibels(np.sqrt(result.read(f"power_{when}"))) for when in ("before", "after")],
    )
    return Sheet(
        ["path_m", "delay_s", "before_db", "after_db"],
        1,
        lambda _: [path_m, path_m / SPEED_OF_LIGHT_M_S, *levels],
        [],
    )


def spikes_page(result: Result, selection: Selection) -> Page:
    rows = [
        [
            spike["orientation"],
            cell(spike["frequency_hz"] / 1e9, 3),
            *(cell(spike[key], 2) for key in _SPIKE_COLUMNS[1:]),
        ]
        for spike in _spikes(result, selection)
    ]
    table = TableView(["scan", "freq\nGHz", "x\nmm", "y\nmm", "error\ndB"], rows, brief=16)
    return Page(
        f"Spikes: {len(rows)}", [table], [_SPIKES if rows else "No sample contradicts its neighbours."]
    )


def spikes_sheet(result: Result, selection: Selection) -> Sheet:
    spikes = _spikes(result, selection)
    columns = [[spike[key] for spike in spikes] for key in _SPIKE_COLUMNS]
    return Sheet(
        [*_SPIKE_COLUMNS, "orientation"],
        int(bool(spikes)),
        lambda _: columns,
        [_SPIKES],
        [s["orientation"] for s in spikes],
    )


def _rows(result: Result, selection: Selection) -> list[dict[str, float]]:
    columns = {"frequency_hz": result.read("frequency")} | {
        f"{step}_db": v for step, v in result.summary["removed_db"].items()
    }
    if "spike_count" in result.arrays:
        columns["spikes_found"] = result.read("spike_count")
    return [
        {key: float(values[i]) for key, values in columns.items()} for i in stored.selected(result, selection)
    ]


def _spikes(result: Result, selection: Selection) -> list[dict[str, Any]]:
    """The worst first."""
    shown = set(result.read("frequency")[stored.selected(result, selection)].tolist())
    return sorted(
        (s for s in result.summary["spikes"] if s["frequency_hz"] in shown), key=lambda s: -s["error_db"]
    )


def _settings(manifest: PlanarManifest) -> Settings | None:
    return of_the_scan(manifest, cleaning={}) if any(value for _, value in manifest.clean) else None


CLEANING = Analysis(
    "cleaning",
    dict[str, Any],
    _settings,
    _compute,
    {
        "cleaning": Output(page, sheet, by_frequency=True),
        "time-response": Output(time_page, time_sheet, needs=("path", "Add a [clean.gate] table")),
        "spikes": Output(
            spikes_page, spikes_sheet, by_frequency=True, needs=("spike_count", "Set clean.spikes")
        ),
    },
    asked_by="a [clean] table",
)
