"""The manifest of a turntable campaign."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from apertura.campaigns._manifest.common import FileName, Number, Numeric, Section
from apertura.campaigns._manifest.probe import Turn
from apertura.campaigns._round.coordinates import AZIMUTH
from apertura.campaigns._round.keys import OTHER_HEADINGS, RoundImport, RoundManifest, RoundScanKeys

COORDINATES = (AZIMUTH,)
ORIENTATIONS = "x", "y"
_HEADINGS = {
    **OTHER_HEADINGS,
    # In a cut, "angle" is where the table stood, and not the phase.
    **dict.fromkeys(["azimuth", "az", "theta", "θ", "angle", "ang", "position"], "azimuth"),
    **dict.fromkeys(["level", "gain", "power", "rssi", "db"], "amplitude"),
    **{"y": "y", "z": "y", "height": "y", "phi": "phi", "elevation": "elevation", "el": "elevation"},
}


class TurntableImport(RoundImport):
    vocabulary = _HEADINGS
    file_keys = ORIENTATIONS
    coordinates = ("azimuth",)

    x: FileName | None = None
    y: FileName | None = None


class TurntableScanKeys(RoundScanKeys):
    cut_deg: Annotated[float, Numeric, Field(ge=-360, le=360)] = 0.0
    span_deg: Annotated[float, Numeric, Field(gt=0, le=360)] = 360.0
    centre_deg: Number = 0.0


class SourceAntenna(Section):
    """[probe]: the antenna at the other end of the range. It is far away, so its pattern does not matter."""

    turn_deg: Turn = 90


class TurntableManifest(RoundManifest):
    source_files: TurntableImport | None = Field(default=None, alias="import")
    scan: TurntableScanKeys
    probe: SourceAntenna = Field(default_factory=SourceAntenna)

    @model_validator(mode="before")
    @classmethod
    def _masks_its_own_cut(cls, keys: Any) -> Any:
        analysis, scan = (keys.get(name) if isinstance(keys, dict) else None for name in ("analysis", "scan"))
        if isinstance(analysis, dict) and isinstance(analysis.get("mask"), dict) and isinstance(scan, dict):
            mask = {"cut_deg": scan.get("cut_deg", 0)} | analysis["mask"]
            return keys | {"analysis": analysis | {"mask": mask}}
        return keys

    @model_validator(mode="after")
    def _says_what_only_the_operator_knows(self) -> "TurntableManifest":
        if self.clean.gate and not self.clean.gate.echo_mm:
            raise ValueError(
                "clean.gate.echo_mm is missing. On a range the nearest echo is from the floor or a wall: add how much "
                "longer its path is than the direct one"
            )
        mask = dict(self.analysis).get("mask")
        if mask and (mask.cut_deg != (self.scan.cut_deg,) or mask.through_beam):
            raise ValueError(
                "analysis.mask can be judged only along the cut that was measured. Remove its cut_deg and through_beam"
            )
        return self
