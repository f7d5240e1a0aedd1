"""The uncertainty result: Newell's budget for four figures, and a band on the cuts."""

import math
from typing import Any

import numpy as np

from apertura.campaigns._errors import InputError
from apertura.campaigns._kind import Computed
from apertura.campaigns._patterns.result import cut_directions
from apertura.campaigns._planar.analyses.farfield import directions_of
from apertura.campaigns._planar.analyses.terms import terms_of
from apertura.campaigns._planar.conditioning.prepared import Prepared
from apertura.campaigns._planar.keys.analysis import UncertaintyKeys
from apertura.campaigns._progress import Progress
from apertura.campaigns._spread import spread
from apertura.campaigns._store.groups import Array
from apertura.campaigns._units import frequency_index, ghz
from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.uncertainty import _figures as figures
from apertura.engine.uncertainty._errors import draws
from apertura.engine.uncertainty._scene import Scene

_DEFAULT_FREQUENCIES = 3
_STENCIL = 0.05  # of the beam's width
_FIGURES = ("gain_db", "sidelobe_db", "cross_polar_db", "pointing_deg")


def compute_uncertainty(scan: Prepared, progress: Progress) -> Computed:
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
    chosen = sorted(
        set(asked or np.linspace(0, frequency_hz.size - 1, _DEFAULT_FREQUENCIES).round().astype(int).tolist())
        | (set() if asked else {frequency_hz.size // 2})
    )
    offset_rad = directions_of(grid, scan.near).offset_rad
    made = [_at_frequency(scan, index, offset_rad, keys, progress) for index in chosen]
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
    scan: Prepared, index: int, offset_rad: Real, keys: UncertaintyKeys, progress: Progress
) -> tuple[dict[str, Any], Real]:
    beam = scan.beam(index)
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
    scene, fit_error = _scene(scan, index, beam, np.minimum(theta, math.pi / 2), phi)
    valid = theta <= beam.valid_rad
    widest_rad = max(found.width_x_rad or 0, found.width_y_rad or 0, width_rad)
    outside_beam = valid & (np.hypot(scene.u - centre_u, scene.v - centre_v) > 1.2 * widest_rad)
    terms = terms_of(scan, index, scene, beam.valid_rad, fit_error)
    jobs = [
        (n, part, (keys.seed, index, n, m))
        for n, term in enumerate(terms)
        for m, part in enumerate(term.parts)
    ]
    drawn = spread(
        draws, [(scene, *part, seed, keys.draws) for _, part, seed in jobs], "Uncertainty", progress
    )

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
        | (
            figures_of(changes[n], slides=term.name == "antenna alignment")
            if n in changes
            else dict.fromkeys(_FIGURES)
        )
        for n, term in enumerate(terms)
    ]
    fixed = np.sum([change for n, change in changes.items() if terms[n].name != "antenna alignment"], axis=0)
    everything = np.sum(list(changes.values()), axis=0)
    total = figures_of(fixed) | {"pointing_deg": figures_of(everything)["pointing_deg"]}
    band = np.where(valid, figures.band(scene.far, everything), np.nan)[:, 5:].reshape(2, *along.shape[1:])
    return {"frequency_hz": beam.frequency_hz, "terms": rows, "total": total}, band


def _scene(scan: Prepared, index: int, beam: Beam, theta: Real, phi: Real) -> tuple[Scene, Complex | None]:
    """And the fit's own error, if the pattern is extended."""
    near, hands = scan.near, (scan.polarization, ORTHOGONAL[scan.polarization])

    def far(pattern: Pattern) -> Complex:
        field = pattern(theta, phi)
        return np.array([field.component(hand) for hand in hands])

    u, v = cosines(theta, phi)
    # What one sample radiates, less the phase of its place, is the weight of a plane-wave sum.
    weights = np.zeros((2, 2, theta.size), complex)
    for component in range(2):
        one = np.zeros_like(near.at(index))
        one[component, 0, 0] = 1
        weights[:, component] = far(scan.pattern_of(one, index))
    weights *= np.exp(-1j * wavenumber(beam.frequency_hz) * (u * near.x_m[0] + v * near.y_m[0]))
    rows = np.broadcast_to(np.linspace(0, 1, near.y_m.size)[:, None], near.at(index).shape)
    order = rows if scan.order is None else scan.order
    scene = Scene(
        near.at(index),
        order,
        near.x_m,
        near.y_m,
        near.distance_m,
        beam.frequency_hz,
        u,
        v,
        weights,
        far(beam.pattern),
    )
    if not (scan.fits and scan.manifest.analysis.farfield and scan.manifest.analysis.farfield.extend):
        return scene, None
    errors = scan.fits.at(index).errors(theta, phi, scan.probes.models[index].correction)
    return scene, np.linalg.norm([[error.component(hand) for hand in hands] for error in errors], axis=0) + 0j
