"""The paths that the time gate needs, for a plane in front of the antenna."""

import numpy as np

from apertura.campaigns._core.samples import Samples
from apertura.campaigns._corrections.gate import TimeResponse, design_gate, gated
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.field import centre_of, distance_of, places_of
from apertura.engine._base import Real
from apertura.engine.corrections._gate import Gate, aperture_paths


def gate_for(manifest: PlanarManifest, frequency_hz: Real, spread_m: float) -> Gate:
    """Return the gate of a scan that is yet to be made, or refuse a sweep that cannot be gated."""
    return design_gate(frequency_hz, _echo_m(manifest, (manifest.scan.distance_mm or 0) / 1e3), spread_m)


def gated_plane(
    manifest: PlanarManifest, samples: Samples, analysed: list[int]
) -> tuple[Samples, TimeResponse, list[str]]:
    scans, size_m = list(samples.scans.values()), manifest.antenna.size_m
    x_m, y_m = np.concatenate([places_of(scan) for scan in scans]).T
    centre, distance_m = centre_of(manifest, x_m, y_m), distance_of(manifest, scans)
    near_m, far_m = aperture_paths(x_m - centre[0], y_m - centre[1], distance_m, size_m or (0, 0))
    samples, response, warnings = gated(samples, near_m, far_m, _echo_m(manifest, distance_m), analysed)
    if not size_m:
        warnings.append(
            "The gate takes the antenna for a point, and may cut its edges off. Give antenna.width_mm and height_mm."
        )
    return samples, response, warnings


def _echo_m(manifest: PlanarManifest, distance_m: float) -> float:
    """Return the nearest echo's extra path. By default that echo goes back to the antenna and out again."""
    stated = manifest.clean.gate and manifest.clean.gate.echo_mm
    return stated / 1e3 if stated else 2 * distance_m
