"""The results of a planar campaign, and what each depends on."""

from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.planar import checks as quality
from apertura.campaigns._kinds.planar.analyses.alignment import compute_alignment
from apertura.campaigns._kinds.planar.analyses.aperture import compute_aperture
from apertura.campaigns._kinds.planar.analyses.cleaning import compute_cleaning
from apertura.campaigns._kinds.planar.analyses.comparison import compare_scan, compute_comparison
from apertura.campaigns._kinds.planar.analyses.elements import compute_elements
from apertura.campaigns._kinds.planar.analyses.farfield import compute_farfield, directions_of
from apertura.campaigns._kinds.planar.analyses.gain import compute_gain
from apertura.campaigns._kinds.planar.analyses.probe import compute_probe
from apertura.campaigns._kinds.planar.analyses.settings import tolerances_of
from apertura.campaigns._kinds.planar.analyses.uncertainty import compute_uncertainty
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.alignment import aligned
from apertura.campaigns._kinds.planar.prepare.array import elements_of
from apertura.campaigns._kinds.planar.prepare.cleaning import Cleaning, cleaned
from apertura.campaigns._kinds.planar.prepare.faults import Faults, backlash_removed, centred, tilt_removed
from apertura.campaigns._kinds.planar.prepare.field import (
    NearField,
    nearfield_arrays,
    order_taken,
    refuse_nonsense,
)
from apertura.campaigns._kinds.planar.prepare.fitting import Fits, regular_field
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._kinds.planar.prepare.probe import probes_for

_ANALYSES = {
    "farfield": compute_farfield,
    "aperture": compute_aperture,
    "elements": compute_elements,
    "probe": compute_probe,
    "alignment": compute_alignment,
    "comparison": compute_comparison,
    "cleaning": compute_cleaning,
    "gain": compute_gain,
    "uncertainty": compute_uncertainty,
}


@dataclass(frozen=True)
class _Conditioned:
    """`manifest` has the antenna's centre as the data gave it, if it stated none."""

    manifest: PlanarManifest
    samples: Samples
    near: NearField
    fits: Fits | None
    cleaning: Cleaning
    faults: Faults


class PlanarJob:
    def __init__(self, manifest: PlanarManifest, samples: Samples, progress: Progress) -> None:
        ready = _conditioned(manifest, samples, progress)
        near, fits, cleaning, faults = ready.near, ready.fits, ready.cleaning, ready.faults
        if manifest.analysis.farfield:
            directions_of(manifest.analysis.farfield, near)
        if manifest.analysis.elements:
            elements_of(manifest)  # so that check finds a bad table
        if manifest.analysis.uncertainty:
            tolerances_of(manifest)
        self.scan = replace(_prepared(ready), cleaning=cleaning, notes=faults.notes)
        edge_db, valid_rad = quality.edge_levels_db(near), self.scan.valid_rad
        self.facts = quality.scan_facts(near, manifest, valid_rad, edge_db) | faults.facts
        self.facts["notes"] += faults.notes
        self.facts["notes"] += cleaning.drift.notes + [f"Cleaned by: {', '.join(cleaning.removed)}."] * bool(
            cleaning.removed
        )
        self.warnings = [
            *ready.samples.warnings,
            *cleaning.warnings,
            *faults.warnings,
            *quality.scan_warnings(near, manifest.antenna, valid_rad, edge_db),
            *quality.manifest_warnings(manifest, valid_rad),
            *self.scan.probes.warnings,
        ]
        if fits:
            self.facts["notes"].append(
                f"The {fits.points_m.shape[1]:,} points fill no grid: an aperture fit, with a residual of "
                f"{fits.worst_db():.0f} dB, gives the field on this one."
            )
            if doubts := fits.warnings():  # the cause, where the plane itself is not at fault
                self.warnings = doubts + [
                    text for text in self.warnings if not text.startswith("No direction is valid")
                ]

    def compute(self, result: str, progress: Progress) -> Computed:
        if compute := _ANALYSES.get(result):
            try:
                made = compute(self.scan, progress)
            except InputError as error:
                causes = self.scan.fits.warnings() if self.scan.fits else []
                raise (
                    InputError(" ".join([*causes, str(error)[:1].upper() + str(error)[1:]]))
                    if causes
                    else error
                ) from None
            return replace(made, warnings=list(dict.fromkeys(self.warnings + made.warnings)))
        summary = {**self.facts, "polarization": self.scan.polarization}
        return Computed(nearfield_arrays(self.scan.near), summary, self.warnings)

    def compare(self, keys: ComparisonKeys, progress: Progress) -> Computed:
        made = compare_scan(self.scan, keys, progress)
        return replace(made, warnings=self.warnings + made.warnings)


def _conditioned(manifest: PlanarManifest, raw: Samples, progress: Progress) -> _Conditioned:
    samples, cleaning = cleaned(manifest, raw, progress)
    near, fits = regular_field(manifest, samples, progress)
    refuse_nonsense(near, manifest)
    faults = Faults()
    if fits:  # the field is a fit's, which takes each point where it was recorded
        return _Conditioned(manifest, samples, near, fits, cleaning, faults)
    samples, near = backlash_removed(manifest, samples, near, faults)
    near = tilt_removed(samples, near, faults)
    placed, near = centred(manifest, samples, near, faults)
    if manifest.clean.gate and placed is not manifest:  # the gate follows each path from the antenna
        return replace(_conditioned(placed, raw, progress), faults=faults)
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
