"""The simulated bench for a planar manifest: an array of its size and polarisation before an ideal probe."""

import math

import numpy as np

from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.rehearsal import assemble
from apertura.devices._simulated.bench import SCANNERS, SimulatedBench
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.models._array import tapered_array

_MOMENTS = {"x": (1, 0), "y": (0, 1), "rhcp": (1, -1j), "lhcp": (1, 1j)}
_DEFAULT_WAVELENGTHS = 3
_DEFAULT_TRAVEL_MM = (0.0, 235.0)


def modelled_bench(
    manifest: PlanarManifest, bench: Bench, centre_m: Real, middle_hz: float
) -> SimulatedBench:
    keys, rehearsal, antenna = bench.scanner, bench.simulation, manifest.antenna
    assert keys and rehearsal and manifest.scan.distance_mm
    width_m, height_m = (
        side / 1e3 if side else _DEFAULT_WAVELENGTHS * wavelength(middle_hz)
        for side in (antenna.width_mm, antenna.height_mm)
    )
    moment = np.array(_MOMENTS[antenna.polarization or "x"], complex)
    array = tapered_array(width_m, height_m, middle_hz, moment, math.radians(rehearsal.steer_deg))
    axes, distance_m = ["XYZ".index(axis) for axis in keys.axes], manifest.scan.distance_mm / 1e3
    peak = float(np.abs(array.near_field(0, 0, distance_m, np.array([middle_hz]))).max())

    def transmission(position_mm: Real, orientation: int, frequency_hz: Real) -> Complex:
        x, y = keys.signs * (position_mm[axes] / 1e3 - centre_m)
        turned = np.sign(manifest.probe.turn_deg) if orientation else 1
        return np.asarray(array.near_field(x, y, distance_m, frequency_hz)[orientation] * turned * 0.1 / peak)

    travel = {str(axis): ends for axis, ends in keys.travel_mm.items()}
    travel_mm = np.array([travel.get(axis, _DEFAULT_TRAVEL_MM) for axis in "XYZ"])
    board = SCANNERS[keys.driver](travel_mm, rehearsal.speed == "real", reboots_on_open=True)
    # It wakes before the antenna's centre, so that --origin-here can be rehearsed.
    start = travel_mm.mean(axis=1)
    start[axes] = centre_m * 1e3
    board.carriage.go(start, 0)
    return assemble(bench, board, transmission, 0.1)
