"""[bench.simulation]: the simulated bench in place of the devices, with its operator and its faults."""

import errno
import math
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench, BenchSimulation
from apertura.campaigns._scan.plan import ScanPlan, frequencies_of
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys
from apertura.devices._simulated.bench import (
    ANALYSERS,
    LEVEL_RECEIVERS,
    SCANNERS,
    SCPI_ANALYSERS,
    Antenna,
    Mover,
    SimulatedBench,
)
from apertura.devices._simulated.mount import RotctldServer
from apertura.devices._simulated.scanners import GrblBoard, MarlinBoard
from apertura.engine._base import Real

_DEFAULT_TRAVEL_MM = (0.0, 235.0)
_SCANNERS, _SCPI = {"marlin", "grbl"}, {*SCPI_ANALYSERS, *LEVEL_RECEIVERS}
_ONLY_ON = {
    "reboot": _SCANNERS,
    "clip": _SCANNERS,
    "checksum": {"marlin"},
    "stall": {"rotctld"},
    "late": _SCPI,
    "error": _SCPI,
}


def simulated_scanner(bench: Bench, centre: Real) -> MarlinBoard | GrblBoard:
    """Return the board. It wakes at the scan's centre, so that --origin-here can be rehearsed."""
    keys = bench.scanner
    assert keys and bench.simulation
    stated = {str(axis): ends for axis, ends in keys.travel_mm.items()}
    unused = np.array([stated.get(axis, _DEFAULT_TRAVEL_MM) for axis in "XYZ"], float)
    travel = np.column_stack([_on_the_board(keys, keys.travel[:, end], unused[:, end]) for end in (0, 1)])
    board = SCANNERS[keys.driver](travel, bench.simulation.speed == "real", reboots_on_open=True)
    board.carriage.go(_on_the_board(keys, centre, travel.mean(axis=1)), 0)
    return board


def _on_the_board(keys: ScannerKeys, values: Real, others: Real) -> Real:
    """Return X, Y and Z in the firmware's units, from `values` along the axes in use."""
    board = others.copy()
    board[["XYZ".index(axis) for axis in keys.axes]] = values * keys.gearing * 1e3
    return board


def carriage_offsets(keys: ScannerKeys, centre: Real, carriage: Real) -> Real:
    """Return how far each axis of a simulated scanner truly is from the centre, in metres or radians."""
    return np.asarray(carriage[["XYZ".index(axis) for axis in keys.axes]] / 1e3 / keys.gearing - centre)


def probe_direction(keys: ScannerKeys | MountKeys, offsets: Real, turned_deg: float) -> Real:
    """Return the polarisation of a probe that is turned so far by hand, and further by its axis if it has one."""
    by_its_axis = keys.signs[-1] * offsets[-1] if isinstance(keys, ScannerKeys) and keys.probe else 0.0
    angle = math.radians(turned_deg) + by_its_axis
    return np.array([math.cos(angle), math.sin(angle)]).round(15)


def assemble(bench: Bench, positioner: Mover, antenna: Antenna, peak: float) -> SimulatedBench:
    """`peak` is the antenna's strongest signal, which sets the noise."""
    keys, analyser = bench.simulation, bench.analyser
    assert keys and analyser
    if isinstance(positioner, RotctldServer):
        positioner.carriage.backlash = keys.backlash_deg
    elif scanner := bench.scanner:
        play = np.where(scanner.is_rotary, keys.backlash_deg, keys.backlash_mm) / scanner.shown
        positioner.carriage.backlash = _on_the_board(scanner, play, np.zeros(3))
    model, noise = ANALYSERS[analyser.driver], peak * 10 ** (-keys.snr_db / 20)
    real_time, late_s = keys.speed == "real", 1.3 * analyser.timeout_s
    return SimulatedBench(positioner, model, antenna, noise=noise, real_time=real_time, late_s=late_s)


@contextmanager
def simulated(plan: ScanPlan, bench: Bench) -> Iterator[tuple[Bench, SimulatedBench]]:
    """The bench's settings with the simulated devices' addresses, and those devices."""
    positioner = getattr(bench, plan.role)
    assert bench.simulation and bench.analyser
    for keys in (positioner, bench.analyser):
        if keys.driver not in (*ANALYSERS, "marlin", "grbl", "rotctld"):
            raise InputError(
                f"bench.simulation has no model of the driver {keys.driver}. Name a built-in one.",
                key="bench.simulation",
            )
    for fault in bench.simulation.faults:
        if (only := _ONLY_ON.get(fault.kind)) and not only & {positioner.driver, bench.analyser.driver}:
            raise InputError(
                f'bench.simulation.faults: "{fault.kind}" needs the driver {" or ".join(sorted(only))}. Remove it.',
                key="bench.simulation.faults",
            )
    units = ("deg",) if plan.role == "mount" else positioner.units
    for own, other in (("deg", "mm"), ("mm", "deg")):
        if other not in units and getattr(bench.simulation, f"backlash_{other}"):
            raise InputError(
                f"bench.simulation.backlash_{other} is not for a {plan.role} whose axes move in {own}. "
                f"Use backlash_{own}.",
                key=f"bench.simulation.backlash_{other}",
            )
    devices = plan.simulated(bench)
    if any(max(name[1:]) > "2" for name in plan.sweep.parameters):
        devices.fit_four_ports()
    if port := plan.second_port:  # with the imbalance that the manifest states
        devices.connect_second_port(port.parameter, port.gain(frequencies_of(plan.sweep)))
    no_waiting = {"poll_s": 0.0} if plan.role == "mount" and bench.simulation.speed == "full" else {}
    changes = {
        plan.role: positioner.model_copy(update={"address": devices.positioner_address, **no_waiting}),
        "analyser": bench.analyser.model_copy(update={"address": devices.analyser_address}),
    }
    try:
        yield bench.model_copy(update=changes), devices
    finally:
        devices.close()


class FaultInjector:
    def __init__(self, keys: BenchSimulation, devices: SimulatedBench, journal: Journal) -> None:
        self._keys, self._devices, self._journal = keys, devices, journal
        self.is_full_speed, self.turns_itself = keys.speed == "full", keys.turn == "auto"

    def before(self, step: int, orientation: int) -> None:
        """Hold the probe as asked, and let each fault strike once."""
        self._devices.orientation = orientation
        for fault in self._keys.faults:
            name = f"{fault.kind} at {fault.point}"
            if fault.point != step + 1 or name in self._journal.facts.setdefault("rehearsed", []):
                continue
            self._journal.facts["rehearsed"].append(name)
            self._journal.save()
            if fault.kind == "kill":
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            elif fault.kind == "full-disk":
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            else:
                self._devices.inject(fault.kind)
