"""The results of a planar campaign, and what each depends on."""

from typing import Any

import numpy as np

from apertura.campaigns._kind import Computed
from apertura.campaigns._planar import quality
from apertura.campaigns._planar.aperture import compute_aperture
from apertura.campaigns._planar.drift import without_drift
from apertura.campaigns._planar.elements import compute_elements
from apertura.campaigns._planar.farfield import compute_farfield, refuse_oversize
from apertura.campaigns._planar.field import condition, nearfield_arrays
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._planar.probe import aligned, file_digest, probes_for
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
        self._manifest = manifest
        samples, drift_notes = without_drift(samples)
        self._near = near = condition(manifest, samples)
        if manifest.analysis.farfield:
            refuse_oversize(manifest.analysis.farfield, near)
        self._polarization = manifest.antenna.polarization or near.strongest_polarization()
        self._valid_rad, edge_db = quality.valid_angles(near, manifest.antenna), quality.edge_levels_db(near)
        probes = probes_for(manifest, near.frequency_hz, near.measured)
        self._valid_rad = np.minimum(self._valid_rad, [model.sight_rad() for model in probes.models])
        self._probes = aligned(probes, manifest, near, self._polarization, self._valid_rad)
        self.facts = quality.scan_facts(near, manifest, self._valid_rad, edge_db)
        self.facts["notes"] += drift_notes
        self.warnings = (
            samples.warnings
            + quality.scan_warnings(near, manifest.antenna, self._valid_rad, edge_db)
            + self._probes.warnings
        )

    def compute(self, result: str, progress: Progress) -> Computed:
        near = self._near
        if compute := _ANALYSES.get(result):
            made = compute(near, self._manifest, self._probes, self._polarization, self._valid_rad, progress)
            return Computed(made.arrays, made.summary, self.warnings + made.warnings)
        return Computed(
            nearfield_arrays(near), {**self.facts, "polarization": self._polarization}, self.warnings
        )
