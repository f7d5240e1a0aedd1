"""The raw form that every sample takes, whether it was measured or imported."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from apertura.engine._base import Complex, Mask, Real

Level = Literal["amplitude", "power"]


@dataclass(frozen=True)
class Scan:
    """Samples in the order and at the positions recorded, in SI units and for time as exp(+jwt).

    `positions` maps each coordinate's name, which ends in its unit, to its value at each point.
    `values` is indexed [frequency, point]. `calibration` marks returns to a reference point.
    With a `level` the values have no phase: they are linear amplitudes, or linear powers, which may be negative.
    """

    positions: Mapping[str, Real]
    frequency_hz: Real
    values: Complex
    time_s: Real | None = None
    calibration: Mask | None = None
    level: Level | None = None


@dataclass(frozen=True)
class Samples:
    """The scans of a campaign by name, and their reader's warnings."""

    scans: Mapping[str, Scan]
    warnings: list[str] = field(default_factory=list)
    metadata: Mapping[str, Any] = field(
        default_factory=dict
    )  # of a live scan: instruments, settings and notes

    def digest(self) -> str:
        digest = hashlib.sha256()
        for name, scan in sorted(self.scans.items()):
            rest = {"f": scan.frequency_hz, "values": scan.values, "t": scan.time_s, "c": scan.calibration}
            for part, array in sorted({**scan.positions, **rest}.items()):
                if array is not None:
                    digest.update(f"{name}/{part}{array.shape}".encode())
                    digest.update(np.ascontiguousarray(array).data)
            if scan.level:
                digest.update(f"{name}/{scan.level}".encode())
        return digest.hexdigest()


def with_values(samples: Samples, values: Mapping[str, Complex]) -> Samples:
    return replace(
        samples, scans={name: replace(scan, values=values[name]) for name, scan in samples.scans.items()}
    )


@dataclass(frozen=True)
class SampleSource:
    """Where a manifest's samples come from: its table's name, its files by key, and every setting that counts."""

    table: str
    files: dict[str, str]
    settings: dict[str, Any]
