"""A live scan of levels on several planes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.near_field import NearField


def passes_over_planes(manifest: PlanarManifest, orientations: Sequence[int]) -> list[int]:
    """Return the number of each pass. A plane begins as the last ended, so the operator does one thing at a time."""
    if manifest.sweep and manifest.sweep.second_parameter:
        raise InputError(
            "sweep.second_parameter works only on one plane. Remove it, or give one distance in scan.distance_mm.",
            key="sweep.second_parameter",
        )
    planes = range(len(manifest.scan.distances_mm))
    return [2 * plane + along for plane in planes for along in orientations[:: -1 if plane % 2 else 1]]


def limiting_plane(manifest: PlanarManifest, near: NearField) -> NearField:
    """Return the grid on the plane that sets the valid angle. A ray's phase shows only if it crosses two planes."""
    return replace(near, distance_m=sorted(manifest.scan.distances_mm)[:2][-1] / 1e3)


def foresee_planes(manifest: PlanarManifest, near: NearField) -> list[str]:
    """Refuse planes whose levels could give no phase. Return the plan's notes on them."""
    from apertura.campaigns._kinds.planar import level_checks

    keys, size_m, polarization = manifest.scan, manifest.antenna.size_m, manifest.antenna.polarization
    if polarization and polarization not in keys.orientations:
        raise InputError(
            f'antenna.polarization is "{polarization}", and scan.orientations lacks it. Levels give only the field '
            "along the probe, so correct one of the two.",
            key="antenna.polarization",
        )
    distances_m = sorted(distance / 1e3 for distance in keys.distances_mm)
    span_m = max(float(np.ptp(near.x_m)), float(np.ptp(near.y_m)), *(size_m or ()))
    level_checks.refuse_unfit_planes(distances_m, max(near.steps_m), span_m, near.frequency_hz)
    level_checks.refuse_too_many(len(distances_m) * near.x_m.size * near.y_m.size)
    first, *others = (f"{distance:g}" for distance in keys.distances_mm)
    order = (
        f"Planes: start with the probe {first} mm from the antenna. The scan asks for the move to "
        f"{' and then '.join(others)} mm. Only the levels are used."
    )
    return [order, level_checks.needs_note(near.frequency_hz, size_m)]
