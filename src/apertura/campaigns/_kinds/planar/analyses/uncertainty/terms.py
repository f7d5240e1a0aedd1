"""Newell's 18 terms, and the evidence for each: the scan itself, a cleaning step, or a tolerance."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from apertura.campaigns._kinds.planar.analyses.settings import tolerances_of
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._scan.keys import Tolerances
from apertura.engine._base import Complex
from apertura.engine.uncertainty import _errors as errors
from apertura.engine.uncertainty._errors import Draw
from apertura.engine.uncertainty._evidence import aliasing, truncation, white_noise
from apertura.engine.uncertainty._scene import Scene

_NEPER = math.log(10) / 20
# A filter leaves more of an echo than a subtraction does of what repeats.
_LEFT_DB = {"gate": -15, "average": -15, "leakage": -30, "loopback": -30}
_DRIFT_KNOTS = 3


@dataclass(frozen=True)
class Term:
    """`parts` are draws with their sizes; with none it is not assessed. `evidence` says where they come from."""

    name: str
    evidence: str
    parts: list[tuple[Draw, Any]]
    unshared: list[tuple[Draw, Any]] | None = (
        None  # what is left for the total, if other terms hold some of it
    )


def terms_of(
    scan: Prepared,
    index: int,
    scene: Scene,
    valid_rad: float,
    fit_error: Complex | None,
    standard_error: float | None,
) -> list[Term]:
    """`fit_error` stands for truncation where the pattern is that of an aperture fit.

    `standard_error` is that of the standard horn's own scan.
    """
    given, peak = tolerances_of(scan.manifest), float(np.abs(scene.field).max())
    left = {
        step: float(share[index]) * 10 ** (_LEFT_DB.get(step, 0) / 20)
        for step, share in scan.cleaning.removed.items()
    }
    rms = math.sqrt(float(np.mean(np.abs(scene.field[scene.measured[:, 0, 0]]) ** 2)))

    def stated(draw: Draw, value: float | None, unit: float) -> list[tuple[str, Draw, Any]]:
        return [] if value is None else [("tolerance", draw, value * unit)]

    def level(draw: Draw, value_db: float | None, against: float = 1.0) -> list[tuple[str, Draw, Any]]:
        return stated(draw, value_db and 10 ** (value_db / 20), against)

    def after(step: str, draw: Draw, against: float = 1.0) -> list[tuple[str, Draw, Any]]:
        return [(step, draw, left[step] * against)] if step in left else []

    degree = math.pi / 180
    scatter = (given.random_db or 0) * _NEPER, (given.random_deg or 0) * degree
    has_scatter = given.random_db is not None or given.random_deg is not None
    drift = (
        [("tolerance", errors.drift, (given.drift_deg * degree, _DRIFT_KNOTS))]
        if given.drift_deg is not None
        else []
    )
    if (missed := scan.cleaning.drift.left_rad.get(scene.frequency_hz)) is not None:
        drift = [("returns", errors.drift, (missed, scan.cleaning.drift.returns))]
    noise, unshared = _noise(scan, scene, given, scatter)
    found: dict[str, list[tuple[str, Draw, Any]]] = {
        "probe pattern": stated(errors.probe_pattern, given.probe_pattern_db, _NEPER),
        "probe polarisation": level(errors.probe_cross, given.probe_cross_db),
        "probe or standard gain": stated(errors.scale, given.probe_gain_db, _NEPER)
        + [("its scan", errors.scale, standard_error)] * (standard_error is not None),
        "probe alignment": stated(errors.probe_alignment, given.probe_alignment_deg, degree),
        "normalisation": stated(errors.scale, given.normalization_db, _NEPER),
        "mismatch": stated(errors.scale, given.mismatch_db, _NEPER),
        "antenna alignment": stated(errors.antenna_alignment, given.antenna_alignment_deg, degree),
        "aliasing": [("scan", errors.estimated, aliasing(scene, valid_rad))],
        "truncation": [("scan", errors.estimated, truncation(scene) if fit_error is None else fit_error)],
        "x and y position": stated(errors.position, given.position_mm, 1e-3),
        "z position": stated(errors.depth, given.depth_mm, 1e-3) + stated(errors.bow, given.bow_mm, 1e-3),
        "multiple reflections": after("average", errors.reflections)
        or level(errors.reflections, given.reflections_db),
        "receiver linearity": stated(errors.nonlinearity, given.nonlinearity_db, _NEPER),
        "system phase": drift
        + (after("loopback", errors.cable) or stated(errors.cable, given.cable_deg, degree)),
        "noise": noise or level(errors.noise, given.noise_db, peak),
        "room scattering": after("gate", errors.reflections) or level(errors.room, given.room_db),
        "leakage": after("leakage", errors.leakage, rms) or level(errors.leakage, given.leakage_db, peak),
        "random errors": [("tolerance", errors.scatter, scatter)] * has_scatter,
    }
    return [
        Term(
            name,
            ", ".join(dict.fromkeys(part[0] for part in parts)),
            [part[1:] for part in parts],
            unshared if name == "noise" else None,
        )
        for name, parts in found.items()
    ]


def _noise(
    scan: Prepared, scene: Scene, given: Tolerances, scatter: tuple[float, float]
) -> tuple[list[tuple[str, Draw, Any]], list[tuple[Draw, Any]] | None]:
    """All that is white in the scan; and that less what the tolerances of other terms explain."""
    if scan.order is None and scan.fits:  # the grid's field is a fit's, which has no noise of its own
        fit = scan.fits.at(int(np.argmin(np.abs(scan.near.frequency_hz - scene.frequency_hz))))
        sparseness = math.sqrt(scene.field[0].size / scan.fits.points_m.shape[1])
        level = fit.residual * sparseness * math.sqrt(np.mean(np.abs(scene.field) ** 2) * 2)
        return [("fit", errors.noise, level)], None
    if (measured := white_noise(scene, scene.field)) is None:
        return [], None
    variance = np.abs(scene.field) ** 2 * (scatter[0] ** 2 + scatter[1] ** 2)
    for slope, size_mm in zip(
        scene.slopes, (given.position_mm, given.position_mm, given.depth_mm), strict=True
    ):
        variance = variance + np.abs(slope * (size_mm or 0) / 1e3) ** 2
    random = np.random.default_rng(0)
    explained = white_noise(scene, np.sqrt(variance) * np.exp(2j * math.pi * random.random(variance.shape)))
    assert explained is not None
    left = np.sqrt(np.maximum(measured**2 - explained**2, 0))
    # The receiver's own noise is the same in both orientations, and the weaker shows it best.
    weaker = np.where(scene.measured.ravel(), explained, np.inf).argmin()
    return [("scan", errors.noise, measured[:, None, None])], [
        (errors.noise, np.maximum(left, left[weaker])[:, None, None])
    ]
