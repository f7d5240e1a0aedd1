"""A paraboloid, the source that it is measured on, and the grid that it is mapped on."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Mask, Real, wavelength, wavenumber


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
    """The vertex is at the origin and the focus on +z. The axes cross at z = `pivot_m`."""

    radius_m: float
    focal_length_m: float
    blockage_radius_m: float = 0.0
    pivot_m: float = 0.0
    refocus_m: float = 0.0
    struts: Struts = Struts()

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
    azimuth_rad: Real, elevation_rad: Real, source_rad: tuple[float, float]
) -> tuple[Real, Real, Real]:
    """u, v and w of a source at (azimuth, elevation), for a dish that points as given."""
    turn, source_elevation = azimuth_rad - source_rad[0], source_rad[1]
    cos, sin = math.cos(source_elevation), math.sin(source_elevation)
    u = cos * np.sin(turn)
    v = np.cos(elevation_rad) * sin - np.sin(elevation_rad) * cos * np.cos(turn)
    return u, v, np.sin(elevation_rad) * sin + np.cos(elevation_rad) * cos * np.cos(turn)


@dataclass(frozen=True)
class MapGrid:
    """[y, x], centred on the axis. Every `stride`-th point belongs to the map that was asked for."""

    x_m: Real
    y_m: Real
    inside: Mask
    lit: Mask
    step_m: float
    stride: int

    def rim_power(self, field: Complex) -> float:
        """Return the mean power of `field[y, x]` just inside the rim, over its mean on the whole dish."""
        rho, power = np.hypot(self.x_m, self.y_m)[self.lit], np.abs(field[self.lit]) ** 2
        return float(power[rho > 0.93 * rho.max()].mean() / power.mean())


def map_grid(dish: Dish, step_m: float, resolution_m: float) -> MapGrid:
    """A coarse step is divided, since unwrapping needs two points to each resolution cell."""
    stride = math.ceil(step_m / (resolution_m / 2) - 1e-9)
    half = math.ceil(dish.radius_m / step_m - 1e-9) * stride
    axis = np.arange(-half, half + 1) * (step_m / stride)
    x, y = np.meshgrid(axis, axis)
    rho = np.hypot(x, y)
    inside = (rho >= dish.blockage_radius_m) & (rho <= dish.radius_m)
    return MapGrid(x, y, inside, inside & ~dish.struts.shadow(x, y), step_m / stride, stride)
