"""Panels of any outline, from their corners."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real
from apertura.engine.reflector._layout import SCREW_REACH, Layout, Supports
from apertura.engine.reflector._plane_figures import (
    contains,
    cut_by_circle,
    edges,
    inward_normals,
    least_width,
    without_repeats,
)

# Where an outline turns by less, it only follows a curved edge, and has no screw or actuator.
_SHARP_RAD = math.radians(20)
_SHARED_WITHIN = 0.1  # of the narrowest panel: corners this near to each other rest on one actuator
_BEYOND_EDGE = 0.03  # of a panel's width, to step over the gap to its neighbour


@dataclass(frozen=True)
class PolygonLayout(Layout):
    """`corners_m[panel]` are x + jy round each panel, and `labels[panel]` its ring and number as the user reads them.

    A panel's centre is the mean of its corners. The rim, of `radius_m` about y = `offset_m`, cuts what overhangs it.
    """

    corners_m: tuple[tuple[complex, ...], ...]
    labels: tuple[tuple[int, int], ...]
    radius_m: float
    offset_m: float = 0.0

    @cached_property
    def polygons(self) -> list[Complex]:
        return [np.array(corners, complex) for corners in self.corners_m]

    @cached_property
    def ring(self) -> Index:
        return np.array([ring - 1 for ring, _ in self.labels])

    @cached_property
    def number(self) -> Index:
        return np.array([number - 1 for _, number in self.labels])

    @cached_property
    def half_depth_m(self) -> Real:
        return np.array([np.abs(corners.real).max() for corners in self._in_own_frames])

    @cached_property
    def half_width_m(self) -> Real:
        return np.array([np.abs(corners.imag).max() for corners in self._in_own_frames])

    @cached_property
    def centre_angle_rad(self) -> Real:
        """A panel in the middle of the dish has no outward direction, and takes +x."""
        return np.where(self.in_the_middle, 0.0, np.angle(self._centres - 1j * self.offset_m))

    @cached_property
    def in_the_middle(self) -> Mask:
        return np.asarray(np.abs(self._centres - 1j * self.offset_m) < 0.1 * self._reach_m)

    def label_places(self) -> tuple[Real, Real]:
        x_m, y_m = np.array([np.mean(self.boundary(panel), axis=1) for panel in range(len(self))]).T
        return x_m, y_m

    def rows(self) -> Real:
        """Return what `layout_from_rows` takes."""
        panels = zip(self.labels, self.corners_m, strict=True)
        return np.array(
            [(*label, corner.real, corner.imag) for label, corners in panels for corner in corners]
        )

    def centres(self) -> tuple[Real, Real]:
        return self._centres.real, self._centres.imag

    def shorter_sides_m(self) -> Real:
        return np.array([least_width(corners) for corners in self.polygons])

    def alike(self) -> list[tuple[Index, float]]:
        return [(np.arange(len(self)), float(self._reach_m.max()))]

    def panel_at(self, x_m: Real, y_m: Real) -> Index:
        from scipy.spatial import KDTree

        panel = self._under(x_m, y_m)
        if (is_bare := panel < 0).any():
            bare = np.stack(np.broadcast_arrays(x_m, y_m), axis=-1)[is_bare]
            panel[is_bare] = KDTree(np.column_stack(self.centres())).query(bare)[1]
        return panel

    def covers(self, x_m: Real, y_m: Real) -> Mask:
        return np.asarray(
            (self._under(x_m, y_m) >= 0) & (np.hypot(x_m, y_m - self.offset_m) <= self.radius_m)
        )

    def points_on_panels(self, points: Complex) -> Iterator[tuple[int, Index]]:
        """Each panel, with the indices of those `points[n]` that lie on it."""
        order = points.real.argsort()
        x_m = points.real[order]
        firsts, lasts = (np.searchsorted(x_m, self._centres.real + side * self._reach_m) for side in (-1, 1))
        for panel in np.flatnonzero(lasts > firsts).tolist():
            near = order[firsts[panel] : lasts[panel]]
            near = near[np.abs(points.imag[near] - self._centres.imag[panel]) <= self._reach_m[panel]]
            yield panel, near[contains(self.polygons[panel], points[near])]

    def shapes(self, panel: Index, x_m: Real, y_m: Real) -> Real:
        own = (x_m + 1j * y_m - self._centres[panel]) * np.exp(-1j * self.centre_angle_rad[panel])
        s, t = own.real / self.half_depth_m[panel], own.imag / self.half_width_m[panel]
        return np.stack([np.ones_like(s), s, t], axis=-1)

    def boundary(self, panel: int) -> tuple[Real, Real]:
        points = cut_by_circle(self.polygons[panel], 1j * self.offset_m, self.radius_m)
        return points.real, points.imag

    def outlines(self) -> list[tuple[Real, Real]]:
        lines = map(self.boundary, range(len(self)))
        return [(np.append(x, x[0]), np.append(y, y[0])) for x, y in lines]

    def across_edges(self) -> tuple[Index, Real, Real]:
        beyond = [
            corners + edges(corners) / 2 - _BEYOND_EDGE * width_m * inward_normals(corners)
            for corners, width_m in zip(self.polygons, self.shorter_sides_m(), strict=True)
        ]
        found = _by_panel(beyond)
        kept = self.covers(found.x_m, found.y_m)
        return found.group[kept], found.x_m[kept], found.y_m[kept]

    def screws(self, inset_m: float | None) -> Supports:
        """One near each corner, numbered in the corners' order."""
        places = []
        for corners, centre in zip(self.polygons, self._centres, strict=True):
            if inset_m is None:
                moved = centre + SCREW_REACH * (corners - centre)
            else:
                after = inward_normals(corners)
                before = np.roll(after, 1)
                moved = corners + inset_m * (before + after) / (1 + (before.conj() * after).real)
            places.append(moved[_is_sharp(corners)])
        return _by_panel(places)

    def actuators(self) -> tuple[Supports, Mask]:
        """They all belong to one circle, and are numbered in the order in which the panels first reach them."""
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        corners = _by_panel([corners[_is_sharp(corners)] for corners in self.polygons])
        tree = KDTree(np.column_stack([corners.x_m, corners.y_m]))
        pairs = tree.sparse_distance_matrix(
            tree, _SHARED_WITHIN * self.shorter_sides_m().min(), output_type="coo_matrix"
        )
        pairs.data[:] = 1
        count, actuator = connected_components(pairs, directed=False)
        x_m, y_m = (
            np.bincount(actuator, part) / np.bincount(actuator) for part in (corners.x_m, corners.y_m)
        )
        touches = np.zeros((count, len(self)), bool)
        touches[actuator, corners.group] = True
        return Supports(np.zeros(count, int), np.arange(count), x_m, y_m), touches

    @cached_property
    def _centres(self) -> Complex:
        return np.array([corners.mean() for corners in self.polygons])

    @cached_property
    def _reach_m(self) -> Real:
        return np.array([np.abs(corners - corners.mean()).max() for corners in self.polygons])

    @cached_property
    def _in_own_frames(self) -> list[Complex]:
        turns = np.exp(-1j * self.centre_angle_rad)
        return [(corners - corners.mean()) * turn for corners, turn in zip(self.polygons, turns, strict=True)]

    def _under(self, x_m: Real, y_m: Real) -> Index:
        """The panel under each point, or -1."""
        points = np.asarray(x_m + 1j * y_m)
        under = np.full(points.size, -1)
        for panel, found in self.points_on_panels(points.ravel()):
            under[found] = panel
        return under.reshape(points.shape)


def layout_from_rows(rows: Real, radius_m: float, offset_m: float) -> PolygonLayout:
    """From [corner, 4] of ring, panel, x and y. The panels are in the order in which the rows first name them."""
    panels: dict[tuple[int, int], list[complex]] = {}
    for ring, number, x_m, y_m in rows.tolist():
        panels.setdefault((int(ring), int(number)), []).append(complex(x_m, y_m))
    corners_m = tuple(tuple(without_repeats(np.array(corners)).tolist()) for corners in panels.values())
    return PolygonLayout(corners_m, tuple(panels), radius_m, offset_m)


def _is_sharp(corners: Complex) -> Mask:
    """Which corners are true ones. A plane needs three, so a rounded panel keeps them all."""
    along = edges(corners)
    is_sharp = np.abs(np.angle(along / np.roll(along, 1))) >= _SHARP_RAD
    return is_sharp if is_sharp.sum() >= 3 else np.ones(corners.size, bool)


def _by_panel(places: list[Complex]) -> Supports:
    counts, points = [each.size for each in places], np.concatenate(places)
    number = np.concatenate([np.arange(count) for count in counts])
    return Supports(np.repeat(np.arange(len(places)), counts), number, points.real, points.imag)
