"""The plan result: the smallest plane that gives a wanted angle and accuracy."""

import math
from typing import TypedDict

import numpy as np

from apertura.campaigns._analyses.expected import plan_analysis
from apertura.campaigns._core import limits
from apertura.campaigns._core.analysis import Computed, Context, Settings
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._kinds.planar.analyses.settings import of_the_model
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.expected import Model
from apertura.engine._base import Real, wavelength
from apertura.engine.planar._sampling import sparse_axis

_WAVELENGTHS_AWAY = 3
_GROWTH = 1.15
_MOST_PAIRS = 100_000_000  # of sources and points, in all the simulated scans


class Plane(TypedDict):
    width_mm: float
    height_mm: float
    distance_mm: float
    step_mm: float
    points: int
    minimum_sampling_points: int
    truncation_error_db: float | None


class PlanePlanSummary(TypedDict):
    plan: Plane
    notes: list[str]


def _compute(manifest: PlanarManifest, context: Context) -> Computed[PlanePlanSummary]:
    keys, size_m = manifest.plan, manifest.antenna.size_m
    assert keys and size_m
    frequency_hz = np.array(manifest.stated_ghz(keys.frequencies_ghz)) * 1e9
    nearest_mm = math.ceil(_WAVELENGTHS_AWAY * wavelength(frequency_hz[0]) * 1e3)
    # Of planes of levels, the second nearest must hold the angle too.
    distance_mm = max(sorted(manifest.scan.distances_mm)[:2], default=nearest_mm)
    step_mm = max(math.floor(wavelength(frequency_hz[-1]) / 2 * 1e5) / 100, 0.01)
    counts, error_db = _search(manifest, frequency_hz, distance_mm / 1e3, step_mm, context.progress)
    width_mm, height_mm = (round((count - 1) * step_mm, 2) for count in counts)
    sparse = math.prod(
        sparse_axis(plane / 1e3, side, distance_mm / 1e3, frequency_hz[-1]).size
        for plane, side in zip((width_mm, height_mm), size_m, strict=True)
    )
    plan: Plane = {
        "width_mm": width_mm,
        "height_mm": height_mm,
        "distance_mm": distance_mm,
        "step_mm": step_mm,
        "points": math.prod(counts),
        "minimum_sampling_points": sparse,
        "truncation_error_db": error_db and round(error_db, 1),
    }
    antenna = "the model" if manifest.model else "a uniform aperture, the worst case"
    size = (
        f"For {keys.angle_deg:g} deg: scan {width_mm:g} x {height_mm:g} mm at {distance_mm:g} mm, in steps of "
        f"{step_mm:g} mm."
    )
    notes = [
        f'{size} That is {plan["points"]:,} points, or {sparse:,} with scan.sampling = "minimum".',
        f"Simulated on {antenna}, truncation then leaves {error_db:.0f} dB of the peak."
        if error_db
        else "That is by geometry alone: the antenna is too large to simulate its truncation.",
    ]
    if manifest.has_levels_only:
        from apertura.campaigns._kinds.planar.level_checks import needs_note

        notes[0] = f"{size} Give every plane these {plan['points']:,} points."
        notes.append(needs_note(frequency_hz, size_m))
    warning = (
        f"The planes that could be simulated do not reach plan.accuracy_db = {keys.accuracy_db:g}. Scan a larger one, "
        "add a [model] with the real taper, or use analysis.farfield.extend."
    )
    falls_short = error_db and error_db > keys.accuracy_db
    return Computed({}, PlanePlanSummary(plan=plan, notes=notes), [warning] if falls_short else [])


def _counts(size_m: tuple[float, float], margin_m: float, step_mm: float) -> list[int]:
    return [math.ceil((side + 2 * margin_m) * 1e3 / step_mm) + 1 for side in size_m]


def _search(
    manifest: PlanarManifest, frequency_hz: Real, distance_m: float, step_mm: float, progress: Progress
) -> tuple[list[int], float | None]:
    """Return the numbers of points along x and y, and the truncation error in dB if it could be simulated.

    The plane grows from its geometric size until the error is small enough at both ends of the band.
    """
    from apertura.campaigns._kinds.planar.prepare.model import models_of, polarization_of
    from apertura.engine.models._radiators import PhasedArray
    from apertura.engine.uncertainty._truncation import truncation_error

    keys, size_m = manifest.plan, manifest.antenna.size_m
    assert keys and size_m
    margin_m = distance_m * math.tan(math.radians(keys.angle_deg))
    if math.prod(_counts(size_m, margin_m, step_mm)) > limits.POINTS:
        raise InputError(
            f"plan.angle_deg needs more than {limits.POINTS:,} points. Lower it, or scan.distance_mm.",
            key="plan.angle_deg",
        )
    found: tuple[list[int], float | None] = _counts(size_m, margin_m, step_mm), None
    if math.prod(found[0]) * math.prod(side * 2e3 / step_mm for side in size_m) > 4 * _MOST_PAIRS:
        return found
    modelled = manifest.model_copy(update={"model": manifest.model or Model(kind="rectangular")})
    model_at = models_of(modelled, polarization_of(manifest), near=True)
    antennas, pairs = [model_at(float(hertz)).radiator for hertz in np.unique(frequency_hz[[0, -1]])], 0
    sources = sum(each.x_m.size * (10 if isinstance(each, PhasedArray) else 1) for each in antennas)
    angle_rad = math.radians(keys.angle_deg)
    while True:
        counts = _counts(size_m, margin_m, step_mm)
        pairs += math.prod(counts) * sources
        if pairs > _MOST_PAIRS or math.prod(counts) > limits.POINTS:
            return found
        progress("Planning", pairs, _MOST_PAIRS)
        x_m, y_m = ((np.arange(count) - (count - 1) / 2) * step_mm / 1e3 for count in counts)
        error = max(truncation_error(antenna, x_m, y_m, distance_m, angle_rad) for antenna in antennas)
        found = counts, 20 * math.log10(error)
        if error <= 10 ** (keys.accuracy_db / 20):
            return found
        margin_m = max(_GROWTH * margin_m, margin_m + step_mm / 1e3)


def _settings(manifest: PlanarManifest) -> Settings | None:
    if not (plan := manifest.plan):
        return None
    scan = manifest.scan.model_dump(mode="json", include={"distance_mm"})
    own = {"plan": plan.model_dump(mode="json"), "scan": scan}
    return of_the_model(manifest) | {"frequencies_ghz": manifest.stated_ghz(plan.frequencies_ghz)} | own


PLAN = plan_analysis(PlanePlanSummary, _settings, _compute)
