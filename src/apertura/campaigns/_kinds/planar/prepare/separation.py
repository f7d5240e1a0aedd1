"""The true distance between two planes on which one antenna was scanned."""

import numpy as np

from apertura.campaigns._analyses.source import Overlap
from apertura.campaigns._analyses.summaries import Separation
from apertura.engine._base import wavelength
from apertura.engine.planar._separation import Pair, fit_displacement

_SAME_PLANE_M = 1e-5
_ONE_ANTENNA = 0.98  # the least likeness of two patterns that are taken to be of one antenna


def fitted_separation(overlaps: list[Overlap], stated_m: float) -> tuple[Separation, str] | None:
    """Return the distance and a note on it. None if the planes are the same, or the antennas are not."""
    pairs = [Pair(*overlap) for overlap in overlaps]
    if not (abs(stated_m) > _SAME_PLANE_M and pairs and min(map(_likeness, pairs)) > _ONE_ANTENNA):
        return None
    moved = fit_displacement(pairs, max(abs(stated_m) / 2, 2 * wavelength(pairs[0].frequency_hz)))
    fitted_m = stated_m + moved.farther_m
    by = "the delay across the band" if moved.by_delay else "the wavefront's curvature"
    note = (
        f"If this is one antenna, the planes are {abs(fitted_m) * 1e3:.2f} +- {moved.sigma_m * 1e3:.2f} mm apart, by "
        f"{by}. The campaigns say {abs(stated_m) * 1e3:.2f} mm"
    )
    if fitted_m:
        note += f", {abs(stated_m / fitted_m - 1):.1%} {'more' if abs(stated_m) > abs(fitted_m) else 'less'}"
    facts: Separation = {
        "stated_mm": stated_m * 1e3,
        "fitted_mm": fitted_m * 1e3,
        "sigma_mm": moved.sigma_m * 1e3,
        "sideways_mm": [part * 1e3 for part in moved.sideways_m],
        "by_delay": moved.by_delay,
    }
    return facts, f"{note}."


def _likeness(pair: Pair) -> float:
    first, second = np.abs(pair.first), np.abs(pair.second)
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second)))
