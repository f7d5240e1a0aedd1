"""The alignment result: the slip between the two scans by both methods, and the scans before and after."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    MapView,
    Page,
    Selection,
    Sheet,
    TableView,
    View,
    cell,
)
from apertura.campaigns._kinds.planar.analyses.settings import (
    of_a_table,
    of_the_scan,
)
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import decibels

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.prepared import Prepared


def _compute(scan: "Prepared", context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.prepare.alignment import phase_slope
    from apertura.engine.planar._alignment import lobe_centroid, shifted

    near = scan.near
    arrays = {
        "frequency": Array(near.frequency_hz, ("frequency",), "Hz"),
        "x": Array(near.x_m, ("x",), "m"),
        "y": Array(near.y_m, ("y",), "m"),
    }
    if len(near.measured) == 1:
        note = "One orientation has nothing to be aligned with."
        return Computed(arrays, {"notes": [note]}, [])
    slip_m, slope = scan.probes.models[0].slip_m, phase_slope(scan)
    steps = slip_m[0] / near.steps_m[0], slip_m[1] / near.steps_m[1]
    maps = {"x_scan": np.abs(near.ex), "y_scan": np.abs(near.ey)}
    maps["y_aligned"] = np.abs([shifted(field, steps) for field in near.ey])
    lit = np.flatnonzero(maps["x_scan"].any(axis=(1, 2)) & maps["y_scan"].any(axis=(1, 2)))
    apart = np.array(
        [
            np.subtract(*(lobe_centroid(maps[name][i], near.x_m, near.y_m) for name in ("x_scan", "y_scan")))
            for i in lit
        ]
    ).reshape(-1, 2)
    summary = {
        "centroid_mm": (apart.mean(axis=0) * 1e3).tolist() if lit.size else None,
        "centroid_spread_mm": float(np.linalg.norm(apart.std(axis=0)) * 1e3) if lit.size > 1 else None,
        "phase_slope_mm": None if slope.why_not else [part * 1e3 for part in slope.slip_m],
        "phase_slope_uncertainty_mm": None if slope.why_not else slope.uncertainty_m * 1e3,
        "applied_mm": [part * 1e3 for part in slip_m],
        "notes": [f"No phase slope: {slope.why_not}."] * bool(slope.why_not)
        + ["Centroids are never applied, since lobes of different shape move them too."],
    }
    arrays |= {name: Array(values, ("frequency", "y", "x"), "1") for name, values in maps.items()}
    return Computed(arrays, summary, [])


_SCANS = {"x_scan": "x scan", "y_scan": "y before", "y_aligned": "y after"}
_METHODS = {
    "centroids": ("centroid_mm", "centroid_spread_mm"),
    "phase slope": ("phase_slope_mm", "phase_slope_uncertainty_mm"),
    "applied": ("applied_mm", ""),
}


def page(result: Result, selection: Selection) -> Page:
    index, x, y = stored.shown(result, selection), result.read("x") * 1e3, result.read("y") * 1e3
    level = {name: (values := result.read(name, index)) / max(values.max(), 1e-300) for name in _SCANS}
    reach = float(f"{max(np.abs(level['x_scan'] - level['y_scan']).max(), 0.01):.1g}")
    views: list[View] = [
        MapView(
            f"{when}: x less y",
            "x (mm)",
            "y (mm)",
            x,
            y,
            level["x_scan"] - level[name],
            "of peak",
            (-reach, reach),
            "signed",
        )
        for when, name in (("Before", "y_scan"), ("After", "y_aligned"))
    ]
    rows = [[method, *(cell(value, 2) for value in _found(result, method))] for method in _METHODS]
    views.append(TableView(["slip (mm) by", "x", "y", "+-"], rows))
    return Page(f"Alignment at {ghz(result.read('frequency')[index])}", views, result.summary["notes"])


def cuts_page(result: Result, selection: Selection) -> Page:
    index, x, y = stored.shown(result, selection), result.read("x") * 1e3, result.read("y") * 1e3
    level = {
        name: decibels((values := result.read(name, index)) / max(values.max(), 1e-300)) for name in _SCANS
    }
    row, column = divmod(int(level["x_scan"].argmax()), x.size)
    views: list[View] = [
        CurveView(
            "Through the lobe",
            f"{label} (mm)",
            "level (dB)",
            [
                Curve(_SCANS[name], axis, values[at], np.ones(axis.size, bool))
                for name, values in level.items()
            ],
            (-min(selection.range_db, 30), 0),
        )
        for label, axis, at in (("x", x, np.s_[row, :]), ("y", y, np.s_[:, column]))
    ]
    return Page(f"The two scans at {ghz(result.read('frequency')[index])}", views)


def sheet(result: Result, selection: Selection) -> Sheet:
    names = [
        f"{method.replace(' ', '_')}_{part}_mm" for method in _METHODS for part in ("x", "y", "uncertainty")
    ]
    values = np.array([value for method in _METHODS for value in _found(result, method)], float)
    return Sheet(names[:-1], 1, lambda _: list(values[:-1]), [])


def _found(result: Result, method: str) -> list[float | None]:
    slip, doubt = (result.summary.get(key) for key in _METHODS[method])
    return [*(slip or [None, None]), doubt]


def _settings(manifest: PlanarManifest) -> Settings | None:
    return of_the_scan(manifest, alignment={}) if manifest.probe.align else of_a_table(manifest, "alignment")


_Output = partial(Output, sheet=sheet, by_frequency=True, needs=("y_scan", "Scan both orientations"))
ALIGNMENT = Analysis(
    "alignment",
    dict[str, Any],
    _settings,
    _compute,
    {"alignment": _Output(page), "alignment-cuts": _Output(cuts_page)},
)
