"""The cleaning result: what each step took out, the time response, and the spikes."""

from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._store.groups import Array
from apertura.engine._base import decibels


def compute_cleaning(scan: Prepared, progress: Progress) -> Computed:
    record = scan.cleaning
    arrays = {"frequency": Array(scan.near.frequency_hz, ("frequency",), "Hz")}
    summary: dict[str, Any] = {
        "removed_db": {step: decibels(share).tolist() for step, share in record.removed.items()},
        "notes": record.drift.notes,
    }
    if response := record.time_response:
        arrays |= {
            name: Array(values, ("path",), unit)
            for name, values, unit in (
                ("path", response.paths_m, "m"),
                ("power_before", response.before, "1"),
                ("power_after", response.after, "1"),
            )
        }
        summary["gate_mm"] = [edge * 1e3 for edge in response.window_m]
    if scan.manifest.clean.spikes:
        counts = [
            sum(spike["frequency_hz"] == hertz for spike in record.spikes) for hertz in scan.near.frequency_hz
        ]
        arrays["spike_count"], summary["spikes"] = Array(np.array(counts), ("frequency",), "1"), record.spikes
    return Computed(arrays, summary, [])
