"""The results of a planar campaign, and what each depends on."""

from typing import Any

import numpy as np

from apertura.campaigns._kind import Computed
from apertura.campaigns._planar.analyses.aperture import compute_aperture
from apertura.campaigns._planar.analyses.elements import compute_elements
from apertura.campaigns._planar.analyses.farfield import compute_farfield, refuse_oversize
from apertura.campaigns._planar.conditioning import quality
from apertura.campaigns._planar.conditioning.drift import without_drift
from apertura.campaigns._planar.conditioning.field import condition, nearfield_arrays
from apertura.campaigns._planar.conditioning.prepared import Prepared
from apertura.campaigns._planar.conditioning.probe import aligned, file_digest, probes_for
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._progress import Progress
from apertura.campaigns._samples import Samples

_ANALYSES = {"farfield": compute_farfield, "aperture": compute_aperture, "elements": compute_elements}


def wanted_results(manifest: PlanarManifest) -> dict[str, dict[str, Any]]:
    shared = manifest.model_dump(
        mode="json", include={"antenna": True, "scan": {"distance_mm", "centre_mm"}, "probe": True}
    )
    array = shared["antenna"].pop("array")
    analysis = manifest.analysis.model_dump(mode="json")
    frequencies = {"frequencies_ghz": analysis["frequencies_ghz"]}
    wanted = {"nearfield": {**shared, "analysis": frequencies}}
    probe = shared["probe"] | {"file_contents": file_digest(manifest)}
    for name in _ANALYSES:
        if analysis[name] is not None:
            wanted[name] = {**shared, "probe": probe, "analysis": {**frequencies, name: analysis[name]}}
    if "elements" in wanted:
        wanted["elements"]["antenna"] = shared["antenna"] | {"array": array}
    return wanted


class PlanarJob:
    def __init__(self, manifest: PlanarManifest, samples: Samples) -> None:
        samples, drift_notes = without_drift(samples)
        near = condition(manifest, samples)
        if manifest.analysis.farfield:
            refuse_oversize(manifest.analysis.farfield, near)
        polarization = manifest.antenna.polarization or near.strongest_polarization()
        probes, edge_db = probes_for(manifest, near.frequency_hz, near.measured), quality.edge_levels_db(near)
        sight_rad = probes.sight_rad()
        valid_rad = np.minimum(quality.valid_angles(near, manifest.antenna), sight_rad)
        probes = aligned(probes, manifest, near, polarization, valid_rad)
        self._scan = Prepared(near, manifest, probes, polarization, valid_rad, sight_rad)
        self.facts = quality.scan_facts(near, manifest, valid_rad, edge_db)
        self.facts["notes"] += drift_notes
        self.warnings = (
            samples.warnings
            + quality.scan_warnings(near, manifest.antenna, valid_rad, edge_db)
            + probes.warnings
        )

    def compute(self, result: str, progress: Progress) -> Computed:
        if compute := _ANALYSES.get(result):
            made = compute(self._scan, progress)
            return Computed(made.arrays, made.summary, self.warnings + made.warnings)
        summary = {**self.facts, "polarization": self._scan.polarization}
        return Computed(nearfield_arrays(self._scan.near), summary, self.warnings)
