"""The manifest of a planar campaign."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError, WrapValidator, model_validator

from apertura.campaigns._formats.columns import value_names
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Count,
    FileName,
    ImportSection,
    Manifest,
    NotNegative,
    Number,
    Numeric,
    Positive,
    Section,
)
from apertura.campaigns._planar.conditioning.waveguides import SIDES_IN
from apertura.campaigns._scan.keys import Bench, Notes, Seconds, SweepKeys
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.planar._windows import Window

_AXES = {
    name: axis for axis in "xyz" for word in ("", "pos", "position") for name in (axis + word, word + axis)
}
VOCABULARY = {
    **_AXES,
    **dict.fromkeys(["frequency", "freq", "f"], "frequency"),
    **value_names(["", "e", "measure", "s11", "s12", "s21", "s22"]),
    **value_names(["ex"], "ex_"),
    **value_names(["ey"], "ey_"),
}


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().lstrip("+-") == "90" else value


class ElementGrid(Section):
    columns: Count
    rows: Count
    pitch_x_mm: Positive
    pitch_y_mm: Positive
    element_cos_power: NotNegative = 1.0


class Antenna(Section):
    width_mm: Positive | None = None
    height_mm: Positive | None = None
    polarization: Annotated[Polarization | None, AnyCase] = None
    array: ElementGrid | None = None


class ScanPlane(Section):
    distance_mm: Positive | None = None
    centre_mm: tuple[Number, Number] | None = None
    width_mm: Positive | None = None
    height_mm: Positive | None = None
    step_mm: Annotated[float, Numeric, Field(ge=0.01, le=1e4)] | None = None
    step_wavelengths: Annotated[float, Numeric, Field(ge=0.01, le=20)] | None = None
    orientations: Annotated[
        tuple[Annotated[Literal["x", "y"], AnyCase], ...], AsList, Field(min_length=1)
    ] = ("x", "y")
    settle_s: Seconds = 0.1
    return_every: Annotated[int, Numeric, Field(ge=0)] = 0
    notes: Notes = ""

    @model_validator(mode="after")
    def _says_each_once(self) -> "ScanPlane":
        if self.step_mm and self.step_wavelengths:
            raise ValueError("has both step_mm and step_wavelengths. Keep one")
        if len(set(self.orientations)) < len(self.orientations):
            raise ValueError("names an orientation twice. Remove one")
        return self


class PlanarImport(ImportSection):
    vocabulary = VOCABULARY
    file_keys = ("x", "y", "field")

    x: FileName | None = None
    y: FileName | None = None
    field: FileName | None = None
    parameter: (
        Annotated[
            str, Field(pattern="^S[1-9][1-9]$"), BeforeValidator(lambda value: str(value).strip().upper())
        ]
        | None
    ) = None
    length_unit: Annotated[Literal["m", "cm", "mm", "um", "in"] | None, AnyCase] = None
    frequency_ghz: Positive | None = None

    @model_validator(mode="after")
    def _one_source(self) -> "PlanarImport":
        if not self.files():
            raise ValueError("names no file. Add import.x, import.y or import.field")
        if self.field and (self.x or self.y):
            raise ValueError("has field, which holds both components, beside x or y. Keep one form")
        return self


def _guide_name(value: Any) -> str:
    name = "WR-" + re.sub(r"(?i)^\s*wr[- ]?0?|\s+$", "", str(value))
    if name not in SIDES_IN:
        raise ValueError("is not a standard guide, such as WR-42. Correct it, or give probe.sides_mm")
    return name


def _slip(value: Any, handler: Callable[[Any], Any]) -> Any:
    try:
        return handler(value.strip().lower() if isinstance(value, str) else value)
    except ValidationError:
        raise ValueError('is neither "auto" nor the slip as [x, y] in mm. Give one') from None


class Probe(Section):
    model: Annotated[Literal["ideal", "waveguide", "pattern"], AnyCase] = "ideal"
    waveguide: Annotated[str, BeforeValidator(_guide_name)] | None = None
    sides_mm: tuple[Positive, Positive] | None = None
    file: FileName | None = None
    turn_deg: Annotated[Literal[90, -90], BeforeValidator(_whole)] = 90
    align: Annotated[Literal["auto"] | tuple[Number, Number] | None, WrapValidator(_slip)] = None

    @property
    def guide_m(self) -> tuple[float, float] | None:
        """The wide side, then the narrow."""
        sides = [25.4 * side for side in SIDES_IN[self.waveguide]] if self.waveguide else self.sides_mm
        return (max(sides) / 1e3, min(sides) / 1e3) if sides else None

    @model_validator(mode="after")
    def _is_described_once(self) -> "Probe":
        given = [key for key in ("file", "waveguide", "sides_mm") if getattr(self, key)]
        takes = {"ideal": [], "pattern": ["file"], "waveguide": ["waveguide", "sides_mm"]}[self.model]
        if extra := [key for key in given if key not in takes] or given[1:]:
            raise ValueError(
                f'has {extra[0]}, which model "{self.model}" has no use for here. Remove it, or change model'
            )
        if takes and not given:
            raise ValueError(f'has model "{self.model}" but no {" or ".join(takes)}. Add it')
        return self


class FarFieldGrid(Section):
    theta_max_deg: Annotated[float, Numeric, Field(gt=0, le=90)] = 90.0
    theta_step_deg: Annotated[float, Numeric, Field(ge=0.001, le=90)] = 1.0
    phi_step_deg: Annotated[float, Numeric, Field(ge=0.001, le=360)] = 2.0
    window: Annotated[Literal["none", Window], AnyCase] = "none"
    extend: bool = False

    @model_validator(mode="after")
    def _has_two_rings(self) -> "FarFieldGrid":
        if self.theta_step_deg > self.theta_max_deg:
            raise ValueError("has theta_step_deg above theta_max_deg. Use a smaller step")
        if self.extend and self.window != "none":
            raise ValueError("has both a window and extend, two cures for truncation. Keep one")
        return self


class AperturePlane(Section):
    plane_mm: NotNegative = 0.0


class ElementFit(Section):
    """It has no settings: the table asks for the result."""


class Analysis(Section):
    frequencies_ghz: Annotated[tuple[Positive, ...], AsList, Field(min_length=1)] | None = None
    farfield: FarFieldGrid | None = None
    aperture: AperturePlane | None = None
    elements: ElementFit | None = None


class PlanarManifest(Manifest):
    source_files: PlanarImport | None = Field(default=None, alias="import")
    antenna: Antenna = Field(default_factory=Antenna)
    scan: ScanPlane = Field(default_factory=ScanPlane)
    probe: Probe = Field(default_factory=Probe)
    analysis: Analysis = Field(default_factory=Analysis)
    bench: Bench | None = None
    sweep: SweepKeys | None = None

    @model_validator(mode="after")
    def _can_be_measured(self) -> "PlanarManifest":
        if self.bench and self.source_files:
            raise ValueError("[import] and [bench] both give the samples. Remove one")
        needed = {f"scan.{key}": getattr(self.scan, key) for key in ("distance_mm", "width_mm", "height_mm")}
        missing = [key for key, value in {**needed, "[sweep]": self.sweep}.items() if value is None]
        if self.bench and missing:
            raise ValueError(f"{missing[0]} is missing, and a scan needs it. Add it")
        return self

    @model_validator(mode="after")
    def _describes_the_antenna(self) -> "PlanarManifest":
        antenna, farfield = self.antenna, self.analysis.farfield
        if self.analysis.elements and not antenna.array:
            raise ValueError("antenna.array is missing, and [analysis.elements] needs it. Add it")
        if farfield and farfield.extend and not (antenna.width_mm and antenna.height_mm):
            raise ValueError(
                "analysis.farfield.extend needs antenna.width_mm and antenna.height_mm. Add them"
            )
        return self
