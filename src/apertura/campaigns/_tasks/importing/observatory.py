"""Observatories' files in a new manifest, and in a look at one file."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError, argument, quoted
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.selection import checked
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import MapView, Page, Selection
from apertura.campaigns._formats.observatory.beam_file import BeamFile, Choice, FileMap
from apertura.campaigns._formats.observatory.reading import read_beam_file
from apertura.campaigns._kinds.reflector.analyses.surface import pages
from apertura.campaigns._kinds.reflector.load.observatory import open_beam_file, shifts_mm
from apertura.campaigns._kinds.reflector.load.offsets import NEED_ELEVATION, offsets_need
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.engine.reflector._coverage import Coverage

_USUAL_ORDER = 5  # of a surface from pyoof's maps
_LABELS = {
    "uv": ("u", "v"),
    "pyoof": ("U", "V"),
    "offsets": ("azimuth offset", "elevation offset"),
    "angles": ("azimuth", "elevation"),
}


def stated_keys(path: Path, settings: BeamImport, reading: Reading) -> dict[str, Any]:
    """Return the keys that the file gives. Those that it leaves open are added to `reading`."""
    file = open_beam_file(path, settings, None, reading)
    if file is None:
        return {}
    keys: dict[str, Any] = {}
    if file.frequency_hz:
        keys["source.frequency_ghz"] = float(f"{file.frequency_hz / 1e9:.9g}")
    if shifts := shifts_mm(file):
        keys |= {"dish.refocus_mm": shifts, "analysis.surface.zernike_order": _USUAL_ORDER}
    if need := offsets_need(file):
        reading.need(need)
    if file.centre_rad:
        for name, angle in zip(("azimuth", "elevation"), file.centre_rad, strict=True):
            reading.need(_source_need(name, f"{math.degrees(angle):.7g}"))
    elif file.elevation_deg is not None:
        keys["source.elevation_deg"] = round(file.elevation_deg, 2)
    elif settings.offsets in NEED_ELEVATION:
        reading.need(_source_need("elevation", None))
    return keys


def _source_need(name: str, suggested: str | None) -> Need:
    key, what, example = f"source.{name}_deg", f"the source's {name}, in deg", suggested or "45.0"
    problem = f"{key} is missing. Add {what}, as in {key} = {example}."
    return Need(key, problem, f"What is {what}?", example, suggested=suggested)


def look_at_beam(
    path: Path, name: str | None, selection: Selection, progress: Progress
) -> tuple[Result, list[Page]]:
    """Return a file's maps on its own axes, as a result that is not stored, and a page for each."""
    if name not in (None, "beam"):
        raise InputError(f"{path} is a beam map, which has one view. Leave out {quoted(name or '')}.")
    ghz_asked = selection.frequency_ghz
    selection = checked("A beam map", selection, (), ())
    file, reading, taken = _first_of_each(path, ghz_asked, progress)
    notes = [*file.notes, *taken]
    if file.frequency_hz:
        notes.append(f"Frequency: {ghz(file.frequency_hz)}.")
    if file.elevation_deg is not None:
        notes.append(f"Elevation: {file.elevation_deg:.4g} deg.")
    notes.append(f"For the surface, make a campaign of it: apertura new FOLDER --import {argument(path)}")
    shown = [_page(file, one, selection) for one in file.maps]
    shown[-1] = replace(shown[-1], notes=[*shown[-1].notes, *notes])
    summary = {
        "samples": [one.values.size for one in file.maps],
        "frequency_hz": file.frequency_hz,
        "elevation_deg": file.elevation_deg,
        "refocus_mm": shifts_mm(file),
        "notes": notes,
    }
    return Computed({}, summary, reading.warnings).as_result("beam"), shown


def _first_of_each(
    path: Path, frequency_ghz: float | None, progress: Progress
) -> tuple[BeamFile, Reading, list[str]]:
    """Open the file with the first of each choice that it has, and say which those were."""
    choice = Choice(frequency_hz=frequency_ghz and frequency_ghz * 1e9, asked_by="--frequency-ghz")
    layout, taken = BeamImport(beam=path.name).layout, list[str]()
    while True:
        reading = Reading(progress)
        file = read_beam_file(path, choice, layout, reading)
        # The levels do not depend on the unit of the phase.
        needs = [need for need in reading.missing if not need.key.startswith("import.columns.phase")]
        if file and not needs:
            return file, reading, taken
        need = needs[0]
        if file or not need.choices:
            raise InputError(
                f"{path} does not say all that is needed: {need.key}. Make a campaign of it, which asks: "
                f"apertura new FOLDER --import {argument(path)}"
            )
        key = need.key.removeprefix("import.")
        choice = replace(choice, **{key: next(iter(need.choices.values()))[need.key]})
        taken.append(f"Shown is the first {key.replace('_', ' ')} of {', '.join(need.choices)}.")


def _page(file: BeamFile, one: FileMap, selection: Selection) -> Page:
    try:
        step_deg = math.degrees(Coverage(one.x, one.y).spacing)
    except ValueError:
        raise InputError(
            f"{file.path}: the samples lie on a line, and a map needs an area. Check the file."
        ) from None
    if max(np.ptp(one.x), np.ptp(one.y)) > 2000 * math.radians(step_deg):
        raise InputError(f"{file.path} has samples far outside its map. Remove them.")
    amplitude = np.sqrt(np.maximum(one.values.real, 0)) if one.level == "power" else one.values
    columns = {"u": one.x, "v": one.y, "value": amplitude}
    arrays = {name: Array(values, ("sample",), "1") for name, values in columns.items()}
    size = " x ".join(f"{math.degrees(np.ptp(axis)):.3g}" for axis in (one.x, one.y))
    facts = {"step_deg": step_deg, "notes": [f"Map: {one.values.size:,} samples over {size} deg."]}
    page = pages.beam(Computed(arrays, facts, []).as_result("beam"), selection)
    view, (x_label, y_label) = page.views[0], _LABELS[file.axes]
    assert isinstance(view, MapView)
    title = "Level" if one.shift_m is None else f"Level, focus at {one.shift_m * 1e3 + 0.0:+g} mm"
    view = replace(view, title=title, x_label=f"{x_label} (deg)", y_label=f"{y_label} (deg)", place=None)
    return replace(page, views=[view])
