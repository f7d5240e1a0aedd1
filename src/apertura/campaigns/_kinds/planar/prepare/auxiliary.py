"""Other campaigns' scans, point for point beside this one's."""

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band, mm, same_frequencies
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.drift import without_drift, without_returns
from apertura.campaigns._kinds.planar.prepare.field import distance_of, polarity
from apertura.campaigns._manifest.named import refuse_itself
from apertura.engine._base import Complex, wavelength

_SAME_PLACE_WAVELENGTHS = 1 / 20


def matched(
    manifest: PlanarManifest, key: str, name: str, samples: Samples, context: Context, *, either: bool
) -> tuple[dict[str, Complex], float | None]:
    """Its values for each scan, and its distance. With `either`, any orientation serves, and it needs none."""
    with context.other(key, name) as other:
        assert isinstance(other.manifest, PlanarManifest)
        refuse_itself(manifest, other)
        theirs, values = other.samples(context.progress), {}
        # The returns of a terminated scan are noise, and no measure of drift.
        theirs = without_returns(theirs) if key == "clean.leakage" else without_drift(theirs)[0]
        for orientation, scan in samples.scans.items():
            if orientation not in theirs.scans and not either:
                raise InputError(f"{name} has no scan with the probe along {orientation}. Scan both alike.")
            values[orientation] = _at_points(
                theirs.scans.get(orientation) or next(iter(theirs.scans.values())), scan, name
            )
            if not either:
                values[orientation] *= polarity(manifest, orientation) * polarity(other.manifest, orientation)
        return values, None if either else distance_of(other.manifest, list(theirs.scans.values()))


def _at_points(theirs: Scan, own: Scan, name: str) -> Complex:
    from scipy.spatial import KDTree

    if not same_frequencies(theirs.frequency_hz, own.frequency_hz):
        raise InputError(
            f"{name} has {band(theirs.frequency_hz)}, and this scan {band(own.frequency_hz)}. Sweep both alike."
        )
    points = [np.column_stack([scan.positions["x_m"], scan.positions["y_m"]]) for scan in (theirs, own)]
    apart, nearest = KDTree(points[0]).query(points[1])
    if len(points[0]) != len(points[1]) or apart.max() > _SAME_PLACE_WAVELENGTHS * wavelength(
        own.frequency_hz[-1]
    ):
        sizes = [
            f"{len(at):,} points from {', '.join(map(mm, at.min(axis=0)))} to {', '.join(map(mm, at.max(axis=0)))}"
            for at in points
        ]
        raise InputError(
            f"{name} is on another grid: {sizes[0]}, where this scan has {sizes[1]}. Scan both alike."
        )
    return np.asarray(theirs.values[:, nearest])
