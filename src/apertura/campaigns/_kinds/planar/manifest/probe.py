"""[probe]: what it is measured with."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError, WrapValidator, model_validator

from apertura.campaigns._manifest.common import (
    AnyCase,
    FileNames,
    Frequencies,
    Number,
    Numeric,
    Positive,
    Section,
)

# The inner sides of the standard rectangular guides, in inches.
_SIDES_IN = {
    f"WR-{number}": (wide, wide / 2)
    for number, wide in {
        650: 6.5, 510: 5.1, 430: 4.3, 340: 3.4, 229: 2.29, 159: 1.59, 75: 0.75, 62: 0.622, 51: 0.51,
        34: 0.34, 28: 0.28, 22: 0.224, 19: 0.188, 15: 0.148, 12: 0.122, 10: 0.1, 8: 0.08, 6: 0.065,
        5: 0.051, 4: 0.043, 3: 0.034,
    }.items()
} | {
    "WR-284": (2.84, 1.34),
    "WR-187": (1.872, 0.872),
    "WR-137": (1.372, 0.622),
    "WR-112": (1.122, 0.497),
    "WR-90": (0.9, 0.4),
    "WR-42": (0.42, 0.17),
}  # fmt: skip
_Gain = Annotated[float, Numeric, Field(ge=-100, le=100)]


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().lstrip("+-") == "90" else value


def _guide_name(value: Any) -> str:
    name = "WR-" + re.sub(r"(?i)^\s*wr[- ]?0?|\s+$", "", str(value))
    if name not in _SIDES_IN:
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
    file: FileNames = ()
    frequencies_ghz: Frequencies | None = None
    damping: Annotated[float, Numeric, Field(ge=1e-6, le=1)] = 0.01
    gain_limits_db: tuple[_Gain, _Gain] | None = None
    blend: Annotated[float, Numeric, Field(ge=0, le=1)] = 1.0
    turn_deg: Annotated[Literal[90, -90], BeforeValidator(_whole)] = 90
    align: Annotated[Literal["auto"] | tuple[Number, Number] | None, WrapValidator(_slip)] = None

    @property
    def guide_m(self) -> tuple[float, float] | None:
        """The waveguide's wide side, then its narrow side."""
        sides = [25.4 * side for side in _SIDES_IN[self.waveguide]] if self.waveguide else self.sides_mm
        return (max(sides) / 1e3, min(sides) / 1e3) if sides else None

    @property
    def width_m(self) -> float:
        """The probe's width, if it is known. The antenna's image in the aperture is wider by this much."""
        return max(self.guide_m or [0.0])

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
        if self.frequencies_ghz and not self.file:
            raise ValueError("has frequencies_ghz, which are those of its files, but no file. Remove it")
        unused = self.model_fields_set & {"damping", "gain_limits_db", "blend"}
        if self.model == "ideal" and unused:
            raise ValueError(
                f"has {min(unused)}, but an ideal probe is not corrected. Remove it, or change model"
            )
        if self.gain_limits_db and not self.gain_limits_db[0] <= 0 <= self.gain_limits_db[1]:
            raise ValueError("has gain_limits_db that leave out boresight's 0 dB. Give [lowest, highest]")
        return self
