"""The manifest's [source]: what the dish is pointed at."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field, model_validator

from apertura.campaigns._manifest.common import (
    AsList,
    Numeric,
    Positive,
    Section,
)

Decibels = Annotated[float, Numeric, Field(ge=0, le=200)]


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


class SourceKeys(Section):
    frequency_ghz: Annotated[float, Numeric, Field(ge=0.01, le=10_000)]
    azimuth_deg: Annotated[float, Numeric, Field(ge=-720, le=720)] | None = None
    elevation_deg: Annotated[float, Numeric, Field(ge=-90, le=90)] | None = None
    range_m: Positive | None = None
    range_off_axis: RangeTable | None = None
    snr_db: Decibels | None = None

    @model_validator(mode="after")
    def _starts_on_the_axis(self) -> "SourceKeys":
        if self.range_off_axis and self.range_m is None:
            raise ValueError("has range_off_axis but no range_m. Add the range on the axis")
        return self
