"""The manifest's [dish]: the reflector, its panels and their screws."""

import math
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, PrivateAttr, model_validator

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Count,
    FileName,
    NotNegative,
    Number,
    Numeric,
    Section,
    as_tuple,
    one_or_several,
)
from apertura.engine.reflector._geometry import subreflector_fault
from apertura.engine.reflector._polygons import PolygonLayout

_RING_TOLERANCE = 0.01  # of the dish's radius

Size = Annotated[float, Numeric, Field(ge=0.01, le=1000)]
Displacement = Annotated[float, Numeric, Field(ge=-1000, le=1000)]


class StrutKeys(Section):
    count: Annotated[int, Numeric, Field(ge=0, le=16)]
    width_m: NotNegative
    first_deg: Number = 0.0


class Screws(Section):
    pitch_mm: Annotated[float, Numeric, Field(ge=0.001, le=1000)] | None = None
    along: Annotated[Literal["axis", "normal"], AnyCase] = "axis"
    inset_mm: NotNegative | None = None
    smallest_move_mm: NotNegative | None = None


class DishKeys(Section):
    diameter_m: Size
    focal_length_m: Size
    subreflector: Annotated[Literal["cassegrain", "gregorian"] | None, AnyCase] = None
    eccentricity: Annotated[float, Numeric, Field(ge=0.01, le=100)] | None = None
    blockage_diameter_m: NotNegative | None = None
    offset_m: Annotated[float, Numeric, Field(ge=0, le=1000)] = 0.0
    pivot_m: Annotated[Displacement | tuple[Displacement, ...], one_or_several(Displacement)] = 0.0
    refocus_mm: Annotated[Number | tuple[Number, ...], one_or_several(Number)] = 0.0
    ring_radii_m: tuple[NotNegative, ...] = ()
    panels_per_ring: Annotated[tuple[Count, ...], AsList] = ()
    first_panel_deg: Number = 0.0
    panels_file: FileName | None = None
    struts: StrutKeys | None = None
    feed_file: FileName | None = None
    screws: Screws = Field(default_factory=Screws)

    _outlines: PolygonLayout | None = PrivateAttr(default=None)  # from panels_file, once that is read

    @property
    def focus_positions_mm(self) -> tuple[float, ...]:
        """The known shift of each map."""
        return as_tuple(self.refocus_mm)

    @property
    def blockage_radius_m(self) -> float:
        if self.blockage_diameter_m is None:
            return self.ring_radii_m[0] if self.ring_radii_m else 0.0
        return self.blockage_diameter_m / 2

    @model_validator(mode="after")
    def _is_a_dish(self) -> "DishKeys":
        diameter, struts = self.diameter_m, self.struts
        if len(as_tuple(self.pivot_m)) not in (1, 3):
            raise ValueError("has a pivot_m that is neither z nor [x, y, z]. Give one number or three")
        if self.panels_file and (self.ring_radii_m or self.panels_per_ring or self.first_panel_deg):
            raise ValueError(
                "has both panels_file and rings. Remove the file, or ring_radii_m, panels_per_ring and first_panel_deg"
            )
        if self.offset_m:
            self._check_offset()
        if self.ring_radii_m or self.panels_per_ring:
            self._check_rings()
        if fault := subreflector_fault(self.subreflector, self.eccentricity):
            raise ValueError(fault)
        if not 0.1 <= self.focal_length_m / diameter <= 20:
            raise ValueError(
                f"has f/D = {self.focal_length_m / diameter:.3g}, outside 0.1 to 20. Check focal_length_m "
                "and diameter_m"
            )
        if self.blockage_radius_m > 0.4 * diameter:
            raise ValueError("has a blockage that hides most of it. Check blockage_diameter_m")
        if struts and struts.count * struts.width_m > diameter / 2:
            raise ValueError("has struts that hide most of it. Check struts.width_m")
        if max(map(abs, self.focus_positions_mm)) > 250 * self.focal_length_m:
            raise ValueError("has refocus_mm above a quarter of the focal length. Check it")
        return self

    def _check_offset(self) -> None:
        if self.ring_radii_m or self.panels_per_ring:
            raise ValueError(
                "has offset_m and rings, which could lie about the vertex or about the rim's centre. List the "
                "panels' corners in panels_file instead"
            )
        if self.blockage_diameter_m or (self.struts and self.struts.count and self.struts.width_m):
            raise ValueError(
                "has offset_m, and the shadows of an offset dish are not modelled. Remove blockage_diameter_m and "
                "struts; what is dark is then marked on the map"
            )
        if self.offset_m + self.diameter_m / 2 > 5 * self.focal_length_m:
            raise ValueError(
                "has an offset_m that puts the rim far behind the feed. Check it, and focal_length_m"
            )

    def _check_rings(self) -> None:
        radii, counts, radius = self.ring_radii_m, self.panels_per_ring, self.diameter_m / 2
        if not counts:
            raise ValueError(
                "has ring_radii_m but no panels_per_ring. Add each ring's count, as in [8, 16, 24]"
            )
        if len(radii) != len(counts) + 1:
            raise ValueError(
                f"has {len(radii)} ring_radii_m for {len(counts)} panels_per_ring. Give one radius more than "
                "there are rings: the inner edge of each, then the rim"
            )
        if any(inner >= outer for inner, outer in pairwise(radii)):
            raise ValueError("has ring_radii_m that do not rise. List them from the inside outwards")
        if abs(radii[-1] - radius) > _RING_TOLERANCE * radius or radii[-2] >= radius:
            raise ValueError(
                f"has ring_radii_m that end at {radii[-1]:g} m, but diameter_m puts the rim at {radius:g} m. "
                "Give radii, not diameters, out to the rim"
            )
        if radii[0] > self.blockage_radius_m + _RING_TOLERANCE * radius:
            raise ValueError(
                f"has ring_radii_m that start at {radii[0]:g} m, outside the blockage. List all the rings, "
                f"or set blockage_diameter_m = {2 * radii[0]:g} if there is a hole"
            )
        if sum(counts) > _limits.PANELS:
            raise ValueError(f"has {sum(counts):,} panels, and the limit is {_limits.PANELS:,}. Merge some")
        half_sides = (
            (b - a, math.pi * (a + b) / n) for (a, b), n in zip(pairwise(radii), counts, strict=True)
        )
        if (self.screws.inset_mm or 0) / 1e3 >= min(map(min, half_sides)) / 2:
            raise ValueError("has screws.inset_mm past the middle of a panel. Lower it")
