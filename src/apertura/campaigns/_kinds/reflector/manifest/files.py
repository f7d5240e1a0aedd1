"""The manifest's [import]: the files of a beam map."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import model_validator

from apertura.campaigns._formats.columns import value_names
from apertura.campaigns._kinds.reflector.manifest.observatory import ObservatoryImport
from apertura.campaigns._manifest.common import (
    AnyCase,
    FileName,
    ImportGrid,
    Step,
    one_or_several,
    signed_axes,
)

VOCABULARY: Mapping[str, str] = {
    **dict.fromkeys(["az", "azimuth"], "az"),
    **dict.fromkeys(["el", "elevation"], "el"),
    **dict.fromkeys(["time", "t"], "time"),
    **dict.fromkeys(["calibration", "cal"], "calibration"),
    **dict.fromkeys(["frequency", "freq"], "frequency"),
    **dict.fromkeys(["sourceaz", "sourceazimuth", "srcaz"], "source_az"),
    **dict.fromkeys(["sourceel", "sourceelevation", "srcel"], "source_el"),
    "u": "u",
    "v": "v",
    **dict.fromkeys(["power", "pwr"], "power"),
    **value_names(["", "s21", "s12"]),
}


class BeamGrid(ImportGrid):
    """Steps on the sky, about the source. Azimuth runs along u, and elevation along v."""

    step_deg: tuple[Step, Step] | None = None
    fastest: Annotated[Literal["u", "v", "az", "el", "x", "y"] | None, AnyCase] = None

    @property
    def steps(self) -> tuple[float, float] | None:
        return (math.radians(self.step_deg[0]), math.radians(self.step_deg[1])) if self.step_deg else None

    @property
    def fastest_axis(self) -> int | None:
        return int(self.fastest in ("v", "el", "y")) if self.fastest else None


class BeamImport(ObservatoryImport):
    vocabulary = VOCABULARY
    file_keys = ("beam", "reference")

    beam: Annotated[FileName | tuple[FileName, ...], one_or_several(FileName)]
    reference: FileName | None = None
    grid: BeamGrid | None = None
    axes: Annotated[tuple[str, str], signed_axes("u|v|az|el")] | None = None

    @model_validator(mode="after")
    def _has_a_reference_for_one_map(self) -> "BeamImport":
        if self.reference and not isinstance(self.beam, str):
            raise ValueError("has a reference, which works only with one beam map with phase. Remove it")
        return self
