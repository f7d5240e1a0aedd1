"""The far-field result: the pattern on the manifest's grid, its cuts, and its figures."""

import math
from typing import Any

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._kind import Computed
from apertura.campaigns._planar.analyses import extension
from apertura.campaigns._planar.conditioning.field import NearField
from apertura.campaigns._planar.conditioning.prepared import Prepared
from apertura.campaigns._planar.conditioning.quality import has_size, valid_angle_note
from apertura.campaigns._planar.manifest import FarFieldGrid
from apertura.campaigns._planar.views.stored import LINEAR_DB
from apertura.campaigns._progress import Progress, tracked
from apertura.campaigns._store.groups import Array
from apertura.campaigns._units import ghz
from apertura.engine._base import Real, wavelength
from apertura.engine.patterns._directions import great_circles
from apertura.engine.patterns._figures import BeamFigures, beam_figures
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.planar._transform import PlanarTransform
from apertura.engine.planar._windows import scan_window

_NAMES = {"x": "x (Ludwig 3)", "y": "y (Ludwig 3)", "rhcp": "RHCP", "lhcp": "LHCP"}
_MOST_CUT_SAMPLES = 900  # on each side of the centre


def directions(grid: FarFieldGrid) -> tuple[Real, Real]:
    """theta up to and including its maximum, phi to below a full turn."""
    theta = np.arange(math.floor(grid.theta_max_deg / grid.theta_step_deg + 1e-9) + 1) * grid.theta_step_deg
    phi = np.arange(math.ceil(360 / grid.phi_step_deg - 1e-9)) * grid.phi_step_deg
    return np.radians(theta), np.radians(phi)


def refuse_oversize(grid: FarFieldGrid, near: NearField) -> None:
    theta, phi = directions(grid)
    count = near.frequency_hz.size
    if (theta.size * phi.size + 4 * _cut_angles(grid, near).size) * count > _limits.RESULT_VALUES:
        raise InputError(
            f"analysis.farfield asks for {theta.size:,} x {phi.size:,} directions at {count:,} frequencies, "
            f"and the limit is {_limits.RESULT_VALUES:,} values. Raise theta_step_deg or phi_step_deg, "
            "or choose fewer analysis.frequencies_ghz."
        )


def compute_farfield(scan: Prepared, progress: Progress) -> Computed:
    near, manifest, polarization, valid_rad = scan.near, scan.manifest, scan.polarization, scan.valid_rad
    grid = manifest.analysis.farfield
    assert grid
    (theta, phi), offset = directions(grid), _cut_angles(grid, near)
    count = near.frequency_hz.size
    field = np.empty((2, count, theta.size, phi.size), np.complex128)
    cut_field = np.empty((2, count, 4, offset.size), np.complex128)
    cut_directions = np.empty((2, count, 4, offset.size))
    transform = PlanarTransform(near.x_m, near.y_m, near.distance_m)
    taper = 1.0 if grid.window == "none" else _window(grid, near)
    figures, fits = [], extension.extend(near, manifest.antenna, progress) if grid.extend else []
    if fits:
        valid_rad = np.minimum([*map(extension.reach_rad, fits)], scan.sight_rad)
    for i in tracked(range(count), "Far field", progress):
        hertz = float(near.frequency_hz[i])
        correction = scan.probes.models[i].correction
        if fits:
            ex, ey = fits[i].field
            pattern = PlanarTransform(fits[i].x_m, fits[i].y_m, 0.0).pattern(ex, ey, hertz, correction)
        else:
            pattern = transform.pattern(near.ex[i] * taper, near.ey[i] * taper, hertz, correction)
        on_grid = pattern(theta[:, None], phi[None, :])
        field[:, i] = on_grid.e_theta, on_grid.e_phi
        beam = beam_figures(
            pattern,
            polarization,
            valid_angle_rad=float(valid_rad[i]),
            resolution=near.resolution(hertz),
            reach=(wavelength(hertz) / (2 * near.steps_m[0]), wavelength(hertz) / (2 * near.steps_m[1])),
        )
        figures.append(_figures(beam, hertz, float(valid_rad[i]), both=len(near.measured) == 2))
        cut_directions[:, i, :2] = great_circles(0.0, 0.0, offset)
        cut_directions[:, i, 2:] = great_circles(beam.theta_rad, beam.phi_rad, offset)
        on_cuts = pattern(cut_directions[0, i], cut_directions[1, i])
        behind = cut_directions[0, i] > math.pi / 2 + 1e-9
        cut_field[:, i] = np.where(behind, np.nan, [on_cuts.e_theta, on_cuts.e_phi])

    on_sphere, on_cut = ("frequency", "theta", "phi"), ("frequency", "cut", "angle")
    arrays = {
        "frequency": Array(near.frequency_hz, ("frequency",), "Hz"),
        "theta": Array(theta, ("theta",), "rad"),
        "phi": Array(phi, ("phi",), "rad"),
        "e_theta": Array(field[0], on_sphere, "m"),
        "e_phi": Array(field[1], on_sphere, "m"),
        "valid_angle": Array(valid_rad, ("frequency",), "rad"),
        "angle": Array(offset, ("angle",), "rad"),
        "cut_theta": Array(cut_directions[0], on_cut, "rad"),
        "cut_phi": Array(cut_directions[1], on_cut, "rad"),
        "cut_e_theta": Array(cut_field[0], on_cut, "m"),
        "cut_e_phi": Array(cut_field[1], on_cut, "m"),
    }
    notes, warnings = (
        _notes(scan, valid_rad),
        _warnings(figures, grid, polarization),
    )
    if fits:
        note, doubts = extension.remarks(fits, near)
        notes, warnings = [*notes, note], warnings + doubts
    summary = {
        "polarization": polarization,
        "valid_angle_is_upper_bound": not has_size(manifest.antenna),
        "figures": figures,
        "notes": notes,
    }
    return Computed(arrays, summary, warnings)


def _cut_angles(grid: FarFieldGrid, near: NearField) -> Real:
    """Round steps, fine enough for the narrowest lobe that the plane could show."""
    finest_deg = math.degrees(wavelength(near.frequency_hz[-1]) / max(near.size_m)) / 4
    fits = max(finest_deg, grid.theta_max_deg / _MOST_CUT_SAMPLES)
    step = next((s for s in (0.5, 0.25, 0.1, 0.05, 0.02) if s <= fits), 0.01)
    half = max(1, math.floor(grid.theta_max_deg / step + 1e-9))
    return np.arange(-half, half + 1) * math.radians(step)


def _window(grid: FarFieldGrid, near: NearField) -> Real:
    assert grid.window != "none"
    weights = scan_window(grid.window, (near.y_m.size, near.x_m.size))
    if not all((weights * (np.abs(ex) + np.abs(ey))).any() for ex, ey in zip(near.ex, near.ey, strict=True)):
        raise InputError("analysis.farfield.window leaves nothing of this scan. Remove that key.")
    return weights


def _figures(beam: BeamFigures, hertz: float, valid_rad: float, *, both: bool) -> dict[str, Any]:
    def degrees(angle: float | None) -> float | None:
        return None if angle is None else math.degrees(angle)

    def level(ratio: float | None) -> float | None:
        return None if ratio is None or not 0 < ratio < math.inf else 20 * math.log10(ratio)

    return {
        "frequency_hz": hertz,
        "beam_theta_deg": degrees(beam.theta_rad),
        "beam_phi_deg": degrees(beam.phi_rad),
        "width_x_deg": degrees(beam.width_x_rad),
        "width_y_deg": degrees(beam.width_y_rad),
        "sidelobe_db": level(beam.sidelobe),
        # With one orientation these two would only repeat the assumption that the other is zero.
        "cross_polar_db": level(beam.cross_polar) if both else None,
        "axial_ratio_db": level(min(beam.axial_ratio, 10 ** (LINEAR_DB / 20))) if both else None,
        "directivity_estimate_dbi": 10 * math.log10(beam.directivity),
        "valid_angle_deg": degrees(valid_rad),
        "peak_db": level(beam.peak),
    }


def _notes(scan: Prepared, valid_rad: Real) -> list[str]:
    near, manifest, probes, polarization = scan.near, scan.manifest, scan.probes, scan.polarization
    chosen = "" if manifest.antenna.polarization else ", the scan's strongest"
    notes = [f"Co-polar is {_NAMES[polarization]}{chosen}. {' '.join(probes.notes)}"]
    if len(near.measured) == 1:
        notes.append(f"Only E{near.measured[0]} was scanned, so cross-polar is not measured.")
    if (grid := manifest.analysis.farfield) and grid.window != "none":
        notes.append(f"A {grid.window.title()} window was applied, which changes the pattern.")
    return [*notes, valid_angle_note(valid_rad, manifest.antenna)]


def _warnings(figures: list[dict[str, Any]], grid: FarFieldGrid, polarization: Polarization) -> list[str]:
    warnings = []
    if row := next((r for r in figures if r["beam_theta_deg"] > r["valid_angle_deg"] > 0), None):
        warnings.append(
            f"At {ghz(row['frequency_hz'])} the beam is at {row['beam_theta_deg']:.1f} deg, beyond the valid "
            f"angle of {row['valid_angle_deg']:.1f} deg: do not trust its figures. Scan a larger or nearer plane."
        )
    if row := next((r for r in figures if (r["cross_polar_db"] or 0) > 1), None):
        also = " and probe.turn_deg" if polarization in ("rhcp", "lhcp") else ", import.x and import.y"
        warnings.append(
            f"At {ghz(row['frequency_hz'])} the cross-polar field is {row['cross_polar_db']:.1f} dB above the "
            f"co-polar. Check antenna.polarization{also}."
        )
    narrowest = min(row[key] or math.inf for row in figures for key in ("width_x_deg", "width_y_deg"))
    if grid.theta_step_deg > narrowest / 2:
        warnings.append(
            f"The beam is {narrowest:.2f} deg wide and the map's step {grid.theta_step_deg:g} deg, so the map "
            "misses detail; figures and cuts do not. Lower analysis.farfield.theta_step_deg."
        )
    return warnings
