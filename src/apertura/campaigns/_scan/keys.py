"""The manifest's keys for devices. A bench file holds the same tables."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from apertura.campaigns._manifest.common import AnyCase, AsList, FileName, Numeric, Section
from apertura.campaigns._scan.device_keys import DeviceKeys
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys

ROLES = ("scanner", "mount", "analyser")

Dbm = Annotated[float, Numeric, Field(ge=-150, le=60)]
Notes = Annotated[str, Field(max_length=20_000)]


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


def _in_utc(value: Any) -> str:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(str(value).strip())
        if moment.tzinfo and 1960 <= moment.year < 3000:
            return moment.astimezone(UTC).isoformat()
    raise ValueError('must be a date and a time that ends in Z for UTC, as in "2026-03-20T21:00:00Z"')


class BenchSimulation(Section):
    speed: Annotated[Literal["full", "real"], AnyCase] = "full"
    turn: Annotated[Literal["auto", "operator"], AnyCase] = "auto"
    steer_deg: Annotated[float, Numeric, Field(ge=-60, le=60)] = 0.0
    snr_db: Annotated[float, Numeric, Field(ge=0, le=200)] = 75.0
    backlash_mm: Annotated[float, Numeric, Field(ge=0, le=100)] = 0.0
    backlash_deg: Annotated[float, Numeric, Field(ge=0, le=10)] = 0.0
    start_utc: Annotated[str, BeforeValidator(_in_utc)] | None = None
    faults: Annotated[tuple[FaultKeys, ...], AsList] = ()


class Bench(Devices):
    file: FileName | None = None
    simulation: BenchSimulation | None = None
