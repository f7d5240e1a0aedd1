"""[dish.screws]: how the panels are adjusted."""

from typing import Annotated, Literal

from pydantic import Field

from apertura.campaigns._manifest.common import AnyCase, NotNegative, Numeric, Section


class Screws(Section):
    pitch_mm: Annotated[float, Numeric, Field(ge=0.001, le=1000)] | None = None
    along: Annotated[Literal["axis", "normal"], AnyCase] = "axis"
    inset_mm: NotNegative | None = None
    smallest_move_mm: NotNegative | None = None
