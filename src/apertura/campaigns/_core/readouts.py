"""Reading numbers off any plot: zoom, markers, and what lies under a point."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.views import Curve, CurveView, MapView, Mark, Page, Selection, TableView, View

MARKER_NAMES = "AB"


def marked(page: Page, selection: Selection) -> Page:
    """Return the page zoomed to the selection's span, with its markers drawn and read out."""
    span, markers = selection.span, selection.markers
    if not (span or markers):
        return page
    _check(page, span, markers)
    views, tables, notes = list[View](), list[View](), list[str]()
    for view in page.views:
        if isinstance(view, MapView):
            points = [(marker[0], marker[1]) for marker in markers if len(marker) == 2]
            notes += [f"{view.title} at {line}." for line in _map_readings(view, points)]
            marks = [Mark(*point, name) for name, point in zip(MARKER_NAMES, points, strict=False)]
            view = replace(cropped(view, span) if span else view, markers=marks)
        elif isinstance(view, CurveView):
            if places := [marker[0] for marker in markers if len(marker) == 1]:
                tables.append(_curve_readings(view, places))
                marks = [
                    mark_on(view.curves[0], x, name) for name, x in zip(MARKER_NAMES, places, strict=False)
                ]
                view = replace(view, markers=marks)
            view = _zoomed(view, span) if span else view
        views.append(view)
    return Page(page.title, views + tables, notes + page.notes)


def _check(page: Page, span: Sequence[float], markers: Sequence[Sequence[float]]) -> None:
    sizes = {
        2 if isinstance(view, MapView) else 1 for view in page.plots if isinstance(view, MapView | CurveView)
    }
    if not sizes:
        raise InputError("This has no map and no curves to zoom or mark. Leave out --span and --marker.")
    is_rising = all(low < high for low, high in zip(span[::2], span[1::2], strict=False))
    if len(span) not in (0, 2, 4) or not is_rising or not all(map(math.isfinite, span)):
        raise InputError(
            "--span is LOW,HIGH, or for a map also LEFT,RIGHT,BOTTOM,TOP. Give each pair rising."
        )
    if len(markers) > len(MARKER_NAMES):
        raise InputError("There are two markers, A and B. Give --marker at most twice.")
    if any(len(marker) not in sizes for marker in markers):
        forms = " or ".join({1: "X on curves", 2: "X,Y on a map"}[size] for size in sorted(sizes))
        raise InputError(f"Here a marker is {forms}. Correct --marker.")


def cropped(view: MapView, span: Sequence[float]) -> MapView:
    """Return the part of a map within a span of two numbers, for both axes, or of four."""
    columns, rows = (
        np.flatnonzero((axis >= low - 1e-9) & (axis <= high + 1e-9))
        for axis, (low, high) in ((view.x, span[:2]), (view.y, span[-2:]))
    )
    if min(columns.size, rows.size) < 2:
        raise InputError(f"--span leaves too little of the map. Give a wider one, inside {_extent(view)}.")
    inside = np.ix_(rows, columns)
    trusted = None if view.trusted is None else view.trusted[inside]
    return replace(view, x=view.x[columns], y=view.y[rows], values=view.values[inside], trusted=trusted)


def _zoomed(view: CurveView, span: Sequence[float]) -> CurveView:
    low, high = view.x_limits
    if span[0] >= high or span[1] <= low:
        raise InputError(f"--span lies outside the plot. Give one inside {_extent(view)}.")
    return replace(view, span=(max(span[0], low), min(span[1], high)))


def _extent(view: MapView | CurveView) -> str:
    if isinstance(view, CurveView):
        return "{:.4g} to {:.4g}".format(*view.x_limits)
    return f"{view.x[0]:.4g} to {view.x[-1]:.4g} across and {view.y[0]:.4g} to {view.y[-1]:.4g} up"


def nearest_sample(view: MapView, x: float, y: float) -> tuple[int, int]:
    """Return the row and the column of the map's sample that is nearest to a point.

    The distances are rounded, so that a tie always goes to the lower sample.
    """
    return int(np.abs(view.y - y).round(9).argmin()), int(np.abs(view.x - x).round(9).argmin())


def map_place(view: MapView, x: float, y: float) -> str:
    """Return in words where the sample nearest to a point lies."""
    row, column = nearest_sample(view, x, y)
    x, y = float(view.x[column]), float(view.y[row])
    return view.place(x, y) if view.place else f"{with_unit(view.x_label, x)}, {with_unit(view.y_label, y)}"


def map_value(view: MapView, x: float, y: float) -> str:
    """Return in words the map's value at the sample nearest to a point, with its unit, and whether it is untrusted."""
    at = nearest_sample(view, x, y)
    if np.isnan(view.values[at]):
        return "no value"
    value = f"{_number(view.values[at], view.unit)} {view.unit}"
    return value if view.trusted is None or view.trusted[at] else f"{value} ({view.untrusted_label})"


def map_difference(view: MapView, first: tuple[float, float], second: tuple[float, float]) -> str:
    """Return in words the map's value at the second point minus that at the first. Each point is (x, y)."""
    change = view.values[nearest_sample(view, *second)] - view.values[nearest_sample(view, *first)]
    return f"{_number(_wrapped(change, view.palette == 'phase'), view.unit)} {view.unit}"


def _map_readings(view: MapView, points: list[tuple[float, float]]) -> list[str]:
    lines = []
    for name, (x, y) in zip(MARKER_NAMES, points, strict=False):
        if not (view.x[0] - 1e-9 <= x <= view.x[-1] + 1e-9 and view.y[0] - 1e-9 <= y <= view.y[-1] + 1e-9):
            raise InputError(f"Marker {name} lies outside the map. Put it inside {_extent(view)}.")
        lines.append(f"{name}, {map_place(view, x, y)}: {map_value(view, x, y)}")
    if len(points) == 2:
        lines[1] += f". B minus A: {map_difference(view, *points)}"
    return lines


def nearest_index(curve: Curve, x: float) -> int:
    return int(np.abs(curve.x - x).round(9).argmin())


def mark_on(curve: Curve, x: float, text: str) -> Mark:
    """Return a mark on the curve's sample that is nearest to x. Its y is NaN where the curve does not reach."""
    index = nearest_index(curve, x)
    if not curve.x[0] - 1e-9 <= x <= curve.x[-1] + 1e-9:
        return Mark(x, math.nan, text)
    return Mark(float(curve.x[index]), float(curve.y[index]), text)


def curve_value(view: CurveView, curve: Curve, x: float) -> str:
    """Return in words the curve's value at the sample nearest to x, with its unit, and whether it is untrusted."""
    y, unit = mark_on(curve, x, "").y, split_label(view.y_label)[1]
    if math.isnan(y):
        return "no value"
    value = f"{_number(y, unit)} {unit}".rstrip()
    return value if curve.trusted[nearest_index(curve, x)] else f"{value} ({view.untrusted_label})"


def curve_difference(view: CurveView, first: Mark, second: Mark) -> str:
    """Return in words the second mark minus the first, along x and along y."""
    x_unit, y_unit = split_label(view.x_label)[1], split_label(view.y_label)[1]
    change = _wrapped(second.y - first.y, view.is_phase)
    return f"{_number(second.x - first.x, x_unit)} {x_unit}, {_number(change, y_unit)} {y_unit}".rstrip()


def _curve_readings(view: CurveView, places: list[float]) -> TableView:
    low, high = view.x_limits
    if not all(low - 1e-9 <= x <= high + 1e-9 for x in places):
        raise InputError(f"A marker lies outside the plot. Put it inside {_extent(view)}.")
    x_unit, y_unit = split_label(view.x_label)[1], split_label(view.y_label)[1]
    columns, rows, has_doubts = list(MARKER_NAMES[: len(places)]), [], False
    for curve in view.curves:
        marks, row = [mark_on(curve, x, "") for x in places], [curve.label]
        doubts = ["" if curve.trusted[nearest_index(curve, x)] else "?" for x in places]
        has_doubts |= any(doubts)
        for mark, doubt in zip(marks, doubts, strict=True):
            row += [_number(mark.x, x_unit), _number(mark.y, y_unit) + doubt]
        if len(marks) == 2:
            change = _wrapped(marks[1].y - marks[0].y, view.is_phase)
            row += [_number(marks[1].x - marks[0].x, x_unit), _number(change, y_unit) + max(doubts)]
        rows.append(row)
    columns += ["B minus A"] if len(places) == 2 else []
    headings = [heading for name in columns for heading in (f"{name}\n{x_unit}", f"\n{y_unit}")]
    return TableView([f"{view.title}\n{'? is not valid' if has_doubts else ''}", *headings], rows)


def split_label(label: str) -> tuple[str, str]:
    """Return the name and the unit of an axis that is labelled as in "theta (deg)"."""
    name, _, unit = label.partition(" (")
    return name, unit.rstrip(")")


def with_unit(label: str, value: float) -> str:
    """Return the name from an axis's label, then the value, then the label's unit."""
    name, unit = split_label(label)
    return f"{name} {_number(value, unit)} {unit}".rstrip()


def _number(value: float, unit: str) -> str:
    if math.isnan(value):
        return "-"
    if unit in ("dB", "dBi"):
        return f"{round(value, 2) + 0.0:.2f}"
    return f"{round(value, 7) + 0.0:.{7 if unit == 'GHz' else 4}g}"


def _wrapped(change: float, is_phase: bool) -> float:
    return (change + 180) % 360 - 180 if is_phase else change
