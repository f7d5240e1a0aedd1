"""The manifest of a reflector campaign."""

from pydantic import Field, model_validator

from apertura.campaigns._core.errors import counted
from apertura.campaigns._kinds.reflector.manifest.analysis import (
    DishAnalyses,
    DishModel,
    MapPlan,
)
from apertura.campaigns._kinds.reflector.manifest.dish import DishKeys
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.campaigns._kinds.reflector.manifest.raster import RasterKeys
from apertura.campaigns._kinds.reflector.manifest.simulation import Simulation
from apertura.campaigns._kinds.reflector.manifest.source import SourceKeys
from apertura.campaigns._manifest.common import (
    Manifest,
)
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.sweep_keys import ReceiverKeys


class ReflectorManifest(Manifest):
    dish: DishKeys
    source: SourceKeys
    source_files: BeamImport | None = Field(default=None, alias="import")
    simulation: Simulation | None = None
    model: DishModel | None = None
    plan: MapPlan | None = None
    bench: Bench | None = None
    scan: RasterKeys = Field(default_factory=RasterKeys)
    sweep: ReceiverKeys = Field(default_factory=ReceiverKeys)
    analysis: DishAnalyses = Field(default_factory=DishAnalyses)

    @model_validator(mode="after")
    def _has_one_supply(self) -> "ReflectorManifest":
        # With a simulated bench, [simulation] describes the dish that it sees.
        simulates = self.simulation and not (self.bench and self.bench.simulation)
        tables = {"import": self.source_files, "simulation": simulates, "bench": self.bench}
        given = [name for name, keys in tables.items() if keys]
        if len(given) > 1:
            raise ValueError(f"[{given[0]}] and [{given[1]}] both give the samples. Remove one")
        is_placed = self.source.is_followed or None not in (
            self.source.azimuth_deg,
            self.source.elevation_deg,
        )
        if self.bench and not is_placed:
            raise ValueError(
                "source.azimuth_deg and source.elevation_deg are needed to point the dish. Add them; or, for a "
                "source that moves, ra_deg and dec_deg, body or track_file"
            )
        beam, positions = self.source_files.beam if self.source_files else "", self.dish.focus_positions_mm
        if isinstance(beam, tuple) and len(beam) != len(positions):
            raise ValueError(
                f"import.beam lists {len(beam)} maps, and dish.refocus_mm has {counted(len(positions), 'position')}. "
                "Give each map's focus position, in the same order"
            )
        if self.analysis.comparison and (self.analysis.comparison.against or not self.model):
            raise ValueError(
                "a dish's [analysis.comparison] is with its [model]. Add that, and leave out against"
            )
        if self.bench and self.simulation and self.simulation.screws:
            raise ValueError("simulation.screws does not work with a bench. Remove it, or [bench]")
        return self

    @model_validator(mode="after")
    def _has_one_subreflector(self) -> "ReflectorManifest":
        dish, model = self.dish, self.model
        if model and model.subreflector and dish.subreflector and model.eccentricity != dish.eccentricity:
            raise ValueError(
                "[model] has another subreflector than [dish]. Remove model.subreflector and model.eccentricity, "
                "since the model takes the dish's"
            )
        if self.simulation and any(self.simulation.subreflector_offset_mm) and not dish.subreflector:
            raise ValueError(
                "simulation.subreflector_offset_mm has no subreflector to move. Add dish.subreflector and "
                "dish.eccentricity, or give simulation.feed_offset_mm"
            )
        return self
