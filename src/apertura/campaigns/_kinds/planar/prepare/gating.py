"""A time gate that follows each point's path from the antenna."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, with_values
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.field import centre_of, chosen_frequencies, distance_of
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real, decibels, wavenumbers
from apertura.engine.corrections._gate import (
    LEAST_GUARD,
    Gate,
    aperture_paths,
    resolved_path,
    time_response,
    unambiguous_path,
)

_STRONG = 0.1  # of the peak: the points whose direct signal must fit in the gate
_ENOUGH_DB = 15
_PATHS = 600


@dataclass(frozen=True)
class TimeResponse:
    """Power against the path, counted from the direct signal. `window_m` is what the gate passes."""

    paths_m: Real
    before: Real
    after: Real
    window_m: tuple[float, float]


def gate_for(manifest: PlanarManifest, frequency_hz: Real, spread_m: float, distance_m: float = 0.0) -> Gate:
    """The direct signal takes up `spread_m`. Room to spare is shared between it and a gentler edge."""
    assert manifest.clean.gate
    echo_m = _echo_m(manifest, distance_m)
    if not 8 <= frequency_hz.size <= _limits.GATED_FREQUENCIES:
        raise InputError(
            f"clean.gate needs a sweep of 8 to {_limits.GATED_FREQUENCIES:,} frequencies, and there are "
            f"{frequency_hz.size:,}. Remove it."
        )
    resolved_m = resolved_path(frequency_hz)
    spare_m = echo_m - spread_m - LEAST_GUARD * resolved_m
    if spare_m < 0:
        needed = (
            f"a sweep {LEAST_GUARD * SPEED_OF_LIGHT_M_S / (echo_m - spread_m) * 1.005e-9:.3g} GHz wide"
            if echo_m > spread_m
            else "a greater distance"
        )
        raise InputError(
            f"clean.gate cannot separate an echo {echo_m * 1e3:.0f} mm behind the direct signal, which itself "
            f"takes up {spread_m * 1e3:.0f} mm, with a sweep {ghz(frequency_hz[-1] - frequency_hz[0])} wide. "
            f"That needs {needed}. If the nearest echo is later, give clean.gate.echo_mm; else use "
            "clean.average."
        )
    gate = Gate(
        frequency_hz,
        -(spread_m + resolved_m) / 2 - spare_m / 4,
        spread_m + spare_m / 2,
        LEAST_GUARD * resolved_m + spare_m / 2,
    )
    if (span_m := echo_m - gate.early_m + gate.guard_m + resolved_m) > unambiguous_path(frequency_hz):
        raise InputError(
            f"clean.gate: at this sweep's step, an echo {echo_m * 1e3:.0f} mm behind folds back onto the "
            f"direct signal. Sweep {math.ceil(span_m / resolved_m) + 1:,} frequencies or more, or lower "
            "clean.gate.echo_mm."
        )
    return gate


def gated(manifest: PlanarManifest, samples: Samples) -> tuple[Samples, TimeResponse, list[str]]:
    scans = list(samples.scans.values())
    frequency_hz, distance_m = scans[0].frequency_hz, distance_of(manifest, scans)
    x_m, y_m = (np.concatenate([scan.positions[name] for scan in scans]) for name in ("x_m", "y_m"))
    centre, sweeps = centre_of(manifest, x_m, y_m), np.hstack([scan.values for scan in scans])
    near_m, far_m = aperture_paths(
        x_m - centre[0], y_m - centre[1], distance_m, manifest.antenna.size_m or (0, 0)
    )
    level = np.linalg.norm(sweeps, axis=0)
    gate = gate_for(
        manifest, frequency_hz, float((far_m - near_m)[level >= _STRONG * level.max()].max()), distance_m
    )
    k, period_m = wavenumbers(frequency_hz), unambiguous_path(frequency_hz)
    # The cables' share of the path is where the response is strongest.
    tried_m = np.linspace(0, period_m, min(math.ceil(8 * period_m / resolved_path(frequency_hz)), 20_000))
    cables_m = tried_m[
        time_response(sweeps * np.exp(1j * np.outer(k, near_m)), frequency_hz, tried_m).argmax()
    ]
    advance = np.exp(1j * np.outer(k, near_m + cables_m))
    sweeps *= advance
    kept = gate.matrix @ sweeps
    start_m = gate.early_m - gate.guard_m
    paths_m = np.linspace(start_m, min(start_m + period_m, 4 * _echo_m(manifest, distance_m)), _PATHS)
    before, after = (time_response(each, frequency_hz, paths_m) for each in (sweeps, kept))
    response = TimeResponse(paths_m, before / before.max(), after / before.max(), (gate.early_m, gate.late_m))
    parts = np.split(kept / advance, [scans[0].values.shape[1]], axis=1)
    sizeless = [
        "The gate takes the antenna for a point, and may cut its edges off. Give antenna.width_mm and height_mm."
    ]
    return (
        with_values(samples, dict(zip(samples.scans, parts, strict=False))),
        response,
        _edge_warnings(manifest, gate) + sizeless * (not manifest.antenna.size_m),
    )


def _echo_m(manifest: PlanarManifest, distance_m: float) -> float:
    """By default the wave that goes back to the antenna and out again."""
    stated = manifest.clean.gate and manifest.clean.gate.echo_mm
    return stated / 1e3 if stated else 2 * (distance_m or (manifest.scan.distance_mm or 0) / 1e3)


def _edge_warnings(manifest: PlanarManifest, gate: Gate) -> list[str]:
    echoes_m = gate.late_m + gate.guard_m + np.linspace(0, 1, 9) * resolved_path(gate.frequency_hz)
    works = decibels(np.abs(gate.response(echoes_m)).max(axis=1)) < -_ENOUGH_DB
    if works[chosen_frequencies(gate.frequency_hz, manifest)].all():
        return []
    failing, middle = np.flatnonzero(~works), works.size // 2
    first, last = (
        max(failing[failing < middle], default=-1) + 1,
        min(failing[failing >= middle], default=works.size) - 1,
    )
    return [
        f"The gate takes {_ENOUGH_DB} dB off the nearest echo only from {ghz(gate.frequency_hz[first])} to "
        f"{ghz(gate.frequency_hz[last])}. Nearer the ends it may raise one: choose analysis.frequencies_ghz "
        "there, or sweep wider."
    ]
