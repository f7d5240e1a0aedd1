"""The alignment result: the probe's offset between the two scans by both methods, and the scans before and after."""

from functools import partial
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import shown_ghz
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, TableView, cell, curve_view
from apertura.campaigns._kinds.planar.analyses.settings import of_a_table, of_the_scan
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import Real, decibels

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


class AlignmentSummary(TypedDict, total=False):
    """Offsets are along x and y. A scan of one orientation has only the notes."""

    centroid_mm: list[float] | None
    centroid_spread_mm: float | None
    phase_slope_mm: list[float] | None
    phase_slope_uncertainty_mm: float | None
    applied_mm: list[float]
    notes: list[str]


def _compute(scan: "PlanarData", context: Context) -> Computed[AlignmentSummary]:
    from apertura.campaigns._kinds.planar.prepare.alignment import phase_slope
    from apertura.engine.planar._alignment import lobe_centroid, shifted

    near = scan.near
    arrays = {
        "frequency": Array(near.frequency_hz, ("frequency",), "Hz"),
        "x": Array(near.x_m, ("x",), "m"),
        "y": Array(near.y_m, ("y",), "m"),
    }
    if len(near.measured) == 1:
        return Computed(
            arrays, AlignmentSummary(notes=["One orientation has nothing to be aligned with."]), []
        )
    offset_m, slope = scan.probes.models[0].offset_m, phase_slope(scan)
    steps = offset_m[0] / near.steps_m[0], offset_m[1] / near.steps_m[1]
    maps = {"x_scan": np.abs(near.ex), "y_scan": np.abs(near.ey)}
    maps["y_aligned"] = np.abs([shifted(field, steps) for field in near.ey])
    lit = np.flatnonzero(maps["x_scan"].any(axis=(1, 2)) & maps["y_scan"].any(axis=(1, 2)))
    x_lobes = [lobe_centroid(maps["x_scan"][i], near.x_m, near.y_m) for i in lit]
    y_lobes = [lobe_centroid(maps["y_scan"][i], near.x_m, near.y_m) for i in lit]
    apart = np.subtract(x_lobes, y_lobes).reshape(-1, 2)
    notes = [f"No phase slope: {slope.why_not}."] if slope.why_not else []
    summary: AlignmentSummary = {
        "centroid_mm": (apart.mean(axis=0) * 1e3).tolist() if lit.size else None,
        "centroid_spread_mm": float(np.linalg.norm(apart.std(axis=0)) * 1e3) if lit.size > 1 else None,
        "phase_slope_mm": None if slope.why_not else [part * 1e3 for part in slope.probe_offset_m],
        "phase_slope_uncertainty_mm": None if slope.why_not else slope.uncertainty_m * 1e3,
        "applied_mm": [part * 1e3 for part in offset_m],
        "notes": [*notes, "Centroids are never applied, since lobes of different shape move them too."],
    }
    arrays |= {name: Array(values, ("frequency", "y", "x"), "1") for name, values in maps.items()}
    return Computed(arrays, summary, [])


_SCANS = {"x_scan": "x scan", "y_scan": "y before", "y_aligned": "y after"}
_METHODS = {
    "centroids": ("centroid_mm", "centroid_spread_mm"),
    "phase slope": ("phase_slope_mm", "phase_slope_uncertainty_mm"),
    "applied": ("applied_mm", ""),
}


def _amplitudes(result: Result, selection: Selection) -> dict[str, Real]:
    """Return each scan's amplitude [y, x], against its own peak."""
    maps = {name: result.read(name, stored.shown(result, selection)) for name in _SCANS}
    return {name: values / max(values.max(), 1e-300) for name, values in maps.items()}


def page(result: Result, selection: Selection) -> Page:
    level = _amplitudes(result, selection)
    axes = "x (mm)", "y (mm)", result.read("x") * 1e3, result.read("y") * 1e3
    reach = float(f"{max(np.abs(level['x_scan'] - level['y_scan']).max(), 0.01):.1g}")
    maps = []
    for when, name in (("Before", "y_scan"), ("After", "y_aligned")):
        difference = level["x_scan"] - level[name]
        maps.append(MapView(f"{when}: x minus y", *axes, difference, "of peak", (-reach, reach), "signed"))
    rows = [[method, *(cell(value, 2) for value in _found(result, method))] for method in _METHODS]
    table = TableView(["slip (mm) by", "x", "y", "+-"], rows)
    return Page(f"Alignment at {shown_ghz(result, selection)}", [*maps, table], result.summary["notes"])


def cuts_page(result: Result, selection: Selection) -> Page:
    level = {name: decibels(values) for name, values in _amplitudes(result, selection).items()}
    row, column = divmod(int(level["x_scan"].argmax()), level["x_scan"].shape[1])
    cuts, limits = [], (-min(selection.range_db, 30), 0)
    for axis, line in (("x", np.s_[row, :]), ("y", np.s_[:, column])):
        at_mm = result.read(axis) * 1e3
        levels = {label: level[name][line] for name, label in _SCANS.items()}
        cuts.append(curve_view("Through the lobe", f"{axis} (mm)", "level (dB)", at_mm, levels, limits))
    return Page(f"The two scans at {shown_ghz(result, selection)}", [*cuts])


def sheet(result: Result, selection: Selection) -> CsvTable:
    methods = ("centroids", "phase_slope", "applied")
    names = [f"{method}_{part}_mm" for method in methods for part in ("x", "y", "uncertainty")]
    values = np.array([value for method in _METHODS for value in _found(result, method)], float)
    return CsvTable(names[:-1], 1, lambda _: list(values[:-1]), [])


def _found(result: Result, method: str) -> list[float | None]:
    """Return the offset along x and y by one method, and its uncertainty."""
    offset, uncertainty = (result.summary.get(key) for key in _METHODS[method])
    return [*(offset or [None, None]), uncertainty]


def _settings(manifest: PlanarManifest) -> Settings | None:
    return of_the_scan(manifest, alignment={}) if manifest.probe.align else of_a_table(manifest, "alignment")


_Output = partial(Output, sheet=sheet, by_frequency=True, needs=("y_scan", "Scan both orientations"))
ALIGNMENT = Analysis(
    "alignment",
    AlignmentSummary,
    _settings,
    _compute,
    {"alignment": _Output(page), "alignment-cuts": _Output(cuts_page)},
)
