"""The alignment result: the slip between the two scans by both methods, and the scans before and after."""

import numpy as np

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._kinds.planar.prepare.alignment import phase_slope
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._store.groups import Array
from apertura.engine.planar._alignment import lobe_centroid, shifted


def compute_alignment(scan: Prepared, progress: Progress) -> Computed:
    near = scan.near
    arrays = {
        "frequency": Array(near.frequency_hz, ("frequency",), "Hz"),
        "x": Array(near.x_m, ("x",), "m"),
        "y": Array(near.y_m, ("y",), "m"),
    }
    if len(near.measured) == 1:
        note = "One orientation has nothing to be aligned with."
        return Computed(arrays, {"notes": [note]}, [])
    slip_m, slope = scan.probes.models[0].slip_m, phase_slope(scan)
    steps = slip_m[0] / near.steps_m[0], slip_m[1] / near.steps_m[1]
    maps = {"x_scan": np.abs(near.ex), "y_scan": np.abs(near.ey)}
    maps["y_aligned"] = np.abs([shifted(field, steps) for field in near.ey])
    lit = np.flatnonzero(maps["x_scan"].any(axis=(1, 2)) & maps["y_scan"].any(axis=(1, 2)))
    apart = np.array(
        [
            np.subtract(*(lobe_centroid(maps[name][i], near.x_m, near.y_m) for name in ("x_scan", "y_scan")))
            for i in lit
        ]
    ).reshape(-1, 2)
    summary = {
        "centroid_mm": (apart.mean(axis=0) * 1e3).tolist() if lit.size else None,
        "centroid_spread_mm": float(np.linalg.norm(apart.std(axis=0)) * 1e3) if lit.size > 1 else None,
        "phase_slope_mm": None if slope.why_not else [part * 1e3 for part in slope.slip_m],
        "phase_slope_uncertainty_mm": None if slope.why_not else slope.uncertainty_m * 1e3,
        "applied_mm": [part * 1e3 for part in slip_m],
        "notes": [f"No phase slope: {slope.why_not}."] * bool(slope.why_not)
        + ["Centroids are never applied, since lobes of different shape move them too."],
    }
    arrays |= {name: Array(values, ("frequency", "y", "x"), "1") for name, values in maps.items()}
    return Computed(arrays, summary, [])
