"""A scan in a process of its own, through seeded kills and device faults, against the same scan undisturbed."""

import random
import time
from collections import Counter
from contextlib import suppress
from itertools import cycle, islice

import numpy as np
from benches import start_bench, until, write_scan
from dishes import write_dish

from apertura.campaigns import Campaign, DeviceFault
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.simulation import _ONLY_ON
from apertura.devices._simulated.bench import ANALYSERS, SimulatedBench
from apertura.devices._simulated.mount import RotctldServer

FAULTS = ["unplug", "reboot", "checksum", "clip", "stall", "late", "drop", "error"]
POINTS_AN_EVENT = 45


def tell_tale_beam(direction_deg, orientation, hertz):
    azimuth, elevation = direction_deg - [120, 40]
    return 0.1 * np.exp(-(azimuth**2) / 90 - elevation**2 / 50 + 3j * azimuth + 2j * elevation) + 0 * hertz


def campaign_on_a_bench(folder, positioner, analyser, points):
    side, receiver = max(round(points**0.5), 13), {"driver": analyser, "timeout_s": 0.5}
    if positioner == "rotctld":
        mount = RotctldServer((121, 41), 5, False)
        bench = SimulatedBench(
            mount, ANALYSERS[analyser], tell_tale_beam, noise=1e-5, real_time=False, late_s=0.7
        )
        devices = {
            "mount": {
                "driver": "rotctld",
                "address": bench.positioner_address,
                "timeout_s": 0.3,
                "poll_s": 0,
            },
            "analyser": receiver | {"address": bench.analyser_address},
        }
        source = {"azimuth_deg": 120, "elevation_deg": 40, "frequency_ghz": 2.5}
        dish = {"diameter_m": 30, "focal_length_m": 12, "ring_radii_m": None, "panels_per_ring": None}
        scan = {"points": side, "settle_s": 0}
        return bench, Campaign(
            write_dish(folder, dish, source, files=None, analysis=None, bench=devices, scan=scan)
        )
    bench, side = start_bench(positioner, ANALYSERS[analyser]), round(side / 2**0.5)
    plane = {
        "width_mm": 140,
        "height_mm": 140,
        "step_mm": 140 // side,
        "orientations": ["x", "y"],
        "return_every": 100,
    }
    scanner = {"driver": positioner, "home": ["X", "Y", "Z"]}
    sweep = {"start_ghz": 2, "stop_ghz": 2.5, "power_dbm": None}
    return bench, Campaign(write_scan(folder, bench, plane, scanner, receiver | {"max_power_dbm": 20}, sweep))


def scanned(folder, positioner, analyser, points, events, chance):
    """The journal's points, and the events that struck before the scan ended."""
    (bench, campaign), reported, struck = (
        campaign_on_a_bench(folder, positioner, analyser, points),
        0,
        Counter(),
    )
    scan = campaign.scan

    def tend():
        """What an operator would do; true when every point is stored."""
        nonlocal reported
        status = scan.status()
        assert status.running or status.done >= reported, "a point that was reported is gone"
        reported = max(reported, status.done)
        if status.done == status.total:
            return True
        if status.state == "waiting":
            bench.orientation = 1
        if status.state == "waiting" or not status.running:
            with suppress(DeviceFault):  # the analyser may still be busy with a fault; try again
                scan.resume()
        return False

    try:
        for event in events:
            if tend():
                break
            time.sleep(chance.uniform(0, 0.1 if event == "kill" else 0.02))
            if event == "kill":
                scan._process.kill()
                scan._process.wait()
            else:
                bench.inject(event)
                until(lambda: tend() or not bench.positioner.faults | bench.analyser.faults)
            struck[event] += event not in bench.positioner.faults | bench.analyser.faults
        until(tend, 300)
        scan._process.wait(120)
        bench.analyser.faults.clear()
        scan.stop()  # for a kill after the last point
        assert not getattr(bench.analyser, "rf_on", False)
    finally:
        scan._ask("stop")
        bench.close()
    return Journal(folder / "data/scan").points(), struck


def ride_out_a_storm(folder, positioner, analyser, events, seed):
    """Asserts that no point is lost, misplaced or changed. Returns how often each kind of event struck."""
    chance = random.Random(seed)
    faults = [name for name in FAULTS if _ONLY_ON.get(name, {positioner}) & {positioner, analyser}]
    plan = ["kill"] * (events // 4) + list(islice(cycle(faults), events - events // 4))
    chance.shuffle(plan)
    points = POINTS_AN_EVENT * events
    disturbed, struck = scanned(folder / "disturbed", positioner, analyser, points, plan, chance)
    calm, _ = scanned(folder / "calm", positioner, analyser, points, [], chance)
    for field in ("step", "orientation", "is_return", "position", "values"):
        assert np.array_equal(disturbed[field], calm[field]), (
            f"{positioner} and {analyser}, seed {seed}: {field}"
        )
    return struck
