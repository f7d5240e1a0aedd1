"""A paraboloid's aperture field by geometrical optics: prime focus, offset, or behind a subreflector."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from apertura.engine._base import Real, wavenumber
from apertura.engine.models._apertures import Aperture
from apertura.engine.models._nodes import Outline, nodes
from apertura.engine.patterns._polarization import Polarization, jones
from apertura.engine.reflector._geometry import Dish, rim_cone


@dataclass(frozen=True)
class Paraboloid:
    """The aperture's centre lies `offset_m` along +y from the axis, and the feed looks at the middle of the rim's cone.

    A subreflector multiplies the focal length by `magnification`, which is negative for a Gregorian's inverted
    image. That gives the same aperture field as the equivalent feed at the prime focus.
    """

    outline: Outline
    focal_length_m: float
    offset_m: float = 0.0
    magnification: float = 1.0
    sight_m: tuple[float, float] = (0.0, 0.0)  # x and y of a source near by, when it is on the axis

    @property
    def equivalent_focal_m(self) -> float:
        return self.focal_length_m * abs(self.magnification)

    @property
    def cone_rad(self) -> tuple[float, float]:
        """The feed's tilt, and the rim's half-angle about it."""
        return rim_cone(self.outline.width_m / 2, self.offset_m, self.equivalent_focal_m)

    def path_from_subreflector(self, x_m: Real, y_m: Real, shift_m: float) -> Real:
        """What a subreflector's shift along +z adds to the path by points of the dish."""
        eccentricity = (self.magnification + 1) / (self.magnification - 1)
        dish = Dish(self.outline.width_m / 2, self.focal_length_m, eccentricity=eccentricity)
        return dish.feed_path(x_m, y_m, (0, 0, shift_m)) - dish.feed_path(x_m, y_m)


@dataclass(frozen=True)
class PointFeed:
    """A Huygens source or a dipole, times `level(cos(angle from its axis))`. `offset_m` is from its focus.

    A subreflector is moved by `subreflector_m` along +z.
    """

    level: Callable[[Real], Real]
    is_dipole: bool = False
    offset_m: tuple[float, float, float] = (0.0, 0.0, 0.0)
    subreflector_m: float = 0.0


def refocused(feed: PointFeed, dish: Paraboloid, refocus_m: float) -> PointFeed:
    """Return the feed with itself, or else the subreflector, moved `refocus_m` away from the dish."""
    if dish.magnification != 1:
        return replace(feed, subreflector_m=refocus_m)
    x, y, z = feed.offset_m
    return replace(feed, offset_m=(x, y, z + refocus_m))


def cosine_level(power: float) -> Callable[[Real], Real]:
    return lambda cos: np.maximum(cos, 0) ** power * (cos > 0)


def level_for_taper(dish: Paraboloid, edge: float) -> Callable[[Real], Real]:
    """Return the feed pattern, a power of cos(angle / 2), that gives the aperture the edge taper `edge`."""
    power = math.log(edge) / math.log(math.cos(dish.cone_rad[1] / 2) ** 2) - 1
    return lambda cos: ((1 + cos) / 2) ** power


def ray_spread(dish: Paraboloid, feed: PointFeed, range_m: float = math.inf) -> float:
    """How far from the axis a misplaced feed, or a source near by, sends the rays."""
    x, y, z = feed.offset_m
    defocus = abs(z) * math.sin(min(sum(map(abs, dish.cone_rad)), math.pi / 2))
    of_subreflector = abs(feed.subreflector_m) * (1 / dish.focal_length_m + 1 / dish.equivalent_focal_m)
    of_feed = (math.hypot(x, y) + defocus) / dish.equivalent_focal_m
    aside_m = math.dist((0, dish.offset_m), dish.sight_m) + dish.outline.width_m / 2
    return of_feed + of_subreflector + aside_m / range_m


def paraboloid_aperture(
    dish: Paraboloid,
    feed: PointFeed,
    polarization: Polarization,
    frequency_hz: float,
    reach: float,
    range_m: float = math.inf,
) -> Aperture:
    """Return the aperture field. Its far field is the pattern seen from `range_m` in front of the vertex."""
    k, focal_m, tilt = wavenumber(frequency_hz), dish.equivalent_focal_m, dish.cone_rad[0]
    at = nodes(dish.outline, k * (reach + ray_spread(dish, feed, range_m)))
    x, y = at[0], at[1] + dish.offset_m
    from_focus = np.array([x, y, (x * x + y * y) / (4 * focal_m) - focal_m])
    r = np.linalg.norm(from_focus, axis=0)
    ray, axis = from_focus / r, np.array([0, math.sin(tilt), -math.cos(tilt)])
    cos, along = axis @ ray, jones(polarization) @ np.array([[1, 0, 0], [0, math.cos(tilt), math.sin(tilt)]])
    incident = along[:, None] - (along @ ray) * (ray if feed.is_dipole else (ray + axis[:, None]) / (1 + cos))
    normal = np.array([[0], [0], [1]]) - ray
    reflected = incident - 2 * normal * (normal * incident).sum(axis=0) / (normal**2).sum(axis=0)
    # Behind a subreflector the feed faces the other way.
    sideways = math.copysign(1, dish.magnification)
    mirror = np.array([sideways, sideways, 1 if dish.magnification == 1 else -1])
    path = np.linalg.norm(from_focus - (mirror * feed.offset_m)[:, None], axis=0) - r
    aside = (x - dish.sight_m[0]) ** 2 + (y - dish.sight_m[1]) ** 2
    path += aside / (2 * (range_m - (x * x + y * y) / (4 * dish.focal_length_m)))
    if feed.subreflector_m:
        path += dish.path_from_subreflector(x, y, feed.subreflector_m)
    field = reflected[:2] * feed.level(cos) / r * np.exp(-1j * k * path)
    caught = float(np.maximum(at[2], 0) @ (np.abs(field) ** 2).sum(axis=0))
    return Aperture(dish.outline, at, field, frequency_hz, reach, min(caught / feed_power(feed), 1.0))


def feed_power(feed: PointFeed) -> float:
    """Return the power that the feed radiates. The steps are finest near its axis, for a narrow feed."""
    root = (np.arange(4000) + 0.5) / 4000
    cos, ring = np.cos(math.pi * root**2), np.sin(math.pi * root**2) * 2 * math.pi * root / root.size
    return float(2 * math.pi * ring @ (feed.level(cos) ** 2 * ((1 + cos**2) / 2 if feed.is_dipole else 1)))
