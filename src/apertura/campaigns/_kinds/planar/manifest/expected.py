"""[model] and [plan]: what is known of the antenna before it is measured."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import Optics
from apertura.campaigns._manifest.common import (
    AnyCase,
    Frequencies,
    NotNegative,
    Number,
    Numeric,
    Positive,
    Section,
)

_SHADOWS = {"blockage_diameter_mm", "struts"}
_FLAT = {"taper_db", "taper_power", *_SHADOWS}
_OWN_KEYS = {
    "rectangular": _FLAT,
    "circular": _FLAT,
    "paraboloid": {*Optics.model_fields, *_SHADOWS, "focal_length_mm", "offset_mm"},
    "array": set[str](),
}


class ModelStruts(Section):
    count: Annotated[int, Numeric, Field(ge=0, le=16)]
    width_mm: Positive
    first_deg: Number = 0.0


class Model(Optics):
    kind: Annotated[Literal["rectangular", "circular", "paraboloid", "array"], AnyCase]
    frequencies_ghz: Frequencies | None = None
    taper_power: Annotated[float, Numeric, Field(ge=0, le=10)] = 1.0
    blockage_diameter_mm: NotNegative = 0.0
    struts: ModelStruts | None = None
    focal_length_mm: Positive | None = None
    offset_mm: Number = 0.0

    @model_validator(mode="after")
    def _fits_its_kind(self) -> "Model":
        usable = {"kind", "frequencies_ghz", "ohmic_loss_db"} | _OWN_KEYS[self.kind]
        if extra := self.model_fields_set - usable:
            raise ValueError(
                f'has {min(extra)}, which kind "{self.kind}" has no use for. Remove it, or change kind'
            )
        if self.kind == "paraboloid" and not self.focal_length_mm:
            raise ValueError("is a paraboloid with no focal_length_mm. Add it")
        if self.subreflector and self.offset_mm:
            raise ValueError(
                "has both a subreflector and offset_mm, and a dual offset is not modelled. Keep one"
            )
        return self


class PlanePlan(Section):
    angle_deg: Annotated[float, Numeric, Field(ge=0.1, le=85)]
    accuracy_db: Annotated[float, Numeric, Field(ge=-100, le=-10)] = -40.0
    frequencies_ghz: Frequencies | None = None
