"""A panelled paraboloid by vector physical optics, summed directly over its displaced surface."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import Dish, Source
from apertura.engine.reflector._kernel import phasor
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._quadrature import quadrature

FeedModel: TypeAlias = Literal["cosine", "gaussian", "dipole"]

_BLOCK_PAIRS = 250_000  # small enough to stay in the cache


@dataclass(frozen=True)
class Feed:
    """Polarised along x. `edge_taper` is the aperture's amplitude at the rim over that on the axis.

    "cosine" is a power of cos(alpha / 2). A "dipole" has the taper that it has.
    """

    model: FeedModel = "cosine"
    edge_taper: float = 0.25
    offset_m: tuple[float, float, float] = (0.0, 0.0, 0.0)


class PanelledDish:
    """The currents on a dish whose panels are moved by `planes[panel, 3]`, for directions out to `reach`."""

    def __init__(
        self, dish: Dish, source: Source, layout: Layout, planes: Real, feed: Feed, reach: float
    ) -> None:
        self._source = source
        points = quadrature(dish, layout, source.k * (reach + _ray_spread(dish, source, feed)))
        x, y = points.x_m, points.y_m
        z = dish.depth(np.hypot(x, y)) + (planes[points.panel] * layout.shapes(points.panel, x, y)).sum(
            axis=1
        )
        ray = np.column_stack([x, y, z - dish.focal_length_m - dish.refocus_m]) - feed.offset_m
        distance = np.linalg.norm(ray, axis=1, keepdims=True)
        ray /= distance
        magnetic = np.cross(ray, _feed_field(feed, dish, ray)) * np.exp(-1j * source.k * distance) / distance
        # Not of unit length: it carries the ratio of the surface's area to its projection's.
        normal = np.column_stack([-x, -y, np.full(x.size, 2 * dish.focal_length_m)]) / (
            2 * dish.focal_length_m
        )
        self._currents = (2 * np.cross(normal, magnetic) * points.area_m2[:, None]).astype(np.complex64)
        self._positions = np.stack([x, y, z - dish.pivot_m])
        self._squares = (self._positions**2).sum(axis=0)

    def pattern(self, u: Real, v: Real) -> Complex:
        """The co-polar field (Ludwig 3) at the source's range, with its phase referred to the pivot."""
        w = np.sqrt(1 - u * u - v * v)
        co = np.column_stack([1 - u * u / (1 + w), -u * v / (1 + w), -u])
        directions, rows = np.column_stack([u, v, w]), max(1, _BLOCK_PAIRS // len(self._currents))
        fields = [self._waves(directions[i : i + rows]) @ self._currents for i in range(0, u.size, rows)]
        return np.asarray((np.concatenate(fields) * co).sum(axis=1))

    def _waves(self, directions: Real) -> Complex:
        along, source = directions @ self._positions, self._source
        if not source.range_m:
            return phasor(source.k * along)
        range_m = 1 / source.nearness(np.hypot(directions[:, :1], directions[:, 1:2]))
        distance = np.sqrt(self._squares + range_m * (range_m - 2 * along))
        spreading = (source.range_m[0] / distance).astype(np.float32)
        return np.asarray(phasor(source.k * (source.range_m[0] - distance)) * spreading)


def _ray_spread(dish: Dish, source: Source, feed: Feed) -> float:
    """How far from the axis the range and a misplaced feed send the reflected rays."""
    rho = np.linspace(0, dish.radius_m, 17)
    to_focus = dish.focal_length_m + dish.depth(rho)
    defocus = (dish.refocus_m + feed.offset_m[2]) * rho / to_focus**2
    sideways = math.hypot(*feed.offset_m[:2]) / dish.focal_length_m
    return float(np.abs(rho * source.nearness(np.zeros(())) - defocus).max()) + sideways


def _feed_field(feed: Feed, dish: Dish, ray: Real) -> Real:
    """The electric field along each ray from a feed that looks down -z."""
    along_x, cos = np.array([1.0, 0, 0]), -ray[:, 2:]
    if feed.model == "dipole":
        return np.asarray(along_x - ray * ray[:, :1])
    huygens = along_x - ray[:, :1] * (ray - [0, 0, 1]) / (1 + cos)
    rim = 2 * math.atan(dish.radius_m / (2 * dish.focal_length_m))
    # The longer way to the rim makes part of the taper; the feed makes the rest.
    own = math.log(feed.edge_taper / math.cos(rim / 2) ** 2)
    if feed.model == "gaussian":
        return np.asarray(huygens * np.exp(own * (np.arccos(np.minimum(cos, 1)) / rim) ** 2))
    return np.asarray(huygens * ((1 + cos) / 2) ** (own / math.log(math.cos(rim / 2) ** 2)))
