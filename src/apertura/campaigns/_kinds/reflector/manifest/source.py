"""The manifest's [source]: what the dish is pointed at."""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    FileName,
    Numeric,
    Positive,
    Section,
)
from apertura.engine._base import Real

Decibels = Annotated[float, Numeric, Field(ge=0, le=200)]
_Metres = Annotated[float, Numeric, Field(ge=-1e6, le=1e6)]
_Offset = Annotated[float, Numeric, Field(ge=-10, le=10)]

MOTION_KEYS = {
    "ra_deg",
    "dec_deg",
    "body",
    "track_file",
    "site",
    "pointing_offset_deg",
    "reference_antenna_m",
}


class RangeTable(Section):
    theta_deg: Annotated[
        tuple[Annotated[float, Numeric, Field(gt=0, le=90)], ...], AsList, Field(min_length=1)
    ]
    range_m: Annotated[tuple[Positive, ...], AsList]

    @model_validator(mode="after")
    def _is_a_table(self) -> "RangeTable":
        if len(self.theta_deg) != len(self.range_m) or any(a >= b for a, b in pairwise(self.theta_deg)):
            raise ValueError("needs rising theta_deg, and one range_m for each. Correct the lists")
        return self


class Site(Section):
    latitude_deg: Annotated[float, Numeric, Field(ge=-90, le=90)]
    longitude_deg: Annotated[float, Numeric, Field(ge=-180, le=360)]  # east of Greenwich
    height_m: Annotated[float, Numeric, Field(ge=-500, le=9000)] = 0.0
    refraction: bool = True


class SourceKeys(Section):
    frequency_ghz: Annotated[float, Numeric, Field(ge=0.01, le=10_000)]
    azimuth_deg: Annotated[float, Numeric, Field(ge=-720, le=720)] | None = None
    elevation_deg: Annotated[float, Numeric, Field(ge=-90, le=90)] | None = None
    range_m: Positive | None = None
    range_off_axis: RangeTable | None = None
    snr_db: Decibels | None = None
    ra_deg: Annotated[float, Numeric, Field(ge=0, le=360)] | None = None
    dec_deg: Annotated[float, Numeric, Field(ge=-90, le=90)] | None = None
    body: Annotated[Literal["sun", "moon"] | None, AnyCase] = None
    track_file: FileName | None = None
    site: Site | None = None
    pointing_offset_deg: tuple[_Offset, _Offset] | None = None
    reference_antenna_m: tuple[_Metres, _Metres, _Metres] | None = None

    @property
    def is_followed(self) -> bool:
        """Whether the keys give the path of a source that moves."""
        return self.ra_deg is not None or bool(self.body or self.track_file)

    def in_mount_angles(self, azimuth_rad: Real, elevation_rad: Real) -> tuple[Real, Real]:
        """Return what the mount reads when the dish points in these true directions."""
        across, up = np.radians(self.pointing_offset_deg or (0.0, 0.0))
        return azimuth_rad + across / np.cos(elevation_rad), elevation_rad + up

    @model_validator(mode="after")
    def _is_in_one_place(self) -> "SourceKeys":
        if (self.ra_deg is None) != (self.dec_deg is None):
            raise ValueError("needs both ra_deg and dec_deg. Add the other")
        fixed = "azimuth_deg" if self.elevation_deg is None else "elevation_deg"
        given = [key for key in (fixed, "ra_deg", "body", "track_file") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}, which each say where it is. Keep one")
        if self.is_followed and not (self.site or self.track_file):
            raise ValueError(
                f"has {given[0]} but no site. Add site = {{ latitude_deg = ..., longitude_deg = ... }}"
            )
        if self.pointing_offset_deg and fixed in given:
            raise ValueError(
                f"has pointing_offset_deg, which is for a source that moves. Add it to {fixed} instead"
            )
        return self

    @model_validator(mode="after")
    def _starts_on_the_axis(self) -> "SourceKeys":
        if self.range_off_axis and self.range_m is None:
            raise ValueError("has range_off_axis but no range_m. Add the range on the axis")
        return self
