"""The aperture result: the scan carried back to the antenna, or to another plane."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._analyses.field_maps import APERTURE_OUTPUT
from apertura.campaigns._core import limits
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import mm
from apertura.campaigns._kinds.planar.analyses.aperture import views
from apertura.campaigns._kinds.planar.analyses.settings import of_a_table
from apertura.campaigns._kinds.planar.checks import edge_levels_db
from apertura.campaigns._kinds.planar.manifest.analysis import AperturePlane
from apertura.campaigns._kinds.planar.near_field import NearField, nearfield_arrays
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.patterns._polarization import Polarization, project
from apertura.engine.planar._projection import Filters, Projector
from apertura.engine.planar._sharpness import Focus, find_focus, sharpened

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData

_FARTHEST_SIZES = 1.0  # beyond this, the padded transform wraps around
# Of the distance, on both sides of z = 0. Nearer the scan, the scan's own edge would look sharpest.
_FOCUS_REACH = 0.8
_FOCUS_PLANES, _FOCUS_FREQUENCIES = 65, 3


def _compute(scan: "PlanarData", context: Context) -> Computed[views.Summary]:
    near, antenna, keys = scan.near, scan.manifest.antenna, scan.manifest.analysis.aperture
    assert keys
    _refuse_misfit(near, keys)
    fineness = 2 if 4 * near.ex.size <= limits.RESULT_VALUES else 1
    x_m, y_m = (np.linspace(a[0], a[-1], fineness * (a.size - 1) + 1) for a in (near.x_m, near.y_m))
    field = np.empty((2, near.frequency_hz.size, y_m.size, x_m.size), complex)
    plane_m = keys.plane_mm / 1e3
    calls = (partial(_image, _projecting(scan, keys, i), plane_m, x_m, y_m) for i in range(field.shape[1]))
    for i, image in enumerate(parallel_map(calls, field.shape[1], "Aperture", context.progress)):
        field[:, i] = image
    imaged = replace(near, x_m=x_m, y_m=y_m, ex=field[0], ey=field[1])
    arrays, warnings = nearfield_arrays(imaged), []
    finest_m = wavelength(1.0) / near.frequency_hz / (2 * np.maximum(np.sin(scan.valid_rad), 0.01))
    summary: views.Summary = {
        "polarization": scan.polarization,
        "frequencies_hz": near.frequency_hz.tolist(),
        "plane_mm": keys.plane_mm,
        "antenna_mm": [antenna.width_mm, antenna.height_mm] if antenna.size_m else None,
        "notes": [_resolution_note(keys, finest_m.max()), " ".join(scan.probes.notes)],
    }
    if keys.sharpen_iterations:
        pictures = _pictures(imaged, scan.polarization, finest_m, keys, context.progress)
        arrays["picture"] = Array(pictures, arrays["ex"].dimensions, "1")
    if keys.focus:
        planes_m, focus = _focus(scan, keys, imaged, context.progress)
        arrays["focus_plane"] = Array(planes_m, ("plane",), "m")
        arrays["sharpness"] = Array(focus.level, ("plane",), "1")
        summary["focus_mm"] = None if focus.plane_m is None else focus.plane_m * 1e3
        summary["focus_note"] = _focus_note(focus, planes_m[-1], near.distance_m)
        summary["notes"].append(summary["focus_note"])
    if keys.tikhonov_gamma and not keys.evanescent_beta:
        gain_db = -20 * math.log10(2 * math.sqrt(keys.tikhonov_gamma))
        if gain_db + edge_levels_db(near).max() > 0:
            warnings.append(
                f"Evanescent waves are raised by up to {gain_db:.0f} dB, more than the scan's edge lies below its "
                "peak, so the image may show that edge. Raise analysis.aperture.tikhonov_gamma."
            )
    return Computed(arrays, summary, warnings)


def _projecting(scan: "PlanarData", keys: AperturePlane, index: int) -> Callable[[], Projector]:
    """Return a function that makes the projector. It holds only one frequency, so it is quick to send to a worker."""
    near, probe, size_m = scan.near, scan.probes.models[index], scan.manifest.antenna.size_m or (0, 0)
    filters = Filters(keys.padding, keys.taper, keys.evanescent_beta, keys.tikhonov_gamma)
    arguments = near.at(index), near.x_m, near.y_m, near.distance_m, probe.frequency_hz, filters
    spread_m = scan.manifest.probe.width_m + 2 * max(map(abs, probe.offset_m))
    iterations = keys.papoulis_iterations
    outline_m = min(size_m[0] + spread_m, near.size_m[0]), min(size_m[1] + spread_m, near.size_m[1])

    def projector() -> Projector:
        made = Projector(*arguments)
        if iterations:
            made.fill_in(outline_m, iterations)
        made.correct(probe)
        return made

    return projector


def _image(projector: Callable[[], Projector], plane_m: float, x_m: Real, y_m: Real) -> Complex:
    return projector().field_on(plane_m, x_m, y_m)


def _resolution_note(keys: AperturePlane, finest_m: float) -> str:
    note = f"Detail finer than {finest_m * 1e3:.3g} mm is not resolved."
    if keys.evanescent_beta is not None or keys.tikhonov_gamma is not None:
        note += " Evanescent waves are kept."
    if keys.papoulis_iterations:
        note += f" Gerchberg-Papoulis: {counted(keys.papoulis_iterations, 'iteration')}."
    return note


def _pictures(
    imaged: NearField, polarization: Polarization, finest_m: Real, keys: AperturePlane, progress: Progress
) -> Real:
    step_x, step_y = imaged.steps_m
    powers = (np.abs(project(ex, ey, polarization)) ** 2 for ex, ey in zip(imaged.ex, imaged.ey, strict=True))
    cut_offs = ((step_x / detail / 2, step_y / detail / 2) for detail in finest_m.tolist())
    pairs = zip(powers, cut_offs, strict=True)
    calls = (partial(sharpened, *pair, keys.sharpen_iterations, keys.sharpen_tv) for pair in pairs)
    return np.sqrt(list(parallel_map(calls, finest_m.size, "Sharpening", progress)))


def _focus(
    scan: "PlanarData", keys: AperturePlane, imaged: NearField, progress: Progress
) -> tuple[Real, Focus]:
    """Return the planes searched, and the focus. Filters that assume the antenna at z = 0 are left off."""
    plain = AperturePlane(padding=keys.padding, taper=keys.taper)
    chosen = imaged.across_the_band(_FOCUS_FREQUENCIES)
    projectors = [_projecting(scan, plain, index)() for index in chosen]
    planes_m = np.linspace(-1, 1, _FOCUS_PLANES) * _FOCUS_REACH * imaged.distance_m
    planes = tracked(list(planes_m), "Focus", progress)
    images = ([each.field_on(plane_m, imaged.x_m, imaged.y_m) for each in projectors] for plane_m in planes)
    return planes_m, find_focus(planes_m, images)


def _focus_note(focus: Focus, reach_m: float, distance_m: float) -> str:
    if (best_m := focus.plane_m) is None:
        return (
            f"No plane within {reach_m * 1e3:.0f} mm of z = 0 is sharpest: the beam's waist lies farther out."
        )
    note = f"Sharpest at z = {best_m * 1e3:+.1f} mm, which is {(distance_m - best_m) * 1e3:.1f} mm from the scan."
    if focus.is_ambiguous:
        note += (
            " Planes far from it are nearly as sharp, as before a horn: do not take the distance from this."
        )
    return note


def _refuse_misfit(near: NearField, keys: AperturePlane) -> None:
    if keys.plane_mm / 1e3 - near.distance_m > _FARTHEST_SIZES * max(near.size_m):
        raise InputError(
            f"analysis.aperture.plane_mm lies more than the scan's size, {mm(max(near.size_m))}, beyond the scan. "
            "Give a plane nearer the antenna.",
            key="analysis.aperture.plane_mm",
        )
    if near.ex[0].size * keys.padding**2 > limits.PADDED_POINTS:
        raise InputError(
            f"analysis.aperture.padding makes more than {limits.PADDED_POINTS:,} points of this scan. Lower it.",
            key="analysis.aperture.padding",
        )


_PICTURE = ("picture", "Set analysis.aperture.sharpen_iterations")
_FOCUS = ("sharpness", "Set analysis.aperture.focus = true")
APERTURE = Analysis(
    "aperture",
    views.Summary,
    partial(of_a_table, name="aperture"),
    _compute,
    {
        "aperture": APERTURE_OUTPUT,
        "sharpened": Output(views.picture_page, views.picture_sheet, by_frequency=True, needs=_PICTURE),
        "focus": Output(views.focus_page, views.focus_sheet, needs=_FOCUS),
    },
)
