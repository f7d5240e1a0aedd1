"""A live scan of levels on several planes."""

from collections.abc import Sequence

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.planar.manifest import PlanarManifest


def passes_over_planes(manifest: PlanarManifest, orientations: Sequence[int]) -> list[int]:
    """Return the number of each pass. A plane begins as the last ended, so the operator does one thing at a time."""
    if manifest.scan.sampling == "minimum":
        raise InputError(
            'scan.sampling = "minimum" needs phase, on one plane. Remove it, or give one distance.'
        )
    if manifest.sweep and manifest.sweep.second_parameter:
        raise InputError(
            "sweep.second_parameter works only on one plane. Remove it, or give one distance in scan.distance_mm."
        )
    planes = range(len(manifest.scan.distances_mm))
    return [2 * plane + along for plane in planes for along in orientations[:: -1 if plane % 2 else 1]]


def planes_note(manifest: PlanarManifest) -> str:
    first, *others = (f"{distance:g}" for distance in manifest.scan.distances_mm)
    return (
        f"Planes: start with the probe {first} mm from the antenna. The scan asks for the move to "
        f"{' and then '.join(others)} mm. Only the levels are used."
    )
