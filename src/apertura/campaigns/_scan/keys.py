"""The manifest's keys for devices. A bench file holds the same tables."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from apertura.campaigns._core.errors import choose_from
from apertura.campaigns._manifest.common import AnyCase, AsList, FileName, Number, Numeric, Positive, Section
from apertura.devices._registry import driver_names
from apertura.engine._base import Real

ROLES = ("scanner", "mount", "analyser")


def upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _plain(text: str) -> str:
    if not text.isprintable():
        raise ValueError("has a control character. Remove it")
    return text.strip()


Axis = Annotated[Literal["X", "Y", "Z"], BeforeValidator(upper)]
Direction = Annotated[Literal["X", "Y", "Z", "+X", "+Y", "+Z", "-X", "-Y", "-Z"], BeforeValidator(upper)]
Seconds = Annotated[float, Numeric, Field(ge=0, le=3600)]
Dbm = Annotated[float, Numeric, Field(ge=-150, le=60)]
Notes = Annotated[str, Field(max_length=20_000)]


class DeviceKeys(Section):
    role: ClassVar[str]

    driver: Annotated[str, AnyCase]
    address: Annotated[str, Field(max_length=300), AfterValidator(_plain)] = ""
    baud: Annotated[int, Numeric, Field(ge=300, le=10_000_000)] = 115_200
    timeout_s: Annotated[float, Numeric, Field(ge=0.05, le=3600)] = 5.0

    @field_validator("driver")
    @classmethod
    def _is_installed(cls, name: str) -> str:
        if name not in driver_names(cls.role):
            raise ValueError(f"is not a known driver. {choose_from(name, driver_names(cls.role))}")
        return name


class ScannerKeys(DeviceKeys):
    role = "scanner"

    x: Direction
    y: Direction
    travel_mm: dict[Axis, tuple[Number, Number]]
    speed_mm_s: dict[Axis, Annotated[float, Numeric, Field(ge=0.02, le=5000)]]
    tolerance_mm: Positive = 0.05
    home: Annotated[tuple[Axis, ...], AsList] = ()

    @property
    def directions(self) -> tuple[str, ...]:
        """For each axis of the scan, the scanner's axis and the way it runs, such as "-Z"."""
        return self.x, self.y

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(direction[-1] for direction in self.directions)

    @property
    def signs(self) -> Real:
        """Which way each of the scanner's axes runs when the scan's axis rises."""
        return np.array([-1.0 if direction[0] == "-" else 1.0 for direction in self.directions])

    @property
    def travel_m(self) -> Real:
        """[axis, low or high]."""
        travel = {str(axis): ends for axis, ends in self.travel_mm.items()}
        return np.asarray(np.array([travel[axis] for axis in self.axes]) / 1e3)

    @property
    def speeds_m_s(self) -> Real:
        speeds = {str(axis): speed for axis, speed in self.speed_mm_s.items()}
        return np.asarray(np.array([speeds[axis] for axis in self.axes]) / 1e3)

    @model_validator(mode="after")
    def _spans_a_plane(self) -> "ScannerKeys":
        if len(set(self.axes)) < len(self.axes):
            raise ValueError("has x and y on one axis. Name two")
        for name, given in (
            ("travel_mm", self.travel_mm),
            ("speed_mm_s", self.speed_mm_s),
            ("home", self.home or self.axes),
        ):
            if not set(given) >= set(self.axes):
                raise ValueError(f"needs both {' and '.join(self.axes)} in {name}. Add the missing one")
        if any(low >= high for low, high in self.travel_mm.values()):
            raise ValueError("has a travel_mm that does not rise. Give [lowest, highest]")
        return self


class MountKeys(DeviceKeys):
    role = "mount"

    resolution_deg: Annotated[float, Numeric, Field(ge=1e-5, le=10)] = 0.01
    tolerance_deg: Positive | None = None
    speed_deg_s: Annotated[float, Numeric, Field(ge=1e-3, le=100)] = 1.0
    poll_s: Seconds = 0.1
    azimuth_deg: tuple[Number, Number] = (-720.0, 720.0)
    elevation_deg: tuple[Number, Number] = (0.0, 90.0)

    @property
    def limits_rad(self) -> dict[str, Real]:
        """Each axis's lowest and highest angle, in the order of the driver's angles."""
        return {"azimuth": np.radians(self.azimuth_deg), "elevation": np.radians(self.elevation_deg)}


class AnalyserKeys(DeviceKeys):
    role = "analyser"

    max_power_dbm: Dbm = 0.0


_Level = Annotated[float, Numeric, Field(ge=-200, le=-3)] | None
_Small = Annotated[float, Numeric, Field(ge=0, le=45)] | None


class Tolerances(Section):
    """Standard deviations of a planar range's errors; a level in dB is an rms too."""

    probe_pattern_db: _Small = None
    probe_cross_db: _Level = None
    probe_gain_db: _Small = None
    probe_alignment_deg: _Small = None
    normalization_db: _Small = None
    mismatch_db: _Small = None
    antenna_alignment_deg: _Small = None
    position_mm: _Small = None
    depth_mm: _Small = None
    bow_mm: _Small = None
    reflections_db: _Level = None
    nonlinearity_db: _Small = None
    drift_deg: _Small = None
    cable_deg: _Small = None
    noise_db: _Level = None
    room_db: _Level = None
    leakage_db: _Level = None
    random_db: _Small = None
    random_deg: _Small = None


class Devices(Section):
    """All that a bench file holds."""

    scanner: ScannerKeys | None = None
    mount: MountKeys | None = None
    analyser: AnalyserKeys | None = None
    tolerances: Tolerances | None = None


class FaultKeys(Section):
    kind: Annotated[
        Literal[
            "unplug", "reboot", "checksum", "clip", "stall", "late", "drop", "error", "kill", "full-disk"
        ],
        AnyCase,
    ]
    point: Annotated[int, Numeric, Field(ge=1)]


class BenchSimulation(Section):
    speed: Annotated[Literal["full", "real"], AnyCase] = "full"
    turn: Annotated[Literal["auto", "operator"], AnyCase] = "auto"
    steer_deg: Annotated[float, Numeric, Field(ge=-60, le=60)] = 0.0
    snr_db: Annotated[float, Numeric, Field(ge=0, le=200)] = 75.0
    backlash_mm: Annotated[float, Numeric, Field(ge=0, le=100)] = 0.0
    backlash_deg: Annotated[float, Numeric, Field(ge=0, le=10)] = 0.0
    faults: Annotated[tuple[FaultKeys, ...], AsList] = ()


class Bench(Devices):
    file: FileName | None = None
    simulation: BenchSimulation | None = None
