"""The manifest of a cylindrical campaign."""

from typing import Annotated

from pydantic import Field

from apertura.campaigns._analyses.keys import SphereGridKeys
from apertura.campaigns._manifest.common import FileName, Number, Numeric, Positive
from apertura.campaigns._manifest.probe import ProbeKeys
from apertura.campaigns._round.coordinates import AZIMUTH, HEIGHT
from apertura.campaigns._round.keys import (
    OTHER_HEADINGS,
    RoundAnalyses,
    RoundAntenna,
    RoundImport,
    RoundManifest,
    RoundScanKeys,
)

COORDINATES = AZIMUTH, HEIGHT
GRID = HEIGHT, AZIMUTH  # rows, then columns
ORIENTATIONS = "x", "y"


class CylinderImport(RoundImport):
    vocabulary = {"azimuth": "azimuth", "az": "azimuth", "y": "y", "z": "y", "height": "y", **OTHER_HEADINGS}  # noqa: RUF012
    file_keys = ORIENTATIONS
    coordinates = "azimuth", "y"

    x: FileName | None = None
    y: FileName | None = None


class CylinderAntenna(RoundAntenna):
    height_mm: Positive


class CylinderScanKeys(RoundScanKeys):
    centre_mm: Number | None = None
    centre_deg: Number = 0.0
    height_mm: Positive | None = None
    step_mm: Annotated[float, Numeric, Field(ge=0.01, le=1e4)] | None = None
    overshoot_mm: Annotated[float, Numeric, Field(ge=0, le=1000)] = 0.0


class CylinderAnalyses(RoundAnalyses):
    farfield: SphereGridKeys | None = None


class CylinderManifest(RoundManifest):
    source_files: CylinderImport | None = Field(default=None, alias="import")
    antenna: CylinderAntenna
    scan: CylinderScanKeys
    probe: ProbeKeys = Field(default_factory=ProbeKeys)
    analysis: CylinderAnalyses = Field(default_factory=CylinderAnalyses)

    @property
    def height_m(self) -> float:
        return self.antenna.height_mm / 1e3
