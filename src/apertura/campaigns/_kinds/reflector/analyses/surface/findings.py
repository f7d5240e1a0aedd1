"""What a retrieval found besides the surface, in figures and in words: offsets, sag, lag and weather."""

import math

import numpy as np

from apertura.campaigns._core.units import ARCSEC_RAD
from apertura.campaigns._kinds.reflector.prepare.beam_map import BeamMap
from apertura.engine.reflector._geometry import Dish
from apertura.engine.reflector._nominal import FEED, PATH, POINTING, SIDEWAYS
from apertura.engine.reflector._performance import Performance
from apertura.engine.reflector._retrieval import Surface

_MAPS = ("beam map", "reference map")
_SHORT_LIST = 0.2  # of all the panels
_REAL_SIGMAS = 4  # an offset this far from zero is not the panels' doing


def offset_figures(surface: Surface, merit: Performance) -> dict[str, float | None]:
    """A sagging dish has no sideways feed offset to report, and its pointing is where its beam is."""
    optics, sigmas = surface.optics.copy(), surface.optics_sigmas.copy()
    if surface.sags:
        optics[POINTING] = merit.beam_direction
        optics[SIDEWAYS] = sigmas[POINTING] = sigmas[SIDEWAYS] = np.nan
    figures: dict[str, float] = {}
    moved = surface.nominal.kernel.dish.moving_part
    for part, values in (("", optics), ("sigma_", sigmas)):
        figures |= {
            f"pointing_{a}_{part}arcsec": v / ARCSEC_RAD for a, v in zip("uv", values[POINTING], strict=True)
        }
        figures |= {f"{moved}_{a}_{part}mm": v * 1e3 for a, v in zip("xyz", values[FEED], strict=True)}
    figures |= {f"beam_{a}_arcsec": v / ARCSEC_RAD for a, v in zip("uv", merit.beam_direction, strict=True)}
    return {key: float(value) if math.isfinite(value) else None for key, value in figures.items()}


def fault_figures(surface: Surface, merit: Performance, beam_map: BeamMap) -> dict[str, float | None]:
    """None for a fault that the beam map does not show."""
    lag, weather_rad = surface.lags[0], surface.weather_rad[0]
    return {
        "coma_left_mm": merit.coma_m * 1e3 or None,
        "lag_steps": lag.steps if lag else None,
        "lag_s": lag.time if lag and beam_map.has_times else None,
        "weather_deg": math.degrees(weather_rad) if weather_rad else None,
    }


def corrections(surface: Surface, maps: list[BeamMap]) -> list[str]:
    """What was found in the data and taken out."""
    notes = []
    for name, beam_map, lag, weather_rad in zip(_MAPS, maps, surface.lags, surface.weather_rad, strict=False):
        if lag:
            seconds = f" ({abs(lag.time):.3g} s)" if beam_map.has_times else ""
            notes.append(
                f"The {name}'s data {'lag' if lag.steps > 0 else 'lead'} the mount by {abs(lag.steps):.3f} of a "
                f"step{seconds}, from a delay or backlash. That was corrected."
            )
        if weather_rad:
            notes.append(
                f"The {name}'s phase wanders by {math.degrees(weather_rad):.1f} deg rms between returns, as the "
                "atmosphere makes it. That was fitted, and the standard deviations allow for it."
            )
    return notes


def sag_warnings(surface: Surface, merit: Performance) -> list[str]:
    if not surface.sags:
        return []
    part = surface.nominal.kernel.dish.moving_part
    what = f"The dish sags: its coma is too large to come from a {part} that is off the axis."
    if not merit.coma_m:
        return [f"{what} It is in the maps and the screws, which correct it at this elevation only."]
    return [
        f"{what} Leave the {part} where it is sideways. The maps and the screws leave the coma out, and its "
        f"{merit.coma_m * 1e3:.2g} mm of half-path error count in the efficiency, before and after. To take it out "
        'with the screws, refocus, measure again, and set analysis.surface.remove = ["pointing"].'
    ]


def instructions(surface: Surface, figures: dict[str, float | None]) -> list[str]:
    """What to do besides turning screws, for the figures after adjustment to come true."""

    def plus_minus(name: str, unit: str, sign: int, decimals: int) -> str:
        value, sigma = figures[f"{name}_{unit}"], figures.get(f"{name}_sigma_{unit}")
        return f"{sign * (value or 0):+.{decimals}f}" + (f" (sigma {sigma:.{decimals}f})" if sigma else "")

    steps, moves_feed = [], bool(surface.removed[FEED].all())
    if moves_feed:
        axes, part = "z" if surface.sags else "xyz", surface.nominal.kernel.dish.moving_part
        moves = ", ".join(f"{axis} {plus_minus(f'{part}_{axis}', 'mm', -1, 2)}" for axis in axes)
        sideways = " Do not move it sideways." if surface.sags else ""
        steps.append(f"Then move the {part}, in mm, by {moves}. Positive z is away from the dish.{sideways}")
    if surface.removed[POINTING].all():
        name = "pointing" if moves_feed else "beam"
        u, v = (plus_minus(f"{name}_{axis}", "arcsec", 1, 0) for axis in "uv")
        steps.append(f"Then re-point: the beam will lie at u {u}, v {v} arcsec.")
    return steps


def lone_panel_notes(surface: Surface, listed: int) -> list[str]:
    """A few panels that are far out look in part like offsets of the feed and the pointing."""
    removed = surface.removed.copy()
    removed[PATH] = False
    is_short = surface.panels and 0 < listed <= _SHORT_LIST * len(surface.panels.planes)
    are_real = np.abs(surface.optics) > _REAL_SIGMAS * surface.optics_sigmas
    if not (is_short and removed.any()) or are_real[removed].any():
        return []
    return [
        "Those offsets may be only a part of the listed panels' errors, whose moves are then too short. If you know "
        "that the feed and the pointing are right, set analysis.surface.remove = [] for the whole moves."
    ]


def caveats(has_feed: bool, dish: Dish, has_reference: bool) -> list[str]:
    """What no fit can tell from the surface. A reference map shares it, so that it cancels."""
    if has_reference:
        return ["The moves bring the dish to the reference map's surface, with any error that that has."]
    unknown = [] if has_feed else ["the feed's own phase (give dish.feed_file)"]
    if dish.subreflector:
        unknown.append("the subreflector's own errors, and diffraction at its edge")
    if dish.struts.count:
        unknown.append("scattering by the struts")
    unknown.append("a frequency that is a few per cent off")
    said = [f"No fit can tell these from the surface, and sigma leaves them out: {'; '.join(unknown)}."]
    if dish.subreflector and dish.offset_m:
        said.append(
            "The subreflector's axis is taken to be the paraboloid's. If it is tilted, as on most offset dishes, "
            "the subreflector's offset is only approximate."
        )
    return said
