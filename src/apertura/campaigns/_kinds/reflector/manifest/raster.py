"""The manifest's [scan]: the raster that the mount follows."""

from typing import Annotated

from pydantic import Field

from apertura.campaigns._manifest.common import (
    Numeric,
    Positive,
    Section,
)
from apertura.campaigns._scan.device_keys import Seconds
from apertura.campaigns._scan.keys import Notes


class RasterKeys(Section):
    """[scan]: the raster that the mount follows."""

    points: Annotated[int, Numeric, Field(ge=9, le=501)] = 65
    step_deg: Positive | None = None
    settle_s: Seconds = 0.2
    return_every: Annotated[int, Numeric, Field(ge=0)] | None = None
    one_way: bool = False
    overshoot_deg: Annotated[float, Numeric, Field(ge=0, le=10)] = 0.0
    notes: Notes = ""
