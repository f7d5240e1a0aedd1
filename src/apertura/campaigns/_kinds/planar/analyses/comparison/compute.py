"""A scan's pattern against another campaign's, or against files."""

from typing import Any

import numpy as np

from apertura.campaigns._analyses.comparison import (
    cut_planes,
    file_references,
    shared_frequencies,
    stored_comparison,
)
from apertura.campaigns._analyses.difference import Difference, difference, no_overlap
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.references import Reference, from_beam, sampled
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._kinds.planar.prepare.beam import beam_of
from apertura.campaigns._kinds.planar.prepare.model import models_of
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._manifest.named import is_campaign, named_file
from apertura.engine._base import decibels, wavelength
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import cosines
from apertura.engine.planar._separation import Pair, fit_displacement

_SAME_PLANE_M = 1e-5
_ONE_ANTENNA = 0.98  # the least coherence of two planes' patterns


def compute_comparison(scan: Prepared, context: Context) -> Computed:
    keys = scan.manifest.analysis.comparison
    assert keys
    return compare_scan(scan, keys, context)


def compare_scan(scan: Prepared, keys: ComparisonKeys, context: Context) -> Computed:
    key = keys.named("against")
    if not keys.against:
        return _with_prediction(scan, keys, context.progress)
    paths = [named_file(scan.manifest, key, name) for name in keys.against]
    if not any(map(is_campaign, paths)):
        references, doubts = file_references(paths, scan.near.frequency_hz, keys, scan.polarization)
        found = [
            _difference(scan, own := beam_of(scan, i), references[i](own), keys, scan.near.measured)
            for i in tracked(list(references), "Comparing", context.progress)
        ]
        return stored_comparison(found, (_name(scan), ", ".join(path.name for path in paths)), [], doubts)
    if len(paths) > 1:
        raise InputError(f"{key} names a campaign and more. Name one campaign, or files.")
    with context.other(key, keys.against[0]) as other:
        second: Prepared = other.data(context.progress)
    return _with_campaign(scan, second, keys, [f"B: {text}" for text in second.warnings], context.progress)


def _with_campaign(
    first: Prepared, second: Prepared, keys: ComparisonKeys, warnings: list[str], progress: Progress
) -> Computed:
    shared = shared_frequencies(first.near.frequency_hz, second.near.frequency_hz, keys, _name(second))
    found, pairs, measured = [], [], min(first.near.measured, second.near.measured, key=len)
    for i, j in tracked(shared, "Comparing", progress):
        own, other = beam_of(first, i), beam_of(second, j)
        reference = from_beam(own, other, first.polarization, cut_planes(own, keys, first.polarization))
        found.append(_difference(first, own, reference, keys, measured))
        levels = [beam.figures(first.polarization).peak for beam in (own, other)]
        found[-1].facts["figures"]["peak_db"] = decibels(np.array(levels)).tolist()
        if (cloud := reference.cloud) and cloud.co.size >= 25:
            mine = sampled(own.pattern, first.polarization, cloud.theta_rad, cloud.phi_rad).co
            pairs.append(Pair(mine, cloud.co, *cosines(cloud.theta_rad, cloud.phi_rad), own.frequency_hz))
    made = stored_comparison(found, (_name(first), _name(second)), [], warnings)
    stated_m = second.near.distance_m - first.near.distance_m
    if abs(stated_m) > _SAME_PLANE_M and pairs and min(map(_likeness, pairs)) > _ONE_ANTENNA:
        made.summary.update(_separation(pairs, stated_m))
    return made


def _with_prediction(scan: Prepared, keys: ComparisonKeys, progress: Progress) -> Computed:
    model_at, hertz, found = (
        models_of(scan.manifest, scan.polarization, near=True),
        scan.near.frequency_hz,
        [],
    )
    for i, _ in tracked(shared_frequencies(hertz, hertz, keys, ""), "Comparing", progress):
        own = beam_of(scan, i)
        reference = from_beam(
            own, model_at(own.frequency_hz).beam, scan.polarization, cut_planes(own, keys, scan.polarization)
        )
        found.append(_difference(scan, own, reference, keys, scan.near.measured))
    return stored_comparison(found, (_name(scan), "the prediction"), [], [])


def _likeness(pair: Pair) -> float:
    return float(
        np.abs(pair.first) @ np.abs(pair.second) / (np.linalg.norm(pair.first) * np.linalg.norm(pair.second))
    )


def _separation(pairs: list[Pair], stated_m: float) -> dict[str, Any]:
    moved = fit_displacement(pairs, max(abs(stated_m) / 2, 2 * wavelength(pairs[0].frequency_hz)))
    fitted_m, by = (
        stated_m + moved.farther_m,
        "the delay across the band" if moved.by_delay else "the wavefront's curvature",
    )
    share = (
        f", {abs(stated_m / fitted_m - 1):.1%} {'more' if abs(stated_m) > abs(fitted_m) else 'less'}"
        if fitted_m
        else ""
    )
    note = (
        f"If this is one antenna, the planes are {abs(fitted_m) * 1e3:.2f} +- {moved.sigma_m * 1e3:.2f} mm apart, by "
        f"{by}. The campaigns say {abs(stated_m) * 1e3:.2f} mm{share}."
    )
    facts = {
        "stated_mm": stated_m * 1e3,
        "fitted_mm": fitted_m * 1e3,
        "sigma_mm": moved.sigma_m * 1e3,
        "sideways_mm": [part * 1e3 for part in moved.sideways_m],
        "by_delay": moved.by_delay,
    }
    return {"separation": facts, "notes": [note]}


def _difference(
    scan: Prepared, own: Beam, reference: Reference, keys: ComparisonKeys, measured: list[str]
) -> Difference:
    if min(own.valid_rad, reference.valid_rad) == 0:
        raise no_overlap(own)
    return difference(
        own, reference, scan.polarization, align_peaks=keys.align_peaks, both=len(measured) == 2
    )


def _name(scan: Prepared) -> str:
    return scan.manifest._folder.resolve().name
