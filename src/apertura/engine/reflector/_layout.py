"""Panels in rings.

A panel's axial error is piston + radial s + around t, where s and t run from -1 to 1
across it, outwards and anticlockwise.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.engine._base import Index, Real


@dataclass(frozen=True)
class Layout:
    """Panels are indexed from zero, ring by ring from the inside, anticlockwise from `first_rad`."""

    radii_m: tuple[float, ...]
    counts: tuple[int, ...]
    first_rad: float = 0.0

    def __len__(self) -> int:
        return sum(self.counts)

    @cached_property
    def ring(self) -> Index:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def number(self) -> Index:
        """Each panel's index within its ring."""
        return np.concatenate([np.arange(count) for count in self.counts])

    @cached_property
    def half_depth_m(self) -> Real:
        return np.diff(self.radii_m)[self.ring] / 2

    @cached_property
    def centre_radius_m(self) -> Real:
        return np.asarray(np.array(self.radii_m)[self.ring] + self.half_depth_m)

    @cached_property
    def half_angle_rad(self) -> Real:
        return np.asarray(math.pi / np.array(self.counts)[self.ring])

    @cached_property
    def centre_angle_rad(self) -> Real:
        return np.asarray(self.first_rad + (2 * self.number + 1) * self.half_angle_rad)

    def shorter_sides_m(self) -> Real:
        return 2 * np.minimum(self.half_depth_m, self.centre_radius_m * self.half_angle_rad)

    def centres(self) -> tuple[Real, Real]:
        return self.position(np.arange(len(self)), 0.0, 0.0)

    def position(self, panel: Index, s: Real | float, t: Real | float) -> tuple[Real, Real]:
        rho = self.centre_radius_m[panel] + s * self.half_depth_m[panel]
        angle = self.centre_angle_rad[panel] + t * self.half_angle_rad[panel]
        return rho * np.cos(angle), rho * np.sin(angle)

    def panel_at(self, x_m: Real, y_m: Real) -> Index:
        """The panel under each point; the innermost and outermost rings reach as far as needed."""
        ring = np.searchsorted(self.radii_m[1:-1], np.hypot(x_m, y_m), side="right")
        counts = np.array(self.counts)
        turns = (np.arctan2(y_m, x_m) - self.first_rad) / (2 * math.pi)
        return np.asarray(
            (np.cumsum(counts) - counts)[ring] + np.floor(turns * counts[ring]).astype(int) % counts[ring]
        )

    def shapes(self, panel: Index, x_m: Real, y_m: Real) -> Real:
        """1, s and t at points of the given panels, along a new last axis."""
        s = (np.hypot(x_m, y_m) - self.centre_radius_m[panel]) / self.half_depth_m[panel]
        turn = (np.arctan2(y_m, x_m) - self.centre_angle_rad[panel] + math.pi) % (2 * math.pi) - math.pi
        return np.stack([np.ones_like(s), s, turn / self.half_angle_rad[panel]], axis=-1)

    def axial(self, planes: Real, x_m: Real, y_m: Real) -> Real:
        """The surface that `planes[panel, 3]` describe."""
        panel = self.panel_at(x_m, y_m)
        return np.asarray((planes[panel] * self.shapes(panel, x_m, y_m)).sum(axis=-1))

    def outlines(self) -> list[tuple[Real, Real]]:
        turn = np.linspace(0, 2 * math.pi, 241)
        circles = [(radius * np.cos(turn), radius * np.sin(turn)) for radius in self.radii_m]
        return circles + [self.position(np.full(2, p), np.array([-1.0, 1.0]), -1.0) for p in range(len(self))]


class PlaneFitter:
    """Weighted least squares of values at points onto each panel's piston and tilts."""

    def __init__(self, layout: Layout, panel: Index, x_m: Real, y_m: Real, weight: Real) -> None:
        from scipy.sparse import csr_array

        shapes = layout.shapes(panel, x_m, y_m)
        rows, columns = 3 * panel[:, None] + np.arange(3), np.repeat(np.arange(panel.size), 3)
        weighted = (shapes * weight[:, None]).ravel()
        self._sum = csr_array((weighted, (rows.ravel(), columns)), shape=(3 * len(layout), panel.size))
        self.moments: Real = (self._sum @ shapes).reshape(-1, 3, 3)
        self._inverse = np.linalg.pinv(self.moments, 1e-6, hermitian=True)

    def __call__(self, values: Real) -> Real:
        """From `values[point, n]` to planes [panel, 3, n]."""
        return np.asarray(self._inverse @ (self._sum @ values).reshape(len(self.moments), 3, -1))
