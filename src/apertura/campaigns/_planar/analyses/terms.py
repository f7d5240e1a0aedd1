"""Newell's 18 terms, and the evidence for each: the scan itself, a cleaning step, or a tolerance."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from apertura.campaigns._errors import InputError
from apertura.campaigns._manifest.load import load_keys
from apertura.campaigns._named import named_file
from apertura.campaigns._planar.conditioning.prepared import Prepared
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._scan.bench import resolve
from apertura.campaigns._scan.keys import Devices, Tolerances
from apertura.engine._base import Complex
from apertura.engine.uncertainty import _errors as errors
from apertura.engine.uncertainty._errors import Draw
from apertura.engine.uncertainty._evidence import aliasing, truncation, white_noise
from apertura.engine.uncertainty._scene import Scene

_NEPER = math.log(10) / 20
_LEFT_BY_CLEANING = 10 ** (-15 / 20)
_DRIFT_KNOTS = 3


@dataclass(frozen=True)
class Term:
    """`parts` are draws with their sizes; with none it is not assessed. `evidence` says where they come from."""

    name: str
    evidence: str
    parts: list[tuple[Draw, Any]]


def tolerances_of(manifest: PlanarManifest) -> Tolerances:
    keys = manifest.analysis.uncertainty
    assert keys
    if keys.bench_file:
        found = load_keys(
            named_file(manifest, "analysis.uncertainty.bench_file", keys.bench_file), Devices
        ).tolerances
        if found is None:
            raise InputError(
                f"analysis.uncertainty.bench_file: {keys.bench_file} has no [tolerances] table. Add it."
            )
        return found
    return (manifest.bench and resolve(manifest._folder, manifest.bench).tolerances) or Tolerances()


def terms_of(
    scan: Prepared, index: int, scene: Scene, valid_rad: float, fit_error: Complex | None
) -> list[Term]:
    """`fit_error` stands for truncation where the pattern is that of an aperture fit."""
    given, peak = tolerances_of(scan.manifest), float(np.abs(scene.field).max())
    left = {step: float(share[index]) * _LEFT_BY_CLEANING for step, share in scan.cleaning.removed.items()}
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
    found: dict[str, list[tuple[str, Draw, Any]]] = {
        "probe pattern": stated(errors.probe_pattern, given.probe_pattern_db, _NEPER),
        "probe polarisation": level(errors.probe_cross, given.probe_cross_db),
        "probe or standard gain": stated(errors.scale, given.probe_gain_db, _NEPER),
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
        "noise": _noise(scan, scene, given, scatter) or level(errors.noise, given.noise_db, peak),
        "room scattering": after("gate", errors.reflections) or level(errors.room, given.room_db),
        "leakage": after("leakage", errors.leakage, rms) or level(errors.leakage, given.leakage_db, peak),
        "random errors": [("tolerance", errors.scatter, scatter)] * has_scatter,
    }
    return [
        Term(name, ", ".join(dict.fromkeys(part[0] for part in parts)), [part[1:] for part in parts])
        for name, parts in found.items()
    ]


def _noise(
    scan: Prepared, scene: Scene, given: Tolerances, scatter: tuple[float, float]
) -> list[tuple[str, Draw, Any]]:
    """All that is white in the scan, less what the tolerances of other terms explain."""
    if scan.order is None and scan.fits:  # the grid's field is a fit's, which has no noise of its own
        fit = scan.fits.at(int(np.argmin(np.abs(scan.near.frequency_hz - scene.frequency_hz))))
        sparseness = math.sqrt(scene.field[0].size / scan.fits.points_m.shape[1])
        return [
            (
                "fit",
                errors.noise,
                fit.residual * sparseness * math.sqrt(np.mean(np.abs(scene.field) ** 2) * 2),
            )
        ]
    if (measured := white_noise(scene, scene.field)) is None:
        return []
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
    return [("scan", errors.noise, np.maximum(left, left[weaker])[:, None, None])]
