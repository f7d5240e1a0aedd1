"""From raw samples to a cylindrical scan's far field."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from apertura.campaigns._analyses.probe_patterns import probe_patterns
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band, mm
from apertura.campaigns._corrections.cleaning import Paths
from apertura.campaigns._kinds.cylindrical import checks
from apertura.campaigns._kinds.cylindrical.manifest import GRID, ORIENTATIONS, CylinderManifest
from apertura.campaigns._round.coordinates import AZIMUTH, HEIGHT, around, even_axis
from apertura.campaigns._round.data import RoundData, clean, spread
from apertura.campaigns._round.field import RoundField, grid_note, gridded, refuse_silence, require_both
from apertura.engine._base import Real, wavelength
from apertura.engine.cylindrical._modes import CylindricalModes, expand, highest_order
from apertura.engine.cylindrical._orders import order_spectrum
from apertura.engine.cylindrical._transform import modes_pattern
from apertura.engine.cylindrical._validity import valid_elevation
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField


@dataclass(eq=False)
class _Deferred:
    """A pattern whose modes are found when it is first used, so that a worker can do that."""

    expansion: Callable[[], CylindricalModes]
    highest_order: int
    _pattern: Pattern | None = None

    def __call__(self, theta_rad: Real, phi_rad: Real) -> FarField:
        if self._pattern is None:
            self._pattern = modes_pattern(self.expansion(), self.highest_order)
        return self._pattern(theta_rad, phi_rad)


@dataclass(frozen=True)
class CylinderData(RoundData):
    """A cylindrical scan, whose rows count from the antenna's centre. It is a `PatternSource`."""

    manifest: CylinderManifest
    probes: Sequence[Pattern | None]
    valid_rad: Real

    orientations = ORIENTATIONS
    wider_scan = "Scan further along y, or at a smaller radius."
    valid_angle_is_elevation = True

    def resolution(self, hertz: float) -> tuple[float, float]:
        across = super().resolution(hertz)[0]
        return across, min(wavelength(hertz) / self.manifest.height_m, across)

    def expansion(self, index: int) -> Callable[[], CylindricalModes]:
        """Return the call that finds one frequency's modes. It holds only that frequency's samples."""
        field = self.field
        return partial(
            expand,
            field.values[0, index],
            field.values[1, index],
            azimuth_rad=field.columns,
            y_m=field.rows,
            radius_m=self.manifest.radius_m,
            frequency_hz=float(self.frequency_hz[index]),
            probe=self.probes[index],
            turn_rad=math.radians(self.manifest.probe.turn_deg),
        )

    def beam(self, index: int, *, truncation: bool = False) -> Beam:
        hertz, valid_rad = float(self.frequency_hz[index]), float(self.valid_rad[index])
        highest = highest_order(self.manifest.antenna_radius_m, hertz, self.field.columns.size)
        pattern = _Deferred(self.expansion(index), highest)
        return Beam(
            pattern, hertz, self.resolution(hertz), valid_rad, horizon_rad=math.pi, is_band=valid_rad > 0
        )


def prepare(manifest: CylinderManifest, raw: Samples, context: Context) -> CylinderData:
    def places(scan: Scan) -> Real:
        azimuth, radius_m = scan.positions[AZIMUTH.stored], manifest.radius_m
        return np.column_stack(
            [radius_m * np.sin(azimuth), scan.positions[HEIGHT.stored], radius_m * np.cos(azimuth)]
        )

    samples, cleaning = clean(manifest, raw, context, places, lambda samples: _paths(manifest, samples))
    warnings = [*samples.warnings, *cleaning.warnings]
    field = _on_grid(manifest, samples, warnings)
    highest_hz = float(field.frequency_hz[-1])
    refuse_silence(field)
    checks.refuse_nonsense(manifest, field.rows, highest_hz)
    checks.refuse_too_large(manifest, field.rows, field.columns.size, highest_hz)
    probes = probe_patterns(manifest, manifest.probe, field.frequency_hz, math.pi)
    valid_rad = valid_elevations(manifest, field.rows, field.frequency_hz, probes.patterns)
    notes = [probes.note, f"Valid to {spread(valid_rad)} of elevation, all the way round."]
    grid = f"{grid_note(GRID, field)}, at a radius of {mm(manifest.radius_m)}; {band(field.frequency_hz)}."
    facts = {
        "points": [field.rows.size, field.columns.size],
        "frequencies_hz": field.frequency_hz.tolist(),
        "valid_angle_deg": np.degrees(valid_rad).tolist(),
        "notes": [grid, *cleaning.notes, notes[1]],
    }
    warnings += probes.warnings + checks.geometry_warnings(manifest, field.rows, highest_hz)
    scan = CylinderData(manifest, field, cleaning, notes, facts, warnings, probes.patterns, valid_rad)
    if valid_rad[-1] > 0:  # the highest frequency has the most modes
        spectrum = order_spectrum(
            scan.expansion(-1)(),
            antenna_radius_m=manifest.antenna_radius_m,
            valid_elevation_rad=float(valid_rad[-1]),
        )
        warnings += checks.spectrum_warnings(manifest, spectrum, field.columns.size, highest_hz)
        warnings += checks.end_warnings(field)
    return scan


def valid_elevations(
    manifest: CylinderManifest, y_m: Real, frequency_hz: Real, probes: Sequence[Pattern | None]
) -> Real:
    def at(hertz: float, probe: Pattern | None) -> float:
        return valid_elevation(
            y_m=y_m,
            radius_m=manifest.radius_m,
            antenna_radius_m=manifest.antenna_radius_m,
            height_m=manifest.height_m,
            frequency_hz=hertz,
            probe=probe,
            turn_rad=math.radians(manifest.probe.turn_deg),
        )

    return np.array(list(map(at, frequency_hz.tolist(), probes)))


def _heights(manifest: CylinderManifest, samples: Samples) -> Real:
    """Return y of every point, one scan after the other, from the antenna's centre."""
    y_m = np.concatenate([scan.positions[HEIGHT.stored] for scan in samples.scans.values()])
    centre_mm = manifest.scan.centre_mm
    return y_m - float((y_m.min() + y_m.max()) / 2 if centre_mm is None else centre_mm / 1e3)


def _paths(manifest: CylinderManifest, samples: Samples) -> Paths:
    up_m, half_m = np.abs(_heights(manifest, samples)), manifest.height_m / 2
    nearest_m, farthest_m = (
        manifest.radius_m - manifest.antenna_radius_m,
        manifest.radius_m + manifest.antenna_radius_m,
    )
    return Paths(
        np.hypot(nearest_m, np.maximum(up_m - half_m, 0)), np.hypot(farthest_m, up_m + half_m), 2 * nearest_m
    )


def _on_grid(manifest: CylinderManifest, samples: Samples, warnings: list[str]) -> RoundField:
    require_both(samples, ORIENTATIONS)
    y_m, scans = _heights(manifest, samples), samples.scans
    axis = even_axis(HEIGHT, y_m)
    azimuth, spokes = around(
        AZIMUTH, np.concatenate([scan.positions[AZIMUTH.stored] for scan in scans.values()])
    )
    centre_m = float(next(iter(scans.values())).positions[HEIGHT.stored][0] - y_m[0])

    def point(row: int, spoke: int) -> str:
        return f"{AZIMUTH.at(azimuth[spoke])}, {HEIGHT.at(axis.start + row * axis.step + centre_m)}"

    cells = np.split(axis.nearest(y_m) * azimuth.size + spokes, [next(iter(scans.values())).values.shape[1]])
    values = {
        name: gridded(scan.values, own, (axis.count, azimuth.size), name, point, warnings)
        for (name, scan), own in zip(scans.items(), cells, strict=True)
    }
    return RoundField(
        axis.positions(), azimuth, scans["x"].frequency_hz, np.array([values["x"], values["y"]])
    )
