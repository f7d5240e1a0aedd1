"""The manifest's [analysis], [model] and [plan]."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import ComparisonKeys, Optics
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Numeric,
    Positive,
    Section,
)
from apertura.engine.patterns._polarization import Polarization


class SurfaceKeys(Section):
    method: Annotated[Literal["svd", "fft", "backus-gilbert"], AnyCase] = "svd"
    step_m: Positive | None = None
    remove: Annotated[tuple[Annotated[Literal["pointing", "focus"], AnyCase], ...], AsList] = (
        "pointing",
        "focus",
    )
    noisy_harmonic_percent: Annotated[float, Numeric, Field(ge=1, le=100)] | None = None
    papoulis_iterations: Annotated[int, Numeric, Field(ge=0, le=100)] = 1
    resolution_m: Positive | None = None

    @model_validator(mode="after")
    def _resolution_is_used(self) -> "SurfaceKeys":
        if self.resolution_m and self.method != "backus-gilbert":
            raise ValueError(
                'has resolution_m, which needs method = "backus-gilbert". Set that, or remove it'
            )
        return self

    @property
    def method_name(self) -> str:
        return "Backus-Gilbert" if self.method == "backus-gilbert" else self.method.upper()


class DishModel(Optics):
    polarization: Annotated[Polarization, AnyCase] = "x"


class MapPlan(Section):
    accuracy_mm: Annotated[float, Numeric, Field(ge=1e-4, le=100)]
    resolution_m: Positive | None = None


class DishAnalyses(Section):
    surface: SurfaceKeys | None = None
    comparison: ComparisonKeys | None = None
