"""[analysis]: the results that are asked for."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    FileName,
    FileNames,
    Frequencies,
    NotNegative,
    Numeric,
    Section,
)
from apertura.engine.planar._windows import Window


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


_REPORT = {
    "padding": 4,
    "papoulis_iterations": 1,
    "evanescent_beta": 1.0,
    "tikhonov_gamma": 2.5e-5,
    "sharpen_iterations": 100,
    "sharpen_tv": 1e-3,
}


class AperturePlane(Section):
    plane_mm: NotNegative = 0.0
    preset: Annotated[Literal["report"] | None, AnyCase] = None
    padding: Annotated[int, Numeric, Field(ge=1, le=8)] = 3
    taper: Annotated[float, Numeric, Field(ge=0, le=1)] = 0.1
    evanescent_beta: Annotated[float, Numeric, Field(ge=0, le=100)] | None = None
    tikhonov_gamma: Annotated[float, Numeric, Field(ge=1e-8, le=1)] | None = None
    papoulis_iterations: Annotated[int, Numeric, Field(ge=0, le=1000)] = 0
    sharpen_iterations: Annotated[int, Numeric, Field(ge=0, le=1000)] = 0
    sharpen_tv: Annotated[float, Numeric, Field(ge=0, le=0.2)] = 1e-3
    focus: bool = False

    @model_validator(mode="before")
    @classmethod
    def _starts_from_the_preset(cls, keys: Any) -> Any:
        return _REPORT | keys if isinstance(keys, dict) and keys.get("preset") else keys


class Asked(Section):
    """It has no settings: the table asks for the result."""


class GainKeys(Section):
    standard: FileName
    standard_gain_dbi: Annotated[
        tuple[Annotated[float, Numeric, Field(ge=-50, le=90)], ...], AsList, Field(min_length=1)
    ]
    standard_ghz: Frequencies | None = None
    reflection: FileName | None = None
    standard_reflection: FileName | None = None
    port_reflection: FileName | None = None
    reflection_port: Annotated[int, Numeric, Field(ge=1, le=9)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> "GainKeys":
        hertz = self.standard_ghz or [1.0]
        if len(hertz) != len(self.standard_gain_dbi) or any(a >= b for a, b in pairwise(hertz)):
            raise ValueError("needs a rising standard_ghz for each standard_gain_dbi. Correct the lists")
        if (self.reflection is None) != (self.standard_reflection is None) or (
            self.port_reflection and not self.reflection
        ):
            raise ValueError(
                "needs both reflection and standard_reflection to correct the mismatch. Add what is missing"
            )
        return self


class UncertaintyKeys(Section):
    sidelobe_db: Annotated[float, Numeric, Field(ge=-100, lt=0)] = -30.0
    frequencies_ghz: Frequencies | None = None
    bench_file: FileName | None = None
    draws: Annotated[int, Numeric, Field(ge=20, le=2000)] = 200
    seed: Annotated[int, Numeric, Field(ge=0)] = 0


class CodebookKeys(Section):
    beams: Annotated[FileNames, Field(min_length=1)]


class Analysis(Section):
    frequencies_ghz: Frequencies | None = None
    farfield: FarFieldGrid | None = None
    aperture: AperturePlane | None = None
    elements: Asked | None = None
    alignment: Asked | None = None
    comparison: ComparisonKeys | None = None
    uncertainty: UncertaintyKeys | None = None
