"""A look at one file, with no campaign and nothing written."""

from dataclasses import replace
from pathlib import Path

from apertura.campaigns._analyses.pages import summary
from apertura.campaigns._analyses.quick_look import is_pattern_file, look_at_pattern
from apertura.campaigns._core.analysis import alone
from apertura.campaigns._core.errors import InputError, argument, choose_from, quoted
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.readouts import marked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.selection import FLAGS, checked
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._formats.text import folded
from apertura.campaigns._manifest.load import load_manifest
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns._tasks.importing.commented import commented_manifest
from apertura.campaigns._tasks.importing.draft import Draft

_SCAN_OUTPUTS = ("nearfield", "farfield", "cuts", "beam-cuts", "polarization", "figures")


def look_at(
    path: Path, name: str | None, selection: Selection, progress: Progress
) -> tuple[Result, list[Page]]:
    """A pattern file's figures, or a scan's far field. `name` picks one of a scan's results."""
    if not is_pattern_file(path):
        result, pages = _look_at_scan(path, name and folded(name), selection, progress)
    elif name:
        raise InputError(f"{path} is a pattern file, which has one view. Leave out {quoted(name)}.")
    else:
        result, pages = look_at_pattern(path, selection)
    return result, [marked(page, selection) for page in pages]


def _look_at_scan(
    path: Path, name: str | None, selection: Selection, progress: Progress
) -> tuple[Result, list[Page]]:
    if name and name not in _SCAN_OUTPUTS:
        raise InputError(f"A file has no result {quoted(name)}. {choose_from(name, _SCAN_OUTPUTS)}")
    kind, draft = KINDS["planar"], Draft(path.parent, [path])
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
    manifest = load_manifest(path, {"planar": kind.manifest}, commented_manifest(draft.keys, ()))[0]
    samples = kind.load(manifest, draft._paths, progress)
    hertz = next(iter(samples.scans.values())).frequency_hz
    # Only the frequencies that are shown are analysed.
    shown_ghz = selection.frequency_ghz or float(hertz[hertz.size // 2]) / 1e9
    draft.keys["analysis.frequencies_ghz"] = sorted({shown_ghz, *selection.with_ghz})
    selection = replace(selection, frequency_ghz=shown_ghz)
    manifest = load_manifest(path, {"planar": kind.manifest}, commented_manifest(draft.keys, ()))[0]
    context = alone(progress)
    made = kind.compute(output.result, kind.prepare(manifest, samples, context), context)
    result = made.as_result(output.result, digest=samples.digest())
    page = output.page(result, selection) if name else summary(result, selection)
    assumed = [f"The probe is taken to lie along {key}." for key in draft.files if key != "field"]
    return result, [replace(page, notes=[*page.notes, *assumed])]
