"""The simulated range: an ideal probe that stands in the room, and an antenna that the positioner turns before it.

The room's z points from the centre of rotation to the probe, and its y up.
"""

import math

import numpy as np

from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys
from apertura.campaigns._scan.simulation import assemble, carriage_offsets, probe_direction, simulated_scanner
from apertura.devices._simulated.bench import Mover, SimulatedBench
from apertura.devices._simulated.mount import RotctldServer
from apertura.engine._base import Complex, Real
from apertura.engine.models._dipoles import Dipoles

_PEAK = 0.1


def modelled_range(
    bench: Bench,
    keys: ScannerKeys | MountKeys,
    centre: Real,
    antenna: Dipoles,
    *,
    radius_m: float,
    middle_hz: float,
    turn_deg: float,
    cut_rad: float,
) -> SimulatedBench:
    """The range is built as `keys` describe it. The antenna is mounted with its plane phi = `cut_rad` level."""
    around = (radius_m * _clockwise_from_above(angle)[2] for angle in np.linspace(-1.2, 1.2, 25))
    peak = max(float(np.linalg.norm(antenna.field(point, np.array([middle_hz])))) for point in around)

    def transmission(carriage: Real, orientation: int, frequency_hz: Real) -> Complex:
        if isinstance(keys, ScannerKeys):
            offsets = carriage_offsets(keys, centre, carriage)
        else:
            offsets = np.radians(carriage[keys.places]) - centre
        moved = dict(zip(keys.coordinates, keys.signs * offsets, strict=False))
        table = _clockwise_from_above(moved.get("theta", moved.get("azimuth", 0.0)))
        to_room = table @ _clockwise_from_the_probe(moved.get("phi", cut_rad))
        probe = np.array([0, moved.get("y", 0.0), radius_m])
        in_the_room = antenna.field(to_room.T @ probe, frequency_hz) @ to_room.T
        along = probe_direction(keys, offsets, orientation * turn_deg)
        return np.asarray(in_the_room[:, :2] @ along * _PEAK / peak)

    return assemble(bench, _positioner(bench, keys, centre), transmission, _PEAK)


def _positioner(bench: Bench, keys: ScannerKeys | MountKeys, centre: Real) -> Mover:
    if isinstance(keys, ScannerKeys):
        return simulated_scanner(bench, centre)
    assert bench.simulation
    parked = np.clip(0, *np.transpose([keys.azimuth_deg, keys.elevation_deg]))
    parked[keys.places] = np.degrees(centre)
    mount = RotctldServer((parked[0], parked[1]), keys.speed_deg_s, bench.simulation.speed == "real")
    mount.limits = dict(zip(mount.limits, (*keys.azimuth_deg, *keys.elevation_deg), strict=True))
    return mount


def _clockwise_from_above(angle: float) -> Real:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])


def _clockwise_from_the_probe(angle: float) -> Real:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
