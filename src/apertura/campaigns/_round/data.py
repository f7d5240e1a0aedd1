"""What the analyses of every round scan start from."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from apertura.campaigns._analyses.result import POLARIZATION_NAMES
from apertura.campaigns._analyses.source import Overlap, PatternSource
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._corrections.auxiliary import Places
from apertura.campaigns._corrections.cleaning import Cleaning, Paths, cleaned
from apertura.campaigns._round.field import RoundField
from apertura.campaigns._round.keys import RoundManifest
from apertura.engine._base import Real, wavelength
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._polarization import Polarization

# A slanted linear field is as strong in the circular components, and is not to be called circular.
_PREFERENCE: dict[Polarization, float] = {"x": 1.1, "y": 1.1, "rhcp": 1.0, "lhcp": 1.0}


@dataclass(frozen=True)
class RoundData:
    """The part of a `PatternSource` that does not depend on the geometry. A kind adds `beam` and its own words.

    `notes` say how the pattern is made, and `facts` what `check` reports.
    """

    manifest: RoundManifest
    field: RoundField
    cleaning: Cleaning
    notes: list[str]
    facts: dict[str, Any]
    warnings: list[str]

    valid_angle_is_upper_bound = False
    valid_angle_is_elevation = False
    steer_deg = None
    has_phase = True

    def beam(self, index: int, *, truncation: bool = False) -> Beam:
        raise NotImplementedError

    @property
    def has_cross_polar(self) -> bool:
        return True

    @property
    def doubts(self) -> list[str]:
        return []

    @property
    def frequency_hz(self) -> Real:
        return self.field.frequency_hz

    @cached_property
    def polarization(self) -> Polarization:
        """The stated one, or else the strongest at the peak in front, at the middle frequency."""
        if stated := self.manifest.antenna.polarization:
            return stated
        beam = self.beam(self.frequency_hz.size // 2)
        step = min(min(beam.resolution) / 2, math.radians(5))
        theta = np.arange(0, min(beam.valid_rad or 1, math.pi / 2) + step / 2, step)[:, None]
        phi = (
            np.add.outer(beam.planes_rad, [0, math.pi]).ravel()
            if beam.planes_rad
            else np.arange(0, 2 * math.pi, step)
        )
        field = beam.pattern(theta, phi)
        # Of equal peaks, as around a dipole, the one nearest to boresight decides.
        top = (field.magnitude() * (1 + 1e-2 * np.cos(theta))).argmax()
        return max(
            _PREFERENCE, key=lambda name: _PREFERENCE[name] * float(abs(field.component(name).flat[top]))
        )

    def resolution(self, hertz: float) -> tuple[float, float]:
        detail = min(wavelength(hertz) / (2 * self.manifest.antenna_radius_m), 1.0)
        return detail, detail

    def beams(self, progress: Progress) -> Iterator[Beam]:
        return map(self.beam, range(self.frequency_hz.size))

    def predicted(self, *, as_array: bool = False) -> Callable[[float], Beam]:
        raise InputError(
            f"a {self.manifest.kind} campaign has no model of its own. Name what to compare with: a campaign, or a "
            "pattern file such as an exported prediction."
        )

    def pattern_remarks(self, valid_rad: Real) -> tuple[list[str], list[str]]:
        chosen = "" if self.manifest.antenna.polarization else ", the scan's strongest"
        return [f"Co-polar is {POLARIZATION_NAMES[self.polarization]}{chosen}.", *self.notes], []

    def gain_warnings(self, standard: Self) -> list[str]:
        keys = {"probe": {"model", "waveguide", "sides_mm"}}
        if self.manifest.model_dump(include=keys) == standard.manifest.model_dump(include=keys):
            return []
        return [
            "The standard was analysed with another probe model. The gain holds only if the probe was the same."
        ]

    def separation(self, other: PatternSource, overlaps: list[Overlap]) -> None:
        return None


def clean(
    manifest: RoundManifest,
    raw: Samples,
    context: Context,
    places: Places,
    paths: Callable[[Samples], Paths] | None = None,
) -> tuple[Samples, Cleaning]:
    """Return the corrected samples at the analysed frequencies. By default the gate takes the antenna for a ball."""

    def from_a_ball(samples: Samples) -> Paths:
        each = np.ones(sum(scan.values.shape[1] for scan in samples.scans.values()))
        nearest_m = manifest.radius_m - manifest.antenna_radius_m
        return Paths(nearest_m * each, (manifest.radius_m + manifest.antenna_radius_m) * each, 2 * nearest_m)

    wanted = manifest.analysis.frequencies_ghz
    return cleaned(
        manifest,
        raw,
        context,
        keys=manifest.clean,
        frequencies_ghz=wanted,
        places=places,
        paths=paths or from_a_ball,
    )


def spread(values_rad: Real) -> str:
    """Return angles in words: one number if they are all the same, and else their range."""
    low, high = (f"{math.degrees(value):.1f}" for value in (values_rad.min(), values_rad.max()))
    return f"{low} deg" if low == high else f"{low} to {high} deg"
