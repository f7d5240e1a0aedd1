"""How a caller describes a reflector and its panels, and the geometry that the methods make of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from apertura.engine.reflector._geometry import Dish, Source, Struts, nearest_range, subreflector_fault
from apertura.engine.reflector._layout import Layout


@dataclass(frozen=True, kw_only=True)
class Reflector:
    """A paraboloid that is fed at its focus, or by way of a subreflector.

    The vertex is the origin and the focus is on +z. Seen from the front, x points right and y up.

    - `blockage_diameter_m`: the shadow or hole in the middle.
    - `pivot_m`: z of the point where the mount's axes cross; negative is behind the vertex. The range to the
      source and the phase of a beam map refer to this point.
    - `refocus_m`: a known shift of the feed along +z, as is made to focus on a source near by. With a
      subreflector it is that mirror's shift, and the feed stays.
    - `subreflector`, `eccentricity`: "cassegrain" with more than 1, or "gregorian" with less. `focal_length_m`
      is still the main dish's.
    - `strut_count`, `strut_width_m`, `first_strut_rad`: straight radial shadows, evenly spaced. The angle
      runs anticlockwise from +x.

    >>> from apertura.engine.reflector import Reflector
    >>> dish = Reflector(diameter_m=3.0, focal_length_m=1.2, strut_count=4, strut_width_m=0.03)
    >>> round(dish.focal_length_m / dish.diameter_m, 2)
    0.4
    """

    diameter_m: float
    focal_length_m: float
    blockage_diameter_m: float = 0.0
    pivot_m: float = 0.0
    refocus_m: float = 0.0
    strut_count: int = 0
    strut_width_m: float = 0.0
    first_strut_rad: float = 0.0
    subreflector: Literal["cassegrain", "gregorian"] | None = None
    eccentricity: float | None = None

    def __post_init__(self) -> None:
        require_positive(diameter_m=self.diameter_m, focal_length_m=self.focal_length_m)
        if not 0 <= self.blockage_diameter_m < self.diameter_m:
            raise ValueError("blockage_diameter_m must be zero or more, and less than diameter_m.")
        if self.strut_count or self.strut_width_m:
            require_positive(strut_count=self.strut_count, strut_width_m=self.strut_width_m)
        if fault := subreflector_fault(self.subreflector, self.eccentricity):
            raise ValueError(f"The reflector {fault}.")


@dataclass(frozen=True, kw_only=True)
class RingPanels:
    """Panels that lie in rings around the axis of a reflector.

    `radii_m` lists the inner edge of each ring, and then the rim. Nothing reflects inside the first radius.
    `counts` is the number of panels in each ring. The first panel of every ring starts at `first_rad`,
    anticlockwise from +x as seen from the front.

    Arrays with one entry for each panel run ring by ring from the inside, and anticlockwise within a ring.

    >>> from apertura.engine.reflector import RingPanels
    >>> panels = RingPanels(radii_m=[0.2, 0.85, 1.5], counts=[6, 12])
    >>> sum(panels.counts)  # entries 0 to 5 are the inner ring, and 6 to 17 the outer
    18
    """

    radii_m: Sequence[float]
    counts: Sequence[int]
    first_rad: float = 0.0

    def __post_init__(self) -> None:
        if len(self.counts) == 0 or any(count < 1 or count != int(count) for count in self.counts):
            raise ValueError("counts must give each ring a whole number of panels, one or more.")
        if len(self.radii_m) != len(self.counts) + 1:
            raise ValueError("radii_m must list the inner edge of each ring in counts, and then the rim.")
        if not (self.radii_m[0] >= 0 and (np.diff(self.radii_m) > 0).all()):
            raise ValueError("radii_m must rise, from zero or more.")


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} is {value:g}. It must be a finite number above zero.")


def dish_and_layout(reflector: Reflector, panels: RingPanels | None) -> tuple[Dish, Layout | None]:
    """Return the geometry that the methods use. Raises ValueError if the panels do not end at the rim."""
    radius_m, hole_m, layout = reflector.diameter_m / 2, reflector.blockage_diameter_m / 2, None
    if panels:
        if not math.isclose(panels.radii_m[-1], radius_m, rel_tol=1e-3):
            raise ValueError(f"radii_m ends at {panels.radii_m[-1]:g} m, but the rim is at {radius_m:g} m.")
        radii_m = (*map(float, panels.radii_m[:-1]), radius_m)
        layout = Layout(radii_m, tuple(map(int, panels.counts)), panels.first_rad)
        hole_m = max(hole_m, radii_m[0])
    struts = Struts(reflector.strut_count, reflector.strut_width_m, reflector.first_strut_rad)
    dish = Dish(
        radius_m,
        reflector.focal_length_m,
        hole_m,
        reflector.pivot_m,
        reflector.refocus_m,
        struts,
        reflector.eccentricity,
    )
    return dish, layout


def source_at(dish: Dish, frequency_hz: float, range_m: float) -> Source:
    """Return the source at this range, which may be infinite. Raises ValueError if it is too near."""
    require_positive(frequency_hz=frequency_hz)
    source = Source(frequency_hz, () if range_m == math.inf else (range_m,))
    nearest_m = nearest_range(dish, source)
    if not range_m >= nearest_m:
        raise ValueError(
            f"range_m is {range_m:g}, inside the reactive zone, which ends at {nearest_m:.3g} m."
        )
    return source
