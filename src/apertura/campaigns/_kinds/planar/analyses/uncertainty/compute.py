"""The uncertainty result: Newell's budget for four figures, and a band on the cuts."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from apertura.campaigns._analyses.farfield import directions_of
from apertura.campaigns._analyses.gain import standard_of
from apertura.campaigns._analyses.result import cut_directions
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import frequency_index, ghz
from apertura.campaigns._kinds.planar.analyses.settings import tolerances_of
from apertura.campaigns._kinds.planar.analyses.uncertainty.views import (
    Budget,
    Figures,
    TermRow,
    UncertaintySummary,
)
from apertura.campaigns._kinds.planar.prepare.data import PlanarData
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.uncertainty import _figures as figures
from apertura.engine.uncertainty._budget import Measured, budget_terms, peak_error, sum_weights
from apertura.engine.uncertainty._error_model import ErrorModel
from apertura.engine.uncertainty._errors import antenna_alignment, draws, estimated

_DEFAULT_FREQUENCIES = 3
_STENCIL = 0.05  # of the beam's width
_NOT_ASSESSED = Figures(gain_db=None, sidelobe_db=None, cross_polar_db=None, pointing_deg=None)
_IN_SI = {"db": ("np", math.log(10) / 20), "deg": ("rad", math.pi / 180), "mm": ("m", 1e-3)}
# These tolerances in dB are levels against the signal. The others are changes of the signal.
_LEVELS = ("probe_cross", "reflections", "noise", "room", "leakage")


def compute_uncertainty(scan: PlanarData, context: Context) -> Computed[UncertaintySummary]:
    keys, grid = scan.manifest.analysis.uncertainty, scan.manifest.analysis.farfield
    frequency_hz = scan.near.frequency_hz
    assert keys and grid
    index_of = partial(frequency_index, asked_by="analysis.uncertainty.frequencies_ghz", among="analysed")
    asked = [index_of(frequency_hz, each) for each in keys.frequencies_ghz or ()]
    chosen = sorted(set(asked or [*scan.near.across_the_band(_DEFAULT_FREQUENCIES), frequency_hz.size // 2]))
    offset_rad = directions_of(grid, scan.near).offset_rad
    has_gain = dict(scan.manifest.analysis)["gain"]
    standard, in_standard, _ = standard_of(scan, context) if has_gain else (None, [], [])
    budgets, bands = [], []
    for index in chosen:
        standard_error = _boresight_error(standard, in_standard[index]) if standard else None
        budget, band = _at_frequency(scan, index, offset_rad, standard_error, context.progress)
        budgets.append(budget)
        bands.append(band)
    on_cut = ("frequency", "cut", "angle")
    arrays = {
        "frequency": Array(frequency_hz[chosen], ("frequency",), "Hz"),
        "angle": Array(offset_rad, ("angle",), "rad"),
        "band_co": Array(np.array(bands)[:, 0], on_cut, "1"),
        "band_cross": Array(np.array(bands)[:, 1], on_cut, "1"),
    }
    missing = sum(term["evidence"] is None for term in budgets[0]["terms"])
    note = f"At 95 %; the sidelobe is one of {keys.sidelobe_db:g} dB."
    if missing:
        note += f" {missing} of 18 terms are not assessed, so the total is too small."
    warning = "The budget leaves out what analysis.farfield.window does to the pattern. Remove that key."
    summary = UncertaintySummary(sidelobe_db=keys.sidelobe_db, budgets=budgets, notes=[note])
    return Computed(arrays, summary, [] if grid.window == "none" else [warning])


def _at_frequency(
    scan: PlanarData, index: int, offset_rad: Real, standard_error: float | None, progress: Progress
) -> tuple[Budget, Real]:
    """Return the budget, and the half-width of the band as [co or cross, cut, angle]."""
    beam, keys = scan.beam(index), scan.manifest.analysis.uncertainty
    assert keys
    found = beam.figures(scan.polarization)
    if found.theta_rad > beam.valid_rad or not beam.valid_rad:
        raise InputError(
            f"[analysis.uncertainty]: at {ghz(beam.frequency_hz)} the beam lies beyond the valid angle, so no "
            "figure can be trusted. Scan a larger plane, or remove that table.",
            key="analysis.uncertainty",
        )
    width_rad = min(found.width_x_rad or math.inf, found.width_y_rad or math.inf, 0.5)
    step, along = _STENCIL * width_rad, cut_directions(found, offset_rad)
    centre_u, centre_v = cosines(np.array(found.theta_rad), np.array(found.phi_rad))
    near_beam = angles(*figures.stencil(float(centre_u), float(centre_v), step))
    theta, phi = np.hstack([near_beam, along.reshape(2, -1)])
    model, fit_error = _error_model(scan, index, beam, np.minimum(theta, math.pi / 2), phi)
    valid = theta <= beam.valid_rad
    widest_rad = max(found.width_x_rad or 0, found.width_y_rad or 0, width_rad)
    outside_beam = valid & (np.hypot(model.u - centre_u, model.v - centre_v) > 1.2 * widest_rad)
    measured = _measured(scan, index, fit_error, standard_error)
    terms = budget_terms(model, beam.valid_rad, _tolerances(scan), measured)
    # The last group is the noise that no other term explains. In the total it replaces the noise term.
    groups = [term.parts for term in terms] + [[part for term in terms for part in term.unshared or ()]]
    jobs = [(n, m, part) for n, group in enumerate(groups) for m, part in enumerate(group)]
    # Each call gets a copy, since what the model has cached cannot be sent to a worker.
    calls = (
        partial(draws, replace(model), part.draw, part.size, (keys.seed, index, n, m), keys.draws)
        for n, m, part in jobs
    )
    changes: dict[int, Complex] = {}
    for (n, _, _), change in zip(jobs, parallel_map(calls, len(jobs), "Uncertainty", progress), strict=True):
        changes[n] = changes.get(n, 0) + change

    def figures_of(change: Complex, slide: Complex | int) -> Figures:
        """`slide` is the part of the change that only moves the pattern, and so leaves its levels alone."""
        far, levels, has_cross = model.far, change - slide, len(scan.near.measured) == 2
        return Figures(
            gain_db=figures.gain_db(far, levels),
            sidelobe_db=figures.sidelobe_db(far, levels, outside_beam, 10 ** (keys.sidelobe_db / 20)),
            cross_polar_db=figures.cross_polar_db(far, levels, valid) if has_cross else None,
            pointing_deg=math.degrees(figures.pointing_rad(far, change, step, found.theta_rad)),
        )

    slides = {n: changes[n] for n, term in enumerate(terms) if term.is_drawn_by(antenna_alignment)}
    rows: list[TermRow] = []
    for n, term in enumerate(terms):
        evidence = ", ".join(dict.fromkeys(part.evidence for part in term.parts))
        sizes = figures_of(changes[n], slides.get(n, 0)) if term.parts else _NOT_ASSESSED
        rows.append({"term": term.name, "evidence": evidence or None, **sizes})
    counted = [change for n, change in changes.items() if n == len(terms) or terms[n].unshared is None]
    everything = np.sum(counted, axis=0)
    of_plane = np.sum([changes[n] for n, term in enumerate(terms) if term.is_drawn_by(estimated)], axis=0)
    half_widths = np.where(valid, figures.band(model.far, everything, of_plane), np.nan)
    total = figures_of(everything, sum(slides.values()))
    budget = Budget(frequency_hz=beam.frequency_hz, terms=rows, total=total)
    return budget, half_widths[:, 5:].reshape(2, *along.shape[1:])


def _tolerances(scan: PlanarData) -> dict[str, float | None]:
    """Return the bench's tolerances with the names and units that `budget_terms` takes."""
    sizes = {}
    for key, value in tolerances_of(scan.manifest):
        name, unit = key.rsplit("_", 1)
        if name in _LEVELS:
            sizes[f"{name}_ratio"] = value and 10 ** (value / 20)
        else:
            sizes[f"{name}_{_IN_SI[unit][0]}"] = value and value * _IN_SI[unit][1]
    return sizes


def _measured(
    scan: PlanarData, index: int, fit_error: Complex | None, standard_error: float | None
) -> Measured:
    removed = {step: float(share[index]) for step, share in scan.cleaning.removed.items()}
    left_rad = scan.cleaning.drift.left_rad.get(float(scan.near.frequency_hz[index]))
    drift = None if left_rad is None else (left_rad, scan.cleaning.drift.returns)
    fit_noise = None
    if scan.order is None and scan.fits:  # the field on the grid is a fit's
        field = scan.near.at(index)
        sparseness = math.sqrt(field[0].size / scan.fits.points_m.shape[1])
        fit_noise = scan.fits.at(index).residual * sparseness * math.sqrt(np.mean(np.abs(field) ** 2) * 2)
    return Measured(removed, drift, fit_error, fit_noise, standard_error)


def _error_model(
    scan: PlanarData, index: int, beam: Beam, theta: Real, phi: Real
) -> tuple[ErrorModel, Complex | None]:
    """Return the error model of one frequency, and with extend = true also the aperture fit's error."""
    near, hertz, hands = scan.near, beam.frequency_hz, (scan.polarization, ORTHOGONAL[scan.polarization])

    def far(pattern: Pattern) -> Complex:
        field = pattern(theta, phi)
        return np.array([field.component(hand) for hand in hands])

    (u, v), field = cosines(theta, phi), near.at(index)
    weights = sum_weights(lambda one: far(scan.pattern_of(one, index)), near.x_m, near.y_m, hertz, u, v)
    by_rows = np.broadcast_to(np.linspace(0, 1, near.y_m.size)[:, None], field.shape)
    order = by_rows if scan.order is None else scan.order
    model = ErrorModel(
        field, order, near.x_m, near.y_m, near.distance_m, hertz, u, v, weights, far(beam.pattern)
    )
    if not (scan.fits and scan.manifest.analysis.farfield and scan.manifest.analysis.farfield.extend):
        return model, None
    errors = scan.fits.at(index).errors(theta, phi, scan.probes.models[index].correction)
    return model, np.linalg.norm([[error.component(hand) for hand in hands] for error in errors], axis=0) + 0j


def _boresight_error(scan: PlanarData, index: int) -> float:
    return peak_error(*_error_model(scan, index, scan.beam(index), np.zeros(1), np.zeros(1)))
