"""The simulated bench for a planar manifest: its [model], or an array of its size, before an ideal probe."""

import math
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.model import models_of, polarization_of
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.simulation import assemble, carriage_offsets, probe_direction, simulated_scanner
from apertura.devices._simulated.bench import SimulatedBench
from apertura.engine._base import Complex, Real, wavelength, wavenumbers
from apertura.engine.models._excitation import tapered_array
from apertura.engine.patterns._polarization import jones
from apertura.engine.planar._radiation import rayleigh

_Field: TypeAlias = Callable[[float, float, Real], Complex]  # from x, y and frequencies to [2, frequency]
_DEFAULT_WAVELENGTHS = 3


def modelled_bench(manifest: PlanarManifest, bench: Bench, centre: Real, middle_hz: float) -> SimulatedBench:
    keys, simulation = bench.scanner, bench.simulation
    assert keys and simulation
    distances_m = [distance / 1e3 for distance in manifest.scan.distances_mm]
    if manifest.model:
        fields = [_from_model(manifest, distance_m) for distance_m in distances_m]
        spots = np.linspace(-0.5, 0.5, 9) * distances_m[0]  # a model may have a null on its axis
    else:
        fields = [
            _stand_in(manifest, simulation.steer_deg, middle_hz, distance_m) for distance_m in distances_m
        ]
        spots = np.zeros(1)
    peak = max(float(np.abs(fields[0](x, y, np.array([middle_hz]))).max()) for x in spots for y in spots)

    def transmission(position_mm: Real, orientation: int, frequency_hz: Real) -> Complex:
        offsets = carriage_offsets(keys, centre, position_mm)
        x, y = (keys.signs * offsets)[:2]
        plane, turned = divmod(orientation, 2)
        along = probe_direction(keys, offsets, turned * manifest.probe.turn_deg)
        return np.asarray(along @ fields[plane](x, y, frequency_hz) * 0.1 / peak)

    return assemble(bench, simulated_scanner(bench, centre), transmission, 0.1)


def _from_model(manifest: PlanarManifest, distance_m: float) -> _Field:
    model_at = cache(models_of(manifest, polarization_of(manifest), near=True))

    def field_at(x_m: float, y_m: float, frequency_hz: Real) -> Complex:
        point = np.array([[x_m], [y_m], [distance_m]])
        return np.hstack([model_at(float(hertz)).radiator.near_field(point) for hertz in frequency_hz])

    return field_at


def _stand_in(manifest: PlanarManifest, steer_deg: float, middle_hz: float, distance_m: float) -> _Field:
    antenna = manifest.antenna
    width_m, height_m = (
        side / 1e3 if side else _DEFAULT_WAVELENGTHS * wavelength(middle_hz)
        for side in (antenna.width_mm, antenna.height_mm)
    )
    x, y, moments = tapered_array(
        width_m, height_m, middle_hz, jones(polarization_of(manifest)), math.radians(steer_deg)
    )
    return lambda x_m, y_m, hertz: (
        moments @ rayleigh((x_m - x)[:, None], (y_m - y)[:, None], distance_m, wavenumbers(hertz))
    )
