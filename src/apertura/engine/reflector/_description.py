"""How a caller describes a reflector and its panels, and the geometry that the methods make of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine.reflector._geometry import (
    Dish,
    Source,
    Struts,
    nearest_range,
    pivot_xyz,
    subreflector_fault,
)
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._outline_faults import outline_fault
from apertura.engine.reflector._polygons import layout_from_rows
from apertura.engine.reflector._rings import RingLayout


@dataclass(frozen=True, kw_only=True)
class Reflector:
    """A paraboloid that is fed at its focus, or by way of a subreflector.

    The vertex is the origin and the focus is on +z. Seen from the front, x points right and y up.

    - `blockage_diameter_m`: the shadow or hole in the middle.
    - `pivot_m`: z of the point where the mount's axes cross; negative is behind the vertex. It may also
      be (x, y, z). The range to the source and the phase of a beam map refer to this point.
    - `offset_m`: how far the rim's centre lies along +y from the paraboloid's axis. `diameter_m` is the rim's,
      seen along z. An offset dish has no blockage and no struts.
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
    pivot_m: float | tuple[float, float, float] = 0.0
    refocus_m: float = 0.0
    strut_count: int = 0
    strut_width_m: float = 0.0
    first_strut_rad: float = 0.0
    subreflector: Literal["cassegrain", "gregorian"] | None = None
    eccentricity: float | None = None
    offset_m: float = 0.0

    def __post_init__(self) -> None:
        require_positive(diameter_m=self.diameter_m, focal_length_m=self.focal_length_m)
        if not 0 <= self.blockage_diameter_m < self.diameter_m:
            raise ValueError("blockage_diameter_m must be zero or more, and less than diameter_m.")
        if self.strut_count or self.strut_width_m:
            require_positive(strut_count=self.strut_count, strut_width_m=self.strut_width_m)
        if np.shape(self.pivot_m) not in ((), (3,)):
            raise ValueError("pivot_m must be z, or (x, y, z).")
        if self.offset_m:
            require_positive(offset_m=self.offset_m)
            if self.blockage_diameter_m or self.strut_count:
                raise ValueError("A dish with offset_m takes no blockage_diameter_m and no struts.")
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


@dataclass(frozen=True, kw_only=True)
class PolygonPanels:
    """Panels of any outline.

    `corners_m` lists the panels. Each is a list of its corners (x, y), in order round it, seen from the front and
    counted from the paraboloid's vertex. The rim cuts a panel that overhangs it, and nothing reflects where there
    is no panel.

    Arrays with one entry for each panel are in this order. A panel's centre is the mean of its corners. Its two tilts
    run outwards and anticlockwise about the rim's centre, each to the corner that lies farthest along that line.

    >>> from apertura.engine.reflector import PolygonPanels
    >>> square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    >>> panels = PolygonPanels(corners_m=[[(x - i, y - j) for x, y in square] for i in (0, 1) for j in (0, 1)])
    >>> len(panels.corners_m)
    4
    """

    corners_m: Sequence[ArrayLike]

    def __post_init__(self) -> None:
        panels = [np.asarray(corners, float) for corners in self.corners_m]
        if not (
            panels
            and all(each.size and each.shape[1:] == (2,) and np.isfinite(each).all() for each in panels)
        ):
            raise ValueError("corners_m must list the panels, each as a list of finite (x, y).")


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} is {value:g}. It must be a finite number above zero.")


def dish_and_layout(
    reflector: Reflector, panels: RingPanels | PolygonPanels | None
) -> tuple[Dish, Layout | None]:
    """Return the geometry that the methods use. Raises ValueError if the panels do not fit the dish."""
    x_m, y_m, z_m = pivot_xyz(reflector.pivot_m)
    dish = Dish(
        reflector.diameter_m / 2,
        reflector.focal_length_m,
        reflector.blockage_diameter_m / 2,
        z_m,
        reflector.refocus_m,
        Struts(reflector.strut_count, reflector.strut_width_m, reflector.first_strut_rad),
        reflector.eccentricity,
        reflector.offset_m,
        (x_m, y_m),
    )
    if isinstance(panels, PolygonPanels):
        return dish, _polygons(dish, panels)
    if panels is None:
        return dish, None
    if dish.offset_m:
        raise ValueError("An offset dish takes PolygonPanels, since its rings could lie about either centre.")
    if not math.isclose(panels.radii_m[-1], dish.radius_m, rel_tol=1e-3):
        raise ValueError(f"radii_m ends at {panels.radii_m[-1]:g} m, but the rim is at {dish.radius_m:g} m.")
    radii_m = (*map(float, panels.radii_m[:-1]), dish.radius_m)
    layout = RingLayout(radii_m, tuple(map(int, panels.counts)), panels.first_rad)
    return replace(dish, blockage_radius_m=max(dish.blockage_radius_m, radii_m[0])), layout


def _polygons(dish: Dish, panels: PolygonPanels) -> Layout:
    rows = [
        (1, number, *corner) for number, each in enumerate(panels.corners_m, 1) for corner in np.asarray(each)
    ]
    layout = layout_from_rows(np.array(rows, float), dish.radius_m, dish.offset_m)
    if fault := outline_fault(layout, dish, lambda panel: f"entry {panel}"):
        raise ValueError(f"corners_m: {fault}")
    return layout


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
