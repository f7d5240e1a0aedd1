"""Panels in rings."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.engine._base import Index, Mask, Real
from apertura.engine.reflector._layout import SCREW_REACH, Layout, Supports

# s and t of screws 1 to 4: inner clockwise, inner anticlockwise, outer anticlockwise, outer clockwise.
_CORNERS = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])


@dataclass(frozen=True)
class RingLayout(Layout):
    """Ring by ring from the inside, anticlockwise from `first_rad`. The rings' centre lies at y = `offset_m`."""

    radii_m: tuple[float, ...]
    counts: tuple[int, ...]
    first_rad: float = 0.0
    offset_m: float = 0.0

    @cached_property
    def ring(self) -> Index:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def number(self) -> Index:
        return np.concatenate([np.arange(count) for count in self.counts])

    @cached_property
    def half_depth_m(self) -> Real:
        return np.diff(self.radii_m)[self.ring] / 2

    @cached_property
    def half_width_m(self) -> Real:
        return self.centre_radius_m * self.half_angle_rad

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
        return 2 * np.minimum(self.half_depth_m, self.half_width_m)

    def centres(self) -> tuple[Real, Real]:
        return self.position(np.arange(len(self)), 0.0, 0.0)

    def position(self, panel: Index, s: Real | float, t: Real | float) -> tuple[Real, Real]:
        rho = self.centre_radius_m[panel] + s * self.half_depth_m[panel]
        angle = self.centre_angle_rad[panel] + t * self.half_angle_rad[panel]
        return rho * np.cos(angle), self.offset_m + rho * np.sin(angle)

    def alike(self) -> list[tuple[Index, float]]:
        reach_m = np.hypot(*np.subtract(self.position(np.arange(len(self)), 1.0, 1.0), self.centres()))
        rings = (np.flatnonzero(self.ring == ring) for ring in range(len(self.counts)))
        return [(panels, float(reach_m[panels[0]])) for panels in rings]

    def panel_at(self, x_m: Real, y_m: Real) -> Index:
        rho, angle = self._polar(x_m, y_m)
        ring, counts = np.searchsorted(self.radii_m[1:-1], rho, side="right"), np.array(self.counts)
        turns = (angle - self.first_rad) / (2 * math.pi)
        return np.asarray(
            (np.cumsum(counts) - counts)[ring] + np.floor(turns * counts[ring]).astype(int) % counts[ring]
        )

    def covers(self, x_m: Real, y_m: Real) -> Mask:
        rho = self._polar(x_m, y_m)[0]
        return np.asarray((self.radii_m[0] <= rho) & (rho <= self.radii_m[-1]))

    def shapes(self, panel: Index, x_m: Real, y_m: Real) -> Real:
        rho, angle = self._polar(x_m, y_m)
        s = (rho - self.centre_radius_m[panel]) / self.half_depth_m[panel]
        turn = (angle - self.centre_angle_rad[panel] + math.pi) % (2 * math.pi) - math.pi
        return np.stack([np.ones_like(s), s, turn / self.half_angle_rad[panel]], axis=-1)

    def boundary(self, panel: int) -> tuple[Real, Real]:
        along = np.linspace(-1, 1, 9)
        s, t = np.repeat([-1.0, 1.0], along.size), np.append(along, along[::-1])
        return self.position(np.full(s.size, panel), s, t)

    def outlines(self) -> list[tuple[Real, Real]]:
        turn = np.linspace(0, 2 * math.pi, 241)
        circles = [(radius * np.cos(turn), self.offset_m + radius * np.sin(turn)) for radius in self.radii_m]
        return circles + [self.position(np.full(2, p), np.array([-1.0, 1.0]), -1.0) for p in range(len(self))]

    def across_edges(self) -> tuple[Index, Real, Real]:
        panel, is_sideways = np.divmod(np.arange(2 * len(self)), 2)
        return panel, *self.position(panel, 1.001 * (1 - is_sideways), 1.001 * is_sideways)

    def screws(self, inset_m: float | None) -> Supports:
        panel, number = np.divmod(np.arange(4 * len(self)), 4)
        s, t = _CORNERS[number].T * (SCREW_REACH if inset_m is None else 1.0)
        if inset_m is not None:
            s = s * (1 - inset_m / self.half_depth_m[panel])
            rho = self.centre_radius_m[panel] + s * self.half_depth_m[panel]
            t = t * np.maximum(1 - inset_m / np.maximum(rho * self.half_angle_rad[panel], 1e-12), 0)
        return Supports(panel, number, *self.position(panel, s, t))

    def actuators(self) -> tuple[Supports, Mask]:
        circles, turns = [], []
        for circle in range(len(self.radii_m)):
            counts = self.counts[max(circle - 1, 0) : circle + 1]
            corners = np.unique(np.concatenate([np.arange(count) / count for count in counts]).round(12))
            corners = corners if self.radii_m[circle] else corners[:1]  # all meet at the centre
            circles.append(np.full(corners.size, circle))
            turns.append(corners)
        circle_of, angle = np.concatenate(circles), self.first_rad + 2 * math.pi * np.concatenate(turns)
        rho = np.array(self.radii_m)[circle_of]
        apart = np.abs((angle[:, None] - self.centre_angle_rad + math.pi) % (2 * math.pi) - math.pi)
        apart *= rho[:, None] > 0
        touches = np.isin(circle_of[:, None] - self.ring, (0, 1)) & (apart <= self.half_angle_rad + 1e-9)
        number = np.concatenate([np.arange(corners.size) for corners in turns])
        return Supports(circle_of, number, rho * np.cos(angle), self.offset_m + rho * np.sin(angle)), touches

    def _polar(self, x_m: Real, y_m: Real) -> tuple[Real, Real]:
        return np.hypot(x_m, y_m - self.offset_m), np.arctan2(y_m - self.offset_m, x_m)
