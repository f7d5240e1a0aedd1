"""From raw samples to the antenna's spherical modes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.campaigns._analyses.probe_patterns import ProbePatterns, probe_patterns
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band, mm
from apertura.campaigns._kinds.spherical import checks
from apertura.campaigns._kinds.spherical.expanding import Peaks, expansions_of, modes_of_probes
from apertura.campaigns._kinds.spherical.grid import on_grid
from apertura.campaigns._kinds.spherical.manifest import COORDINATES, ORIENTATIONS, SphereManifest
from apertura.campaigns._round.coordinates import PHI, THETA
from apertura.campaigns._round.data import RoundData, clean
from apertura.campaigns._round.field import grid_note, refuse_silence
from apertura.engine._base import Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern
from apertura.engine.spherical._expansion import Expansion
from apertura.engine.spherical._grid import is_whole, mode_count, valid_angle
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._probe import even_share

# The fit for a probe of any order grows as the fourth power of the degree.
_FITTED_DEGREE = 100


@dataclass(frozen=True)
class SphereData(RoundData):
    """A spherical scan as its modes. It is a `PatternSource` and an `ElementSource`."""

    manifest: SphereManifest
    expansions: list[Expansion]
    valid_rad: Real
    probe_notes: list[str]

    orientations = ORIENTATIONS
    wider_scan = "Scan further in theta, or at a larger radius."

    @property
    def is_whole(self) -> bool:
        return is_whole(self.field.rows)

    @property
    def array_extent(self) -> tuple[tuple[float, float], str]:
        return (2 * self.manifest.antenna_radius_m,) * 2, "antenna.radius_mm allows"

    def plain_pattern(self, index: int) -> Pattern:
        return self.expansions[index].modes.pattern

    def beam(self, index: int, *, truncation: bool = False) -> Beam:
        modes, hertz = self.expansions[index].modes, float(self.frequency_hz[index])
        power, directivity = None, None
        if self.is_whole:
            power = 4 * math.pi * float(np.linalg.norm(modes.coefficients)) ** 2
            modes, directivity = self.peaks.at(index)
        valid_rad, resolution = float(self.valid_rad[index]), self.resolution(hertz)
        return Beam(
            modes.pattern,
            hertz,
            resolution,
            valid_rad,
            horizon_rad=math.pi,
            power=power,
            directivity=directivity,
        )

    def beams(self, progress: Progress) -> Iterator[Beam]:
        if self.is_whole:
            self.peaks.find_all(progress)
        return super().beams(progress)

    @cached_property
    def peaks(self) -> Peaks:
        return Peaks(self.expansions)


def prepare(manifest: SphereManifest, raw: Samples, context: Context) -> SphereData:
    def places(scan: Scan) -> Real:
        """Not the probe's true places, which at a pole are the same for every phi."""
        theta, phi = scan.positions[THETA.stored], scan.positions[PHI.stored]
        return np.asarray(manifest.antenna_radius_m * np.column_stack([theta, np.cos(phi), np.sin(phi)]))

    samples, cleaning = clean(manifest, raw, context, places)
    warnings = [*samples.warnings, *cleaning.warnings]
    checks.refuse_too_many_modes(manifest, float(cleaning.frequency_hz[-1]))
    probes = probe_patterns(manifest, manifest.probe, cleaning.frequency_hz, math.pi)
    probe_note, modes = _probe_modes(manifest, probes, float(cleaning.frequency_hz[-1]), context.progress)
    field, is_arch = on_grid(samples, warnings, is_lopsided=any(map(even_share, modes)))
    refuse_silence(field)
    checks.refuse_too_many_modes(manifest, float(field.frequency_hz[-1]), float(field.rows[1]))
    radius_m, antenna_m = manifest.radius_m, manifest.antenna_radius_m
    expansions = expansions_of(manifest, field, modes, is_arch, context.progress)
    warnings += probes.warnings + checks.spectrum_warnings(
        [each.spectrum for each in expansions], field.frequency_hz
    )
    valid_rad = np.full(
        field.frequency_hz.size,
        valid_angle(theta_rad=field.rows, radius_m=radius_m, antenna_radius_m=antenna_m),
    )
    if not valid_rad[0]:
        warnings.append(
            f"No direction is valid: theta stops too soon for this antenna. {SphereData.wider_scan}"
        )
    notes = [probe_note, _coverage_note(manifest, field.rows, float(valid_rad[0]))]
    grid = f"{grid_note(COORDINATES, field)}, at a radius of {mm(manifest.radius_m)}; {band(field.frequency_hz)}."
    facts = {
        "points": [field.rows.size, field.columns.size],
        "frequencies_hz": field.frequency_hz.tolist(),
        "degrees": [each.spectrum.kept for each in expansions],
        "valid_angle_deg": np.degrees(valid_rad).tolist(),
        "notes": [grid, *cleaning.notes, notes[1]],
    }
    return SphereData(manifest, field, cleaning, notes, facts, warnings, expansions, valid_rad, [probe_note])


def _probe_modes(
    manifest: SphereManifest, probes: ProbePatterns, highest_hz: float, progress: Progress
) -> tuple[str, list[Modes]]:
    """Return a note on the probe, and its modes at each frequency."""
    # An open waveguide is very nearly of first order, within the angle that an antenna fills.
    is_large = mode_count(manifest.antenna_radius_m, highest_hz) > _FITTED_DEGREE
    first_order = is_large and manifest.probe.guide_m is not None
    note = f"{probes.note} Only its first-order part is taken." if first_order else probes.note
    return note, modes_of_probes(probes.patterns, first_order, progress)


def _coverage_note(manifest: SphereManifest, theta_rad: Real, valid_rad: float) -> str:
    if is_whole(theta_rad):
        return "The whole sphere is valid."
    gap = (
        "The modes are fitted, which holds further out." if manifest.extends else "The gap is taken as zero."
    )
    return (
        f"Theta stops at {THETA.size(theta_rad[-1])}. {gap} Valid angle: {math.degrees(valid_rad):.1f} deg."
    )
