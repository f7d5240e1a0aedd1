"""The manifest's [simulation]: a dish with known faults."""

from typing import Annotated

from pydantic import Field

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.samples import Level
from apertura.campaigns._kinds.reflector.manifest.dish import Displacement
from apertura.campaigns._kinds.reflector.manifest.source import Decibels
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Count,
    FileName,
    Number,
    Numeric,
    Positive,
    Section,
)
from apertura.engine.models._dish import FeedModel


class MovedPanel(Section):
    ring: Count
    panel: Count
    piston_mm: Displacement = 0.0
    radial_mm: Displacement = 0.0
    around_mm: Displacement = 0.0


class SagKeys(Section):
    astigmatism_mm: Displacement = 0.0
    coma_mm: Displacement = 0.0
    angle_deg: Number = 90.0


class Simulation(Section):
    points: Annotated[int, Numeric, Field(ge=9, le=_limits.SIMULATED_SIDE)] = 65
    step_deg: Positive | None = None
    feed: Annotated[FeedModel, AnyCase] = "cosine"
    taper_db: Annotated[float, Numeric, Field(ge=0, le=40)] = 12.0
    feed_offset_mm: tuple[Displacement, Displacement, Displacement] = (0.0, 0.0, 0.0)
    subreflector_offset_mm: tuple[Displacement, Displacement, Displacement] = (0.0, 0.0, 0.0)
    pointing_arcsec: tuple[Number, Number] = (0.0, 0.0)
    piston_rms_mm: Annotated[float, Numeric, Field(ge=0, le=100)] = 0.0
    tilt_rms_mm: Annotated[float, Numeric, Field(ge=0, le=100)] = 0.0
    panels: Annotated[tuple[MovedPanel, ...], AsList] = ()
    screws: Annotated[tuple[FileName, ...], AsList] = ()
    sag: SagKeys = Field(default_factory=SagKeys)
    feed_phase_deg: Annotated[float, Numeric, Field(ge=-360, le=360)] = 0.0
    strut_scatter: Annotated[float, Numeric, Field(ge=0, le=10)] = 0.0
    frequency_error_percent: Annotated[float, Numeric, Field(ge=-20, le=20)] = 0.0
    lag_steps: Annotated[float, Numeric, Field(ge=-2, le=2)] = 0.0
    weather_deg: Annotated[float, Numeric, Field(ge=0, le=180)] = 0.0
    level: Annotated[Level | None, AnyCase] = None
    snr_db: Decibels | None = None
    seed: Annotated[int, Numeric, Field(ge=0)] = 0
