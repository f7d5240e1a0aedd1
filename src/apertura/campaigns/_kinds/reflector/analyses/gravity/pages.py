"""The gravity result as pages, and as the opening of a report."""

from dataclasses import replace

import numpy as np

from apertura.campaigns._core.report_parts import KeyFigure, Opening
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import (
    Curve,
    CurveView,
    MapView,
    Page,
    Selection,
    TableView,
    cell,
    printable,
)
from apertura.campaigns._kinds.reflector.analyses.gravity import sheets, stored
from apertura.campaigns._kinds.reflector.analyses.surface.stored import dish_keys, layout
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of
from apertura.engine._base import Index, Real

_CURVES = 4
_BAND = 1.96  # sigmas, since a band is drawn as 95 %
_FIRST_ROWS = 5
_SHOWN_DEG = np.arange(0, 91, 15)
_MAP_SIDE = 121


def _by_travel(result: Result) -> Index:
    return np.argsort(-np.ptp(result.read("move"), axis=0), kind="stable")


def _table(result: Result, headings: list[str], cells: list[list[str]]) -> TableView:
    """Return a row for each actuator, with the one that travels farthest first."""
    order, known = _by_travel(result), result.read("determined")
    circle, number = result.read("circle") + 1, result.read("number") + 1
    rows = [[str(circle[i]), str(number[i]), *(cells[i] if known[i] else "-" * len(headings))] for i in order]
    places = np.column_stack([result.read("actuator_x"), result.read("actuator_y")])[order]
    return TableView(["circle", "actuator", *headings], rows, places, _FIRST_ROWS)


def lookup(result: Result, selection: Selection) -> Page:
    degrees, beyond = np.degrees(result.read("elevation")), result.read("extrapolated")
    move, sigma = result.read("move") * 1e3, result.read("move_sigma") * 1e3
    farthest = [i for i in _by_travel(result) if result.read("determined")[i]][:_CURVES]
    curves = [
        Curve(
            stored.actuator_name(result.read("circle")[i], result.read("number")[i]),
            degrees,
            move[:, i],
            ~beyond[:, i],
            (move[:, i] - _BAND * sigma[:, i], move[:, i] + _BAND * sigma[:, i]),
        )
        for i in farthest
    ]
    limit = float(f"{1.1 * (np.abs(move) + _BAND * sigma)[:, farthest].max():.2g}")
    title = "The actuators that travel farthest"
    view = CurveView(title, "elevation (deg)", "move (mm)", curves, (-limit, limit), "extrapolated")
    shown = np.unique(np.abs(degrees - _SHOWN_DEG[:, None]).argmin(axis=1))
    cells = [
        [cell(move[row, i], 3) + ("*" if beyond[row, i] else " ") for row in shown]
        for i in range(move.shape[1])
    ]
    table = _table(result, [f"{degrees[row]:g} deg\nmm" for row in shown], cells)
    notes = [
        f"{stored.in_words(result)} *: extrapolated. The CSV has every step and sigma.",
        *result.summary["notes"],
    ]
    return Page("Look-up table: positive is towards the focus", [view, replace(table, places=None)], notes)


def _term_map(result: Result, title: str, values_mm: Real, limit: float) -> MapView:
    """Return a map on which each point has the value of its nearest actuator."""
    x, y, known = result.read("actuator_x"), result.read("actuator_y"), result.read("determined")
    dish, outlines = dish_of(dish_keys(result)), layout(result).outlines()
    across = np.linspace(-dish.radius_m, dish.radius_m, _MAP_SIDE)
    up = across + dish.offset_m
    nearest = np.array([np.hypot(across[:, None] - x, row - y).argmin(axis=1) for row in up])
    is_inside = dish.is_inside(*np.meshgrid(across, up))
    values = np.where(is_inside & known[nearest], values_mm[nearest], np.nan)
    return MapView(
        title, "x (m)", "y (m)", across, up, values, "mm", (-limit, limit), "signed", outlines=outlines
    )


def terms(result: Result, selection: Selection) -> Page:
    values, sigmas = result.read("terms") * 1e3, result.read("term_sigmas") * 1e3
    limit = float(f"{max(np.abs(values[:, 1:]).max(), 1e-4):.2g}")
    maps = [_term_map(result, f"{sheets.TERMS[i].title()} term", values[:, i], limit) for i in (1, 2)]
    cells = [[cell(number, 3) for number in row] for row in np.stack([values, sigmas], -1).reshape(-1, 6)]
    table = _table(result, [f"{name}\nmm" for term in sheets.TERMS for name in (term, "sigma")], cells)
    notes = [f"{stored.LAW} {sheets.CORRELATED}", stored.SIGN, "The maps show each point's nearest actuator."]
    return Page("Gravity terms: positive is towards the focus", [*maps, table], notes)


def elevations(result: Result, selection: Selection) -> Page:
    maps = result.summary["maps"]
    part = "subreflector" if "subreflector_z_mm" in maps[0] else "feed"
    columns = {
        "elevation_deg": ("el.\ndeg", 1),
        **{f"{name}_mm": (f"{name}\nmm", 3) for name in ("rms", "sigma", "residual")},
        **{f"{part}_{axis}_mm": (f"{axis}\nmm", 2) for axis in "xyz"},
        **{f"pointing_{axis}_arcsec": (f"{axis}\narcsec", 1) for axis in "uv"},
    }
    rows = [
        [printable(name)[-12:], *(cell(row[key], decimals) for key, (_, decimals) in columns.items())]
        for name, row in zip(result.summary["names"], maps, strict=True)
    ]
    table = TableView(["map", *(heading for heading, _ in columns.values())], rows)
    offsets = f"x, y and z are the {part}'s offset, and u and v the pointing offset."
    return Page("The maps of the gravity fit", [table], [f"{offsets} {sheets.OF_THE_MAPS}"])


def opening(result: Result) -> Opening:
    found, count = result.summary["figures"], result.read("determined").size
    misfit = "not tested" if found["misfit"] is None else f"{found['misfit']:.2g}"
    figures = [
        KeyFigure("Actuators", f"{count:,}", f"{found['undetermined_actuators']:,} not determined"),
        KeyFigure(
            "Largest travel", f"{found['largest_travel_mm']:.3g} mm", "between the measured elevations"
        ),
        KeyFigure("Typical sigma", f"{found['sigma_mm']:.2g} mm", "of a move in the table"),
        KeyFigure("Misfit", misfit, "1 if noise explains it"),
    ]
    sentence = (
        f"The look-up table comes from {len(result.summary['names'])} maps, at elevations from "
        f"{found['lowest_deg']:g}° to {found['highest_deg']:g}°."
    )
    return Opening(sentence, "lookup", figures, [stored.SIGN])
