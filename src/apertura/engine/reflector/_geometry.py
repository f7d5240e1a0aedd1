"""A paraboloid, the source that it is measured on, and the grid that it is mapped on."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Mask, Real, wavelength, wavenumber

Subreflector: TypeAlias = Literal["cassegrain", "gregorian"]
Shift: TypeAlias = Real | tuple[float, float, float]
NO_SHIFT = (0.0, 0.0, 0.0)

_ECCENTRICITIES = {"cassegrain": (1.01, 100), "gregorian": (0.01, 0.99)}


@dataclass(frozen=True)
class Struts:
    """Straight radial shadows, evenly spaced."""

    count: int = 0
    width_m: float = 0.0
    first_rad: float = 0.0

    def angles(self) -> Real:
        return self.first_rad + 2 * math.pi * np.arange(self.count, dtype=float) / max(self.count, 1)

    def shadow(self, x_m: Real, y_m: Real) -> Mask:
        hidden = np.zeros(np.broadcast(x_m, y_m).shape, bool)
        for angle in self.angles():
            cos, sin = math.cos(angle), math.sin(angle)
            hidden |= (x_m * cos + y_m * sin > 0) & (np.abs(y_m * cos - x_m * sin) < self.width_m / 2)
        return hidden


@dataclass(frozen=True)
class Dish:
    """The vertex is at the origin and the focus on +z. The rim's centre lies at y = `offset_m`.

    The mount's axes cross at z = `pivot_m`, and at x and y of `pivot_aside_m`.

    A subreflector has an `eccentricity`: above 1 for a Cassegrain, and below 1 for a Gregorian. `refocus_m` and
    every `shift_m` move that subreflector, with the feed fixed. With no subreflector they move the feed.
    """

    radius_m: float
    focal_length_m: float
    blockage_radius_m: float = 0.0
    pivot_m: float = 0.0
    refocus_m: float = 0.0
    struts: Struts = Struts()
    eccentricity: float | None = None
    offset_m: float = 0.0
    pivot_aside_m: tuple[float, float] = (0.0, 0.0)

    @property
    def is_centred(self) -> bool:
        """Whether the rim and the pivot both lie about the paraboloid's axis."""
        return not (self.offset_m or any(self.pivot_aside_m))

    @property
    def cone_rad(self) -> tuple[float, float]:
        """The cone from the prime focus to the rim: its tilt from -z towards +y, and its half-angle."""
        return rim_cone(self.radius_m, self.offset_m, self.focal_length_m)

    def from_centre(self, x_m: Real, y_m: Real) -> Real:
        """The distance from the rim's centre, seen along z."""
        return radius(x_m, y_m - self.offset_m)

    def on_disc(self, x_m: Real, y_m: Real) -> tuple[Real, Real]:
        """x and y from the rim's centre, in units of its radius."""
        return x_m / self.radius_m, (y_m - self.offset_m) / self.radius_m

    def circles(self, radii_m: Real, count: int) -> tuple[Real, Real]:
        """x and y, [radius, count], of points evenly round the rim's centre, from +x."""
        points = np.outer(radii_m, np.exp(2j * np.pi * np.arange(count) / count))
        return points.real, points.imag + self.offset_m

    def is_inside(self, x_m: Real, y_m: Real) -> Mask:
        rho = self.from_centre(x_m, y_m)
        return (rho >= self.blockage_radius_m) & (rho <= self.radius_m)

    def is_lit(self, x_m: Real, y_m: Real) -> Mask:
        return self.is_inside(x_m, y_m) & ~self.struts.shadow(x_m, y_m - self.offset_m)

    @property
    def subreflector(self) -> Subreflector | None:
        if self.eccentricity is None:
            return None
        return "cassegrain" if self.eccentricity > 1 else "gregorian"

    @property
    def moving_part(self) -> str:
        """What is moved to focus the dish."""
        return "subreflector" if self.subreflector else "feed"

    @property
    def magnification(self) -> float:
        """Negative for a Gregorian, whose rays cross the axis."""
        return (self.eccentricity + 1) / (self.eccentricity - 1) if self.eccentricity else 1.0

    def from_focus(
        self, x_m: Real, y_m: Real, shift_m: Shift = NO_SHIFT, axial_m: Real | float = 0.0
    ) -> Real:
        """[..., 3]: from the shifted prime focus to points of the dish, which lie `axial_m` above their place."""
        z_m = self.depth(radius(x_m, y_m)) + axial_m - self.focal_length_m - self.refocus_m
        # Each component stays in one piece of memory, which makes sums over the three much faster.
        return np.moveaxis(np.stack([x_m - shift_m[0], y_m - shift_m[1], z_m - shift_m[2]]), 0, -1)

    def feed_path(self, x_m: Real, y_m: Real, shift_m: Shift = NO_SHIFT, axial_m: Real | float = 0.0) -> Real:
        """The path from the feed to points of the dish, with `refocus_m` and `shift_m`, apart from a constant.

        A subreflector carries the prime focus along, which is taken exactly. It also leaves the feed behind,
        which is taken to first order: the rest depends on the subreflector's size, and is far smaller.
        """
        ray = self.from_focus(x_m, y_m, shift_m, axial_m)
        distance = np.linalg.norm(ray, axis=-1)
        if not self.subreflector:
            return np.asarray(distance)
        moved = np.add(shift_m, (0, 0, self.refocus_m))
        return np.asarray(distance + self.leaving_feed(ray) @ moved)

    def shift_modes(self, x_m: Real, y_m: Real, shift_m: Shift = NO_SHIFT) -> Real:
        """[..., 3]: how much shorter `feed_path` gets for each unit of a further shift along x, y and z."""
        ray = self.from_focus(x_m, y_m, shift_m)
        ray /= np.linalg.norm(ray, axis=-1, keepdims=True)
        return ray - self.leaving_feed(ray) if self.subreflector else ray

    def leaving_feed(self, ray: Real) -> Real:
        """[..., 3]: the direction in which a ray leaves the feed, if the subreflector is to send it along `ray`.

        Their angles from the axis obey tan(beta / 2) = tan(alpha / 2) / magnification.
        """
        half = (
            ray[..., :2] / (np.linalg.norm(ray, axis=-1, keepdims=True) - ray[..., 2:]) / self.magnification
        )
        squared = (half**2).sum(axis=-1, keepdims=True)
        return np.asarray(np.concatenate([2 * half, 1 - squared], axis=-1) / (1 + squared))

    def depth(self, rho_m: Real) -> Real:
        return rho_m**2 / (4 * self.focal_length_m)

    def path_per_axial(self, rho_m: Real) -> Real:
        """1 + cos(alpha): how much shorter the path gets for each unit that the surface moves along +z."""
        return np.asarray(2 / (1 + (rho_m / (2 * self.focal_length_m)) ** 2))

    def normal_per_axial(self, rho_m: Real) -> Real:
        """cos(alpha / 2)."""
        return np.sqrt(self.path_per_axial(rho_m) / 2)

    @property
    def area_m2(self) -> float:
        return math.pi * (self.radius_m**2 - self.blockage_radius_m**2)


def radius(x: Real, y: Real) -> Real:
    """As numpy's hypot, which is several times slower because it guards against overflow."""
    return np.asarray(np.sqrt(x * x + y * y))


def pivot_xyz(pivot_m: float | tuple[float, ...]) -> tuple[float, float, float]:
    """Return x, y and z of a pivot that may be given by its z alone."""
    x_m, y_m, z_m = np.append([0.0, 0.0], pivot_m)[-3:].tolist()
    return x_m, y_m, z_m


def rim_cone(radius_m: float, offset_m: float, focal_length_m: float) -> tuple[float, float]:
    """Return the tilt and the half-angle of the cone from a paraboloid's focus to a round rim."""
    low, high = (2 * math.atan((offset_m + side * radius_m) / (2 * focal_length_m)) for side in (-1, 1))
    return (high + low) / 2, (high - low) / 2


def subreflector_fault(subreflector: str | None, eccentricity: float | None) -> str | None:
    """Say why there can be no such subreflector, as the rest of a sentence. None if there can."""
    if subreflector is None and eccentricity is None:
        return None
    if subreflector is None or eccentricity is None:
        return "needs subreflector and eccentricity together. Add the other"
    if subreflector not in _ECCENTRICITIES:
        return f'has the subreflector {subreflector!r}. Give "cassegrain" or "gregorian"'
    low, high = _ECCENTRICITIES[subreflector]
    if not low <= eccentricity <= high:
        return f"has an eccentricity that no {subreflector} has. Give one from {low} to {high}"
    return None


@dataclass(frozen=True)
class Source:
    """`range_m` is from the pivot, at each of the rising angles `theta_rad`; with none, the far field."""

    frequency_hz: float
    range_m: tuple[float, ...] = ()
    theta_rad: tuple[float, ...] = (0.0,)

    @property
    def wavelength_m(self) -> float:
        return wavelength(self.frequency_hz)

    @property
    def k(self) -> float:
        return wavenumber(self.frequency_hz)

    def nearness(self, sin_theta: Real) -> Real:
        """1 / range, which is zero in the far field."""
        if not self.range_m:
            return np.zeros(np.shape(sin_theta))
        return np.asarray(1 / np.interp(np.arcsin(sin_theta), self.theta_rad, self.range_m))


def nearest_range(dish: Dish, source: Source) -> float:
    """The range from the pivot at which the reactive zone ends. Its depth is (D / 2) (D / wavelength)^(1/3)."""
    return dish.radius_m * math.cbrt(2 * dish.radius_m / source.wavelength_m) + max(-dish.pivot_m, 0)


def seen_from_dish(
    azimuth_rad: Real, elevation_rad: Real, source_rad: tuple[float, float] | tuple[Real, Real]
) -> tuple[Real, Real, Real]:
    """u, v and w of a source at (azimuth, elevation), for a dish that points as given."""
    turn, source_elevation = azimuth_rad - source_rad[0], source_rad[1]
    cos, sin = np.cos(source_elevation), np.sin(source_elevation)
    u = cos * np.sin(turn)
    v = np.cos(elevation_rad) * sin - np.sin(elevation_rad) * cos * np.cos(turn)
    return u, v, np.sin(elevation_rad) * sin + np.cos(elevation_rad) * cos * np.cos(turn)


@dataclass(frozen=True)
class MapGrid:
    """[y, x], about the rim's centre. Every `stride`-th point belongs to the map that was asked for."""

    x_m: Real
    y_m: Real
    inside: Mask
    lit: Mask
    step_m: float
    stride: int

    def rim_power(self, field: Complex) -> float:
        """Return the mean power of `field[y, x]` just inside the rim, over its mean on the whole dish."""
        rho, power = radius(self.x_m, self.y_m - self.y_m.mean())[self.lit], np.abs(field[self.lit]) ** 2
        return float(power[rho > 0.93 * rho.max()].mean() / power.mean())


def map_grid(dish: Dish, step_m: float, resolution_m: float) -> MapGrid:
    """A coarse step is divided, since unwrapping needs two points to each resolution cell."""
    stride = math.ceil(step_m / (resolution_m / 2) - 1e-9)
    half = math.ceil(dish.radius_m / step_m - 1e-9) * stride
    axis = np.arange(-half, half + 1) * (step_m / stride)
    x, y = np.meshgrid(axis, axis + dish.offset_m)
    return MapGrid(x, y, dish.is_inside(x, y), dish.is_lit(x, y), step_m / stride, stride)
