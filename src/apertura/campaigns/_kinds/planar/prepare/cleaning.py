"""The steps in their order, and what each took out."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan, with_values
from apertura.campaigns._core.units import band, ghz, mm
from apertura.campaigns._kinds.planar.load.grid import Origin, fit_grid
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.auxiliary import matched
from apertura.campaigns._kinds.planar.prepare.drift import Drift, without_drift
from apertura.campaigns._kinds.planar.prepare.field import chosen_frequencies, chosen_samples, distance_of
from apertura.campaigns._kinds.planar.prepare.gating import TimeResponse, gated
from apertura.engine._base import Complex, Index, Real, decibels, wavelength, wavenumbers
from apertura.engine.corrections._planes import carried, plane_weights
from apertura.engine.corrections._spikes import WINDOW, find_spikes

_LARGE = 0.3
_IF_LARGE = {
    "gate": "Look at the result time-response: the gate keeps the strongest arrival, and must hold the antenna's "
    "ringing.",
    "average": "Check each plane's scan.distance_mm, and that the cables were not touched between them.",
}
_STEADY_DB = 6
_WIDEST_SPIKE_STEP = 0.55  # wavelengths
_MOST_NAMED = 3
_NOISIEST = 2.0
_FARTHEST_WAVELENGTHS = 2


@dataclass
class Cleaning:
    """`removed[step]` is, at each analysed frequency, the rms of the change over that of the scan."""

    removed: dict[str, Real] = field(default_factory=dict)
    spikes: list[dict[str, Any]] = field(default_factory=list)
    time_response: TimeResponse | None = None
    drift: Drift = field(default_factory=Drift)
    warnings: list[str] = field(default_factory=list)


def cleaned(manifest: PlanarManifest, samples: Samples, context: Context) -> tuple[Samples, Cleaning]:
    """At the analysed frequencies, and without the returns."""
    samples, drift = without_drift(samples)
    record = Cleaning(drift=drift)
    chosen = chosen_frequencies(next(iter(samples.scans.values())).frequency_hz, manifest)
    result = _one_plane(manifest, samples, chosen, record, context)
    if manifest.clean.average:
        others = []
        for name in manifest.clean.average:
            values, distance_m = matched(manifest, "clean.average", name, samples, context, either=False)
            assert distance_m
            there = manifest.model_copy(
                update={"scan": manifest.scan.model_copy(update={"distance_mm": distance_m * 1e3})}
            )
            others.append(
                (_one_plane(there, with_values(samples, values), chosen, Cleaning(), context), distance_m)
            )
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


def _one_plane(
    manifest: PlanarManifest, samples: Samples, chosen: list[int], record: Cleaning, context: Context
) -> Samples:
    keys = manifest.clean

    def step(name: str, after: Samples) -> Samples:
        record.removed[name] = _change(samples, after)[chosen]
        return after

    if keys.leakage:
        leaked, _ = matched(manifest, "clean.leakage", keys.leakage, samples, context, either=True)
        samples = step(
            "leakage", with_values(samples, {n: s.values - leaked[n] for n, s in samples.scans.items()})
        )
        if (
            max(np.abs(values).max() for values in leaked.values())
            > max(np.abs(s.values).max() for s in samples.scans.values()) / 2
        ):
            raise InputError(
                f"clean.leakage: {keys.leakage} is as strong as this scan. Name one with the antenna terminated."
            )
    if keys.loopback:
        looped, _ = matched(manifest, "clean.loopback", keys.loopback, samples, context, either=True)
        samples = step(
            "loopback",
            with_values(
                samples, {n: s.values / _cable(looped[n], keys.loopback) for n, s in samples.scans.items()}
            ),
        )
    if keys.gate:
        after, record.time_response, warnings = gated(manifest, samples)
        samples, record.warnings = step("gate", after), record.warnings + warnings
    samples = chosen_samples(manifest, samples)
    if keys.spikes:
        repaired = _despiked(manifest, samples, record)
        if keys.spikes == "repair":
            record.removed["spikes"], samples = _change(samples, repaired), repaired
    return samples


def _change(before: Samples, after: Samples) -> Real:
    pairs = list(zip(before.scans.values(), after.scans.values(), strict=True))
    change = sum(np.linalg.norm(a.values - b.values, axis=1) ** 2 for a, b in pairs)
    return np.asarray(
        np.sqrt(change / np.maximum(sum(np.linalg.norm(b.values, axis=1) ** 2 for _, b in pairs), 1e-300))
    )


def _cable(looped: Complex, name: str) -> Complex:
    """How the cable's transmission changes over the plane."""
    if np.ptp(decibels(looped), axis=1).max() > _STEADY_DB or not looped.all():
        raise InputError(
            f"clean.loopback: {name} varies by more than {_STEADY_DB} dB. Name a scan with a cable in the "
            "antenna's place."
        )
    return np.asarray(
        looped / (np.abs(looped).mean(axis=1) * np.exp(1j * np.angle(looped.sum(axis=1))))[:, None]
    )


def _gridded(scan: Scan, key: str) -> tuple[Index, tuple[float, float]]:
    """Which point lies at each [y, x], and the steps."""
    with suppress(InputError):
        grid = fit_grid(scan.positions["x_m"], scan.positions["y_m"], Origin("", str))
        if grid.size == scan.values.shape[1]:
            return grid.cells(scan.positions["x_m"], scan.positions["y_m"]).argsort().reshape(grid.shape), (
                grid.x.step,
                grid.y.step,
            )
    raise InputError(f"{key} needs a scan that fills an even grid. Remove it.")


def _despiked(manifest: PlanarManifest, samples: Samples, record: Cleaning) -> Samples:
    values, unchecked = {}, set[float]()
    for name, scan in samples.scans.items():
        (points, steps_m), values[name] = _gridded(scan, "clean.spikes"), scan.values.copy()
        for row, hertz in zip(values[name], scan.frequency_hz.tolist(), strict=True):
            if min(points.shape) < WINDOW or max(steps_m) > _WIDEST_SPIKE_STEP * wavelength(hertz):
                unchecked.add(hertz)
                continue
            places, repaired = find_spikes(row[points], steps_m, hertz)
            for at in map(tuple, places):
                x_mm, y_mm = (
                    round(float(scan.positions[axis][points[at]]) * 1e3, 3) for axis in ("x_m", "y_m")
                )
                level_db = float(
                    decibels((row[points[at]] - repaired[at]) / max(np.abs(repaired).max(), 1e-300))
                )
                record.spikes.append(
                    {
                        "frequency_hz": hertz,
                        "x_mm": x_mm,
                        "y_mm": y_mm,
                        "error_db": level_db,
                        "orientation": name,
                    }
                )
            row[points] = repaired
    if unchecked:
        record.warnings.append(
            f"Spikes were not looked for at {band(np.array(sorted(unchecked)))}: that needs {WINDOW} x "
            f"{WINDOW} points, half a wavelength apart."
        )
    if places_found := list(
        dict.fromkeys(f"{s['orientation']} scan at {s['x_mm']:g}, {s['y_mm']:g} mm" for s in record.spikes)
    ):
        done = (
            "They were put to what those predict."
            if manifest.clean.spikes == "repair"
            else 'Measure them again, or set clean.spikes = "repair".'
        )
        more = '; the result "spikes" has all' * (len(places_found) > _MOST_NAMED)
        record.warnings.append(
            f"{len(places_found)} point(s) contradict their neighbours: "
            f"{'; '.join(places_found[:_MOST_NAMED])}{more}. {done}"
        )
    return with_values(samples, values)


def _averaged(manifest: PlanarManifest, own: Samples, others: list[tuple[Samples, float]]) -> Samples:
    scans = list(own.scans.values())
    planes, frequency_hz = [own, *(samples for samples, _ in others)], scans[0].frequency_hz
    offsets_m = np.array([0, *(distance_m - distance_of(manifest, scans) for _, distance_m in others)])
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
        (points, steps_m), values[name] = _gridded(scan, "clean.average"), np.zeros_like(scan.values)
        for i, hertz in enumerate(frequency_hz):
            for plane, offset_m, weight in zip(planes, offsets_m, weights[i], strict=True):
                values[name][i, points] += weight * carried(
                    plane.scans[name].values[i, points], steps_m, -offset_m, hertz
                )
    return with_values(own, values)
