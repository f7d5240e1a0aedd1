"""A scan's pattern against another campaign's, against files, or against its prediction."""

import numpy as np

from apertura.campaigns._analyses.comparison.difference import Difference, difference, no_overlap
from apertura.campaigns._analyses.comparison.files import file_references, shared_frequencies
from apertura.campaigns._analyses.comparison.references import ReferencePattern, from_beam, in_planes_of
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.source import Overlap, PatternSource
from apertura.campaigns._analyses.summaries import ComparisonSummary
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.result import Array
from apertura.campaigns._manifest.named import is_campaign, named_file
from apertura.engine._base import decibels
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._difference import sampled
from apertura.engine.patterns._directions import cosines


def compare_scan(scan: PatternSource, keys: ComparisonKeys, context: Context) -> Computed[ComparisonSummary]:
    key, hertz, found = keys.named("against"), scan.frequency_hz, []
    if not keys.against:
        predicted = scan.predicted()
        for i, _ in tracked(shared_frequencies(hertz, hertz, keys, ""), "Comparing", context.progress):
            own = scan.beam(i, truncation=True)
            reference = from_beam(own, predicted(own.frequency_hz), scan.polarization, keys.cut_deg)
            found.append(_difference(scan, own, reference, keys))
        return stored_comparison(found, _name(scan), "the prediction", [])
    paths = [named_file(scan.manifest, key, name) for name in keys.against]
    if not any(map(is_campaign, paths)):
        references, doubts = file_references(paths, hertz, keys, scan.polarization)
        for i in tracked(list(references), "Comparing", context.progress):
            own = scan.beam(i, truncation=True)
            found.append(_difference(scan, own, references[i](own), keys))
        return stored_comparison(found, _name(scan), ", ".join(path.name for path in paths), doubts)
    if len(paths) > 1:
        raise InputError(f"{key} names a campaign and more. Name one campaign, or files.", key=key)
    with context.any_pattern(key, keys.against[0]) as other:
        second: PatternSource = other.data(context.progress)
    return _with_campaign(scan, second, keys, context.progress)


def _with_campaign(
    first: PatternSource, second: PatternSource, keys: ComparisonKeys, progress: Progress
) -> Computed[ComparisonSummary]:
    shared = shared_frequencies(first.frequency_hz, second.frequency_hz, keys, _name(second))
    if not second.has_phase and first.polarization in ("rhcp", "lhcp"):
        raise InputError(f"{_name(second)} has no phase, and so no circular component. Compare a linear one.")
    found, overlaps = [], list[Overlap]()
    for i, j in tracked(shared, "Comparing", progress):
        own, other = first.beam(i, truncation=True), second.beam(j, truncation=True)
        reference = from_beam(own, other, first.polarization, keys.cut_deg)
        found.append(_difference(first, own, reference, keys, second.has_cross_polar, second.has_phase))
        if own.planes_rad or other.planes_rad:
            continue
        levels = [beam.figures(first.polarization).peak for beam in (own, other)]
        found[-1].facts["figures"]["peak_db"] = decibels(np.array(levels)).tolist()
        if (cloud := reference.cloud) and cloud.co.size >= 25:
            mine = sampled(own.pattern, first.polarization, cloud.theta_rad, cloud.phi_rad).co
            overlaps.append((mine, cloud.co, *cosines(cloud.theta_rad, cloud.phi_rad), own.frequency_hz))
    doubts = [f"B: {text}" for text in second.warnings]
    if not second.has_phase:
        doubts.append("B was measured with no phase, so only levels are compared.")
    made = stored_comparison(found, _name(first), _name(second), doubts)
    if apart := first.separation(second, overlaps):
        made.summary["separation"], note = apart
        made.summary["notes"].append(note)
    return made


def _difference(
    scan: PatternSource,
    own: Beam,
    reference: ReferencePattern,
    keys: ComparisonKeys,
    has_cross_polar: bool = True,
    has_phase: bool = True,
) -> Difference:
    if min(own.valid_rad, reference.valid_rad) == 0:
        raise no_overlap(own)
    both, reference = scan.has_cross_polar and has_cross_polar, in_planes_of(own, reference)
    found = difference(own, reference, scan.polarization, align_peaks=keys.align_peaks, both=both)
    if not (scan.has_phase and has_phase):
        found.facts["complex_error_db"] = None
    return found


def _name(scan: PatternSource) -> str:
    return scan.manifest._folder.resolve().name


def stored_comparison(
    differences: list[Difference], name_a: str, name_b: str, warnings: list[str]
) -> Computed[ComparisonSummary]:
    """Return the result for all frequencies. Cuts of unequal length are padded with NaN."""
    planes = np.full((len(differences), max(len(d.cuts) for d in differences)), np.nan)
    levels = np.full((6, *planes.shape, max(cut.shape[1] for d in differences for cut in d.cuts)), np.nan)
    for i, found in enumerate(differences):
        planes[i, : len(found.cuts)] = found.planes_rad
        for j, cut in enumerate(found.cuts):
            levels[:, i, j, : cut.shape[1]] = cut
    on_cuts = ("frequency", "cut", "sample")
    arrays = {
        "frequency": Array(np.array([d.facts["frequency_hz"] for d in differences]), ("frequency",), "Hz"),
        "cut_phi": Array(planes, on_cuts[:2], "rad"),
        "angle": Array(levels[0], on_cuts, "rad"),
        "co_a": Array(levels[1], on_cuts, "1"),
        "co_b": Array(levels[2], on_cuts, "1"),
        "cross_a": Array(levels[3], on_cuts, "1"),
        "cross_b": Array(levels[4], on_cuts, "1"),
        "valid": Array(levels[5] == 1, on_cuts, "1"),
    }
    if any(found.is_crossed for found in differences):
        warnings = [
            *warnings,
            "B is mostly in A's cross polarisation, and only the co-polar field is compared. Check "
            "antenna.polarization.",
        ]
    summary = ComparisonSummary(a=name_a, b=name_b, comparisons=[d.facts for d in differences], notes=[])
    return Computed(arrays, summary, list(dict.fromkeys(warnings)))
