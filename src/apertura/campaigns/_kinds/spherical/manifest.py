"""The manifest of a spherical campaign."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import SphereGridKeys
from apertura.campaigns._manifest.array import ElementArray, require_array
from apertura.campaigns._manifest.common import AnyCase, Asked, AsList, FileName, Number, Numeric, Section
from apertura.campaigns._manifest.probe import ProbeKeys
from apertura.campaigns._round.coordinates import PHI, THETA
from apertura.campaigns._round.keys import (
    OTHER_HEADINGS,
    RoundAnalyses,
    RoundAntenna,
    RoundImport,
    RoundManifest,
    RoundScanKeys,
)

COORDINATES = THETA, PHI
ORIENTATIONS = "theta", "phi"


class SphereImport(RoundImport):
    vocabulary = {"theta": "theta", "θ": "theta", "phi": "phi", "φ": "phi", **OTHER_HEADINGS}  # noqa: RUF012
    file_keys = ORIENTATIONS
    coordinates = "theta", "phi"

    theta: FileName | None = None
    phi: FileName | None = None


class SphereAntenna(RoundAntenna):
    array: ElementArray | None = None


class SphereScanKeys(RoundScanKeys):
    theta_max_deg: Annotated[float, Numeric, Field(gt=0, le=180)] = 180.0
    centre_deg: tuple[Number, Number] = (0.0, 0.0)
    orientations: Annotated[
        tuple[Annotated[Literal["theta", "phi"], AnyCase], ...], AsList, Field(min_length=1)
    ] = ("theta", "phi")  # type: ignore[assignment]


class SphereFarField(SphereGridKeys):
    extend: bool = False


class SphereAperture(Section):
    plane_mm: Number = 0.0
    evanescent: bool = False


class SphereAnalyses(RoundAnalyses):
    farfield: SphereFarField | None = None
    aperture: SphereAperture | None = None
    elements: Asked | None = None


class SphereManifest(RoundManifest):
    source_files: SphereImport | None = Field(default=None, alias="import")
    antenna: SphereAntenna
    scan: SphereScanKeys
    probe: ProbeKeys = Field(default_factory=ProbeKeys)
    analysis: SphereAnalyses = Field(default_factory=SphereAnalyses)

    @property
    def extends(self) -> bool:
        return bool(self.analysis.farfield and self.analysis.farfield.extend)

    @model_validator(mode="after")
    def _describes_the_array(self) -> "SphereManifest":
        if self.analysis.elements:
            require_array(self.antenna.array, "[analysis.elements]")
        return self
