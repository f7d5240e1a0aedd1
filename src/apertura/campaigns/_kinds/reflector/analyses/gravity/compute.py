"""The gravity result: the fit, its look-up table, and what to know before using it."""

import math

import numpy as np

from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._kinds.reflector.analyses.gravity import stored
from apertura.campaigns._kinds.reflector.analyses.gravity.maps import ElevationMap, elevation_maps
from apertura.campaigns._kinds.reflector.analyses.surface import stored as of_surface
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import layout_of
from apertura.engine._base import Mask, Real
from apertura.engine.reflector._adjustment import actuator_moves
from apertura.engine.reflector._gravity import GravityFit, fit_gravity, look_up

_NAMED = 5  # actuators, in a warning
_NOTABLE_MISFIT = 1.3  # the maps' sigmas are true to about this factor


def compute_gravity(manifest: ReflectorManifest, context: Context) -> Computed[stored.GravitySummary]:
    keys = manifest.analysis.gravity
    assert keys
    if layout_of(manifest.dish) is None:
        raise InputError(
            "analysis.gravity needs the panels, whose corners the actuators hold. List them in [dish].",
            key="analysis.gravity",
        )
    maps = elevation_maps(manifest, keys, context)
    measured_rad, first = np.radians([each.elevation_deg for each in maps]), maps[0].surface
    moves, sigmas = (
        np.array([each.surface.read(f"actuator_{part}") for each in maps]) for part in ("axial", "sigma")
    )
    fit = fit_gravity(measured_rad, moves, sigmas, _known(maps))
    if not fit.determined.any():
        raise InputError(
            "analysis.gravity: no actuator is determined at enough elevations. Run each campaign to see why.",
            key="analysis.gravity",
        )

    table_rad = np.radians(np.append(np.arange(0, 90 - 1e-9, keys.step_deg), 90))
    table, table_sigma = look_up(fit, table_rad)
    used = np.isfinite(fit.residual_m)
    lowest = np.where(used, measured_rad[:, None], np.inf).min(axis=0)
    highest = np.where(used, measured_rad[:, None], -np.inf).max(axis=0)
    extrapolated = (table_rad[:, None] < lowest - 1e-9) | (table_rad[:, None] > highest + 1e-9)
    each, by_term, by_elevation = ("actuator",), ("actuator", "term"), ("elevation", "actuator")
    arrays = {
        "circle": Array(first.read("actuator_group"), each, "1"),
        "number": Array(first.read("actuator_number"), each, "1"),
        "actuator_x": Array(first.read("actuator_x"), each, "m"),
        "actuator_y": Array(first.read("actuator_y"), each, "m"),
        "determined": Array(fit.determined, each, "1"),
        "maps_used": Array(used.sum(axis=0), each, "1"),
        "terms": Array(fit.terms_m, by_term, "m"),
        "term_sigmas": Array(np.sqrt(np.einsum("aii->ai", fit.covariance)), by_term, "m"),
        "scatter": Array(fit.scatter_m, each, "m"),
        "elevation": Array(table_rad, ("elevation",), "rad"),
        "move": Array(table, by_elevation, "m"),
        "move_sigma": Array(table_sigma, by_elevation, "m"),
        "extrapolated": Array(extrapolated, by_elevation, "1"),
    }
    if "corners" in first.arrays:
        arrays["corners"] = Array(first.read("corners"), ("corner", "ring_panel_x_y"), "m")
    summary: stored.GravitySummary = {
        "names": [one.name for one in maps],
        "maps": [_row(one, left) for one, left in zip(maps, fit.residual_m, strict=True)],
        "figures": _figures(fit, measured_rad),
        "notes": [stored.SIGN, stored.ORIGIN, *_optics_notes(first), *first.summary["caveats"]],
    }
    if "corners" in first.arrays:
        arrays["corners"] = Array(first.read("corners"), ("corner", "ring_panel_x_y"), "m")
    return Computed(arrays, summary, _warnings(fit, maps) + _of_the_maps(maps))


def _known(maps: list[ElevationMap]) -> Mask:
    """Return [map, actuator]: True where a map determines the actuator from the same panels as the others do.

    An actuator's move is the mean over its panels, so it would jump if one map lacked one of them.
    """
    panels = np.array([each.surface.read("determined") for each in maps])
    known = np.array([each.surface.read("actuator_determined") for each in maps])
    layout = of_surface.layout(maps[0].surface)
    planes, covariance = np.zeros((len(layout), 3)), np.zeros((3 * len(layout),) * 2)
    for row, own in zip(known, panels, strict=True):
        if (lacking := ~own & panels.any(axis=0)).any():
            row &= ~actuator_moves(layout, planes, covariance, own, lacking).significant
    return known


def _rms_mm(values_m: Real) -> float | None:
    known = values_m[np.isfinite(values_m)]
    return 1e3 * math.sqrt(np.mean(known**2)) if known.size else None


def _row(one: ElevationMap, residual_m: Real) -> dict[str, float | None]:
    found, is_used = one.surface.summary["figures"], np.isfinite(residual_m)
    part = _moving_part(one.surface)
    optics = [*(f"{part}_{axis}_mm" for axis in "xyz"), *(f"pointing_{axis}_arcsec" for axis in "uv")]
    return {
        "elevation_deg": one.elevation_deg,
        "rms_mm": found["rms_mm"],
        "sigma_mm": _rms_mm(one.surface.read("actuator_sigma")[is_used]),
        "residual_mm": _rms_mm(residual_m),
        "actuators": int(is_used.sum()),
        **{key: found.get(key) for key in optics},
    }


def _moving_part(surface: Result) -> str:
    return "subreflector" if of_surface.dish_keys(surface).subreflector else "feed"


def _figures(fit: GravityFit, measured_rad: Real) -> dict[str, float | None]:
    within = np.linspace(measured_rad[0], measured_rad[-1], 19)
    moves, sigmas = (values[:, fit.determined] * 1e3 for values in look_up(fit, within))
    return {
        "lowest_deg": round(math.degrees(within[0]), 9),
        "highest_deg": round(math.degrees(within[-1]), 9),
        "largest_travel_mm": float(np.ptp(moves, axis=0).max()),
        "sigma_mm": float(np.median(sigmas)),
        "misfit": fit.misfit,
        "scatter_mm": float(np.nanmedian(fit.scatter_m)) * 1e3,
        "undetermined_actuators": int((~fit.determined).sum()),
    }


def _optics_notes(surface: Result) -> list[str]:
    """Say what the removal of pointing and focus from each map means for the table."""
    removed, part = set(surface.settings["analysis"]["surface"]["remove"]), _moving_part(surface)
    if "focus" in removed:
        focus = (
            f"Each map's own focus was removed, so the table leaves out what moving the {part} corrects: the {part} "
            "must follow the elevation too. The result elevations has its offset in each map."
        )
    else:
        focus = (
            f"Focus was not removed, so the table also makes up for the {part}'s own sag. It holds only with "
            f"the {part} set as it was in the maps."
        )
    if "pointing" in removed:
        return [
            focus,
            "Each map's own pointing was removed, so the table holds no tilt: that is the pointing model's.",
        ]
    return [
        focus,
        "Pointing was not removed, so the table also tilts the dish to make up for the maps' pointing.",
    ]


def _listed(chosen: Mask, surface: Result) -> str:
    places = zip(surface.read("actuator_group")[chosen], surface.read("actuator_number")[chosen], strict=True)
    names = [stored.actuator_name(*place) for place in places]
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _warnings(fit: GravityFit, maps: list[ElevationMap]) -> list[str]:
    warnings, first, used = [], maps[0].surface, np.isfinite(fit.residual_m)
    scatter_mm = 1e3 * float(np.nanmedian(fit.scatter_m))
    if fit.misfit is None:
        warnings.append(
            "Three maps always fit three terms, so nothing tests the fit, and sigma holds only the maps' noise. "
            "Add a map at another elevation."
        )
    elif fit.misses and fit.misfit > _NOTABLE_MISFIT and scatter_mm > 1e-6:
        warnings.append(
            f"The fit misses the maps by {fit.misfit:.1f} times their sigmas, so every sigma was widened by "
            f"{scatter_mm:.2g} mm. Sun, wind, a wrong elevation or actuators that moved between the maps can do this. "
            "The result elevations has each map's residual."
        )
    if fit.strays.any():
        warnings.append(
            f"The fit misses far more at {_listed(fit.strays, first)}. Sigma was widened there. "
            "Look for play, or for an actuator that moved between the maps."
        )
    if not fit.determined.all():
        warnings.append(
            f"Too few maps determine {_listed(~fit.determined, first)}. "
            "The table has no move there, and determined is 0."
        )
    for one, own in zip(maps, used, strict=True):
        if (lacking := fit.determined & ~own).any():
            warnings.append(
                f"{one.name} does not determine {_listed(lacking, first)}. The other maps were used there."
            )
    if _terms_are_blurred(fit):
        warnings.append(
            "The sine and cosine terms are mostly noise: the dish bends too little, or the elevations are too close "
            "to tell them apart. Use only the table, and only between the measured elevations."
        )
    return warnings


def _terms_are_blurred(fit: GravityFit) -> bool:
    """Return whether noise makes more than half of the power of the sine's and the cosine's terms."""
    variance = np.einsum("aii->ai", fit.covariance[fit.determined])[:, 1:]
    return bool(2 * variance.sum() > (fit.terms_m[:, 1:] ** 2).sum())


def _of_the_maps(maps: list[ElevationMap]) -> list[str]:
    """Return the maps' own warnings, each once, with the maps that have it."""
    having: dict[str, list[str]] = {}
    for one in maps:
        for text in dict.fromkeys(one.surface.warnings):
            having.setdefault(text, []).append(one.name)
    return [
        f"In {'all ' + counted(len(maps), 'map') if len(names) == len(maps) else ', '.join(names)}: {text}"
        for text, names in having.items()
    ]
