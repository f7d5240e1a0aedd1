"""A cursor on a map, with its zoom, its markers and the cuts through it."""

from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns.readouts import map_difference, map_place, map_value, nearest_sample
from apertura.campaigns.views import Curve, CurveView, MapView, Mark

_STEPS_ACROSS = 40
_FEWEST_SHOWN = 4
_DEEPEST_ZOOM = 32


@dataclass(frozen=True)
class MapCursor:
    """In the map's own units, so that it stays put from one frequency or component to the next."""

    x: float = 0.0
    y: float = 0.0
    zoom: int = 1
    markers: dict[str, tuple[float, float]] = field(default_factory=dict)

    def at(self, view: MapView, x: float, y: float) -> "MapCursor":
        row, column = nearest_sample(view, x, y)
        return replace(self, x=float(view.x[column]), y=float(view.y[row]))

    def at_peak(self, view: MapView) -> "MapCursor":
        """Go to the highest trusted value, or on a signed map to the one furthest from zero."""
        size = np.abs(view.values) if view.palette == "signed" else view.values
        known = np.isfinite(size)
        if view.trusted is not None and (known & view.trusted).any():
            known &= view.trusted
        if view.palette == "phase" or not known.any():
            return self
        row, column = np.unravel_index(np.where(known, size, -np.inf).argmax(), size.shape)
        return replace(self, x=float(view.x[column]), y=float(view.y[row]))

    def moved(self, view: MapView, right: int, up: int) -> "MapCursor":
        stride = max(1, view.x.size // self.zoom // _STEPS_ACROSS) * (view.x[1] - view.x[0])
        up_stride = stride / (view.x[1] - view.x[0]) * (view.y[1] - view.y[0])
        return self.at(view, self.x + right * stride, self.y + up * up_stride)

    def zoomed(self, view: MapView, factor: float) -> "MapCursor":
        return replace(self, zoom=int(min(max(self.zoom * factor, 1), _DEEPEST_ZOOM)))

    def marked(self, view: MapView, name: str) -> "MapCursor":
        here = self.at(view, self.x, self.y)
        return replace(self, markers=dict(sorted({**self.markers, name: (here.x, here.y)}.items())))

    def mark(self, view: MapView) -> Mark:
        here = self.at(view, self.x, self.y)
        return Mark(here.x, here.y, "")

    def shown(self, view: MapView) -> MapView:
        """Return the part of the map that is in view, with the markers."""

        def window(size: int, at: int) -> slice:
            count = min(size, max(size // self.zoom, _FEWEST_SHOWN))
            start = min(max(at - count // 2, 0), size - count)
            return slice(start, start + count)

        rows, columns = map(window, view.values.shape, nearest_sample(view, self.x, self.y))
        return replace(
            view,
            x=view.x[columns],
            y=view.y[rows],
            values=view.values[rows, columns],
            trusted=None if view.trusted is None else view.trusted[rows, columns],
            markers=[Mark(x, y, name) for name, (x, y) in self.markers.items()],
        )

    def span(self, view: MapView) -> tuple[float, ...]:
        near = self.shown(view)
        return (near.x[0], near.x[-1], near.y[0], near.y[-1]) if self.zoom > 1 else ()

    def places(self) -> list[tuple[float, ...]]:
        return list(self.markers.values())

    def readout(self, view: MapView) -> list[str]:
        """Return a line for the cursor, and one for any markers."""
        lines = [f"{map_place(view, self.x, self.y)}: {map_value(view, self.x, self.y)}"]
        parts = [f"{name} {map_value(view, *point)}" for name, point in self.markers.items()]
        if len(parts) == 2:
            parts.append(f"B minus A {map_difference(view, *self.markers.values())}")
        return [*lines, "   ".join(parts)] if parts else lines

    def cuts(self, view: MapView) -> CurveView:
        near = self.shown(view)
        row, column = nearest_sample(near, self.x, self.y)
        trusted = np.ones(near.values.shape, bool) if near.trusted is None else near.trusted
        curves = [
            Curve("across", near.x, near.values[row], trusted[row]),
            Curve("up", near.y, near.values[:, column], trusted[:, column]),
        ]
        is_phase = view.palette == "phase"
        return CurveView(
            "Through the cursor", "", view.unit, curves, view.limits, view.untrusted_label, is_phase=is_phase
        )
