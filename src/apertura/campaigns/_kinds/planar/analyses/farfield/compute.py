"""The far-field result: the pattern on the manifest's grid, its cuts, and its figures."""

import math
from typing import Any

from apertura.campaigns._analyses.result import POLARIZATION_NAMES, Directions, directions, pattern_arrays
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.planar.checks import valid_angle_note
from apertura.campaigns._kinds.planar.manifest.analysis import FarFieldGrid
from apertura.campaigns._kinds.planar.prepare.beam import beam_of
from apertura.campaigns._kinds.planar.prepare.field import NearField
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.engine._base import Real
from apertura.engine.patterns._polarization import Polarization


def directions_of(grid: FarFieldGrid, near: NearField) -> Directions:
    lobe_rad = min(near.resolution(float(near.frequency_hz[-1])))
    at = directions(grid.theta_max_deg, grid.theta_step_deg, grid.phi_step_deg, lobe_rad)
    if at.size * near.frequency_hz.size > _limits.RESULT_VALUES:
        raise InputError(
            f"analysis.farfield asks for {at.size:,} directions, with its cuts, at "
            f"{near.frequency_hz.size:,} frequencies, and the limit is {_limits.RESULT_VALUES:,} values. Raise "
            "theta_step_deg or phi_step_deg, or choose fewer analysis.frequencies_ghz."
        )
    return at


def compute_farfield(scan: Prepared, progress: Progress) -> Computed:
    near, grid = scan.near, scan.manifest.analysis.farfield
    assert grid
    count = near.frequency_hz.size
    if scan.fits and grid.extend:
        scan.fits.make_all(progress)
    beams = (beam_of(scan, index) for index in range(count))
    arrays, figures = pattern_arrays(
        beams, count, directions_of(grid, near), scan.polarization, progress, both=len(near.measured) == 2
    )
    notes, warnings = _notes(scan, arrays["valid_angle"].values), _warnings(figures, grid, scan.polarization)
    if scan.fits and grid.extend:
        notes.append(f"Extended by an aperture fit, with a residual of {scan.fits.worst_db():.0f} dB.")
        warnings += scan.fits.warnings()
    summary = {
        "polarization": scan.polarization,
        "valid_angle_is_upper_bound": not scan.manifest.antenna.size_m,
        "figures": figures,
        "notes": notes,
    }
    return Computed(arrays, summary, warnings)


def _notes(scan: Prepared, valid_rad: Real) -> list[str]:
    near, manifest, probes, polarization = scan.near, scan.manifest, scan.probes, scan.polarization
    chosen = "" if manifest.antenna.polarization else ", the scan's strongest"
    notes = [f"Co-polar is {POLARIZATION_NAMES[polarization]}{chosen}. {' '.join(probes.notes)}"]
    if len(near.measured) == 1:
        notes.append(f"Only E{near.measured[0]} was scanned, so cross-polar is not measured.")
    if (grid := manifest.analysis.farfield) and grid.window != "none":
        notes.append(f"A {grid.window.title()} window was applied, which changes the pattern.")
    return [*notes, *scan.notes, valid_angle_note(valid_rad, manifest.antenna)]


def _warnings(figures: list[dict[str, Any]], grid: FarFieldGrid, polarization: Polarization) -> list[str]:
    warnings = []
    if row := next((r for r in figures if r["beam_theta_deg"] > r["valid_angle_deg"] > 0), None):
        warnings.append(
            f"At {ghz(row['frequency_hz'])} the beam is at {row['beam_theta_deg']:.1f} deg, beyond the valid "
            f"angle of {row['valid_angle_deg']:.1f} deg: do not trust its figures. Scan a larger or nearer plane."
        )
    crossed = [row for row in figures if (row["cross_polar_db"] or 0) > 1]
    if polarization in ("x", "y") and (
        row := next(iter(crossed), None)
    ):  # the wrong hand has a warning of its own
        warnings.append(
            f"At {ghz(row['frequency_hz'])} the cross-polar field is {row['cross_polar_db']:.1f} dB above the "
            f"co-polar. Check antenna.polarization, import.x and import.y."
        )
    narrowest = min(row[key] or math.inf for row in figures for key in ("width_x_deg", "width_y_deg"))
    if grid.theta_step_deg > narrowest / 2:
        warnings.append(
            f"The beam is {narrowest:.2f} deg wide and the map's step {grid.theta_step_deg:g} deg, so the map "
            "misses detail; figures and cuts do not. Lower analysis.farfield.theta_step_deg."
        )
    return warnings
