"""Two patterns laid over each other, and their difference."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import marks, stored
from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import CsvTable, Curve, CurveView, Page, Selection, TableView, View, cell
from apertura.engine._base import Mask, Real, decibels

_STRAY = "The stray signal is the difference of the two amplitudes, against the peak."
_DIFFERENCE_LIMITS_DB = (-6, 6)
_LEVELS = ("a_db", "b_db", "difference_db", "stray_db", "cross_a_db", "cross_b_db")
_UNITS = {"deg": "deg", "db": "dB", "dbi": "dBi"}
_LABELS = {"width_x": "HPBW x", "width_y": "HPBW y", "directivity_estimate": "directivity est."}


def overlay(result: Result, selection: Selection) -> Page:
    index, component = stored.shown(result, selection), selection.component or "co"
    views: list[View] = []
    for label, angle, a, b, valid in _cuts(result, index, component):
        levels = {"A": decibels(a), "B": decibels(b), "stray": decibels(a - b)}
        curves = [Curve(name, angle, level, valid) for name, level in levels.items()]
        limits = -selection.range_db, 0
        views.append(CurveView(label, "theta (deg)", f"{component} (dB)", curves, limits, "not valid"))
    notes = [verdict(result, index), *result.summary["notes"]]
    return Page(f"Comparison at {ghz(result.read('frequency')[index])}", views, notes)


def change(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    curves = [
        Curve(label, angle, decibels(b) - decibels(a), valid)
        for label, angle, a, b, valid in _cuts(result, index, selection.component or "co")
    ]
    view = CurveView("B minus A", "theta (deg)", "level (dB)", curves, _DIFFERENCE_LIMITS_DB, "not valid")
    rows, truncated = [], _truncated(result, index)
    for key, (a, b) in result.summary["comparisons"][index]["figures"].items():
        name, _, unit = key.rpartition("_")
        moved = None if None in (a, b) else b - a
        if moved is not None and name.endswith("_phi"):
            moved = (moved + 180) % 360 - 180
        in_a, in_b = truncated.get(key, (False, False))
        label = f"{_LABELS.get(name, name.replace('_', ' '))} ({_UNITS[unit]})"
        in_either = moved is not None and (in_a or in_b)
        rows.append(
            [label, marks.marked(a, 2, in_a), marks.marked(b, 2, in_b), marks.marked(moved, 2, in_either)]
        )
    table, notes = TableView(["", "A", "B", "B minus A"], rows), [marks.TRUNCATED_LEGEND] if truncated else []
    return Page(f"Difference at {ghz(result.read('frequency')[index])}", [view, table], notes)


def whole(result: Result, selection: Selection) -> Page:
    first, second = overlay(result, selection), change(result, selection)
    return replace(first, views=[*first.views, *second.views], notes=[*first.notes, *second.notes])


def verdict(result: Result, index: int) -> str:
    found = result.summary["comparisons"][index]
    words = (
        f"A: {result.summary['a']}. B: {result.summary['b']}. Within {found['valid_angle_deg']:.3g} deg the stray "
        f"signal is {cell(found['stray_peak_db'], 1)} dB at most and {cell(found['stray_rms_db'], 1)} dB rms."
    )
    if found["complex_error_db"] is not None:
        words += f" With the phase, they differ by {found['complex_error_db']:.1f} dB of the whole."
    if level_of := found.get("level_of"):
        words += f" B has no phase, and both levels are of the {level_of} field."
    if found["peak_shift_deg"]:
        words += f" A was moved by {', '.join(f'{shift:+.2f}' for shift in found['peak_shift_deg'])} deg."
    return words


def sheet(result: Result, selection: Selection) -> CsvTable:
    indices, frequency_hz = stored.selected(result, selection), result.read("frequency")

    def block(number: int) -> list[ArrayLike]:
        names = ("angle", "co_a", "co_b", "cross_a", "cross_b", "valid")
        angle, a, b, cross_a, cross_b, valid = (result.read(name, indices[number]) for name in names)
        planes = np.broadcast_to(result.read("cut_phi", indices[number])[:, None], angle.shape)
        levels = [
            decibels(a),
            decibels(b),
            decibels(b) - decibels(a),
            *map(decibels, (a - b, cross_a, cross_b)),
        ]
        columns = [np.degrees(planes), np.degrees(angle), *levels, valid]
        return [frequency_hz[indices[number]], *(column[np.isfinite(angle)] for column in columns)]

    verdicts = [f"{ghz(frequency_hz[index])}: {verdict(result, index)}" for index in indices]
    for index in indices:
        for key, sides in _truncated(result, index).items():
            names = " and ".join(name for name, is_truncated in zip("AB", sides, strict=True) if is_truncated)
            verdicts.append(f"{ghz(frequency_hz[index])}, {key} of {names}: {marks.TRUNCATED}")
    columns = ["frequency_hz", "cut_deg", "angle_deg", *_LEVELS, "valid"]
    return CsvTable(columns, len(indices), block, [_STRAY, *verdicts])


def _truncated(result: Result, index: int) -> dict[str, list[bool]]:
    """Return, for each width that truncation changes, whether it does so in A and in B. Older results have none."""
    widths = result.summary["comparisons"][index].get("truncated", {})
    return {key: sides for key, sides in widths.items() if any(sides)}


def _cuts(result: Result, index: int, component: str) -> Iterator[tuple[str, Real, Real, Real, Mask]]:
    names = ("cut_phi", "angle", f"{component}_a", f"{component}_b", "valid")
    for phi, angle, a, b, valid in zip(*(result.read(name, index) for name in names), strict=True):
        if (known := np.isfinite(angle)).any():
            label = f"phi = {math.degrees(phi):g} deg"
            yield label, np.degrees(angle[known]), a[known], b[known], valid[known]


OUTPUTS = {
    "comparison": Output(overlay, sheet, ("co", "cross"), by_frequency=True),
    "difference": Output(change, sheet, ("co", "cross"), by_frequency=True),
}
WHOLE = replace(OUTPUTS["comparison"], page=whole)
