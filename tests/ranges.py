"""A simulated range with fixed wiring, which knows nothing of the manifest.

As its number rises, the table turns the antenna anticlockwise seen from above, the roll axis turns it anticlockwise
seen from the probe, the lift raises the probe, and the probe's axis turns it anticlockwise seen from behind.
"""

import numpy as np
from scans import write_manifest
from scipy.spatial.transform import Rotation
from spheres import ANTENNA, field_at

from apertura.campaigns import Campaign
from apertura.devices._simulated.bench import SCANNERS, SimulatedBench
from apertura.devices._simulated.mount import RotctldServer

HERTZ = 2e9


class Range(SimulatedBench):
    """`wiring` gives the table's and the roll's degrees, the lift's mm and the probe's degrees, from the carriage."""

    def __init__(self, driver, wiring, radius_m):
        def transmission(carriage, port, hertz):
            table, roll, lift_mm, probe = wiring(*carriage)
            turned = Rotation.from_euler("zy", [roll, table], degrees=True).as_matrix()
            seen = turned @ field_at(ANTENNA, turned.T @ [0, lift_mm / 1e3, radius_m], hertz[0])
            angle = np.radians(probe + 90 * port)
            return np.full(hertz.size, seen[0] * np.cos(angle) + seen[1] * np.sin(angle))

        if driver == "rotctld":
            mover = RotctldServer((0, 0), 100, False)
            mover.limits |= {"min_az": -360, "min_el": -360, "max_el": 360}
        else:
            mover = SCANNERS[driver](np.array([[-2000, 2000]] * 3), False, False)
            mover.carriage.go([0, 0, 0], 0)
            mover.power_cycle()
        self.driver, self.radius_m, self.visited, go = driver, radius_m, [], mover.carriage.go
        mover.carriage.go = lambda target, seconds: (
            self.visited.append(np.array(target)) or go(target, seconds)
        )
        super().__init__(mover, "zva", transmission, noise=0, real_time=False, late_s=0.7)

    def campaign(self, folder, kind, axes, scan=(), antenna=(), sweep=(), **tables):
        positioner = {"driver": self.driver, "address": self.positioner_address, "timeout_s": 0.5} | axes
        bench = {
            "mount" if self.driver == "rotctld" else "scanner": positioner,
            "analyser": {"driver": "rohde-schwarz", "address": self.analyser_address, "timeout_s": 0.5},
        }
        folder.mkdir(exist_ok=True)
        farfield = {"farfield": {"theta_step_deg": 15, "phi_step_deg": 30}}
        keys = {
            "antenna": {"radius_mm": 15, "polarization": "x"} | dict(antenna),
            "scan": {"radius_mm": self.radius_m * 1e3, "step_deg": 30, "settle_s": 0} | dict(scan),
            "sweep": {"frequency_ghz": HERTZ / 1e9, "power_dbm": -5} | dict(sweep),
            "analysis": None if kind == "turntable" else farfield,
        }
        return Campaign(write_manifest(folder, kind=kind, files=None, bench=bench, **keys | tables))


def error_db(campaign, source=ANTENNA, where=None):
    """The stored pattern against the dipoles' own, after one complex factor."""
    if campaign.read_manifest().count('"turntable"'):
        result = campaign.result("cuts")
        theta, phi = result.read("angle"), np.radians(result.summary["cut_deg"])
    else:
        result = campaign.result("farfield")
        theta, phi = result.read("theta")[:, None], result.read("phi")
    found = np.array([result.read(name, 0) for name in ("e_theta", "e_phi")])
    true = np.array(source.far(theta, phi, HERTZ))
    kept = np.broadcast_to(where(theta, phi) if where else True, true.shape)
    found, true = found[kept], true[kept]
    found = found * np.vdot(found, true) / np.vdot(found, found)
    return 20 * np.log10(np.abs(found - true).max() / np.abs(true).max())
