"""A stored pattern as pages of maps, cuts and tables."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from apertura.campaigns._analyses import marks, stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Curve, CurveView, MapView, Page, Selection, TableView, View, cell
from apertura.engine._base import Real, decibels

LABELS = {
    "co": "Co-polar",
    "cross": "Cross-polar",
    "x": "Ludwig 3 x",
    "y": "Ludwig 3 y",
    "rhcp": "RHCP",
    "lhcp": "LHCP",
    "theta": "E theta",
    "phi": "E phi",
    "total": "Total field",
    "axial-ratio": "Axial ratio",
}
FIGURE_COLUMNS = {
    "beam_theta_deg": ("theta\ndeg", 2),
    "beam_phi_deg": ("phi\ndeg", 1),
    "width_x_deg": ("HPBW x\ndeg", 2),
    "width_y_deg": ("HPBW y\ndeg", 2),
    "sidelobe_db": ("SLL\ndB", 1),
    "cross_polar_db": ("cross\ndB", 1),
    "axial_ratio_db": ("AR\ndB", 1),
    "directivity_estimate_dbi": ("D est.\ndBi", 1),
    "valid_angle_deg": ("valid\ndeg", 1),
}
ESTIMATE = "Directivity (D) is an estimate from the scanned angles."
_MAP_SAMPLES = 401
_AXIAL_RATIO_DB = 20.0
_OVERVIEW_ROWS = 3


def farfield(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    view = _map(result, index, selection.component or "co", selection.range_db)
    return Page(_title("Far field", result, index), [view], result.summary["notes"])


def polarization(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    names = ("co", "cross", "total", "axial-ratio")
    views = [_map(result, index, name, selection.range_db) for name in names]
    return Page(_title("Polarisation", result, index), [*views], result.summary["notes"])


def _cuts_page(what: str, planes: slice, result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    return Page(
        _title(what, result, index), [_cuts(result, index, planes, selection)], result.summary["notes"]
    )


cuts = partial(_cuts_page, "Principal cuts", stored.PRINCIPAL_CUTS)
beam_cuts = partial(_cuts_page, "Cuts through the beam", stored.BEAM_CUTS)


def figures(result: Result, selection: Selection) -> Page:
    legend = (
        "theta and phi: the beam. HPBW: half-power width. SLL: highest sidelobe. AR: axial ratio at the beam. "
        "A dash: not measured, or not inside the valid angle."
    )
    rows = stored.rows(result, "figures", selection)
    tables, notes = [frequency_table(rows, FIGURE_COLUMNS)], [*result.summary["notes"], ESTIMATE, legend]
    if any(map(marks.has_truncated_width, rows)):
        notes.append(marks.TRUNCATED_LEGEND)
    if with_null := list(filter(marks.has_null, rows)):
        tables.append(frequency_table(with_null, marks.NULL_COLUMNS))
        notes.append(f"This is a difference or vortex beam. {marks.NULL_LEGEND}")
    return Page("Far-field figures", [*tables], notes)


def summary(result: Result, selection: Selection, title: str = "Far field") -> Page:
    """Return the map, the cuts and the figures on one screen."""
    index, count = stored.shown(result, selection), len(result.summary["figures"])
    row = result.summary["figures"][index]
    width = min(row["width_x_deg"] or math.inf, row["width_y_deg"] or math.inf)
    planes = stored.BEAM_CUTS if row["beam_theta_deg"] > width / 4 else stored.PRINCIPAL_CUTS
    indices = range(count) if count <= _OVERVIEW_ROWS else [0, index, count - 1]
    rows, notes = [result.summary["figures"][each] for each in indices], [*result.summary["notes"], ESTIMATE]
    if any(map(marks.has_truncated_width, rows)):
        notes.append(marks.TRUNCATED_BRIEFLY)
    if marks.has_null(row):
        notes.insert(0, marks.null_note(row))
    if len(rows) < count:
        notes.append(f'Shown: {len(rows)} of {count} frequencies; the result "figures" has all.')
    view = _map(result, index, selection.component or "co", selection.range_db)
    views: list[View] = [view, _cuts(result, index, planes, selection), frequency_table(rows, FIGURE_COLUMNS)]
    return Page(_title(title, result, index), views, [" ".join(notes)])


def headline(result: Result) -> str:
    row = result.summary["figures"][len(result.summary["figures"]) // 2]
    if row["valid_angle_deg"] == 0:
        return "no direction is valid"
    widths = " x ".join(marks.figure_cell(row, key, 1) for key in marks.WIDTHS)
    null = f"null {row['null_depth_db']:.1f} dB, " if marks.has_null(row) else ""
    directivity = f"directivity about {row['directivity_estimate_dbi']:.1f} dBi"
    return f"{null}{widths} deg, sidelobes {cell(row['sidelobe_db'], 1)} dB, {directivity}"


def _title(what: str, result: Result, index: int) -> str:
    return f"{what} at {ghz(result.summary['figures'][index]['frequency_hz'])}"


def _beyond(result: Result, index: int) -> str:
    return f"beyond the valid {result.summary['figures'][index]['valid_angle_deg']:.1f} deg"


def level_limits(component: str, range_db: float, level: Real) -> tuple[float, float]:
    if component == "axial-ratio":
        return 0.0, _AXIAL_RATIO_DB
    top = 5.0 * math.ceil(np.nanmax(level) / 5) if np.nanmax(level) > 1 else 0.0
    return top - range_db, top


def polar_map(title: str, amplitude: Real, theta: Real, phi: Real, limits: tuple[float, float]) -> MapView:
    """Return a map of `amplitude[theta, phi]` in dB, seen from the front with theta as the radius."""
    axis = np.linspace(-theta[-1], theta[-1], _MAP_SAMPLES)
    radius, turn = np.hypot(axis, axis[:, None]), np.arctan2(axis[:, None], axis) % (2 * np.pi)
    # Between samples the amplitude is nearly linear, where its logarithm is not.
    values = np.where(radius <= theta[-1], decibels(_bilinear(amplitude, theta, phi, radius, turn)), np.nan)
    labels = "theta cos phi (deg)", "theta sin phi (deg)"
    return MapView(title, *labels, np.degrees(axis), np.degrees(axis), values, "dB", limits)


def _map(result: Result, index: int, component: str, range_db: float) -> MapView:
    level = stored.level_db(result, index, stored.on_sphere(result, index), component)
    limits = level_limits(component, range_db, level)
    view = polar_map(LABELS[component], 10 ** (level / 20), result.read("theta"), result.read("phi"), limits)
    trusted = stored.is_valid(result, index, np.radians(np.hypot(view.x, view.y[:, None])))
    return replace(view, trusted=trusted, untrusted_label=_beyond(result, index))


def _bilinear(table: Real, theta: Real, phi: Real, at_theta: Real, at_phi: Real) -> Real:
    row = np.interp(at_theta, theta, np.arange(theta.size))
    column = np.interp(at_phi, np.append(phi, 2 * np.pi), np.arange(phi.size + 1))
    i, j = np.minimum(row.astype(int), theta.size - 2), np.minimum(column.astype(int), phi.size - 1)
    inner, outer = (
        table[ring, j] * (1 - (column - j)) + table[ring, (j + 1) % phi.size] * (column - j)
        for ring in (i, i + 1)
    )
    return np.asarray(inner * (1 - (row - i)) + outer * (row - i))


def _cuts(result: Result, index: int, planes: slice, selection: Selection) -> CurveView:
    component = selection.component or "co"
    field, theta = stored.on_cuts(result, index, planes)
    levels, angle = stored.level_db(result, index, field, component), np.degrees(result.read("angle"))
    principal = planes == stored.PRINCIPAL_CUTS
    labels = ("phi = 0 deg", "phi = 90 deg") if principal else ("towards x", "towards y")
    return CurveView(
        title=LABELS[component],
        x_label="theta (deg)" if principal else "angle from the beam (deg)",
        y_label="level (dB)" if component != "axial-ratio" else "axial ratio (dB)",
        curves=[
            Curve(label, angle, level, valid)
            for label, level, valid in zip(labels, levels, stored.is_valid(result, index, theta), strict=True)
        ],
        limits=level_limits(component, selection.range_db, levels),
        untrusted_label=_beyond(result, index),
    )


def frequency_table(rows: list[dict[str, Any]], columns: dict[str, tuple[str, int]]) -> TableView:
    """Return a line for each frequency. `columns` has the heading and the number of decimals of each key."""

    def cells(row: dict[str, Any]) -> list[str]:
        figures = (marks.figure_cell(row, key, decimals) for key, (_, decimals) in columns.items())
        return [cell(row["frequency_hz"] / 1e9, 3), *figures]

    headings = ["freq\nGHz", *(heading for heading, _ in columns.values())]
    return TableView(headings, [cells(marks.with_plain_phi(row)) for row in rows])
