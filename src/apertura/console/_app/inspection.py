"""Looking into any view: a cursor, zoom, cuts through the cursor, and another campaign on top."""

from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns.views import Curve, CurveView, MapView
from apertura.engine._base import Real

_STEPS_ACROSS = 40
_FEWEST_SHOWN = 4


@dataclass(frozen=True)
class Cursor:
    """In the map's own units, so that it stays put from one frequency or component to the next."""

    x: float = 0.0
    y: float = 0.0
    zoom: int = 1

    def indices(self, view: MapView) -> tuple[int, int]:
        # Rounded, so that a tie always goes to the lower sample.
        return int(np.abs(view.y - self.y).round(9).argmin()), int(np.abs(view.x - self.x).round(9).argmin())

    def snapped(self, view: MapView) -> tuple[float, float]:
        row, column = self.indices(view)
        return float(view.x[column]), float(view.y[row])

    def moved(self, view: MapView, right: int, up: int) -> "Cursor":
        stride, (row, column) = max(1, view.x.size // self.zoom // _STEPS_ACROSS), self.indices(view)
        x, y = (
            view.x[np.clip(column + right * stride, 0, view.x.size - 1)],
            view.y[np.clip(row + up * stride, 0, view.y.size - 1)],
        )
        return replace(self, x=float(x), y=float(y))


def zoomed(view: MapView, cursor: Cursor) -> MapView:
    def window(size: int, at: int) -> slice:
        count = min(size, max(size // cursor.zoom, _FEWEST_SHOWN))
        start = min(max(at - count // 2, 0), size - count)
        return slice(start, start + count)

    rows, columns = (
        window(size, at) for size, at in zip(view.values.shape, cursor.indices(view), strict=True)
    )
    trusted = None if view.trusted is None else view.trusted[rows, columns]
    return replace(
        view, x=view.x[columns], y=view.y[rows], values=view.values[rows, columns], trusted=trusted
    )


def readout(view: MapView, cursor: Cursor) -> str:
    x, y = cursor.snapped(view)
    return f"{view.x_label} {round(x, 9):.4g}, {view.y_label} {round(y, 9):.4g}: {value_at(view, cursor)}"


def value_at(view: MapView, cursor: Cursor) -> str:
    at = cursor.indices(view)
    if np.isnan(view.values[at]):
        return "no value"
    value = f"{round(view.values[at], 7) + 0.0:.4g} {view.unit}"
    return value if view.trusted is None or view.trusted[at] else f"{value} ({view.untrusted_label})"


def cuts(view: MapView, cursor: Cursor) -> CurveView:
    row, column = cursor.indices(view)
    trusted = (
        np.ones(view.values.shape, bool) if view.trusted is None else view.trusted | np.isnan(view.values)
    )
    curves = [
        Curve("across", view.x, view.values[row], trusted[row]),
        Curve("up", view.y, view.values[:, column], trusted[:, column]),
    ]
    along = f"{view.x_label} or {view.y_label}"
    return CurveView("Through the cursor", along, view.unit, curves, view.limits, view.untrusted_label)


def overlaid(view: CurveView, other: CurveView, name: str) -> CurveView:
    return replace(
        view, curves=[*view.curves, *(replace(c, label=f"{name}: {c.label}") for c in other.curves)]
    )


def nearest(places: Real, cursor: Cursor) -> int:
    return int(np.hypot(places[:, 0] - cursor.x, places[:, 1] - cursor.y).argmin())
