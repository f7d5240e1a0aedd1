"""[analysis]: the results that are asked for."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import ComparisonKeys, GridKeys
from apertura.campaigns._manifest.common import (
    AnyCase,
    Asked,
    FileName,
    Frequencies,
    NotNegative,
    Numeric,
    Section,
)
from apertura.engine.planar._windows import Window


class FarFieldGrid(GridKeys):
    window: Annotated[Literal["none", Window], AnyCase] = "none"
    extend: bool = False

    @model_validator(mode="after")
    def _has_one_cure(self) -> "FarFieldGrid":
        if self.extend and self.window != "none":
            raise ValueError("has both a window and extend, two cures for truncation. Keep one")
        return self


# preset = "report" keeps evanescent waves, continues the scan past its edge, and sharpens the picture.
_PRESET = {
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
        return _PRESET | keys if isinstance(keys, dict) and keys.get("preset") else keys


class UncertaintyKeys(Section):
    sidelobe_db: Annotated[float, Numeric, Field(ge=-100, lt=0)] = -30.0
    frequencies_ghz: Frequencies | None = None
    bench_file: FileName | None = None
    draws: Annotated[int, Numeric, Field(ge=20, le=2000)] = 200
    seed: Annotated[int, Numeric, Field(ge=0)] = 0


class AnalysisKeys(Section):
    frequencies_ghz: Frequencies | None = None
    farfield: FarFieldGrid | None = None
    aperture: AperturePlane | None = None
    elements: Asked | None = None
    alignment: Asked | None = None
    comparison: ComparisonKeys | None = None
    uncertainty: UncertaintyKeys | None = None
