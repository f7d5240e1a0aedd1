"""A stored surface: its summary, and its tables as named columns that pages and CSV files share."""

from typing import Any, NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.errors import counted
from apertura.campaigns._core.result import Result
from apertura.campaigns._kinds.reflector.manifest.dish import DishKeys
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of, layout_of
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._polygons import layout_from_rows

Columns: TypeAlias = dict[str, NDArray[Any]]
Figures: TypeAlias = dict[str, float | None]

_ON_THE_RIM = 1.01  # times its radius, since a file's coordinates are rounded


class WorkList(TypedDict):
    """`gains` has the gain in dB from the first 10, 20, ... panels, and from all of them."""

    panels: int
    below_smallest_move: int
    gains: list[dict[str, float]]


class FittedMap(TypedDict):
    """One map with no phase. `misfit` is what the fit leaves of it, over its noise."""

    level: str
    refocus_mm: float
    step_deg: float
    snr_db: float
    misfit: float
    pointing_arcsec: list[float]


class SurfaceSummary(TypedDict):
    method: str
    reference: bool
    figures: Figures
    notes: list[str]
    instructions: list[str]
    caveats: list[str]
    worklist: NotRequired[WorkList]
    maps: NotRequired[list[FittedMap]]


def dish_keys(result: Result) -> DishKeys:
    """The dish as it was when the result was made."""
    keys = DishKeys.model_validate(
        {k: v for k, v in result.settings["dish"].items() if k in DishKeys.model_fields}
    )
    if "corners" not in result.arrays:
        return keys.model_copy(update={"panels_file": None})
    keys._outlines = layout_from_rows(result.read("corners"), keys.diameter_m / 2, keys.offset_m)
    return keys


def layout(result: Result) -> Layout:
    found = layout_of(dish_keys(result))
    assert found
    return found


def has_worklist(result: Result) -> bool:
    """False without panels, and for a result of an earlier version, which judged each move by its own sigma."""
    return "worklist_rank" in result.arrays


def panel_columns(result: Result) -> Columns:
    panels, planes, sigmas = layout(result), result.read("planes") * 1e3, result.read("plane_sigmas") * 1e3
    return {
        "ring": panels.ring + 1,
        "panel": panels.number + 1,
        "mean_mm": result.read("panel_mean") * 1e3,
        "piston_mm": planes[:, 0],
        "sigma_mm": sigmas[:, 0],
        "radial_mm": planes[:, 1],
        "radial_sigma_mm": sigmas[:, 1],
        "around_mm": planes[:, 2],
        "around_sigma_mm": sigmas[:, 2],
        "determined": result.read("determined"),
    }


def move_columns(result: Result, name: str) -> Columns:
    """The table of moves. `name` is "screw" or "actuator"."""
    keys, panels, group = dish_keys(result), layout(result), result.read(f"{name}_group")
    if name == "screw":
        columns: Columns = {"ring": panels.ring[group] + 1, "panel": panels.number[group] + 1}
    else:
        columns = {"circle": group + 1}
    x, y, move, sigma, known = (
        result.read(f"{name}_{part}") for part in ("x", "y", "axial", "sigma", "determined")
    )
    normal = move * dish_of(keys).normal_per_axial(np.hypot(x, y))
    significant = result.read(f"{name}_significant") if has_worklist(result) else known & (abs(move) >= sigma)
    columns |= {
        name: result.read(f"{name}_number") + 1,
        "x_m": x,
        "y_m": y,
        "adjust_mm": move * 1e3,
        "sigma_mm": sigma * 1e3,
        "significant": significant,
        "determined": known,
        "normal_mm": normal * 1e3,
    }
    if keys.screws.pitch_mm:
        columns["turns"] = (normal if keys.screws.along == "normal" else move) * 1e3 / keys.screws.pitch_mm
    return columns


def optics_note(result: Result) -> str:
    found = result.summary["figures"]
    part = "subreflector" if "subreflector_z_mm" in found else "feed"
    beam = ", ".join(f"{axis} {found[f'beam_{axis}_arcsec']:+.1f}" for axis in "uv")
    feed = ", ".join(
        f"{axis} {found[f'{part}_{axis}_mm']:+.2f}"
        for axis in "xyz"
        if found[f"{part}_{axis}_mm"] is not None
    )
    return f"Beam {beam} arcsec; {part} {feed} mm."


def optics_notes(result: Result) -> list[str]:
    """What to do besides turning screws, and what the fit cannot tell."""
    instructions = result.summary.get("instructions")
    if instructions is None and result.settings["analysis"]["surface"]["remove"]:
        instructions = [
            f"These moves leave out the offsets that were removed; correct those too. {optics_note(result)}"
        ]
    return [*(instructions or []), *result.summary.get("caveats", [])]


def move_notes(result: Result, name: str) -> list[str]:
    screws = dish_keys(result).screws
    notes = [
        "The adjustment is the move that corrects the panel, in mm along the axis. Positive: towards the focus."
    ]
    if screws.pitch_mm:
        notes.append(
            f"Turns are of {screws.pitch_mm:g} mm pitch, for screws along the {screws.along}. "
            "Positive: the way that moves the panel towards the focus."
        )
    numbering = {
        "screw": "Seen from the front, screws 1 and 2 are on the inner edge, 3 and 4 on the outer; "
        "1 and 4 are on the clockwise side.",
        "actuator": "Circles count from the innermost edge outwards, actuators anticlockwise from the front.",
    }
    if dish_keys(result).panels_file:
        numbering = {
            "screw": "Each panel has a screw near each corner, numbered in the order of dish.panels_file.",
            "actuator": "An actuator stands where panels have a corner. They are all of circle 1; go by x and y.",
        }
        notes += _beyond_the_rim(result, name)
    return [*notes, *optics_notes(result), numbering[name]]


def _beyond_the_rim(result: Result, name: str) -> list[str]:
    dish = dish_keys(result)
    from_centre_m = np.hypot(result.read(f"{name}_x"), result.read(f"{name}_y") - dish.offset_m)
    if not (count := int((from_centre_m > _ON_THE_RIM * dish.diameter_m / 2).sum())):
        return []
    return [
        f"dish.panels_file puts {counted(count, name)} beyond the rim, where a move is extrapolated and its sigma is "
        "larger. If the panels end at the rim, list the corners that they really have."
    ]
