"""The uncertainty result: Newell's budget for four figures, and a band on the cuts."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from apertura.campaigns._analyses.farfield import directions_of
from apertura.campaigns._analyses.gain import standard_of
from apertura.campaigns._analyses.result import cut_directions
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import spread
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import frequency_index, ghz
from apertura.campaigns._kinds.planar.analyses.uncertainty.scene import boresight_error, scene_of
from apertura.campaigns._kinds.planar.analyses.uncertainty.terms import terms_of
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import angles, cosines
from apertura.engine.uncertainty import _figures as figures
from apertura.engine.uncertainty._errors import draws

_DEFAULT_FREQUENCIES = 3
_SLIDES = "antenna alignment"
_OF_PLANE = ("truncation", "aliasing")
_STENCIL = 0.05  # of the beam's width
_FIGURES = ("gain_db", "sidelobe_db", "cross_polar_db", "pointing_deg")


def compute_uncertainty(scan: Prepared, context: Context) -> Computed:
    keys, grid, frequency_hz = (
        scan.manifest.analysis.uncertainty,
        scan.manifest.analysis.farfield,
        scan.near.frequency_hz,
    )
    assert keys and grid
    key = "analysis.uncertainty.frequencies_ghz"
    asked = [
        frequency_index(frequency_hz, each, asked_by=key, among="analysed")
        for each in keys.frequencies_ghz or ()
    ]
    chosen = sorted(set(asked or [*scan.near.across_the_band(_DEFAULT_FREQUENCIES), frequency_hz.size // 2]))
    offset_rad = directions_of(grid, scan.near).offset_rad
    standard, in_standard, _ = (
        standard_of(scan, context) if dict(scan.manifest.analysis)["gain"] else (None, [], [])
    )
    made = [
        _at_frequency(
            scan,
            index,
            offset_rad,
            boresight_error(standard, in_standard[index]) if standard else None,
            context.progress,
        )
        for index in chosen
    ]
    bands = np.array([band for _, band in made]).swapaxes(0, 1)
    on_cut = ("frequency", "cut", "angle")
    arrays = {
        "frequency": Array(frequency_hz[chosen], ("frequency",), "Hz"),
        "angle": Array(offset_rad, ("angle",), "rad"),
        "band_co": Array(bands[0], on_cut, "1"),
        "band_cross": Array(bands[1], on_cut, "1"),
    }
    missing = sum(term["evidence"] is None for term in made[0][0]["terms"])
    note = f"At 95 %; the sidelobe is one of {keys.sidelobe_db:g} dB."
    if missing:
        note += f" {missing} of 18 terms are not assessed, so the total is too small."
    warning = "The budget leaves out what analysis.farfield.window does to the pattern. Remove that key."
    summary = {"sidelobe_db": keys.sidelobe_db, "budgets": [budget for budget, _ in made], "notes": [note]}
    return Computed(arrays, summary, [warning] * (grid.window != "none"))


def _at_frequency(
    scan: Prepared, index: int, offset_rad: Real, standard_error: float | None, progress: Progress
) -> tuple[dict[str, Any], Real]:
    beam, keys = scan.beam(index), scan.manifest.analysis.uncertainty
    assert keys
    found = beam.figures(scan.polarization)
    if found.theta_rad > beam.valid_rad or not beam.valid_rad:
        raise InputError(
            f"[analysis.uncertainty]: at {ghz(beam.frequency_hz)} the beam lies beyond the valid angle, so no "
            "figure can be trusted. Scan a larger plane, or remove that table."
        )
    width_rad = min(found.width_x_rad or math.inf, found.width_y_rad or math.inf, 0.5)
    step, along = _STENCIL * width_rad, cut_directions(found, offset_rad)
    centre_u, centre_v = cosines(np.array(found.theta_rad), np.array(found.phi_rad))
    theta, phi = np.hstack(
        [angles(*figures.stencil(float(centre_u), float(centre_v), step)), along.reshape(2, -1)]
    )
    scene, fit_error = scene_of(scan, index, beam, np.minimum(theta, math.pi / 2), phi)
    valid = theta <= beam.valid_rad
    widest_rad = max(found.width_x_rad or 0, found.width_y_rad or 0, width_rad)
    outside_beam = valid & (np.hypot(scene.u - centre_u, scene.v - centre_v) > 1.2 * widest_rad)
    terms = terms_of(scan, index, scene, beam.valid_rad, fit_error, standard_error)
    # Last comes the noise that no other term explains, which takes the place of all the noise in the total.
    parts = [term.parts for term in terms] + [[part for term in terms for part in term.unshared or ()]]
    jobs = [
        (n, part, (keys.seed, index, n, m)) for n, each in enumerate(parts) for m, part in enumerate(each)
    ]
    # Each takes a copy, since what a scene has cached cannot be sent to a worker.
    calls = (partial(draws, replace(scene), *part, seed, keys.draws) for _, part, seed in jobs)
    drawn = spread(calls, len(jobs), "Uncertainty", progress)

    def figures_of(change: Complex, *, slides: bool = False) -> dict[str, float | None]:
        """A pattern that only slides keeps its levels."""
        both = len(scan.near.measured) == 2
        levels = 0 * change if slides else change
        values = (
            figures.gain_db(scene.far, levels),
            figures.sidelobe_db(scene.far, levels, outside_beam, 10 ** (keys.sidelobe_db / 20)),
            figures.cross_polar_db(scene.far, levels, valid) if both else None,
            math.degrees(figures.pointing_rad(scene.far, change, step, found.theta_rad)),
        )
        return dict(zip(_FIGURES, values, strict=True))

    changes: dict[int, Complex] = {}
    for (number, _, _), change in zip(jobs, drawn, strict=True):
        changes[number] = changes.get(number, 0) + change
    rows = [
        {"term": term.name, "evidence": term.evidence or None}
        | (figures_of(changes[n], slides=term.name == _SLIDES) if n in changes else dict.fromkeys(_FIGURES))
        for n, term in enumerate(terms)
    ]
    counted = {n: change for n, change in changes.items() if n == len(terms) or terms[n].unshared is None}
    everything = np.sum(list(counted.values()), axis=0)
    fixed = everything - sum(counted.get(n, 0) for n, term in enumerate(terms) if term.name == _SLIDES)
    total = figures_of(fixed) | {"pointing_deg": figures_of(everything)["pointing_deg"]}
    of_plane = np.sum([changes[n] for n, term in enumerate(terms) if term.name in _OF_PLANE], axis=0)
    half_widths = np.where(valid, figures.band(scene.far, everything, of_plane), np.nan)
    band = half_widths[:, 5:].reshape(2, *along.shape[1:])
    return {"frequency_hz": beam.frequency_hz, "terms": rows, "total": total}, band
