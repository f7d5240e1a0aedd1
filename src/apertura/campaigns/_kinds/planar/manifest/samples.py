"""[scan] and [import]: where the samples lie and where they come from."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._formats.columns import value_names
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    FileName,
    ImportGrid,
    ImportSection,
    Number,
    Numeric,
    Positive,
    Section,
    SParameter,
    Step,
    as_tuple,
    one_or_several,
    signed_axes,
)
from apertura.campaigns._scan.device_keys import Seconds
from apertura.campaigns._scan.keys import Notes

_AXES = {
    name: axis for axis in "xyz" for word in ("", "pos", "position") for name in (axis + word, word + axis)
} | {axis + word: axis for axis in "xy" for word in ("cor", "coord")}


VOCABULARY: Mapping[str, str] = {
    **_AXES,
    **dict.fromkeys(["frequency", "freq", "f"], "frequency"),
    **value_names(["", "e", "measure", "s11", "s12", "s21", "s22"]),
    "power": "power",
    **value_names(["ex"], "ex_"),
    **value_names(["ey"], "ey_"),
    **value_names(["ez"], "ez_"),
}


class ScanPlane(Section):
    distance_mm: Annotated[Positive | tuple[Positive, ...] | None, one_or_several(Positive)] = None
    centre_mm: tuple[Number, Number] | None = None
    width_mm: Positive | None = None
    height_mm: Positive | None = None
    step_mm: Annotated[float, Numeric, Field(ge=0.01, le=1e4)] | None = None
    step_wavelengths: Annotated[float, Numeric, Field(ge=0.01, le=20)] | None = None
    orientations: Annotated[
        tuple[Annotated[Literal["x", "y"], AnyCase], ...], AsList, Field(min_length=1)
    ] = ("x", "y")
    sampling: Annotated[Literal["grid", "minimum"], AnyCase] = "grid"
    settle_s: Seconds = 0.1
    return_every: Annotated[int, Numeric, Field(ge=0)] = 0
    one_way: bool = False
    overshoot_mm: Annotated[float, Numeric, Field(ge=0, le=1000)] = 0.0
    notes: Notes = ""

    @property
    def distances_mm(self) -> tuple[float, ...]:
        return as_tuple(self.distance_mm)

    @property
    def first_mm(self) -> float | None:
        """The distance of the first plane, or of the only one."""
        return self.distances_mm[0] if self.distances_mm else None

    @model_validator(mode="after")
    def _says_each_once(self) -> "ScanPlane":
        if self.step_mm and self.step_wavelengths:
            raise ValueError("has both step_mm and step_wavelengths. Keep one")
        if len(set(self.orientations)) < len(self.orientations):
            raise ValueError("names an orientation twice. Remove one")
        if len(set(self.distances_mm)) < len(self.distances_mm):
            raise ValueError(
                "has two equal distances in distance_mm, and the same plane twice tells nothing of the phase. "
                "Give each plane its own distance"
            )
        return self


class PlanarGrid(ImportGrid):
    step_mm: tuple[Step, Step] | None = None
    fastest: Annotated[Literal["x", "y"] | None, AnyCase] = None

    @property
    def steps(self) -> tuple[float, float] | None:
        return (self.step_mm[0] / 1e3, self.step_mm[1] / 1e3) if self.step_mm else None

    @property
    def fastest_axis(self) -> int | None:
        return "xy".index(self.fastest) if self.fastest else None


_Planes = Annotated[FileName | tuple[FileName, ...] | None, one_or_several(FileName)]


class PlanarImport(ImportSection):
    vocabulary = VOCABULARY
    file_keys = ("x", "y", "field")

    x: _Planes = None
    y: _Planes = None
    field: FileName | None = None
    parameter: SParameter | None = None
    length_unit: Annotated[Literal["m", "cm", "mm", "um", "in"] | None, AnyCase] = None
    frequency_ghz: Positive | None = None
    grid: PlanarGrid | None = None
    axes: Annotated[tuple[str, str], signed_axes("x|y|z")] | None = None

    @property
    def planes(self) -> int:
        return max(len(as_tuple(self.x)), len(as_tuple(self.y)), 1)

    @model_validator(mode="after")
    def _one_source(self) -> "PlanarImport":
        if not self.files():
            raise ValueError("names no file. Add import.x, import.y or import.field")
        if self.field and (self.x or self.y):
            raise ValueError("has field, which holds both components, beside x or y. Keep one form")
        if self.x and self.y and len(as_tuple(self.x)) != len(as_tuple(self.y)):
            raise ValueError("has lists x and y of different lengths. Give each a file for every plane")
        return self
