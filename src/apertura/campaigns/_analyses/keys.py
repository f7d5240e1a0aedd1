"""The manifest's tables that any kind may have for its patterns."""

import os
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError, model_validator

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Count,
    FileName,
    FileNames,
    Frequencies,
    NotNegative,
    Number,
    Numeric,
    Positive,
    Section,
)
from apertura.engine.reflector._geometry import subreflector_fault


class GridKeys(Section):
    """The directions in which [analysis.farfield] stores the pattern. A kind may add keys of its own."""

    theta_max_deg: Annotated[float, Numeric, Field(gt=0, le=90)] = 90.0
    theta_step_deg: Annotated[float, Numeric, Field(ge=0.001, le=90)] = 1.0
    phi_step_deg: Annotated[float, Numeric, Field(ge=0.001, le=360)] = 2.0

    @model_validator(mode="after")
    def _has_two_rings(self) -> "GridKeys":
        if self.theta_step_deg > self.theta_max_deg:
            raise ValueError("has theta_step_deg above theta_max_deg. Use a smaller step")
        return self


class SphereGridKeys(GridKeys):
    """For a kind whose pattern goes all the way round."""

    theta_max_deg: Annotated[float, Numeric, Field(gt=0, le=180)] = 180.0


class GainKeys(Section):
    standard: FileName
    standard_gain_dbi: Annotated[
        tuple[Annotated[float, Numeric, Field(ge=-50, le=90)], ...], AsList, Field(min_length=1)
    ]
    standard_ghz: Frequencies | None = None
    reflection: FileName | None = None
    standard_reflection: FileName | None = None
    port_reflection: FileName | None = None
    reflection_port: Annotated[int, Numeric, Field(ge=1, le=9)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> "GainKeys":
        hertz = self.standard_ghz or [1.0]
        if len(hertz) != len(self.standard_gain_dbi) or any(a >= b for a, b in pairwise(hertz)):
            raise ValueError("needs a rising standard_ghz for each standard_gain_dbi. Correct the lists")
        if (self.reflection is None) != (self.standard_reflection is None) or (
            self.port_reflection and not self.reflection
        ):
            raise ValueError(
                "needs both reflection and standard_reflection to correct the mismatch. Add what is missing"
            )
        return self


class CodebookKeys(Section):
    beams: Annotated[FileNames, Field(min_length=1)]


class ComparisonKeys(Section):
    against: FileNames = ()
    frequency_ghz: Positive | None = None
    cut_deg: Annotated[tuple[Number, ...], AsList, Field(max_length=8)] = ()
    set: Count | None = None
    align_peaks: bool = False
    _as_flags: bool = False

    def named(self, key: str) -> str:
        """Return a key as the user wrote it: a flag of `compare`, or a key of the manifest."""
        if self._as_flags:
            return "B" if key == "against" else "--" + key.replace("_", "-")
        return f"analysis.comparison.{key}"


class Optics(Section):
    """The part of [model] that any reflector has."""

    taper_db: Annotated[float, Numeric, Field(ge=0, le=60)] | None = None
    feed: Annotated[Literal["huygens", "dipole"], AnyCase] = "huygens"
    feed_cos_power: Annotated[float, Numeric, Field(ge=0, le=1000)] | None = None
    feed_offset_mm: tuple[Number, Number, Number] = (0.0, 0.0, 0.0)
    subreflector: Annotated[Literal["cassegrain", "gregorian"] | None, AnyCase] = None
    eccentricity: Annotated[float, Numeric, Field(ge=0.01, le=100)] | None = None
    surface_rms_mm: NotNegative = 0.0
    ohmic_loss_db: Annotated[float, Numeric, Field(ge=0, le=60)] = 0.0

    @property
    def magnification(self) -> float:
        return (self.eccentricity + 1) / (self.eccentricity - 1) if self.eccentricity else 1.0

    @model_validator(mode="after")
    def _can_be_built(self) -> "Optics":
        if self.taper_db is not None and self.feed_cos_power is not None:
            raise ValueError("has both taper_db and feed_cos_power. Keep one")
        if fault := subreflector_fault(self.subreflector, self.eccentricity):
            raise ValueError(fault)
        return self


def keys_from_flags(
    paths: Sequence[Path],
    frequency_ghz: float | None,
    cut_deg: Sequence[float],
    set_number: int | None,
    align_peaks: bool,
) -> ComparisonKeys:
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
            raise InputError(f"There is no {path}. Name a campaign's folder or a pattern file.")
    given = {
        "frequency_ghz": frequency_ghz,
        "cut_deg": list(cut_deg),
        "set": set_number,
        "align_peaks": align_peaks,
    }
    try:
        keys = ComparisonKeys.model_validate({"against": [str(path.absolute()) for path in paths], **given})
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"--{str(problem['loc'][0]).replace('_', '-')}: {problem['msg']}. Correct it."
        ) from None
    keys._as_flags = True
    return keys
