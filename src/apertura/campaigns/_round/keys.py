"""The manifest's keys that spheres, cylinders and turntables share."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.analysis import Settings
from apertura.campaigns._corrections.manifest import Clean
from apertura.campaigns._formats.columns import value_names
from apertura.campaigns._formats.text import folded
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Frequencies,
    ImportSection,
    Manifest,
    Numeric,
    Positive,
    Section,
    SParameter,
)
from apertura.campaigns._scan.device_keys import Seconds
from apertura.campaigns._scan.keys import Bench, Notes
from apertura.campaigns._scan.sweep_keys import SweepKeys
from apertura.engine.patterns._polarization import Polarization

OTHER_HEADINGS = {
    **dict.fromkeys(["frequency", "freq", "f"], "frequency"),
    **dict.fromkeys(["time", "t"], "time"),
    **dict.fromkeys(["calibration", "cal"], "calibration"),
    **value_names(["", "e", "s11", "s12", "s21", "s22"]),
}
"""The headings of a table besides its coordinates."""


class RoundImport(ImportSection):
    """`file_keys` are the probe's two orientations. `axes` has a minus on each coordinate that is reversed."""

    coordinates: ClassVar[tuple[str, ...]]

    parameter: SParameter | None = None
    frequency_ghz: Positive | None = None
    grid: None = None
    axes: Annotated[tuple[str, ...], AsList] | None = None  # type: ignore[assignment]

    def sign(self, coordinate: str) -> int:
        return -1 if f"-{coordinate}" in map(_plain, self.axes or ()) else 1

    @model_validator(mode="after")
    def _names_files_and_axes(self) -> "RoundImport":
        if not self.files():
            raise ValueError(f"names no file. Add import.{self.file_keys[0]} and import.{self.file_keys[1]}")
        if self.axes and tuple(_plain(axis).lstrip("+-") for axis in self.axes) != self.coordinates:
            example = ", ".join(f'"{sign}{name}"' for sign, name in zip("-+", self.coordinates, strict=False))
            raise ValueError(
                f"has axes that are not its coordinates in order. Give each a sign, as in [{example}]"
            )
        return self


def _plain(axis: str) -> str:
    return folded(axis).replace("\N{MINUS SIGN}", "-")


class RoundAntenna(Section):
    radius_mm: Positive
    polarization: Annotated[Polarization | None, AnyCase] = None


class RoundScanKeys(Section):
    """All but the radius are for a live scan."""

    radius_mm: Positive
    step_deg: Annotated[float, Numeric, Field(ge=0.01, le=45)] | None = None
    orientations: Annotated[
        tuple[Annotated[Literal["x", "y"], AnyCase], ...], AsList, Field(min_length=1)
    ] = ("x", "y")
    settle_s: Seconds = 0.1
    return_every: Annotated[int, Numeric, Field(ge=0)] = 0
    one_way: bool = False
    overshoot_deg: Annotated[float, Numeric, Field(ge=0, le=45)] = 0.0
    notes: Notes = ""

    @model_validator(mode="after")
    def _says_each_once(self) -> "RoundScanKeys":
        if len(set(self.orientations)) < len(self.orientations):
            raise ValueError("names an orientation twice. Remove one")
        return self


class RoundAnalyses(Section):
    frequencies_ghz: Frequencies | None = None
    comparison: ComparisonKeys | None = None

    @model_validator(mode="after")
    def _has_something_to_compare_with(self) -> "RoundAnalyses":
        if self.comparison and not self.comparison.against:
            raise ValueError("has a comparison with no against. Name a campaign or a pattern file")
        return self


class RoundManifest(Manifest):
    source_files: RoundImport | None = Field(default=None, alias="import")
    antenna: RoundAntenna
    scan: RoundScanKeys
    clean: Clean = Field(default_factory=Clean)
    analysis: RoundAnalyses = Field(default_factory=RoundAnalyses)
    bench: Bench | None = None
    sweep: SweepKeys | None = None

    @property
    def radius_m(self) -> float:
        return self.scan.radius_mm / 1e3

    @property
    def antenna_radius_m(self) -> float:
        return self.antenna.radius_mm / 1e3

    @model_validator(mode="after")
    def _can_be_measured(self) -> "RoundManifest":
        if self.bench and self.source_files:
            raise ValueError("[import] and [bench] both give the samples. Remove one")
        if self.bench and not self.sweep:
            raise ValueError("[sweep] is missing, and a scan needs it. Add it")
        return self

    @model_validator(mode="after")
    def _clears_the_antenna(self) -> "RoundManifest":
        if self.scan.radius_mm <= self.antenna.radius_mm:
            raise ValueError(
                f"scan.radius_mm is {self.scan.radius_mm:g}, which lies inside antenna.radius_mm = "
                f"{self.antenna.radius_mm:g}. The probe must clear the antenna: check both, and that neither is a "
                "diameter"
            )
        return self


def of_the_scan(manifest: RoundManifest, **tables: Any) -> Settings:
    """Return the keys that every result depends on, with more `tables` under [analysis]."""
    keys = manifest.model_dump(mode="json")
    keys["antenna"].pop("array", None)
    scan = {key: keys["scan"][key] for key in ("radius_mm", "centre_mm", "cut_deg") if key in keys["scan"]}
    farfield = keys["analysis"].get("farfield") or {}
    chosen = {"frequencies_ghz": keys["analysis"]["frequencies_ghz"], "fitted": farfield.get("extend", False)}
    shared = {name: keys[name] for name in ("antenna", "probe", "clean")}
    return shared | {"scan": scan, "analysis": chosen | tables}


def of_a_table(manifest: RoundManifest, name: str, *more: str) -> Settings | None:
    """Return the scan's keys with [analysis.NAME] and `more` tables there. None if the manifest lacks NAME."""
    tables = manifest.analysis.model_dump(mode="json")
    chosen = {key: tables[key] for key in (*more, name) if key in tables}
    return None if tables[name] is None else of_the_scan(manifest, **chosen)
