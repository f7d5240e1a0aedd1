"""Judging a pattern against its mask, from the scan itself and so on a finer step than any stored cut."""

import math

import numpy as np

from apertura.campaigns._analyses.levels import Scale
from apertura.campaigns._analyses.mask.keys import LINES, MaskKeys
from apertura.campaigns._analyses.mask.summary import Margin, MaskSummary, Verdict
from apertura.campaigns._analyses.source import PatternSource
from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import tracked
from apertura.campaigns._core.result import Array
from apertura.campaigns._manifest.common import analysis_keys
from apertura.engine._base import Mask, Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import great_circles
from apertura.engine.patterns._polarization import Polarization

# With this many samples to a lobe, its top is missed by 0.05 dB at most.
_SAMPLES_A_LOBE = 16
_WORST_FIRST: tuple[Verdict, ...] = ("fail", "incomplete", "pass")


def check(scan: PatternSource) -> None:
    if analysis_keys(scan.manifest, "mask", MaskKeys).cross_max and not scan.has_cross_polar:
        raise InputError(
            "analysis.mask.cross_max needs the cross-polar field, and one orientation of the probe does not give "
            "it. Scan both, or remove that limit.",
            key="analysis.mask.cross_max",
        )


def compute(scan: PatternSource, context: Context) -> Computed[MaskSummary]:
    keys, count = analysis_keys(scan.manifest, "mask", MaskKeys), scan.frequency_hz.size
    angle = _angles(keys, min(scan.resolution(float(scan.frequency_hz[-1]))), scan.beam(0).horizon_rad)
    levels, valid, margins = [], [], []
    for index in tracked(range(count), "Mask", context.progress):
        beam = scan.beam(index)
        level, is_valid = _cuts(beam, scan.polarization, keys, angle)
        margins.append(_margin(beam, keys, angle, level, is_valid))
        levels.append(level)
        valid.append(is_valid)
    on_cuts = ("frequency", "cut", "angle")
    arrays = {
        "frequency": Array(scan.frequency_hz, ("frequency",), "Hz"),
        "angle": Array(angle, ("angle",), "rad"),
        "valid": Array(np.array(valid), on_cuts, "1"),
    }
    for name in ("co", "cross"):
        arrays[name] = Array(
            10 ** (np.array([level[name] for level in levels], np.float32) / 20), on_cuts, "1"
        )
    notes, warnings = scan.pattern_remarks(np.radians([row["valid_angle_deg"] for row in margins]))
    summary: MaskSummary = {
        "verdict": min((row["verdict"] for row in margins), key=_WORST_FIRST.index),
        "margin_db": min((row["margin_db"] for row in margins if row["margin_db"] is not None), default=None),
        "margins": margins,
        "notes": notes,
    }
    return Computed(arrays, summary, warnings)


def _angles(keys: MaskKeys, lobe_rad: float, horizon_rad: float) -> Real:
    """Return even steps over the mask and the beam, and every corner of the mask as well."""
    corners = np.radians(np.concatenate([line.corners_deg()[0] for line in keys.lines().values()]))
    reach = min(1.2 * np.abs(corners).max(), horizon_rad)
    half = math.ceil(reach / min(lobe_rad / _SAMPLES_A_LOBE, math.radians(0.25)))
    return np.unique(np.append(np.linspace(-reach, reach, 2 * half + 1), corners).round(12))


def _cuts(
    beam: Beam, polarization: Polarization, keys: MaskKeys, angle: Real
) -> tuple[dict[str, Real], Mask]:
    """Return the co- and cross-polar levels [cut, angle] in dB against the peak, and where they are valid."""
    found = beam.figures(polarization)
    if keys.through_beam:
        chosen = [int(cut_deg) // 90 for cut_deg in keys.cut_deg]
        theta, phi = (part[chosen] for part in great_circles(found.theta_rad, found.phi_rad, angle))
    else:
        phi = np.radians(keys.cut_deg)[:, None] + np.pi * (angle < 0)
        theta = np.broadcast_to(np.abs(angle), phi.shape)
    field, scale = beam.pattern(np.minimum(theta, beam.horizon_rad), phi), Scale(polarization, found.peak)
    is_known = theta <= beam.horizon_rad + 1e-9
    levels = {name: np.where(is_known, scale.level_db(field, name), np.nan) for name in ("co", "cross")}
    return levels, beam.is_valid(theta, phi)


def _margin(beam: Beam, keys: MaskKeys, angle: Real, levels: dict[str, Real], valid: Mask) -> Margin:
    row: Margin = {
        "frequency_hz": beam.frequency_hz,
        "verdict": "pass",
        "margin_db": None,
        "limit": None,
        "cut_deg": None,
        "angle_deg": None,
        "valid_angle_deg": math.degrees(beam.valid_rad),
    }
    for name, line in keys.lines().items():
        component, sign = LINES[name]
        limit = line.limit_db(angle, sign)
        # Nothing can be above its own peak, and so a limit of 0 dB over the beam is no test.
        applies = np.isfinite(limit) & ~((name == "co_max") & (limit > -1e-6))
        if (applies & ~valid).any():
            row["verdict"] = "incomplete"
        margin = np.where(applies & valid, sign * (limit - levels[component]), np.inf)
        cut, sample = np.unravel_index(margin.argmin(), margin.shape)
        if margin.min() < (math.inf if row["margin_db"] is None else row["margin_db"]):
            row["margin_db"], row["limit"] = float(margin.min()), name
            row["cut_deg"], row["angle_deg"] = keys.cut_deg[cut], math.degrees(angle[sample])
    if row["margin_db"] is None:
        row["verdict"] = "incomplete"
    elif row["margin_db"] < 0:
        row["verdict"] = "fail"
    return row
