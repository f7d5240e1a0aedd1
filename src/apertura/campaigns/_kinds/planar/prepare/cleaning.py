"""The corrections of a planar scan in their order, and the average over several planes."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan, with_values
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._corrections.auxiliary import at_points, without_cable, without_leakage
from apertura.campaigns._corrections.drift import Drift, without_drift, without_returns
from apertura.campaigns._corrections.gate import TimeResponse, gated
from apertura.campaigns._corrections.spikes import SampleRaster, Spike, spike_warning, without_spikes
from apertura.campaigns._kinds.planar.load.grid import filled_grid
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare import field as plane
from apertura.campaigns._manifest.named import refuse_itself
from apertura.engine._base import Real, decibels, wavelength, wavenumbers
from apertura.engine.corrections._gate import aperture_paths
from apertura.engine.corrections._planes import plane_weights, propagated

_LARGE = 0.3
_IF_LARGE = {
    "gate": "Look at the result time-response: the gate keeps the strongest arrival, and must hold the antenna's "
    "ringing.",
    "average": "Check each plane's scan.distance_mm, and that the cables were not touched between them.",
}
_NOISIEST = 2.0
_FARTHEST_WAVELENGTHS = 2


@dataclass
class Cleaning:
    """What the corrections did. `removed[step]` is the rms of its change over that of the scan, by frequency."""

    removed: dict[str, Real] = field(default_factory=dict)
    spikes: list[Spike] = field(default_factory=list)
    time_response: TimeResponse | None = None
    drift: Drift = field(default_factory=Drift)
    warnings: list[str] = field(default_factory=list)


def cleaned(manifest: PlanarManifest, samples: Samples, context: Context) -> tuple[Samples, Cleaning]:
    """Return the corrected samples at the analysed frequencies, without the returns, and what was done to them."""
    samples, drift = without_drift(samples)
    record = Cleaning(drift=drift)
    chosen = plane.chosen_frequencies(next(iter(samples.scans.values())).frequency_hz, manifest)
    result = _one_plane(manifest, samples, chosen, record, context)
    if manifest.clean.average:
        others = []
        for name in manifest.clean.average:
            there, theirs, distance_m = _other_plane(manifest, name, samples, context)
            others.append((_one_plane(there, theirs, chosen, Cleaning(), context), distance_m))
        averaged = _averaged(manifest, result, others)
        record.removed["average"], result = _change(result, averaged), averaged
    for step, cause in _IF_LARGE.items():
        if step in record.removed and (share := record.removed[step]).max() > _LARGE:
            hertz = next(iter(result.scans.values())).frequency_hz[share.argmax()]
            record.warnings.append(
                f"At {ghz(hertz)} clean.{step} changed the scan by {decibels(share).max():.0f} dB, more than "
                f"an echo should. {cause}"
            )
    return result, record


def _other_plane(
    manifest: PlanarManifest, name: str, own: Samples, context: Context
) -> tuple[PlanarManifest, Samples, float]:
    """Return our manifest at the distance of the campaign `name`, its values at our points, and that distance."""
    with context.other("clean.average", name) as other:
        refuse_itself(manifest, other)
        theirs, _ = without_drift(other.samples(context.progress))
        if lacking := [key for key in own.scans if key not in theirs.scans]:
            raise InputError(f"{name} has no scan with the probe along {lacking[0]}. Scan both alike.")
        values = at_points(theirs, own, name, plane.places_of)
        for key in values:
            values[key] *= plane.polarity(manifest, key) * plane.polarity(other.manifest, key)
        distance_m = plane.distance_of(other.manifest, list(theirs.scans.values()))
    scan = manifest.scan.model_copy(update={"distance_mm": distance_m * 1e3})
    return manifest.model_copy(update={"scan": scan}), with_values(own, values), distance_m


def _one_plane(
    manifest: PlanarManifest, samples: Samples, chosen: list[int], record: Cleaning, context: Context
) -> Samples:
    keys = manifest.clean

    def step(name: str, after: Samples) -> Samples:
        record.removed[name] = _change(samples, after)[chosen]
        return after

    if keys.leakage:
        with context.other("clean.leakage", keys.leakage) as other:
            refuse_itself(manifest, other)
            # With the antenna terminated, the returns are only noise and cannot show drift.
            theirs = without_returns(other.samples(context.progress))
            leaked = at_points(theirs, samples, keys.leakage, plane.places_of)
        samples = step("leakage", without_leakage(samples, leaked, keys.leakage))
    if keys.loopback:
        with context.other("clean.loopback", keys.loopback) as other:
            refuse_itself(manifest, other)
            theirs, _ = without_drift(other.samples(context.progress))
            looped = at_points(theirs, samples, keys.loopback, plane.places_of)
        samples = step("loopback", without_cable(samples, looped, keys.loopback))
    if keys.gate:
        distance_m = plane.distance_of(manifest, list(samples.scans.values()))
        near_m, far_m = _paths(manifest, samples, distance_m)
        echo_m = keys.gate.echo_m(distance_m)
        after, record.time_response, warnings = gated(samples, near_m, far_m, echo_m, chosen)
        samples = step("gate", after)
        record.warnings += warnings
        if not manifest.antenna.size_m:
            record.warnings.append(
                "The gate takes the antenna for a point, and may cut its edges off. Give antenna.width_mm and "
                "height_mm."
            )
    samples = _at_frequencies(samples, chosen)
    if keys.spikes:
        repaired, record.spikes = without_spikes(samples, partial(_raster, "clean.spikes"), record.warnings)
        if record.spikes:
            record.warnings.append(spike_warning(record.spikes, repaired=keys.spikes == "repair"))
        if keys.spikes == "repair":
            record.removed["spikes"], samples = _change(samples, repaired), repaired
    return samples


def _paths(manifest: PlanarManifest, samples: Samples, distance_m: float) -> tuple[Real, Real]:
    """Return the shortest and the longest path from the antenna to each point, one scan after the other."""
    x_m, y_m = np.concatenate([plane.places_of(scan) for scan in samples.scans.values()]).T
    centre_x, centre_y = plane.centre_of(manifest, x_m, y_m)
    return aperture_paths(x_m - centre_x, y_m - centre_y, distance_m, manifest.antenna.size_m or (0, 0))


def _at_frequencies(samples: Samples, chosen: list[int]) -> Samples:
    scans = dict(samples.scans)
    for name, scan in scans.items():
        if len(chosen) < scan.frequency_hz.size:
            scans[name] = replace(scan, frequency_hz=scan.frequency_hz[chosen], values=scan.values[chosen])
    return replace(samples, scans=scans)


def _change(before: Samples, after: Samples) -> Real:
    pairs = list(zip(before.scans.values(), after.scans.values(), strict=True))
    change = sum(np.linalg.norm(a.values - b.values, axis=1) ** 2 for a, b in pairs)
    power = sum(np.linalg.norm(b.values, axis=1) ** 2 for _, b in pairs)
    return np.asarray(np.sqrt(change / np.maximum(power, 1e-300)))


def _raster(key: str, scan: Scan) -> SampleRaster:
    """Return the scan's rows and columns, which the manifest's `key` needs."""
    if (filled := filled_grid(scan)) is None:
        raise InputError(f"{key} needs a scan that fills an even grid. Remove it.")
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
            "of a wavelength."
        )
    weights = np.array([plane_weights(offsets_m, hertz) for hertz in frequency_hz])
    left = np.abs((weights * np.exp(-2j * np.outer(wavenumbers(frequency_hz), offsets_m))).sum(axis=1))
    if (bad := (np.linalg.norm(weights, axis=1) > _NOISIEST) | (left > 0.1)).any():
        raise InputError(
            f"clean.average: at {ghz(frequency_hz[bad.argmax()])} the planes' distances differ by too little, "
            "or by half wavelengths, to cancel a reflection. Step scan.distance_mm by about "
            f"{mm(round(wavelength(frequency_hz[bad.argmax()]) / 8, 5))}."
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
