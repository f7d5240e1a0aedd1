"""The manifest of a planar campaign."""

from collections.abc import Sequence

from pydantic import Field, model_validator

from apertura.campaigns._kinds.planar.manifest.analysis import AnalysisKeys
from apertura.campaigns._kinds.planar.manifest.antenna import Antenna
from apertura.campaigns._kinds.planar.manifest.clean import PlanarClean
from apertura.campaigns._kinds.planar.manifest.expected import Model, PlanePlan
from apertura.campaigns._kinds.planar.manifest.probe import Probe
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport, ScanPlane
from apertura.campaigns._manifest.array import require_array
from apertura.campaigns._manifest.common import (
    Manifest,
)
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.sweep_keys import SweepKeys


class PlanarManifest(Manifest):
    source_files: PlanarImport | None = Field(default=None, alias="import")
    antenna: Antenna = Field(default_factory=Antenna)
    scan: ScanPlane = Field(default_factory=ScanPlane)
    probe: Probe = Field(default_factory=Probe)
    analysis: AnalysisKeys = Field(default_factory=AnalysisKeys)
    model: Model | None = None
    plan: PlanePlan | None = None
    clean: PlanarClean = Field(default_factory=PlanarClean)
    bench: Bench | None = None
    sweep: SweepKeys | None = None

    @model_validator(mode="after")
    def _can_be_measured(self) -> "PlanarManifest":
        if self.bench and self.source_files:
            raise ValueError("[import] and [bench] both give the samples. Remove one")
        needed = {f"scan.{key}": getattr(self.scan, key) for key in ("distance_mm", "width_mm", "height_mm")}
        missing = [key for key, value in {**needed, "[sweep]": self.sweep}.items() if value is None]
        if self.bench and missing:
            raise ValueError(f"{missing[0]} is missing, and a scan needs it. Add it")
        return self

    @property
    def has_levels_only(self) -> bool:
        """Whether the phase is retrieved from levels on several planes. `planar/planes.py` says how they are held."""
        return len(self.scan.distances_mm) > 1

    @model_validator(mode="after")
    def _has_a_distance_for_each_plane(self) -> "PlanarManifest":
        files, distances = self.source_files, len(self.scan.distances_mm)
        if files and files.planes != max(distances, 1):
            planes = f"{files.planes} planes" if files.planes > 1 else "one plane"
            raise ValueError(
                f"scan.distance_mm has {distances or 'no'} distance{'s' * (distances != 1)}, and [import] has files "
                f'for {planes}. Give lists of one length, as in distance_mm = [50.0, 100.0] and x = ["a.csv", "b.csv"]'
            )
        return self

    @model_validator(mode="after")
    def _asks_nothing_that_needs_phase(self) -> "PlanarManifest":
        analysis, polarization = self.analysis, self.antenna.polarization
        asked = {
            **{f"clean.{key}": value for key, value in self.clean},
            f'antenna.polarization = "{polarization}"': polarization in ("rhcp", "lhcp"),
            "probe.align": self.probe.align,
            "scan.sampling": self.scan.sampling == "minimum",
            "analysis.farfield.extend": analysis.farfield and analysis.farfield.extend,
            "analysis.mask.cross_max": (mask := dict(analysis).get("mask")) and mask.cross_max,
            "[analysis.alignment]": analysis.alignment,
            "[analysis.uncertainty]": analysis.uncertainty,
        }
        if self.has_levels_only and (key := next((key for key, value in asked.items() if value), None)):
            raise ValueError(
                f"{key} needs a measured phase, and with several planes in scan.distance_mm only levels are used. "
                "Remove it"
            )
        return self

    @property
    def fits_an_aperture(self) -> bool:
        """Whether the far field comes from a fitted aperture, in which case the samples need not fill a grid."""
        farfield = self.analysis.farfield
        return bool(farfield and farfield.extend) or self.scan.sampling == "minimum"

    def stated_ghz(self, own: Sequence[float] | None) -> list[float]:
        """The frequencies that are known without samples: a table's `own`, or else those of the campaign."""
        sweep, files = self.sweep, self.source_files
        swept = (
            [ghz for ghz in (sweep.frequency_ghz, sweep.start_ghz, sweep.stop_ghz) if ghz] if sweep else []
        )
        if len(swept) == 2:
            swept.append(sum(swept) / 2)
        single = [files.frequency_ghz] if files and files.frequency_ghz else []
        return sorted(set(own or self.analysis.frequencies_ghz or swept or single))

    @model_validator(mode="after")
    def _describes_the_antenna(self) -> "PlanarManifest":
        analysis = self.analysis
        if analysis.elements:
            require_array(self.antenna.array, "[analysis.elements]")
        if self.model and self.model.kind == "array":
            require_array(self.antenna.array, 'model.kind = "array"')
        if analysis.comparison and not (analysis.comparison.against or self.model or self.antenna.array):
            raise ValueError(
                "analysis.comparison.against is missing, and there is no [model]. Add one of them"
            )
        if analysis.uncertainty and not analysis.farfield:
            raise ValueError("[analysis.uncertainty] is that of the far field. Add [analysis.farfield]")
        for name, table in (("model", self.model), ("plan", self.plan)):
            if table and not self.stated_ghz(table.frequencies_ghz):
                raise ValueError(
                    f"{name}.frequencies_ghz is missing, and no other key says a frequency. Add it"
                )
        if self.scan.sampling == "minimum" and (self.clean.spikes or self.clean.average):
            raise ValueError("clean.spikes and clean.average need a full grid. Remove them, or scan.sampling")
        need_size = {
            "[model]": self.model and self.model.kind != "array",
            "[plan]": self.plan,
            "scan.sampling": self.scan.sampling == "minimum",
            "analysis.farfield.extend": analysis.farfield and analysis.farfield.extend,
            "analysis.aperture.papoulis_iterations": analysis.aperture
            and analysis.aperture.papoulis_iterations,
        }
        for key, is_set in need_size.items():
            if is_set and not self.antenna.size_m:
                raise ValueError(f"{key} needs antenna.width_mm and antenna.height_mm. Add them")
        return self
