"""The manifest of a reflector campaign."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._analyses.keys import ComparisonKeys, Optics
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._formats.columns import value_names
from apertura.campaigns._manifest.common import (
    AnyCase,
    AsList,
    Count,
    FileName,
    ImportGrid,
    ImportSection,
    Manifest,
    NotNegative,
    Number,
    Numeric,
    Positive,
    Section,
    Step,
    signed_axes,
)
from apertura.campaigns._scan.device_keys import Seconds
from apertura.campaigns._scan.keys import Bench, Notes
from apertura.campaigns._scan.sweep_keys import ReceiverKeys
from apertura.engine.models._dish import FeedModel
from apertura.engine.patterns._polarization import Polarization

VOCABULARY: Mapping[str, str] = {
    **dict.fromkeys(["az", "azimuth"], "az"),
    **dict.fromkeys(["el", "elevation"], "el"),
    **dict.fromkeys(["time", "t"], "time"),
    **dict.fromkeys(["calibration", "cal"], "calibration"),
    **dict.fromkeys(["frequency", "freq"], "frequency"),
    "u": "u",
    "v": "v",
    **value_names(["", "s21", "s12"]),
}

_RING_TOLERANCE = 0.01  # of the dish's radius

Size = Annotated[float, Numeric, Field(ge=0.01, le=1000)]
Decibels = Annotated[float, Numeric, Field(ge=0, le=200)]
Displacement = Annotated[float, Numeric, Field(ge=-1000, le=1000)]


class StrutKeys(Section):
    count: Annotated[int, Numeric, Field(ge=0, le=16)]
    width_m: NotNegative
    first_deg: Number = 0.0


class Screws(Section):
    pitch_mm: Annotated[float, Numeric, Field(ge=0.001, le=1000)] | None = None
    along: Annotated[Literal["axis", "normal"], AnyCase] = "axis"
    inset_mm: NotNegative | None = None
    smallest_move_mm: NotNegative | None = None


class DishKeys(Section):
    diameter_m: Size
    focal_length_m: Size
    blockage_diameter_m: NotNegative | None = None
    pivot_m: Displacement = 0.0
    refocus_mm: Number = 0.0
    ring_radii_m: tuple[NotNegative, ...] = ()
    panels_per_ring: Annotated[tuple[Count, ...], AsList] = ()
    first_panel_deg: Number = 0.0
    struts: StrutKeys | None = None
    feed_file: FileName | None = None
    screws: Screws = Field(default_factory=Screws)

    @property
    def blockage_radius_m(self) -> float:
        if self.blockage_diameter_m is None:
            return self.ring_radii_m[0] if self.ring_radii_m else 0.0
        return self.blockage_diameter_m / 2

    @model_validator(mode="after")
    def _is_a_dish(self) -> "DishKeys":
        diameter, struts = self.diameter_m, self.struts
        if self.ring_radii_m or self.panels_per_ring:
            self._check_rings()
        if not 0.1 <= self.focal_length_m / diameter <= 20:
            raise ValueError(
                f"has f/D = {self.focal_length_m / diameter:.3g}, outside 0.1 to 20. Check focal_length_m "
                "and diameter_m"
            )
        if self.blockage_radius_m > 0.4 * diameter:
            raise ValueError("has a blockage that hides most of it. Check blockage_diameter_m")
        if struts and struts.count * struts.width_m > diameter / 2:
            raise ValueError("has struts that hide most of it. Check struts.width_m")
        if abs(self.refocus_mm) > 250 * self.focal_length_m:
            raise ValueError("has refocus_mm above a quarter of the focal length. Check it")
        return self

    def _check_rings(self) -> None:
        radii, counts, radius = self.ring_radii_m, self.panels_per_ring, self.diameter_m / 2
        if len(radii) != len(counts) + 1 or not counts:
            raise ValueError(
                f"has {len(radii)} ring_radii_m for {len(counts)} panels_per_ring. Give one radius more than "
                "there are rings: the inner edge of each, then the rim"
            )
        if any(inner >= outer for inner, outer in pairwise(radii)):
            raise ValueError("has ring_radii_m that do not rise. List them from the inside outwards")
        if abs(radii[-1] - radius) > _RING_TOLERANCE * radius or radii[-2] >= radius:
            raise ValueError(
                f"has ring_radii_m that end at {radii[-1]:g} m, but diameter_m puts the rim at {radius:g} m. "
                "Give radii, not diameters, out to the rim"
            )
        if radii[0] > self.blockage_radius_m + _RING_TOLERANCE * radius:
            raise ValueError(
                f"has ring_radii_m that start at {radii[0]:g} m, outside the blockage. List all the rings, "
                f"or set blockage_diameter_m = {2 * radii[0]:g} if there is a hole"
            )
        if sum(counts) > _limits.PANELS:
            raise ValueError(f"has {sum(counts):,} panels, and the limit is {_limits.PANELS:,}. Merge some")
        half_sides = (
            (b - a, math.pi * (a + b) / n) for (a, b), n in zip(pairwise(radii), counts, strict=True)
        )
        if (self.screws.inset_mm or 0) / 1e3 >= min(map(min, half_sides)) / 2:
            raise ValueError("has screws.inset_mm past the middle of a panel. Lower it")


class RangeTable(Section):
    theta_deg: Annotated[
        tuple[Annotated[float, Numeric, Field(gt=0, le=90)], ...], AsList, Field(min_length=1)
    ]
    range_m: Annotated[tuple[Positive, ...], AsList]

    @model_validator(mode="after")
    def _is_a_table(self) -> "RangeTable":
        if len(self.theta_deg) != len(self.range_m) or any(a >= b for a, b in pairwise(self.theta_deg)):
            raise ValueError("needs rising theta_deg, and one range_m for each. Correct the lists")
        return self


class SourceKeys(Section):
    frequency_ghz: Annotated[float, Numeric, Field(ge=0.01, le=10_000)]
    azimuth_deg: Annotated[float, Numeric, Field(ge=-720, le=720)] | None = None
    elevation_deg: Annotated[float, Numeric, Field(ge=-90, le=90)] | None = None
    range_m: Positive | None = None
    range_off_axis: RangeTable | None = None
    snr_db: Decibels | None = None

    @model_validator(mode="after")
    def _starts_on_the_axis(self) -> "SourceKeys":
        if self.range_off_axis and self.range_m is None:
            raise ValueError("has range_off_axis but no range_m. Add the range on the axis")
        return self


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


class BeamImport(ImportSection):
    vocabulary = VOCABULARY
    file_keys = ("beam", "reference")

    beam: FileName
    reference: FileName | None = None
    grid: BeamGrid | None = None
    axes: Annotated[tuple[str, str], signed_axes("u|v|az|el")] | None = None


class MovedPanel(Section):
    ring: Count
    panel: Count
    piston_mm: Displacement = 0.0
    radial_mm: Displacement = 0.0
    around_mm: Displacement = 0.0


class SagKeys(Section):
    astigmatism_mm: Displacement = 0.0
    coma_mm: Displacement = 0.0
    angle_deg: Number = 90.0


class Simulation(Section):
    points: Annotated[int, Numeric, Field(ge=9, le=_limits.SIMULATED_SIDE)] = 65
    step_deg: Positive | None = None
    feed: Annotated[FeedModel, AnyCase] = "cosine"
    taper_db: Annotated[float, Numeric, Field(ge=0, le=40)] = 12.0
    feed_offset_mm: tuple[Displacement, Displacement, Displacement] = (0.0, 0.0, 0.0)
    pointing_arcsec: tuple[Number, Number] = (0.0, 0.0)
    piston_rms_mm: Annotated[float, Numeric, Field(ge=0, le=100)] = 0.0
    tilt_rms_mm: Annotated[float, Numeric, Field(ge=0, le=100)] = 0.0
    panels: Annotated[tuple[MovedPanel, ...], AsList] = ()
    screws: Annotated[tuple[FileName, ...], AsList] = ()
    sag: SagKeys = Field(default_factory=SagKeys)
    feed_phase_deg: Annotated[float, Numeric, Field(ge=-360, le=360)] = 0.0
    strut_scatter: Annotated[float, Numeric, Field(ge=0, le=10)] = 0.0
    frequency_error_percent: Annotated[float, Numeric, Field(ge=-20, le=20)] = 0.0
    lag_steps: Annotated[float, Numeric, Field(ge=-2, le=2)] = 0.0
    weather_deg: Annotated[float, Numeric, Field(ge=0, le=180)] = 0.0
    snr_db: Decibels | None = None
    seed: Annotated[int, Numeric, Field(ge=0)] = 0


class RasterKeys(Section):
    """[scan]: the raster that the mount follows."""

    points: Annotated[int, Numeric, Field(ge=9, le=501)] = 65
    step_deg: Positive | None = None
    settle_s: Seconds = 0.2
    return_every: Annotated[int, Numeric, Field(ge=0)] | None = None
    one_way: bool = False
    overshoot_deg: Annotated[float, Numeric, Field(ge=0, le=10)] = 0.0
    notes: Notes = ""


class SurfaceKeys(Section):
    method: Annotated[Literal["svd", "fft"], AnyCase] = "svd"
    step_m: Positive | None = None
    remove: Annotated[tuple[Annotated[Literal["pointing", "focus"], AnyCase], ...], AsList] = (
        "pointing",
        "focus",
    )
    noisy_harmonic_percent: Annotated[float, Numeric, Field(ge=1, le=100)] | None = None
    papoulis_iterations: Annotated[int, Numeric, Field(ge=0, le=100)] = 1


class DishModel(Optics):
    polarization: Annotated[Polarization, AnyCase] = "x"


class MapPlan(Section):
    accuracy_mm: Annotated[float, Numeric, Field(ge=1e-4, le=100)]
    resolution_m: Positive | None = None


class DishAnalyses(Section):
    surface: SurfaceKeys | None = None
    comparison: ComparisonKeys | None = None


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
        if self.bench and None in (self.source.azimuth_deg, self.source.elevation_deg):
            raise ValueError(
                "source.azimuth_deg and source.elevation_deg are needed to point the dish. Add them"
            )
        if self.analysis.comparison and (self.analysis.comparison.against or not self.model):
            raise ValueError(
                "a dish's [analysis.comparison] is with its [model]. Add that, and leave out against"
            )
        if self.bench and self.simulation and self.simulation.screws:
            raise ValueError("simulation.screws does not work with a bench. Remove it, or [bench]")
        return self
