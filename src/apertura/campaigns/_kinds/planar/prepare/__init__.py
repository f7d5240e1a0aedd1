"""From raw samples to a field on a grid that is cleaned, corrected and checked."""

from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.planar import checks as quality
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.alignment import aligned
from apertura.campaigns._kinds.planar.prepare.cleaning import Cleaning, cleaned
from apertura.campaigns._kinds.planar.prepare.faults import Faults, backlash_removed, centred, tilt_removed
from apertura.campaigns._kinds.planar.prepare.field import (
    NearField,
    order_taken,
    refuse_nonsense,
)
from apertura.campaigns._kinds.planar.prepare.fitting import Fits, regular_field
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._kinds.planar.prepare.probe import probes_for


@dataclass(frozen=True)
class _Conditioned:
    """`manifest` has the antenna's centre as the data gave it, if it stated none."""

    manifest: PlanarManifest
    samples: Samples
    near: NearField
    fits: Fits | None
    cleaning: Cleaning
    faults: Faults


def prepare(manifest: PlanarManifest, samples: Samples, context: Context) -> Prepared:
    ready = _conditioned(manifest, samples, context)
    near, fits, cleaning, faults = ready.near, ready.fits, ready.cleaning, ready.faults
    scan, edge_db = _prepared(ready), quality.edge_levels_db(near)
    facts = quality.scan_facts(near, manifest, scan.valid_rad, edge_db) | faults.facts
    facts["notes"] += faults.notes + cleaning.drift.notes
    if cleaning.removed:
        facts["notes"].append(f"Cleaned by: {', '.join(cleaning.removed)}.")
    if fits:
        facts["notes"].append(
            f"The {fits.points_m.shape[1]:,} points fill no grid: an aperture fit, with a residual of "
            f"{fits.worst_db():.0f} dB, gives the field on this one."
        )
    # A poor fit is then the cause if no direction is valid, and the plane itself is not at fault.
    of_the_fit = fits.warnings() if fits else []
    warnings = [
        *of_the_fit,
        *ready.samples.warnings,
        *cleaning.warnings,
        *faults.warnings,
        *quality.scan_warnings(near, manifest.antenna, None if of_the_fit else scan.valid_rad, edge_db),
        *quality.manifest_warnings(manifest, scan.valid_rad),
        *scan.probes.warnings,
    ]
    return replace(scan, cleaning=cleaning, notes=faults.notes, facts=facts, warnings=warnings)


def _conditioned(manifest: PlanarManifest, raw: Samples, context: Context) -> _Conditioned:
    samples, cleaning = cleaned(manifest, raw, context)
    near, fits = regular_field(manifest, samples, context.progress)
    refuse_nonsense(near, manifest)
    faults = Faults()
    if fits:  # the field is a fit's, which takes each point where it was recorded
        return _Conditioned(manifest, samples, near, fits, cleaning, faults)
    samples, near = backlash_removed(manifest, samples, near, faults)
    near = tilt_removed(samples, near, faults)
    placed, near = centred(manifest, samples, near, faults)
    if manifest.clean.gate and placed is not manifest:  # the gate follows each path from the antenna
        return replace(_conditioned(placed, raw, context), faults=faults)
    return _Conditioned(placed, samples, near, None, cleaning, faults)


def _prepared(ready: _Conditioned) -> Prepared:
    manifest, samples, near, fits = ready.manifest, ready.samples, ready.near, ready.fits
    probes = probes_for(manifest, near.frequency_hz, near.measured)
    sight_rad = probes.sight_rad()
    valid_rad = np.minimum(quality.valid_angles(near, manifest.antenna, ready.faults.antenna_m), sight_rad)
    if fits:
        valid_rad = np.minimum(valid_rad, [fits.reach_rad(index) for index in range(valid_rad.size)])
    polarization = manifest.antenna.polarization or near.strongest_polarization()
    scan = Prepared(
        near,
        manifest,
        probes,
        polarization,
        valid_rad,
        sight_rad,
        fits,
        order=None if fits else order_taken(samples, near),
    )
    probes = aligned(scan)
    slip_m = max(map(abs, probes.models[0].slip_m))
    if manifest.fits_an_aperture and (fits is None or slip_m):
        fits = Fits(manifest, samples, 2 * slip_m)
    return replace(scan, probes=probes, fits=fits)
