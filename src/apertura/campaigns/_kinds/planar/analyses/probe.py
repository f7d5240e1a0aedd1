"""The probe result: how well each direction can be corrected."""

import numpy as np

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._store.groups import Array

_THETA_RAD, _PHI_RAD = np.radians(np.arange(0, 89.0, 2)), np.radians(np.arange(0, 360.0, 5))


def compute_probe(scan: Prepared, progress: Progress) -> Computed:
    models, theta = scan.probes.models, _THETA_RAD[:, None]
    singular = np.array(
        [model.sensitivities(theta, _PHI_RAD) for model in tracked(models, "Probe", progress)]
    )
    singular[np.array([model.known_rad < _THETA_RAD - 1e-9 for model in models])] = np.nan
    on_sphere = ("frequency", "theta", "phi")
    arrays = {
        "frequency": Array(scan.near.frequency_hz, ("frequency",), "Hz"),
        "theta": Array(_THETA_RAD, ("theta",), "rad"),
        "phi": Array(_PHI_RAD, ("phi",), "rad"),
        "strongest": Array(singular[..., 0], on_sphere, "1"),
        "weakest": Array(singular[..., 1], on_sphere, "1"),
    }
    return Computed(
        arrays, {"sight_deg": np.degrees(scan.sight_rad).tolist(), "notes": scan.probes.notes[:1]}, []
    )
