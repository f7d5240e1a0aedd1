"""[analysis.mask]: limits on the level along cuts through the pattern."""

from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from apertura.campaigns._manifest.common import AsList, Numeric, Section
from apertura.engine._base import Real
from apertura.engine.patterns._mask import upper_limit

# The component that each line limits, and +1 for an upper limit or -1 for a lower one.
LINES = {"co_max": ("co", 1), "co_min": ("co", -1), "cross_max": ("cross", 1)}

_Angle = Annotated[float, Numeric, Field(ge=-180, le=180)]
_Level = Annotated[float, Numeric, Field(ge=-200, le=50)]
_Plane = Annotated[float, Numeric, Field(ge=-360, le=360)]


class Line(Section):
    angle_deg: Annotated[tuple[_Angle, ...], AsList, Field(min_length=2, max_length=1000)]
    level_db: Annotated[tuple[_Level, ...], AsList, Field(min_length=2, max_length=1000)]

    @model_validator(mode="after")
    def _is_a_line(self) -> "Line":
        if len(self.angle_deg) != len(self.level_db):
            raise ValueError("needs one level_db for each angle_deg. Correct the lists")
        if any(a > b for a, b in pairwise(self.angle_deg)) or self.angle_deg[0] == self.angle_deg[-1]:
            raise ValueError("needs a rising angle_deg. Sort the corners; an angle given twice makes a step")
        return self

    def limit_db(self, angle_rad: Real, sign: int) -> Real:
        """Return the limit at each angle, and NaN where the line does not reach."""
        return sign * upper_limit(np.radians(self.angle_deg), sign * np.array(self.level_db), angle_rad)

    def corners_deg(self) -> tuple[Real, Real]:
        """Return the angles and levels to draw. A line that holds on both sides has a gap between them."""
        angle, level = np.array(self.angle_deg), np.array(self.level_db)
        if angle[0] < 0:
            return angle, level
        return np.concatenate([-angle[::-1], [0], angle]), np.concatenate([level[::-1], [np.nan], level])


class MaskKeys(Section):
    co_max: Line | None = None
    co_min: Line | None = None
    cross_max: Line | None = None
    cut_deg: Annotated[tuple[_Plane, ...], AsList, Field(min_length=1, max_length=6)] = (0.0, 90.0)
    through_beam: bool = False

    def lines(self) -> dict[str, Line]:
        return {name: line for name in LINES if (line := getattr(self, name))}

    @model_validator(mode="after")
    def _can_be_judged(self) -> "MaskKeys":
        if not self.lines():
            raise ValueError(
                "has no limit. Add co_max, co_min or cross_max, as in "
                "co_max = { angle_deg = [20, 50], level_db = [-20, -30] }"
            )
        if self.through_beam and not set(self.cut_deg) <= {0, 90}:
            raise ValueError(
                "has cuts through the beam, which run towards x or y. Give cut_deg as 0, 90 or both"
            )
        return self
