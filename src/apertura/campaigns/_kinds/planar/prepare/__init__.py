"""From raw samples to a field on a grid that is cleaned, corrected and checked."""

from dataclasses import replace

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._corrections.cleaning import Cleaning
from apertura.campaigns._kinds.planar import checks
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.near_field import NearField
from apertura.campaigns._kinds.planar.planes import orientation_and_plane
from apertura.campaigns._kinds.planar.prepare.alignment import aligned
from apertura.campaigns._kinds.planar.prepare.cleaning import cleaned_plane
from apertura.campaigns._kinds.planar.prepare.data import PlanarData
from apertura.campaigns._kinds.planar.prepare.faults import Faults, without_faults
from apertura.campaigns._kinds.planar.prepare.field import order_taken, refuse_nonsense
from apertura.campaigns._kinds.planar.prepare.fitting import Fits, regular_field
from apertura.campaigns._kinds.planar.prepare.probe import probes_for


def prepare(manifest: PlanarManifest, raw: Samples, context: Context) -> PlanarData:
    if manifest.has_levels_only:
        from apertura.campaigns._kinds.planar.prepare.levels import prepare_levels  # scipy is slow to import

        return prepare_levels(manifest, raw, context)
    if any(orientation_and_plane(name)[1] for name in raw.scans):
        raise InputError(
            "the samples are levels on several planes. List their distances as scan.distance_mm.",
            key="scan.distance_mm",
        )
    samples, cleaning, near, fits = _on_a_grid(manifest, raw, context)
    placed, faults = manifest, Faults()
    if not fits:  # a fit takes each point where it was recorded, so it needs none of this
        placed, samples, near = without_faults(manifest, samples, near, faults)
    # The gate follows each path from the antenna, so it is applied again once the antenna has been found.
    if manifest.clean.gate and placed is not manifest:
        samples, cleaning, near, fits = _on_a_grid(placed, raw, context)
        _, samples, near = without_faults(placed, samples, near, Faults())
    scan, edge_db = _with_probe(placed, samples, near, fits, faults), checks.edge_levels_db(near)
    facts = checks.scan_facts(near, manifest, scan.valid_rad, edge_db)
    facts["notes"] += faults.notes + cleaning.notes
    if fits:
        facts["notes"].append(
            f"The {fits.points_m.shape[1]:,} points fill no grid: an aperture fit, with a residual of "
            f"{fits.worst_db():.0f} dB, gives the field on this one."
        )
    # If a poor fit leaves no direction valid, the warning must blame the fit and not the plane.
    of_the_fit = fits.warnings() if fits else []
    is_extended = manifest.analysis.farfield is not None and manifest.analysis.farfield.extend
    warnings = [
        *of_the_fit,
        *samples.warnings,
        *cleaning.warnings,
        *faults.warnings,
        *checks.scan_warnings(
            near, manifest.antenna, None if of_the_fit else scan.valid_rad, None if is_extended else edge_db
        ),
        *checks.manifest_warnings(manifest, scan.valid_rad),
        *scan.probes.warnings,
    ]
    all_facts = {**facts, **faults.facts}
    return replace(scan, cleaning=cleaning, notes=faults.notes, facts=all_facts, warnings=warnings)


def _on_a_grid(
    manifest: PlanarManifest, raw: Samples, context: Context
) -> tuple[Samples, Cleaning, NearField, Fits | None]:
    samples, cleaning = cleaned_plane(manifest, raw, context)
    near, fits = regular_field(manifest, samples, context.progress)
    refuse_nonsense(near, manifest)
    return samples, cleaning, near, fits


def _with_probe(
    manifest: PlanarManifest, samples: Samples, near: NearField, fits: Fits | None, faults: Faults
) -> PlanarData:
    """Return the scan with its probe's models and its valid angle."""
    probes = probes_for(manifest, near.frequency_hz, near.measured)
    sight_rad = probes.sight_rad()
    valid_rad = np.minimum(checks.valid_angles(near, manifest.antenna, faults.antenna_m), sight_rad)
    if fits:
        valid_rad = np.minimum(valid_rad, [fits.at(index).reach_rad() for index in range(valid_rad.size)])
    polarization = manifest.antenna.polarization or near.strongest_polarization()
    order = None if fits else order_taken(samples, near)
    scan = PlanarData(near, manifest, probes, polarization, valid_rad, sight_rad, fits, order=order)
    probes = aligned(scan)
    probe_offset_m = max(map(abs, probes.models[0].offset_m))
    if manifest.fits_an_aperture and (fits is None or probe_offset_m):
        fits = Fits(manifest, samples, 2 * probe_offset_m)
    return replace(scan, probes=probes, fits=fits)
