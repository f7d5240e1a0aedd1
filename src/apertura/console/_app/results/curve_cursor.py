"""A cursor on one of a plot's curves, with its zoom and its markers."""

from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns.readouts import curve_difference, curve_value, mark_on, with_unit
from apertura.campaigns.views import Curve, CurveView, Mark

_STEPS_ACROSS = 100
_FEWEST_SHOWN = 8  # samples, at the deepest zoom


@dataclass(frozen=True)
class CurveCursor:
    """In the plot's own units, so that it stays put from one frequency or component to the next.

    `curve` is the number of the curve that it rides on. A marker is an x and such a number.
    """

    x: float = 0.0
    curve: int = 0
    window: tuple[float, float] | None = None
    markers: dict[str, tuple[float, int]] = field(default_factory=dict)

    def at(self, view: CurveView, x: float, y: float | None = None) -> "CurveCursor":
        """Go to the sample nearest to x. With a y, change to the curve that is nearest there."""
        number = self.curve % len(view.curves)
        if y is not None:
            apart = np.array([abs(mark_on(curve, x, "").y - y) for curve in view.curves])
            number = int(np.nanargmin(apart)) if np.isfinite(apart).any() else number
        along = view.curves[number].x
        x = float(along[np.abs(along - x).argmin()])
        low, high = self.window or view.x_limits
        window = _window(view, min(max(low, x - (high - low)), x), high - low)
        return replace(self, x=x, curve=number, window=window)

    def at_peak(self, view: CurveView) -> "CurveCursor":
        curve = self._own(view)
        known = np.isfinite(curve.y)
        if (known & curve.trusted).any():
            known &= curve.trusted
        if view.is_phase or not known.any():
            return self.at(view, self.x)
        return self.at(view, curve.x[np.where(known, curve.y, -np.inf).argmax()])

    def at_next(self, view: CurveView, side: int, sign: int) -> "CurveCursor":
        """Go to the next lobe (`sign` 1) or null (-1), to the right (`side` 1) or the left. Stay if there is none."""
        curve = self._own(view)
        y = sign * curve.y
        places = curve.x[1:-1][(y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])]
        ahead = places[side * (places - self.mark(view).x) > 0][::side]
        return self.at(view, ahead[0]) if ahead.size else self

    def moved(self, view: CurveView, right: int, up: int) -> "CurveCursor":
        """Step along the curve, or with `up` to another curve."""
        if up:
            return replace(self, curve=(self.curve - up) % len(view.curves)).at(view, self.x)
        along, (low, high) = self._own(view).x, self.window or view.x_limits
        stride = max(1, int(((along >= low) & (along <= high)).sum()) // _STEPS_ACROSS)
        index = int(np.abs(along - self.x).argmin()) + right * stride
        return self.at(view, along[min(max(index, 0), along.size - 1)])

    def zoomed(self, view: CurveView, factor: float) -> "CurveCursor":
        (first, last), (low, high) = view.x_limits, self.window or view.x_limits
        width = max((high - low) / factor, _FEWEST_SHOWN * (last - first) / self._own(view).x.size)
        return replace(self, window=_window(view, self.x - width / 2, width))

    def panned(self, view: CurveView, side: int) -> "CurveCursor":
        """Move the window by a quarter of its width, and the cursor with it."""
        low, high = self.window or view.x_limits
        moved = replace(self, window=_window(view, low + side * (high - low) / 4, high - low))
        return moved.at(view, self.x + (moved.window[0] - low if moved.window else 0))

    def marked(self, view: CurveView, name: str) -> "CurveCursor":
        here = self.mark(view).x, self.curve % len(view.curves)
        return replace(self, markers=dict(sorted({**self.markers, name: here}.items())))

    def mark(self, view: CurveView) -> Mark:
        return mark_on(self._own(view), self.x, "")

    def shown(self, view: CurveView) -> CurveView:
        """Return the plot with this window and these markers."""
        return replace(
            view, span=self.window, markers=self._marks(view), active=self.curve % len(view.curves)
        )

    def places(self) -> list[tuple[float, ...]]:
        return [(x,) for x, _ in self.markers.values()]

    def readout(self, view: CurveView) -> list[str]:
        """Return a line for the cursor, and one for any markers or else for the curve's own figures."""
        curve, marks = self._own(view), self._marks(view)
        place = with_unit(view.x_label, self.mark(view).x)
        lines = [f"{place}: {curve_value(view, curve, self.x)}   on {curve.label}"]
        parts = [
            f"{name} {round(mark.x, 7) + 0.0:.5g}: {curve_value(view, view.curves[number % len(view.curves)], x)}"
            for (name, (x, number)), mark in zip(self.markers.items(), marks, strict=True)
        ]
        if len(marks) == 2:
            parts.append(f"B minus A {curve_difference(view, *marks)}")
        return [*lines, *filter(None, ["   ".join(parts), curve.figures])]

    def _own(self, view: CurveView) -> Curve:
        return view.curves[self.curve % len(view.curves)]

    def _marks(self, view: CurveView) -> list[Mark]:
        return [
            mark_on(view.curves[number % len(view.curves)], x, name)
            for name, (x, number) in self.markers.items()
        ]


def _window(view: CurveView, low: float, width: float) -> tuple[float, float] | None:
    """Return the window moved to lie inside the plot, or None if it holds all of it."""
    first, last = view.x_limits
    low = min(max(low, first), last - width)
    return (low, low + width) if width < 0.999 * (last - first) else None
