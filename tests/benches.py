"""A simulated bench that outlives the scans run on it, with a field that tells where the probe really was."""

import time

import numpy as np
from scans import write_manifest

from apertura.devices._simulated.bench import SCANNERS, SimulatedBench

TRAVEL = np.array([[0, 235], [0, 235], [0, 250]])
CENTRE = 110.0, 90.0


def tell_tale(position_mm, orientation, hertz):
    x, z = position_mm[0] - CENTRE[0], position_mm[2] - CENTRE[1]
    return (
        np.exp(-(x * x + z * z) / 3000 + 0.11j * x + 0.043j * z + 1j * hertz / 1e10)
        * (0.1, 0.05j)[orientation]
    )


def start_bench(scanner="marlin", analyser="zva", real_time=False, reboots=False):
    board = SCANNERS[scanner](TRAVEL, real_time, reboots)
    bench = SimulatedBench(board, analyser, tell_tale, noise=1e-5, real_time=real_time, late_s=0.7)
    board.received, bench.analyser.received = [], []
    return bench


FIRMWARES = {
    "marlin-1.1": ("marlin", {}),
    "marlin-2": ("marlin", {"wakes_at_mm": (-3, -5, 0), "safe_homing": "moves"}),
    "grbl": ("grbl", {}),
    "grblhal": ("grbl", {"firmware": "grblHAL", "must_home": False}),
    "fluidnc": ("grbl", {"firmware": "FluidNC", "inches": True}),
}


def start_firmware(firmware, **options):
    """The driver's name, and a bench whose board has that firmware's habits."""
    name, habits = FIRMWARES[firmware]
    bench = start_bench(name, **options)
    vars(bench.positioner).update(habits)
    bench.positioner.power_cycle()
    return name, bench


def write_scan(folder, bench, scan=(), scanner=(), analyser=(), sweep=(), **tables):
    """Keys given as None are left out."""

    def table(defaults, changes):
        return {key: value for key, value in (defaults | dict(changes)).items() if value is not None}

    axes = {
        "x": "X",
        "y": "Z",
        "travel_mm": {"X": [0, 235], "Z": [0, 250]},
        "speed_mm_s": {"X": 400, "Z": 200},
    }
    plane = {"distance_mm": 50, "centre_mm": CENTRE, "width_mm": 28, "height_mm": 21, "step_mm": 7}
    devices = {
        "scanner": table(
            {
                "driver": "marlin",
                "address": bench.positioner_address,
                "timeout_s": 0.5,
                "home": ["X", "Z"],
                **axes,
            },
            scanner,
        ),
        "analyser": table(
            {"driver": "rohde-schwarz", "address": bench.analyser_address, "timeout_s": 0.5}, analyser
        ),
    }
    folder.mkdir(exist_ok=True)
    keys = {
        "scan": table(plane | {"orientations": ["x"], "settle_s": 0}, scan),
        "sweep": table({"start_ghz": 19, "stop_ghz": 20, "points": 3, "power_dbm": -5}, sweep),
        "bench": devices,
        "analysis": None,
    }
    return write_manifest(folder, files=None, **keys | tables)


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found
