"""[bench.simulation]: the simulated bench in place of the devices, with its operator and its faults."""

import errno
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench, BenchSimulation
from apertura.campaigns._scan.plan import ScanPlan, frequencies_of
from apertura.devices._simulated.bench import ANALYSERS, SCPI_ANALYSERS, Antenna, Mover, SimulatedBench
from apertura.devices._simulated.mount import RotctldServer

_SCANNERS, _SCPI = {"marlin", "grbl"}, set(SCPI_ANALYSERS)
_ONLY_ON = {
    "reboot": _SCANNERS,
    "clip": _SCANNERS,
    "checksum": {"marlin"},
    "stall": {"rotctld"},
    "late": _SCPI,
    "error": _SCPI,
}


def assemble(bench: Bench, positioner: Mover, antenna: Antenna, peak: float) -> SimulatedBench:
    """`peak` is the antenna's strongest signal, which sets the noise."""
    keys, analyser = bench.simulation, bench.analyser
    assert keys and analyser
    is_mount = isinstance(positioner, RotctldServer)
    positioner.carriage.backlash = keys.backlash_deg if is_mount else keys.backlash_mm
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
                f"bench.simulation has no model of the driver {keys.driver}. Name a built-in one."
            )
    for fault in bench.simulation.faults:
        if (only := _ONLY_ON.get(fault.kind)) and not only & {positioner.driver, bench.analyser.driver}:
            raise InputError(
                f'bench.simulation.faults: "{fault.kind}" needs the driver {" or ".join(sorted(only))}. Remove it.'
            )
    own, other = ("deg", "mm") if plan.role == "mount" else ("mm", "deg")
    if getattr(bench.simulation, f"backlash_{other}"):
        raise InputError(f"bench.simulation.backlash_{other} is not for a {plan.role}. Use backlash_{own}.")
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
