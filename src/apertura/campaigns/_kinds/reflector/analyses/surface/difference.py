"""The difference of two surfaces of one dish, such as before and after an adjustment."""

from dataclasses import replace

import numpy as np

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import Page, Selection, TableView, cell, gap_notes
from apertura.campaigns._kinds.reflector.analyses.surface import pages, stored
from apertura.campaigns._kinds.reflector.manifest.geometry import layout_of
from apertura.engine._base import Real

_COMPARED = {
    "rms_mm": ("rms (mm)", 4),
    "weighted_rms_mm": ("weighted rms (mm)", 4),
    "ruze_efficiency_percent": ("Ruze efficiency (%)", 2),
    "gain_dbi": ("gain (dBi)", 2),
}


def difference(before: Result, after: Result) -> Computed:
    """`after` less `before`, on the later one's grid."""
    _check_comparable(before, after)
    x, y = after.read("x"), after.read("y")
    arrays = {"x": Array(x, ("x",), "m"), "y": Array(y, ("y",), "m")}
    for name in ("axial", "normal"):
        arrays[name] = Array(after.read(name) - _regridded(before, name, x, y), ("y", "x"), "m")
    change = arrays["axial"].values
    valid = after.read("valid") & (_regridded(before, "valid", x, y) > 0.999) & np.isfinite(change)
    arrays["valid"] = Array(valid, ("y", "x"), "1")
    arrays["amplitude"] = Array(after.read("amplitude"), ("y", "x"), "1")
    rms_mm = float(np.sqrt(np.mean(change[valid] ** 2))) * 1e3
    notes = [f"Later minus earlier; positive moved towards the focus. The change's rms is {rms_mm:.3g} mm."]
    if "planes" in after.arrays and layout_of(stored.dish_keys(before)) == stored.layout(after):
        sigmas = np.hypot(before.read("plane_sigmas"), after.read("plane_sigmas"))
        arrays["planes"] = Array(after.read("planes") - before.read("planes"), ("panel", "shape"), "m")
        arrays["plane_sigmas"] = Array(sigmas, ("panel", "shape"), "m")
        arrays["determined"] = Array(before.read("determined") & after.read("determined"), ("panel",), "1")
    if "corners" in after.arrays:
        arrays["corners"] = Array(after.read("corners"), ("corner", "ring_panel_x_y"), "m")
    figures = {"figures_before": before.summary["figures"], "figures_after": after.summary["figures"]}
    warnings = list(dict.fromkeys([*before.warnings, *after.warnings]))
    if before.settings["source"]["frequency_ghz"] != after.settings["source"]["frequency_ghz"]:
        warnings.append(
            "The two were measured at different frequencies, so their efficiencies and gains do not compare."
        )
    return Computed(arrays, {"change_rms_mm": rms_mm, **figures, "notes": notes}, warnings)


def page(change: Result, selection: Selection) -> Page:
    maps = [replace(pages.error_map(change), title="Axial change", labels=[])]
    if "planes" in change.arrays:
        maps.append(replace(pages.panel_map(change), labels=[]))
    rows = []
    for state in ("before", "after"):
        figures = change.summary[f"figures_{state}"]
        rows.append([state, *(cell(figures[key], decimals) for key, (_, decimals) in _COMPARED.items())])
    table = TableView(["", *(label for label, _ in _COMPARED.values())], rows)
    return Page("Change", [*maps, table], change.summary["notes"] + gap_notes(maps[:1]))


def _check_comparable(before: Result, after: Result) -> None:
    def keys(result: Result) -> dict[str, object]:
        dish, surface = stored.dish_keys(result).model_dump(), result.settings["analysis"]["surface"]
        shape = {f"dish.{key}": dish[key] for key in ("diameter_m", "focal_length_m", "offset_m")}
        return shape | {
            "analysis.surface.remove": sorted(set(surface["remove"])),
            "having import.reference": result.summary["reference"],
        }

    for (key, first), second in zip(keys(before).items(), keys(after).values(), strict=True):
        if first != second:
            raise InputError(
                f"The two surfaces differ in {key}: {first} and {second}. Make it the same, and run again."
            )


def _regridded(result: Result, name: str, x_m: Real, y_m: Real) -> Real:
    values = result.read(name).astype(float)
    for axis, own in ((x_m, result.read("x")), (y_m, result.read("y"))):
        if own.shape != axis.shape or not np.allclose(own, axis):
            values = np.array([np.interp(axis, own, row, np.nan, np.nan) for row in values])
        values = values.T
    return values
