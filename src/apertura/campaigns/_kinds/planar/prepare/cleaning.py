"""The shared corrections of a planar scan, then its spikes and the average over several planes."""

from functools import partial

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan, with_values
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._corrections.auxiliary import at_points
from apertura.campaigns._corrections.cleaning import Cleaning, Paths, change, cleaned
from apertura.campaigns._corrections.drift import without_drift
from apertura.campaigns._corrections.spikes import SampleRaster, spike_warning, without_spikes
from apertura.campaigns._kinds.planar.load.grid import filled_grid
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare import field as plane
from apertura.campaigns._manifest.named import refuse_itself
from apertura.engine._base import wavelength, wavenumbers
from apertura.engine.corrections._gate import aperture_paths
from apertura.engine.corrections._planes import plane_weights, propagated

_IF_AVERAGE_IS_LARGE = (
    "Check each plane's scan.distance_mm, and that the cables were not touched between them."
)
_NOISIEST = 2.0
_FARTHEST_WAVELENGTHS = 2


def cleaned_plane(manifest: PlanarManifest, samples: Samples, context: Context) -> tuple[Samples, Cleaning]:
    """Return the corrected samples at the analysed frequencies, without the returns, and what was done to them."""
    result, record = _one_plane(manifest, samples, context)
    if manifest.clean.average:
        whole_sweep, _ = without_drift(samples)
        others = []
        for name in manifest.clean.average:
            there, theirs, distance_m = _other_plane(manifest, name, whole_sweep, context)
            others.append((_one_plane(there, theirs, context)[0], distance_m))
        averaged = _averaged(manifest, result, others)
        record.removed["average"], result = change(result, averaged), averaged
        record.if_large["average"] = _IF_AVERAGE_IS_LARGE
    return result, record


def _other_plane(
    manifest: PlanarManifest, name: str, own: Samples, context: Context
) -> tuple[PlanarManifest, Samples, float]:
    """Return our manifest at the distance of the campaign `name`, its values at our points, and that distance."""
    with context.other("clean.average", name) as other:
        refuse_itself(manifest, other)
        if other.manifest.has_levels_only:
            raise InputError(f"{name} has levels alone, and an average needs phase. Name a scan that has it.")
        theirs, _ = without_drift(other.samples(context.progress))
        if lacking := [key for key in own.scans if key not in theirs.scans]:
            raise InputError(f"{name} has no scan with the probe along {lacking[0]}. Scan both alike.")
        values = at_points(theirs, own, name, plane.places_of)
        for key in values:
            values[key] *= plane.polarity(manifest, key) * plane.polarity(other.manifest, key)
        distance_m = plane.distance_of(other.manifest, list(theirs.scans.values()))
    scan = manifest.scan.model_copy(update={"distance_mm": distance_m * 1e3})
    return manifest.model_copy(update={"scan": scan}), with_values(own, values), distance_m


def _one_plane(manifest: PlanarManifest, samples: Samples, context: Context) -> tuple[Samples, Cleaning]:
    keys = manifest.clean
    samples, record = cleaned(
        manifest,
        samples,
        context,
        keys=keys,
        frequencies_ghz=manifest.analysis.frequencies_ghz,
        places=plane.places_of,
        paths=partial(_paths, manifest),
    )
    warnings = record.step_warnings
    if keys.gate and not manifest.antenna.size_m:
        warnings.append(
            "The antenna's size is not given, so the gate may cut off the signal from its edges. Give "
            "antenna.width_mm and height_mm."
        )
    if keys.spikes:
        repaired, record.spikes = without_spikes(samples, partial(_raster, "clean.spikes"), warnings)
        if record.spikes:
            warnings.append(spike_warning(record.spikes, repaired=keys.spikes == "repair"))
        if keys.spikes == "repair":
            record.removed["spikes"], samples = change(samples, repaired), repaired
    return samples, record


def _paths(manifest: PlanarManifest, samples: Samples) -> Paths:
    """Return the paths to each point. The nearest echo goes back to the antenna and out again."""
    distance_m = plane.distance_of(manifest, list(samples.scans.values()))
    x_m, y_m = np.concatenate([plane.places_of(scan) for scan in samples.scans.values()]).T
    centre_x, centre_y = plane.centre_of(manifest, x_m, y_m)
    near_m, far_m = aperture_paths(
        x_m - centre_x, y_m - centre_y, distance_m, manifest.antenna.size_m or (0, 0)
    )
    return Paths(near_m, far_m, 2 * distance_m)


def _raster(key: str, scan: Scan) -> SampleRaster:
    """Return the scan's rows and columns, which the manifest's `key` needs."""
    if (filled := filled_grid(scan)) is None:
        raise InputError(f"{key} needs a scan that fills an even grid. Remove it.", key=key)
    grid, points = filled
    return SampleRaster(points, (grid.x.step, grid.y.step), plane.places_of(scan))


def _averaged(manifest: PlanarManifest, own: Samples, others: list[tuple[Samples, float]]) -> Samples:
    """Combine our plane with others, each with its distance, so that the probe's reflection cancels."""
    scans = list(own.scans.values())
    planes, frequency_hz = [own, *(samples for samples, _ in others)], scans[0].frequency_hz
    offsets_m = np.array([0, *(distance_m - plane.distance_of(manifest, scans) for _, distance_m in others)])
    if np.abs(offsets_m).max() > _FARTHEST_WAVELENGTHS * wavelength(frequency_hz[0]):
        raise InputError(
            f"clean.average has a plane {mm(np.abs(offsets_m).max())} from this one. Step them by an eighth "
            "of a wavelength.",
            key="clean.average",
        )
    weights = np.array([plane_weights(offsets_m, hertz) for hertz in frequency_hz])
    left = np.abs((weights * np.exp(-2j * np.outer(wavenumbers(frequency_hz), offsets_m))).sum(axis=1))
    if (bad := (np.linalg.norm(weights, axis=1) > _NOISIEST) | (left > 0.1)).any():
        raise InputError(
            f"clean.average: at {ghz(frequency_hz[bad.argmax()])} the planes' distances differ by too little, "
            "or by half wavelengths, to cancel a reflection. Step scan.distance_mm by about "
            f"{mm(round(wavelength(frequency_hz[bad.argmax()]) / 8, 5))}.",
            key="clean.average",
        )
    values = {}
    for name, scan in own.scans.items():
        points, steps_m, _ = _raster("clean.average", scan)
        values[name] = np.zeros_like(scan.values)
        for i, hertz in enumerate(frequency_hz):
            for samples, offset_m, weight in zip(planes, offsets_m, weights[i], strict=True):
                there = samples.scans[name].values[i, points]
                values[name][i, points] += weight * propagated(there, steps_m, -offset_m, hertz)
    return with_values(own, values)
