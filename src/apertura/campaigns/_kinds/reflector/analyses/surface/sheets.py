"""Reflector results as rows for CSV, and the map as FITS."""

from pathlib import Path

import numpy as np

from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, Selection
from apertura.campaigns._formats.fits import write_fits
from apertura.campaigns._kinds.reflector.analyses.surface import level_maps, stored, worklist

GAIN = "Gain counts taper, shadows and the surface, but no spillover or ohmic loss."
ZERNIKE = (
    "The axial error is fitted as the sum of each coefficient times its polynomial. Each polynomial has an rms of 1 "
    "on the whole disc; m >= 0 goes with cos(m phi), m < 0 with sin."
)


def _sheet(columns: stored.Columns, *comments: str) -> CsvTable:
    return CsvTable(list(columns), 1, lambda _: list(columns.values()), list(comments))


def beam(result: Result, selection: Selection) -> CsvTable:
    if "map" in result.arrays:
        return level_maps.measured_sheet(result, selection)
    value = result.read("value")
    columns = {"u": result.read("u"), "v": result.read("v"), "re": value.real, "im": value.imag}
    ghz = result.settings["source"]["frequency_ghz"]
    return _sheet(columns, *([f"Frequency: {ghz:.12g} GHz"] if ghz else []))  # in words that an import reads


def surface(result: Result, selection: Selection) -> CsvTable:
    axial = result.read("axial")
    inside = np.isfinite(axial)
    x, y = np.meshgrid(result.read("x").round(12), result.read("y").round(12))
    maps = {"x_m": x, "y_m": y, "axial_mm": axial * 1e3, "normal_mm": result.read("normal") * 1e3}
    maps |= {name: result.read(name) for name in ("amplitude", "valid")}
    bridged = "valid is 0 in shadows, where the map is bridged from its surroundings."
    return _sheet({name: values[inside] for name, values in maps.items()}, bridged)


def surface_fits(path: Path, result: Result, selection: Selection, comments: list[str]) -> None:
    images = {name.upper(): (result.read(name) * 1e3, "mm") for name in ("axial", "normal")}
    images |= {name.upper(): (result.read(name), "") for name in ("amplitude", "valid")}
    write_fits(path, result.read("x"), result.read("y"), images, comments)


def panels(result: Result, selection: Selection) -> CsvTable:
    tilts = "radial_mm and around_mm: the error at the outer and at the anticlockwise edge, minus the piston."
    if stored.dish_keys(result).panels_file:
        tilts = (
            "piston_mm is at the mean of the corners. radial_mm and around_mm: what the error gains from there "
            "to the farthest corner, outwards and anticlockwise about the rim's centre."
        )
    return _sheet(stored.panel_columns(result), tilts, "determined is 0 where the data cannot tell.")


def work_list(result: Result, selection: Selection) -> CsvTable:
    heading = f"Work list: {worklist.count(result)}; the largest gain comes first."
    return _sheet(worklist.columns(result), heading, *worklist.notes(result))


def moves(name: str, result: Result, selection: Selection) -> CsvTable:
    """`name` is "screw" or "actuator"."""
    if stored.has_worklist(result):
        significant = "significant is 1 for a move of a panel that is on the work list."
    else:
        significant = "significant is 0 for a move smaller than sigma_mm."
    flags = f"{significant} determined is 0, with no move, where the data cannot tell."
    return _sheet(stored.move_columns(result, name), *stored.move_notes(result, name), flags)


def zernike(result: Result, selection: Selection) -> CsvTable:
    n, m = result.read("zernike_orders").T
    return _sheet({"n": n, "m": m, "axial_mm": result.read("zernike") * 1e3}, ZERNIKE)


def efficiency(result: Result, selection: Selection) -> CsvTable:
    columns = {"frequency_hz": result.read("frequency")}
    states = zip(("", "_adjusted"), result.read("ruze_efficiency"), result.read("gain"), strict=False)
    for state, ruze, gain in states:
        columns[f"ruze_efficiency{state}"] = ruze
        columns[f"gain{state}_dbi"] = 10 * np.log10(np.maximum(gain, 1e-30))
    return _sheet(columns, GAIN)


def singular_values(result: Result, selection: Selection) -> CsvTable:
    values = result.read("singular_values")
    harmonic, rank = np.nonzero(np.isfinite(values))
    is_used = result.read("harmonic_uses")[harmonic] > 0
    kept = is_used & (rank < result.read("singular_values_kept")[harmonic])
    columns = {"harmonic": harmonic, "rank": rank + 1, "value": values[harmonic, rank], "kept": kept}
    return _sheet(columns, "Values are relative to harmonic 0's largest. Harmonics i and -i share them.")


def figures(result: Result, selection: Selection) -> CsvTable:
    return _sheet({key: np.array([value], float) for key, value in result.summary["figures"].items()}, GAIN)
