"""A mask on the cuts, its verdict in words, and its margins as a table."""

from dataclasses import replace

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.levels import level_limits
from apertura.campaigns._analyses.mask.keys import LINES, MaskKeys
from apertura.campaigns._analyses.mask.summary import Margin
from apertura.campaigns._analyses.stored_cuts import cut_name, x_label
from apertura.campaigns._analyses.trends import against_frequency
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import (
    CsvTable,
    Curve,
    CurveView,
    Mark,
    Page,
    Selection,
    TableView,
    cell,
    row_table,
)
from apertura.engine._base import decibels

_MARGIN = "The margin is negative where a limit is crossed. It does not count the pattern's own uncertainty."
_NUMBERS = ("frequency_hz", "margin_db", "cut_deg", "angle_deg", "valid_angle_deg")


def verdict(result: Result) -> str:
    """Return the verdict over all frequencies, with the place that decides it."""
    rows = [row for row in result.summary["margins"] if row["margin_db"] is not None]
    if not rows:
        return "Mask: INCOMPLETE. None of its limits lies inside the valid angle and below the peak."
    worst: Margin = min(rows, key=lambda row: row["margin_db"])
    plane = cut_name(worst["cut_deg"] or 0, _keys(result).through_beam)
    place = f"{worst['limit']} at {worst['angle_deg']:.1f} deg, {plane}, {ghz(worst['frequency_hz'])}"
    words = f"Mask: {result.summary['verdict'].upper()}, margin {worst['margin_db']:+.2f} dB ({place})."
    if result.summary["verdict"] == "incomplete":
        valid_deg = min(row["valid_angle_deg"] for row in result.summary["margins"])
        words += f" It reaches beyond the valid {valid_deg:.1f} deg, where it cannot be judged."
    return words


def with_mask(through_beam: bool, cuts: Page, result: Result, selection: Selection) -> Page:
    """Return a page of cuts with the limits that hold for any of its curves."""
    keys, (view,) = _keys(result), cuts.views
    if not isinstance(view, CurveView) or view.is_phase or keys.through_beam != through_beam:
        return cuts
    judged = {curve.cut.component for curve in view.curves if curve.cut and curve.cut.cut_deg in keys.cut_deg}
    if not (masks := _lines(keys, judged)):
        return cuts
    notes = [verdict(result)]
    if any(curve.cut and curve.cut.cut_deg not in keys.cut_deg for curve in view.curves):
        notes.append(f"The mask is judged only at phi = {', '.join(f'{phi:g}' for phi in keys.cut_deg)} deg.")
    return Page(cuts.title, [replace(view, masks=masks)], notes + cuts.notes)


def page(result: Result, selection: Selection) -> Page:
    keys, index, margins = _keys(result), stored.shown(result, selection), result.summary["margins"]
    if selection.frequency_ghz is None:
        index = int(np.argmin([np.inf if row["margin_db"] is None else row["margin_db"] for row in margins]))
    components = dict.fromkeys(LINES[name][0] for name in keys.lines())
    angle, valid, row = np.degrees(result.read("angle")), result.read("valid", index), margins[index]
    curves, markers = [], []
    for component in components:
        for cut_deg, level, trusted in zip(
            keys.cut_deg, decibels(result.read(component, index)), valid, strict=True
        ):
            curves.append(
                Curve(f"{cut_name(cut_deg, keys.through_beam)}, {component}", angle, level, trusted)
            )
            if row["limit"] and (LINES[row["limit"]][0], row["cut_deg"]) == (component, cut_deg):
                at = float(np.interp(row["angle_deg"], angle, level))
                markers = [Mark(row["angle_deg"], at, f"margin {row['margin_db']:+.2f} dB")]
    curves[0] = replace(curves[0], marks=markers)
    limits = level_limits("co", selection.range_db, np.array([curve.y for curve in curves]))
    title, beyond = f"At {ghz(row['frequency_hz'])}", f"beyond the valid {row['valid_angle_deg']:.1f} deg"
    axes = x_label(keys.through_beam), "level (dB)"
    view = CurveView(title, *axes, curves, limits, beyond, masks=_lines(keys, set(components)))
    trend = against_frequency(margins, "Margin", "margin (dB)", {"margin_db": "margin"})
    notes = [verdict(result), _MARGIN, *result.summary["notes"]]
    return Page(f"Mask: {result.summary['verdict']}", [view, *trend, _table(margins)], notes)


def sheet(result: Result, selection: Selection) -> CsvTable:
    rows = stored.rows(result, "margins", selection)
    numbers = row_table([{key: row[key] for key in _NUMBERS} for row in rows], [verdict(result), _MARGIN])
    return replace(numbers, columns=[*numbers.columns, "verdict"], labels=[row["verdict"] for row in rows])


def _keys(result: Result) -> MaskKeys:
    """Return the mask as it was when the result was made."""
    return MaskKeys.model_validate(result.settings["analysis"]["mask"])


def _lines(keys: MaskKeys, components: set[str]) -> list[Curve]:
    lines = []
    for name, line in keys.lines().items():
        if (component := LINES[name][0]) in components:
            angle, level = line.corners_deg()
            lines.append(Curve(name, angle, level, np.ones(angle.size, bool), dashed=component == "cross"))
    return lines


def _table(margins: list[Margin]) -> TableView:
    rows = []
    for row in margins:
        frequency, margin = cell(row["frequency_hz"] / 1e9, 3), cell(row["margin_db"], 2)
        place = cell(row["cut_deg"], 1), cell(row["angle_deg"], 1)
        rows.append([frequency, row["verdict"], margin, row["limit"] or "-", *place])
    return TableView(["freq\nGHz", "verdict", "margin\ndB", "limit", "cut\ndeg", "angle\ndeg"], rows)
