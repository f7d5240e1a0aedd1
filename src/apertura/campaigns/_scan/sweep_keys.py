"""The manifest's [sweep]: what the analyser measures at each point."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._manifest.common import AsList, Numeric, Positive, Section
from apertura.campaigns._scan.device_keys import upper
from apertura.campaigns._scan.keys import Dbm

Parameter = Annotated[
    Literal[
        "S11", "S12", "S13", "S14", "S21", "S22", "S23", "S24",
        "S31", "S32", "S33", "S34", "S41", "S42", "S43", "S44",
    ],
    BeforeValidator(upper),
]  # fmt: skip
_Decibels = Annotated[float, Numeric, Field(ge=-60, le=60)]
_Degrees = Annotated[float, Numeric, Field(ge=-1e6, le=1e6)]


class ReceiverKeys(Section):
    """The part of [sweep] that does not say the frequencies."""

    parameter: Parameter = "S21"
    extra_parameters: Annotated[tuple[Parameter, ...], AsList] = ()
    if_bandwidth_hz: Annotated[float, Numeric, Field(ge=1, le=1e8)] | None = None
    power_dbm: Dbm | None = None
    drive_level: Annotated[int, Numeric, Field(ge=0, le=3)] | None = None
    averages: Annotated[int, Numeric, Field(ge=1, le=1000)] = 1


class ImbalanceKeys(Section):
    """The probe's second channel against its first: one value for the sweep, or one for each frequency."""

    level_db: Annotated[tuple[_Decibels, ...], AsList]
    phase_deg: Annotated[tuple[_Degrees, ...], AsList]
    delay_ns: Annotated[float, Numeric, Field(ge=-1e4, le=1e4)] = 0.0

    @model_validator(mode="after")
    def _says_the_phase_once(self) -> "ImbalanceKeys":
        if self.delay_ns and len(self.phase_deg) > 1:
            raise ValueError("has delay_ns and a phase_deg for each frequency. Keep one")
        return self


class SweepKeys(ReceiverKeys):
    second_parameter: Parameter | None = None
    imbalance: ImbalanceKeys | None = None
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

    @model_validator(mode="after")
    def _describes_one_probe(self) -> "SweepKeys":
        first, second = self.parameter, self.second_parameter
        if self.imbalance and not second:
            raise ValueError("has imbalance, which is for a probe with two ports. Add second_parameter")
        if second and not _share_the_antenna(first, second):
            raise ValueError(
                f"has parameter {first} and second_parameter {second}. They must join the antenna's port to two "
                "other ports in the same direction, such as S21 and S31, or S12 and S13"
            )
        for key in ("level_db", "phase_deg") if self.imbalance else ():
            if (count := len(getattr(self.imbalance, key))) not in (1, self.points):
                raise ValueError(
                    f"has {count} values in imbalance.{key}. Give one value, or one for each frequency "
                    f"of the sweep, which has {self.points or 1}"
                )
        return self

    def bound(self) -> dict[str, Any]:
        """Return the keys that may not change once a point is stored."""
        return self.model_dump(mode="json", exclude={"imbalance"})


def _share_the_antenna(first: str, second: str) -> bool:
    """Whether two parameters have three ports between them, and the same source or the same receiver."""
    return len({*first[1:], *second[1:]}) == 3 and (first[1] == second[1] or first[2] == second[2])
