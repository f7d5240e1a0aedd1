"""The manifest's [analysis], [model] and [plan]."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import ComparisonKeys, Optics
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._kinds.reflector.manifest.source import Decibels
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    FileNames,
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
    zernike_order: Annotated[int, Numeric, Field(ge=2, le=14)] | None = None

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


class GravitySimulation(Section):
    elevations_deg: Annotated[
        tuple[Annotated[float, Numeric, Field(ge=0, le=90)], ...], AsList, Field(min_length=1, max_length=50)
    ]
    sag_mm: Annotated[float, Numeric, Field(ge=-100, le=100)]
    points: Annotated[int, Numeric, Field(ge=9, le=_limits.SIMULATED_SIDE)] = 65
    snr_db: Decibels = 70.0


class GravityKeys(Section):
    campaigns: FileNames = ()
    step_deg: Annotated[float, Numeric, Field(ge=0.5, le=30)] = 5.0
    simulation: GravitySimulation | None = None

    @model_validator(mode="after")
    def _has_one_supply(self) -> "GravityKeys":
        if self.campaigns and self.simulation:
            raise ValueError("has both campaigns and a simulation table. Remove one")
        if not (self.campaigns or self.simulation):
            raise ValueError("names no campaigns. List one for each elevation in analysis.gravity.campaigns")
        return self


class DishAnalyses(Section):
    surface: SurfaceKeys | None = None
    comparison: ComparisonKeys | None = None
    gravity: GravityKeys | None = None
