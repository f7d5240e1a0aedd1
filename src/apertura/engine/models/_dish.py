"""A panelled paraboloid by vector physical optics, summed directly over its displaced surface."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import NO_SHIFT, Dish, Source
from apertura.engine.reflector._kernel import phasor
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._quadrature import quadrature

FeedModel: TypeAlias = Literal["cosine", "gaussian", "dipole"]

_BLOCK_PAIRS = 250_000  # small enough to stay in the cache


@dataclass(frozen=True)
class Feed:
    """Polarised along x. `edge_taper` is the aperture's amplitude at the rim over that on the axis.

    "cosine" is a power of cos(alpha / 2). A "dipole" ignores `edge_taper`. `phase` gives what the feed adds to a
    spherical wave, in radians, towards points x, y of the dish. `offset_m` is from the feed's own focus.
    A subreflector lies `subreflector_offset_m` from its place.
    """

    model: FeedModel = "cosine"
    edge_taper: float = 0.25
    offset_m: tuple[float, float, float] = (0.0, 0.0, 0.0)
    phase: Callable[[Real, Real], Real] | None = None
    subreflector_offset_m: tuple[float, float, float] = NO_SHIFT


@dataclass(frozen=True)
class Sag:
    """Axial displacements at the rim, in the direction `angle_rad`: r^2 cos(2 phi), and (3 r^3 - 2 r) cos(phi)."""

    astigmatism_m: float = 0.0
    coma_m: float = 0.0
    angle_rad: float = 0.0

    def axial(self, x: Real, y: Real) -> Real:
        """`x` and `y` are in units of the dish's radius."""
        turned = (x + 1j * y) * np.exp(-1j * self.angle_rad)
        coma = (3 * np.abs(turned) ** 2 - 2) * turned.real
        return np.asarray(self.astigmatism_m * (turned**2).real + self.coma_m * coma)

    @property
    def steepest(self) -> float:
        """The largest slope, times the radius."""
        return 2 * abs(self.astigmatism_m) + 7 * abs(self.coma_m)


_NO_SAG = Sag()


class PanelledDish:
    """The currents on a dish whose panels are moved by `planes[panel, 3]`, for directions out to `reach`.

    Each strut scatters `strut_scatter` times the field that its shadow takes away, a quarter turn ahead in phase.
    """

    def __init__(
        self,
        dish: Dish,
        source: Source,
        layout: Layout,
        planes: Real,
        feed: Feed,
        reach: float,
        sag: Sag = _NO_SAG,
        strut_scatter: float = 0.0,
    ) -> None:
        self._source = source
        spread = spread_of_rays(dish, float(source.nearness(np.zeros(()))), feed)
        rate = source.k * (reach + spread + 2 * sag.steepest / dish.radius_m)
        points = quadrature(dish, layout, rate)
        x, y, area = points.x_m, points.y_m, points.area_m2.astype(complex)
        moved = (planes[points.panel] * layout.shapes(points.panel, x, y)).sum(axis=1)
        if strut_scatter and dish.struts.count:
            on_x, on_y, shadows = _along_struts(dish, rate)
            x, y, moved = np.append(x, on_x), np.append(y, on_y), np.pad(moved, (0, on_x.size))
            area = np.append(area, 1j * strut_scatter * shadows)
        moved = moved + sag.axial(*dish.on_disc(x, y))
        z = dish.depth(np.hypot(x, y)) + moved
        if feed.phase:
            area = area * np.exp(1j * feed.phase(x, y))
        ray, path = _incident(dish, feed, x, y, moved)
        distance = np.linalg.norm(ray, axis=1, keepdims=True)
        ray /= distance
        magnetic = (
            np.cross(ray, _feed_field(feed, dish, ray)) * np.exp(-1j * source.k * path[:, None]) / distance
        )
        # Not of unit length: it carries the ratio of the surface's area to its projection's.
        normal = np.column_stack([-x, -y, np.full(x.size, 2 * dish.focal_length_m)])
        normal /= 2 * dish.focal_length_m
        self._currents = (2 * np.cross(normal, magnetic) * area[:, None]).astype(np.complex64)
        self._positions = np.stack([x, y, z]) - np.array([*dish.pivot_aside_m, dish.pivot_m])[:, None]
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


def _along_struts(dish: Dish, rate_rad_m: float) -> tuple[Real, Real, Real]:
    """x, y and the shadow's area for points along the middle of each strut."""
    length = dish.radius_m - dish.blockage_radius_m
    count = math.ceil(2 * rate_rad_m * length) + 8
    rho = dish.blockage_radius_m + length * (np.arange(count) + 0.5) / count
    places = np.outer(np.exp(1j * dish.struts.angles()), rho).ravel()
    return places.real, places.imag, np.full(places.size, dish.struts.width_m * length / count)


def _incident(dish: Dish, feed: Feed, x_m: Real, y_m: Real, axial_m: Real) -> tuple[Real, Real]:
    """The rays [point, 3] from the prime focus to points of the dish, and their whole path from the feed."""
    shift = feed.subreflector_offset_m if dish.subreflector else feed.offset_m
    ray, path = dish.from_focus(x_m, y_m, shift, axial_m), dish.feed_path(x_m, y_m, shift, axial_m)
    return ray, path - dish.leaving_feed(ray) @ feed.offset_m if dish.subreflector else path


def spread_of_rays(dish: Dish, source_nearness: float, feed: Feed) -> float:
    """Return how far from the axis, as a sine, the reflected rays go. `source_nearness` is 1 / range."""
    x_m, y_m = dish.circles(np.linspace(0, dish.radius_m, 17), 24)
    places, step_m = (x_m + 1j * y_m).ravel(), 1e-4 * dish.radius_m

    def path(at: Complex) -> Real:
        to_source = np.abs(at - complex(*dish.pivot_aside_m)) ** 2 * source_nearness / 2 - dish.depth(
            np.abs(at)
        )
        return np.asarray(_incident(dish, feed, at.real, at.imag, np.zeros(at.size))[1] + to_source)

    slopes = (path(places + step) - path(places - step) for step in (step_m, 1j * step_m))
    return float(np.hypot(*slopes).max() / (2 * step_m))


def _feed_field(feed: Feed, dish: Dish, ray: Real) -> Real:
    """The electric field along each ray from a feed that looks at the middle of the rim's cone."""
    tilt, rim = dish.cone_rad
    turn = np.array([[1, 0, 0], [0, math.cos(tilt), math.sin(tilt)], [0, -math.sin(tilt), math.cos(tilt)]])
    return np.asarray(_looking_down(feed, rim, ray @ turn.T) @ turn)


def _looking_down(feed: Feed, rim: float, ray: Real) -> Real:
    """The same for a feed that looks down -z, and sees the rim at the angle `rim`."""
    along_x, cos = np.array([1.0, 0, 0]), -ray[:, 2:]
    if feed.model == "dipole":
        return np.asarray(along_x - ray * ray[:, :1])
    huygens = along_x - ray[:, :1] * (ray - [0, 0, 1]) / (1 + cos)
    # The longer way to the rim makes part of the taper; the feed makes the rest.
    own = math.log(feed.edge_taper / math.cos(rim / 2) ** 2)
    if feed.model == "gaussian":
        return np.asarray(huygens * np.exp(own * (np.arccos(np.minimum(cos, 1)) / rim) ** 2))
    return np.asarray(huygens * ((1 + cos) / 2) ** (own / math.log(math.cos(rim / 2) ** 2)))
