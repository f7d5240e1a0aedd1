"""[probe]: what it is measured with, and how a planar scan is corrected for it."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, WrapValidator, model_validator

from apertura.campaigns._manifest.common import Number, Numeric
from apertura.campaigns._manifest.probe import ProbeKeys

_Gain = Annotated[float, Numeric, Field(ge=-100, le=100)]


def _slip(value: Any, handler: Callable[[Any], Any]) -> Any:
    try:
        return handler(value.strip().lower() if isinstance(value, str) else value)
    except ValidationError:
        raise ValueError('is neither "auto" nor the slip as [x, y] in mm. Give one') from None


class Probe(ProbeKeys):
    damping: Annotated[float, Numeric, Field(ge=1e-6, le=1)] = 0.01
    gain_limits_db: tuple[_Gain, _Gain] | None = None
    blend: Annotated[float, Numeric, Field(ge=0, le=1)] = 1.0
    align: Annotated[Literal["auto"] | tuple[Number, Number] | None, WrapValidator(_slip)] = None

    @property
    def width_m(self) -> float:
        """The probe's width, if it is known. The antenna's image in the aperture is wider by this much."""
        return max(self.guide_m or [0.0])

    @model_validator(mode="after")
    def _can_be_inverted(self) -> "Probe":
        unused = self.model_fields_set & {"damping", "gain_limits_db", "blend"}
        if self.model == "ideal" and unused:
            raise ValueError(
                f"has {min(unused)}, but an ideal probe is not corrected. Remove it, or change model"
            )
        if self.gain_limits_db and not self.gain_limits_db[0] <= 0 <= self.gain_limits_db[1]:
            raise ValueError("has gain_limits_db that leave out boresight's 0 dB. Give [lowest, highest]")
        return self
