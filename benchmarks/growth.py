"""How a whole run of each kind grows from its usual size to ten times the samples.

Times are CPU seconds in one process, less those of a run with almost no samples. Memory is the whole peak.
Names given as arguments pick cases.
"""

import math
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import _campaigns as write
from _timing import attempt

# What a method needs for ten times the samples. The logarithm is for ten thousand points.
LAWS = {"N": 10, "N log N": 12.5, "N^1.5": 10**1.5, "N^2": 100}
TOLERANCE = 1.3  # for timing noise, and for arrays that outgrow the processor's cache
PANELLED = {
    "diameter_m": 12,
    "focal_length_m": 4.8,
    "ring_radii_m": [0.6, 2.4, 4.2, 6.0],
    "panels_per_ring": [8, 16, 24],
}


class Case(NamedTuple):
    """`campaign(folder, n)` writes one that has about n times the usual samples."""

    campaign: Callable[[Path, int], None]
    law: str


def side(usual, times):
    return round(usual * math.sqrt(times))


def dish(folder, times):
    write.beam_maps(folder, PANELLED, side(65, times), piston_rms_mm=0.1, snr_db=75)


def out_of_focus(folder, times):
    keys = {"diameter_m": 40, "focal_length_m": 15, "refocus_mm": [-30, 0, 30]}
    faults = {"sag": {"astigmatism_mm": 1.0}, "snr_db": 30}
    write.beam_maps(folder, keys, side(35, times), {"zernike_order": 5}, level="power", **faults)


def misell(folder, times):
    keys = PANELLED | {"refocus_mm": [0, 45]}
    write.beam_maps(folder, keys, side(49, times), level="amplitude", piston_rms_mm=0.2, snr_db=70)


CASES = {
    "plane": Case(lambda folder, times: write.plane(folder, side(61, times), 11), "N log N"),
    "plane-sweep": Case(lambda folder, times: write.plane(folder, 61, 11 * times), "N"),
    "sphere": Case(lambda folder, times: write.sphere(folder, side(60, times), 5), "N^1.5"),
    "sphere-sweep": Case(lambda folder, times: write.sphere(folder, 60, 5 * times), "N"),
    "cylinder": Case(
        lambda folder, times: write.cylinder(folder, side(35, times), side(101, times), 5), "N log N"
    ),
    "cylinder-sweep": Case(lambda folder, times: write.cylinder(folder, 35, 101, 5 * times), "N"),
    "turntable": Case(lambda folder, times: write.turntable(folder, 360 * times, 51), "N log N"),
    "turntable-sweep": Case(lambda folder, times: write.turntable(folder, 360, 51 * times), "N"),
    "dish": Case(dish, "N^2"),
    "level-planes": Case(lambda folder, times: write.level_planes(folder, side(41, times)), "N^1.5"),
    "out-of-focus": Case(out_of_focus, "N log N"),
    "misell": Case(misell, "N log N"),
}


def cost(campaign, *arguments):
    """CPU seconds and gigabytes."""
    with tempfile.TemporaryDirectory() as scratch:
        write.write_apart(campaign, Path(scratch), *arguments)
        ran = attempt("-m", "apertura", "run", scratch, "--jobs", 1)
    if ran.code:
        sys.exit(ran.said)
    return ran.cpu_seconds, ran.gigabytes


def holds(name, case, start_s):
    (usual_s, usual_gb), (large_s, large_gb) = cost(case.campaign, 1), cost(case.campaign, 10)
    growth, needed = (large_s - start_s) / (usual_s - start_s), LAWS[case.law]
    is_right = growth <= TOLERANCE * needed
    print(
        f"{name}: {usual_s:.1f} s in {usual_gb:.2f} GB, then {large_s:.1f} s in {large_gb:.2f} GB. Time grows "
        f"{growth:.1f} x, where {case.law} is {needed:.0f} x; memory grows "
        f"{large_gb / usual_gb:.1f} x.{'' if is_right else ' TOO FAST'}",
        flush=True,
    )
    return is_right


if __name__ == "__main__":
    os.environ.update(
        OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1"
    )  # idle threads spin, and would be counted
    start = min(cost(write.plane, 9, 1) for _ in range(3))
    print(f"A run with almost no samples: {start[0]:.1f} s in {start[1]:.2f} GB")
    verdicts = [holds(name, CASES[name], start[0]) for name in sys.argv[1:] or CASES]
    sys.exit(not all(verdicts))
