"""The square grid that a surface map lies on."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._geometry import Dish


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
    inside = dish.contains(x, y)
    return MapGrid(x, y, inside, inside & ~dish.struts.shadow(x, y), step_m / stride, stride)
