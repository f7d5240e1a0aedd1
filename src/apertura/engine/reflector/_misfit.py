"""Where on the dish the fitted panels fail to explain the data, which tells the likely cause."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Mask
from apertura.engine.reflector._geometry import Dish, MapGrid

Place: TypeAlias = Literal["struts", "rim", "panels"]

_NOTABLE = 1.7  # times the noise
_SLIGHT = 0.02  # of the field
_STANDS_OUT = 1.5


@dataclass(frozen=True)
class Misfit:
    """`times_noise` is its rms at that place, over the rms that noise leaves there."""

    place: Place
    times_noise: float


def locate_misfit(
    dish: Dish, grid: MapGrid, resolution_m: float, field: Complex, left: Complex, noise: Complex
) -> Misfit | None:
    """`left` is what the fit leaves of the aperture `field`, and `noise` one draw of noise. All are [y, x]."""
    wider = replace(dish.struts, width_m=dish.struts.width_m + 2 * resolution_m)
    struts = grid.inside & wider.shadow(grid.x_m, grid.y_m - dish.offset_m)
    rim = grid.inside & ~struts & (dish.from_centre(grid.x_m, grid.y_m) > dish.radius_m - resolution_m)
    zones: dict[Place, Mask] = {"panels": grid.inside & ~struts & ~rim, "struts": struts, "rim": rim}
    ratios, is_notable = dict[Place, float](), False
    for place, zone in zones.items():
        if zone.any():
            of_left, of_noise, of_field = (np.linalg.norm(each[zone]) for each in (left, noise, field))
            ratios[place] = float(of_left / of_noise)
            is_notable |= bool(ratios[place] > _NOTABLE and of_left > _SLIGHT * of_field)
    if not is_notable:
        return None
    worst = max(ratios, key=lambda place: ratios[place])
    place = worst if ratios[worst] > _STANDS_OUT * ratios.get("panels", 0) else "panels"
    return Misfit(place, ratios[place])
