"""The results of a planar campaign, and what each depends on."""

from typing import Any

from apertura.campaigns._kind import Computed
from apertura.campaigns._planar import quality
from apertura.campaigns._planar.drift import without_drift
from apertura.campaigns._planar.farfield import compute_farfield, refuse_oversize
from apertura.campaigns._planar.field import NearField, condition
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._progress import Progress
from apertura.campaigns._samples import Samples
from apertura.campaigns._store.groups import Array


def wanted_results(manifest: PlanarManifest) -> dict[str, dict[str, Any]]:
    shared = manifest.model_dump(
        mode="json", include={"antenna": True, "scan": {"distance_mm", "centre_mm"}, "probe": True}
    )
    del shared["antenna"]["array"]
    analysis = manifest.analysis.model_dump(mode="json")
    frequencies = {"frequencies_ghz": analysis["frequencies_ghz"]}
    wanted = {"nearfield": {**shared, "analysis": frequencies}}
    if manifest.analysis.farfield:
        wanted["farfield"] = {**shared, "analysis": {**frequencies, "farfield": analysis["farfield"]}}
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
        self.facts = quality.scan_facts(near, manifest, self._valid_rad, edge_db)
        self.facts["notes"] += drift_notes
        self.warnings = samples.warnings + quality.scan_warnings(
            near, manifest.antenna, self._valid_rad, edge_db
        )

    def compute(self, result: str, progress: Progress) -> Computed:
        near = self._near
        if result == "farfield":
            made = compute_farfield(near, self._manifest, self._polarization, self._valid_rad, progress)
            return Computed(made.arrays, made.summary, self.warnings + made.warnings)
        return Computed(
            nearfield_arrays(near), {**self.facts, "polarization": self._polarization}, self.warnings
        )


def nearfield_arrays(near: NearField) -> dict[str, Array]:
    return {
        "frequency": Array(near.frequency_hz, ("frequency",), "Hz"),
        "x": Array(near.x_m, ("x",), "m"),
        "y": Array(near.y_m, ("y",), "m"),
        "ex": Array(near.ex, ("frequency", "y", "x"), "1"),
        "ey": Array(near.ey, ("frequency", "y", "x"), "1"),
    }
