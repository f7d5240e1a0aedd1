"""From raw samples to one cut through the far field."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band, ghz, mm
from apertura.campaigns._kinds.turntable import levels
from apertura.campaigns._kinds.turntable.cut import Cut, between
from apertura.campaigns._kinds.turntable.manifest import ORIENTATIONS, TurntableManifest
from apertura.campaigns._round.coordinates import AZIMUTH, TURN
from apertura.campaigns._round.data import RoundData, clean
from apertura.campaigns._round.field import RoundField, gridded, refuse_silence, without_phase
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.patterns._beam import Beam

_FEWEST_ANGLES = 5
_OFF_AXIS_RAD = math.radians(10)
_SAME_ANGLE_DECIMALS = 4  # of a degree


@dataclass(frozen=True)
class TurntableData(RoundData):
    """A cut, whose field has one row. It is a `PatternSource` that is known in one plane.

    `measured` names the orientations that were scanned. The other reads zero. Without phase, the field holds levels.
    """

    manifest: TurntableManifest
    measured: list[str]
    has_phase: bool = True

    orientations = ORIENTATIONS
    wider_scan = "Turn the table further."

    @property
    def has_cross_polar(self) -> bool:
        return len(self.measured) == 2

    @property
    def is_whole(self) -> bool:
        return _is_whole(self.field.columns)

    def cut(self, index: int) -> Cut:
        manifest, hertz, angles = self.manifest, float(self.frequency_hz[index]), self.field.columns
        values = self.field.values[:, index, 0] * [[1], [np.sign(manifest.probe.turn_deg)]]
        is_fine = _widest_step(angles) <= largest_step_rad(manifest, hertz)
        plane_rad = math.radians(manifest.scan.cut_deg)
        return Cut(angles, values, hertz, manifest.radius_m, plane_rad, is_fine, self.has_phase)

    def beam(self, index: int, *, truncation: bool = False) -> Beam:
        cut = self.cut(index)
        valid_rad = math.pi if self.is_whole else max(min(-cut.angles[0], cut.angles[-1]), 0.0)
        return Beam(
            cut.pattern,
            cut.frequency_hz,
            self.resolution(cut.frequency_hz),
            valid_rad,
            horizon_rad=math.pi,
            planes_rad=(cut.plane_rad,),
        )

    def gain_warnings(self, standard: Self) -> list[str]:
        if not self.has_cross_polar and self.polarization in ("rhcp", "lhcp"):
            return ["With one orientation, a circular antenna's gain reads 6 dB low. Scan both."]
        if self.beam(0).figures(self.polarization).theta_rad > _OFF_AXIS_RAD:
            return [
                "This cut peaks off boresight. Its gain is the antenna's only if the cut passes through the beam."
            ]
        return []


def prepare(manifest: TurntableManifest, raw: Samples, context: Context) -> TurntableData:
    def places(scan: Scan) -> Real:
        azimuth, radius_m = scan.positions[AZIMUTH.stored], manifest.antenna_radius_m
        return np.column_stack([radius_m * np.sin(azimuth), radius_m * np.cos(azimuth)])

    has_phase = not without_phase(raw.scans)
    if not has_phase:
        levels.refuse_what_needs_phase(manifest, len(raw.scans))
    samples, cleaning = clean(manifest, raw, context, places)
    refuse_too_large(manifest, float(cleaning.frequency_hz[-1]))
    samples = samples if has_phase else levels.as_levels(samples)
    warnings = [*samples.warnings, *cleaning.warnings]
    cuts = {name: _in_order(name, scan, warnings) for name, scan in samples.scans.items()}
    angles, frequency_hz = next(iter(cuts.values()))[0], cleaning.frequency_hz
    values = np.zeros((2, frequency_hz.size, 1, angles.size), complex)
    for name, (own, read) in cuts.items():
        for index, hertz in enumerate(frequency_hz.tolist()):
            is_fine = _widest_step(own) <= largest_step_rad(manifest, hertz)
            same = own.shape == angles.shape and np.allclose(own, angles, rtol=0, atol=1e-9)
            values[ORIENTATIONS.index(name), index, 0] = (
                read[index] if same else between(own, read[index], angles, is_fine, has_phase)
            )
    covered = np.isfinite(values).all(axis=(0, 1, 2))
    if covered.sum() < _FEWEST_ANGLES:
        raise InputError("the two orientations were scanned over different angles. Scan both alike.")
    field = RoundField(np.zeros(1), angles[covered], frequency_hz, values[..., covered])
    refuse_silence(field)
    notes = [f"A cut in the plane phi = {manifest.scan.cut_deg:g} deg."]
    if len(cuts) == 1:
        notes.append(f"Only the orientation {next(iter(cuts))} was scanned, so cross-polar is not measured.")
    if not has_phase:
        notes.append(levels.NOTE)
    ends = f"from {AZIMUTH.size(field.columns[0])} to {AZIMUTH.size(field.columns[-1])}"
    reach = "all the way round" if _is_whole(field.columns) else ends
    grid = f"Cut: {field.columns.size:,} angles {reach}, at a range of {manifest.radius_m:g} m; {band(frequency_hz)}."
    facts = {
        "points": field.columns.size,
        "frequencies_hz": frequency_hz.tolist(),
        "notes": [grid, *cleaning.notes] if has_phase else [grid, *cleaning.notes, levels.NOTE],
    }
    warnings += range_warnings(manifest, _widest_step(field.columns), float(frequency_hz[-1]))
    scan = TurntableData(manifest, field, cleaning, notes, facts, warnings, list(cuts), has_phase)
    co = np.nan_to_num(scan.cut(0).along(field.columns).component(scan.polarization))
    if np.abs(co).max() < 1e-9 * np.abs(values[:, 0, 0, covered]).max() * manifest.radius_m:
        raise InputError(
            f'antenna.polarization is "{scan.polarization}", but the cut has no such component. Correct it, or check '
            "scan.cut_deg and which of import.x and import.y the source lay along.",
            key="antenna.polarization",
        )
    return scan


def refuse_too_large(manifest: TurntableManifest, highest_hz: float) -> None:
    if (across := 2 * manifest.antenna_radius_m / wavelength(highest_hz)) > limits.TURNTABLE_WAVELENGTHS:
        raise InputError(
            f"antenna.radius_mm makes the antenna {math.ceil(across):,} wavelengths wide at {ghz(highest_hz)}, and the "
            f"limit is {limits.TURNTABLE_WAVELENGTHS:,}. Check the radius and the frequency's unit.",
            key="antenna.radius_mm",
        )


def largest_step_rad(manifest: TurntableManifest, hertz: float) -> float:
    """Return the step that still follows the phase of a source at the antenna's edge."""
    return wavelength(hertz) / (2 * manifest.antenna_radius_m + wavelength(hertz))


def range_warnings(manifest: TurntableManifest, step_rad: float, highest_hz: float) -> list[str]:
    warnings, diameter_m = [], 2 * manifest.antenna_radius_m
    if manifest.radius_m < (far_m := 2 * diameter_m**2 / wavelength(highest_hz)):
        warnings.append(
            f"At {ghz(highest_hz)} the far field of an antenna {mm(diameter_m)} across begins at 2 D^2 / wavelength = "
            f"{far_m:.3g} m, and the range is {manifest.radius_m:.3g} m. Nulls fill in, the first sidelobes rise and "
            "the gain reads low. Move the source away, or scan a sphere."
        )
    if step_rad > (largest_rad := largest_step_rad(manifest, highest_hz)):
        warnings.append(
            f"At {ghz(highest_hz)} the step of {math.degrees(step_rad):.3g} deg may skip lobes and nulls, so the "
            f"samples are joined by straight lines. Turn in steps of {math.degrees(largest_rad):.2g} deg or less."
        )
    return warnings


def _in_order(name: str, scan: Scan, warnings: list[str]) -> tuple[Real, Complex]:
    """Return the distinct angles, rising from above -pi to pi, and the values [frequency, angle] there."""
    degrees = 180 - (180 - np.degrees(scan.positions[AZIMUTH.stored])).round(_SAME_ANGLE_DECIMALS) % 360
    distinct, cells = np.unique(degrees.round(_SAME_ANGLE_DECIMALS), return_inverse=True)
    if distinct.size < _FEWEST_ANGLES:
        raise InputError(
            f"the {name} scan has {counted(distinct.size, 'angle')}, too few for a cut. Check its columns."
        )
    values = gridded(scan.values, cells, (1, distinct.size), name, lambda row, column: "", warnings)
    return np.radians(distinct), values[:, 0]


def _gaps(angles: Real) -> Real:
    return np.sort(np.diff(angles, append=angles[0] + TURN))


def _is_whole(angles: Real) -> bool:
    gaps = _gaps(angles)
    return bool(gaps[-1] <= min(2.5 * gaps[-2], math.pi / 4))


def _widest_step(angles: Real) -> float:
    return float(_gaps(angles)[-1 if _is_whole(angles) else -2])
