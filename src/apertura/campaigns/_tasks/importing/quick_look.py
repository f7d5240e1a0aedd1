"""A look at one file, with no campaign and nothing written."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._analyses.pages import summary
from apertura.campaigns._analyses.quick_look import is_pattern_file, look_at_pattern
from apertura.campaigns._core.analysis import alone
from apertura.campaigns._core.errors import InputError, argument, choose_from, quoted
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.readouts import marked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.selection import FLAGS, checked
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._formats.observatory import is_observatory_file
from apertura.campaigns._formats.text import folded
from apertura.campaigns._manifest.load import load_manifest
from apertura.campaigns._round.coordinates import AZIMUTH
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns._tasks.importing.commented import commented_manifest
from apertura.campaigns._tasks.importing.draft import Draft
from apertura.campaigns._tasks.importing.observatory import look_at_beam
from apertura.engine._base import wavelength

_SCAN_OUTPUTS = ("nearfield", "farfield", "cuts", "beam-cuts", "polarization", "figures")
_CUT_OUTPUTS = ("cuts", "figures")


def look_at(
    path: Path, name: str | None, selection: Selection, progress: Progress
) -> tuple[Result, list[Page]]:
    """A pattern file's figures, or a scan's far field. `name` picks one of a scan's results."""
    if is_observatory_file(path):
        result, pages = look_at_beam(path, name and folded(name), selection, progress)
    elif not is_pattern_file(path):
        result, pages = _look_at_scan(path, name and folded(name), selection, progress)
    elif name:
        raise InputError(f"{path} is a pattern file, which has one view. Leave out {quoted(name)}.")
    else:
        result, pages = look_at_pattern(path, selection)
    return result, [marked(page, selection) for page in pages]


def _look_at_scan(
    path: Path, name: str | None, selection: Selection, progress: Progress
) -> tuple[Result, list[Page]]:
    draft = Draft(path.parent, [path])
    is_cut = draft.keys["kind"] == "turntable"
    kind, names = (KINDS["turntable"], _CUT_OUTPUTS) if is_cut else (KINDS["planar"], _SCAN_OUTPUTS)
    if name and name not in names:
        raise InputError(f"A file has no result {quoted(name)}. {choose_from(name, names)}")
    if is_cut:
        name = name or "cuts"
        draft.keys |= {"antenna.radius_mm": 1.0, "scan.radius_mm": 1000.0}  # enough to read the file
    output = kind.outputs[name or "farfield"]
    selection = checked(name or "A scan", selection, output.components, output.options if name else FLAGS)
    missing = [need for need in draft.needs(progress) if need.required]
    if selection.frequency_ghz and any(need.key == "import.frequency_ghz" for need in missing):
        draft.keys["import.frequency_ghz"] = selection.frequency_ghz
        missing = [need for need in missing if need.key != "import.frequency_ghz"]
    if missing:
        only_frequency = [need.key for need in missing] == ["import.frequency_ghz"]
        raise InputError(
            f"{path} does not say all that is needed: {', '.join(need.key for need in missing)}. "
            f"{'Give --frequency-ghz, or make' if only_frequency else 'Make'} a campaign of it, which asks: "
            f"apertura new FOLDER --import {argument(path)}"
        )
    manifest = load_manifest(path, KINDS, commented_manifest(draft.keys, ()))[0]
    samples = kind.load(manifest, draft._paths, progress)
    hertz = next(iter(samples.scans.values())).frequency_hz
    # Only the frequencies that are shown are analysed.
    shown_ghz = selection.frequency_ghz or float(hertz[hertz.size // 2]) / 1e9
    draft.keys["analysis.frequencies_ghz"] = sorted({shown_ghz, *selection.with_ghz})
    if is_cut:
        draft.keys |= _sizes_from_step(samples, min(shown_ghz, *selection.with_ghz, math.inf) * 1e9)
    selection = replace(selection, frequency_ghz=shown_ghz)
    manifest = load_manifest(path, KINDS, commented_manifest(draft.keys, ()))[0]
    context = alone(progress)
    data: Any = kind.prepare(manifest, samples, context)
    if is_cut:  # nothing is said of sizes that the file does not give
        notes = [*data.notes, "The range is not known, so levels are relative."]
        data = replace(data, warnings=samples.warnings, notes=notes, facts=data.facts | {"notes": []})
    made = kind.compute(output.result, data, context)
    result = made.as_result(output.result, digest=samples.digest())
    page = output.page(result, selection) if name else summary(result, selection)
    assumed = [f"The probe is taken to lie along {key}." for key in draft.files if key != "field"]
    return result, [replace(page, notes=[*page.notes, *assumed])]


def _sizes_from_step(samples: Samples, hertz: float) -> dict[str, float]:
    """Return the radii of an antenna too large for a cut's step, so that nothing is assumed between its samples."""
    angles = np.unique(next(iter(samples.scans.values())).positions[AZIMUTH.stored])
    step_rad = float(np.median(np.diff(angles))) if angles.size > 1 else 1.0
    radius_mm = 1e3 * wavelength(hertz) / (2 * step_rad)
    return {"antenna.radius_mm": radius_mm, "scan.radius_mm": 2 * radius_mm}
