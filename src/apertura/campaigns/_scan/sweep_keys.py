"""The manifest's [sweep]: what the analyser measures at each point."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._manifest.common import AsList, Numeric, Positive, Section
from apertura.campaigns._scan.keys import Dbm, upper

Parameter = Annotated[Literal["S11", "S12", "S21", "S22"], BeforeValidator(upper)]


class ReceiverKeys(Section):
    """The part of [sweep] that does not say the frequencies."""

    parameter: Parameter = "S21"
    extra_parameters: Annotated[tuple[Parameter, ...], AsList] = ()
    if_bandwidth_hz: Annotated[float, Numeric, Field(ge=1, le=1e8)] | None = None
    power_dbm: Dbm | None = None
    drive_level: Annotated[int, Numeric, Field(ge=0, le=3)] | None = None
    averages: Annotated[int, Numeric, Field(ge=1, le=1000)] = 1


class SweepKeys(ReceiverKeys):
    frequency_ghz: Positive | None = None
    start_ghz: Positive | None = None
    stop_ghz: Positive | None = None
    points: Annotated[int, Numeric, Field(ge=2, le=_limits.FREQUENCIES)] | None = None

    @model_validator(mode="after")
    def _is_a_sweep_or_cw(self) -> "SweepKeys":
        span = self.start_ghz, self.stop_ghz, self.points
        if any(span) if self.frequency_ghz else not all(span):
            raise ValueError("needs either frequency_ghz, or start_ghz, stop_ghz and points. Keep one form")
        if self.start_ghz and self.stop_ghz and self.start_ghz >= self.stop_ghz:
            raise ValueError("has start_ghz at or above stop_ghz. Correct them")
        return self
