"""The size, step and SNR of the map that gives a wanted resolution and accuracy."""

import math

import numpy as np
from scipy.interpolate import griddata

from apertura.campaigns._analyses.summaries import MapPlanSummary
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.reflector.analyses.prediction import aperture_of, spread_of
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import DishModel
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.engine._base import Real
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._planning import map_noise, piston_noise, rim_blur

_STEP_BEAMS = 0.75


def compute_plan(manifest: ReflectorManifest) -> Computed[MapPlanSummary]:
    keys, optics = manifest.plan, manifest.model or DishModel()
    kernel, layout = kernel_of(manifest), layout_of(manifest.dish)
    assert keys
    if not (keys.resolution_m or layout):
        raise InputError(
            "plan.resolution_m is missing, and there are no panels to take it from. Add it.",
            key="plan.resolution_m",
        )
    length, diameter_m = kernel.source.wavelength_m, manifest.dish.diameter_m
    resolution_m = keys.resolution_m or (float(np.median(layout.shorter_sides_m())) / 2 if layout else 0)
    aperture, step = aperture_of(manifest, optics, 0.0), _STEP_BEAMS * length / diameter_m
    # Rays that a near source or a misplaced feed spreads must stay inside the map too.
    spread = spread_of(manifest, optics)
    points = math.ceil((length / resolution_m + 2 * spread) / step) + 1
    if points % 2 == 0:  # an odd number puts a point on the source
        points += 1
    if not 9 <= points <= math.isqrt(_limits.BEAM_SAMPLES) or points * step > 1:
        raise InputError(
            f"plan.resolution_m needs a map of {points:,} points a side, {math.degrees(points * step):.3g} "
            "deg wide. Give one that needs 9 to 513, and under 57 deg.",
            key="plan.resolution_m",
        )
    along = np.linspace(0, math.asin(min(spread + length / diameter_m, 1)), 200)
    radiator = aperture_of(manifest, optics, math.sin(along[-1])).radiator
    peak = length * float(radiator.pattern(along, 0 * along).magnitude().max())
    x, y, area = aperture.nodes
    rho, y = np.hypot(x, y), y + kernel.dish.offset_m
    per_axial = kernel.dish.path_per_axial(np.hypot(x, y))
    lit = (area > 0) & (rho > kernel.dish.blockage_radius_m)
    weight = np.linalg.norm(aperture.field, axis=0) / peak * kernel.source.k * per_axial
    if not weight[lit].all():
        raise InputError(
            "the feed of [model] leaves part of the dish dark. Check model.feed_cos_power.",
            key="model.feed_cos_power",
        )
    from_edge_m = np.minimum(diameter_m / 2 - rho, rho - (kernel.dish.blockage_radius_m or -math.inf))
    blur = rim_blur(from_edge_m, resolution_m)
    noise = map_noise((weight * blur)[lit], area[lit], points, step / length)
    snr = noise / (keys.accuracy_mm / 1e3)
    plan: dict[str, float | None] = {
        "points": points,
        "step_deg": math.degrees(step),
        "width_deg": math.degrees((points - 1) * step),
        "resolution_m": resolution_m,
        "snr_db": 20 * math.log10(snr),
    }
    notes = [
        f"For {resolution_m:.3g} m and {keys.accuracy_mm:g} mm rms: a map of {points} x {points} points in steps of "
        f"{math.degrees(step):.4g} deg, with an SNR of {20 * math.log10(snr):.0f} dB at its peak."
    ]
    if layout:
        at_panels = _at_centres(layout, x[lit], y[lit], weight[lit])
        sigma_mm = piston_noise(layout, at_panels, step / length, resolution_m) / snr * 1e3
        plan |= {"panel_sigma_mm": float(np.median(sigma_mm))}
        notes.append(f"A typical panel's piston is then known to {np.median(sigma_mm):.2g} mm.")
    if (stated := manifest.source.snr_db) is not None:
        plan["noise_at_stated_snr_mm"] = noise / 10 ** (stated / 20) * 1e3
        notes.append(
            f"At source.snr_db = {stated:g}, the map's noise is {plan['noise_at_stated_snr_mm']:.2g} mm."
        )
    return Computed({}, {"plan": plan, "notes": notes}, [])


def _at_centres(layout: Layout, x_m: Real, y_m: Real, values: Real) -> Real:
    """Interpolate scattered values to the panels' centres. A centre beyond the rim takes the nearest."""
    between, nearest = (
        griddata((x_m, y_m), values, layout.centres(), method) for method in ("linear", "nearest")
    )
    return np.asarray(np.where(np.isnan(between), nearest, between))
