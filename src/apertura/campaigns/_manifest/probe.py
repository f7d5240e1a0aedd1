"""The keys of [probe] that any near-field kind has."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from apertura.campaigns._manifest.common import (
    AnyCase,
    FileNames,
    Frequencies,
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


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().lstrip("+-") == "90" else value


def _guide_name(value: Any) -> str:
    name = "WR-" + re.sub(r"(?i)^\s*wr[- ]?0?|\s+$", "", str(value))
    if name not in _SIDES_IN:
        raise ValueError("is not a standard guide, such as WR-42. Correct it, or give probe.sides_mm")
    return name


Turn = Annotated[Literal[90, -90], BeforeValidator(_whole)]


class ProbeKeys(Section):
    model: Annotated[Literal["ideal", "waveguide", "pattern"], AnyCase] = "ideal"
    waveguide: Annotated[str, BeforeValidator(_guide_name)] | None = None
    sides_mm: tuple[Positive, Positive] | None = None
    file: FileNames = ()
    frequencies_ghz: Frequencies | None = None
    turn_deg: Turn = 90

    @property
    def guide_m(self) -> tuple[float, float] | None:
        """The waveguide's wide side, then its narrow side."""
        sides = [25.4 * side for side in _SIDES_IN[self.waveguide]] if self.waveguide else self.sides_mm
        return (max(sides) / 1e3, min(sides) / 1e3) if sides else None

    @model_validator(mode="after")
    def _is_described_once(self) -> "ProbeKeys":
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
        return self
