"""The simulated bench for a dish: a mount, and an analyser that reads the beam of its [simulation]."""

import math
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._core.units import ARCSEC_RAD
from apertura.campaigns._kinds.reflector.load.simulation import modelled_dish
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.simulation import Simulation
from apertura.campaigns._kinds.reflector.scan.focus import at_each_position
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.simulation import assemble
from apertura.devices._simulated.bench import SimulatedBench
from apertura.devices._simulated.mount import RotctldServer
from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import seen_from_dish

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.sky import Sky


def simulated_bench(
    manifest: ReflectorManifest, bench: Bench, offsets: Real, sky: "Sky | None", fixed_source: Real
) -> SimulatedBench:
    """`offsets[point, axis]` are the map's, in radians. With no `sky`, the source stands at `fixed_source`."""
    assert bench.simulation and bench.mount
    keys = manifest.simulation or Simulation()
    u0, v0 = np.array(keys.pointing_arcsec) * ARCSEC_RAD
    reach = float(np.hypot(*offsets.T).max() + math.hypot(u0, v0))
    dishes = [modelled_dish(there, keys, {}, reach) for there in at_each_position(manifest)]
    seen = np.linspace(-reach / 2, reach / 2, 41)
    peak = max(float(np.abs(dish.pattern(seen, 0 * seen)).max()) for dish in dishes)

    def transmission(direction_deg: Real, orientation: int, frequency_hz: Real) -> Complex:
        source = sky.now() if sky else fixed_source
        azimuth, elevation = np.radians(direction_deg[:, None])
        u, v, _ = seen_from_dish(azimuth, elevation, (source[0], source[1]))
        fringe = np.exp(1j * sky.fringe_rad(source)) if sky else 1
        return np.asarray(
            np.full(frequency_hz.size, fringe * dishes[orientation].pattern(u - u0, v - v0)[0] * 0.1 / peak)
        )

    start = np.nan_to_num(sky.at(np.array([sky.clock.now()]))[0]) if sky else fixed_source
    parked = math.degrees(start[0]) % 360 + 2, max(math.degrees(start[1]), 0)
    mount = RotctldServer(parked, bench.mount.speed_deg_s, bench.simulation.speed == "real")
    return assemble(bench, mount, transmission, 0.1)
