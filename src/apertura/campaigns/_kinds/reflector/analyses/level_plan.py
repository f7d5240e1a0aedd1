"""The shifts, size, step and signal of maps with no phase that give a wanted accuracy."""

import math

import numpy as np

from apertura.campaigns._analyses.summaries import MapPlanSummary
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.reflector.load.simulated_levels import STEP_BEAMS
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.campaigns._kinds.reflector.prepare.levels import NEEDS_A_MODEL, check_positions, good_shift_mm
from apertura.engine._threads import small_matrices
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._level_planning import needed_noise
from apertura.engine.reflector._level_search import spread_of, usual_light
from apertura.engine.reflector._levels import Detection, LevelMap
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._trust import NARROWEST_BEAMS

_MOST_POINTS = 201
_DB_PER_DECADE: dict[Detection, int] = {"amplitude": 20, "power": 10}


def compute_level_plan(manifest: ReflectorManifest) -> Computed[MapPlanSummary]:
    keys, kernel, layout = manifest.plan, kernel_of(manifest), layout_of(manifest.dish)
    order = manifest.analysis.surface.zernike_order if manifest.analysis.surface else None
    assert keys
    if not (order or layout):
        raise InputError(NEEDS_A_MODEL, key="analysis.surface.zernike_order")
    good_mm, shifts_mm = good_shift_mm(kernel), manifest.dish.focus_positions_mm
    if len(shifts_mm) == 1:
        shifts_mm = (shifts_mm[0], shifts_mm[0] + float(f"{good_mm:.2g}"))
    check_positions(shifts_mm, kernel)
    nominal, length = usual_light(Nominal(kernel)), kernel.source.wavelength_m
    beam = length / manifest.dish.diameter_m
    if order:
        resolution_m = manifest.dish.diameter_m / max(order + 2, NARROWEST_BEAMS)
    else:
        assert layout
        resolution_m = float(np.median(layout.shorter_sides_m())) / 2
    resolution_m, step = min(keys.resolution_m or math.inf, resolution_m), STEP_BEAMS * beam
    width = length / resolution_m + 2 * max(spread_of(nominal, mm / 1e3) for mm in shifts_mm)
    points = 2 * math.ceil(width / step / 2) + 1  # an odd number puts a point on the source
    if points > _MOST_POINTS or points * step > 1:
        raise InputError(
            f"[plan] needs maps of {points:,} points a side, {math.degrees(points * step):.3g} deg wide, and the "
            f"limits are {_MOST_POINTS} and 57 deg. Lower the shifts in dish.refocus_mm, or ask for less detail.",
            key="dish.refocus_mm",
        )
    axis = (np.arange(points) - points // 2) * step
    coverage = Coverage(*(cosine.ravel() for cosine in np.meshgrid(axis, axis)))
    maps = [LevelMap(coverage, np.zeros(points**2), mm / 1e3) for mm in shifts_mm]
    with small_matrices():
        snr_db = {
            level: -db * math.log10(needed_noise(nominal, maps, level, layout, order, keys.accuracy_mm / 1e3))
            for level, db in _DB_PER_DECADE.items()
        }
    plan: dict[str, float | None] = {
        "points": points,
        "step_deg": math.degrees(step),
        "width_deg": math.degrees((points - 1) * step),
        "resolution_m": resolution_m,
        "good_shift_mm": good_mm,
        **{f"{level}_snr_db": value for level, value in snr_db.items()},
    }
    what = f"up to Zernike order {order}" if order else "on the panels' pistons"
    notes = [
        f"For {keys.accuracy_mm:g} mm rms {what}: {len(maps)} maps of {points} x {points} points in steps of "
        f"{math.degrees(step):.4g} deg, with the {kernel.dish.moving_part} at "
        f"{', '.join(f'{mm:+g}' for mm in shifts_mm)} mm.",
        f"The highest peak must be {10 ** (snr_db['power'] / 10):,.0f} times the noise in maps of power "
        f"({snr_db['power']:.0f} dB), or {snr_db['amplitude']:.0f} dB above it in maps of amplitude.",
        f"A good shift between two maps is {good_mm:.2g} mm. The plan is for a perfect dish with a taper of 12 dB.",
    ]
    return Computed({}, {"plan": plan, "notes": notes}, [])
