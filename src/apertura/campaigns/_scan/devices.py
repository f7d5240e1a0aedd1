"""Taking a bench's devices, for a scan, for the manual bench or for the exercise."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.bench import holding, make_driver, require
from apertura.campaigns._scan.following_mount import FollowingMount
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._scan.jog import FollowingJog, Jog, MountJog, ScannerJog, TurningJog
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.levels import check_levels, reads_levels
from apertura.campaigns._scan.mount import MountPositioner
from apertura.campaigns._scan.plan import ScanPlan
from apertura.campaigns._scan.receiver import Receiver, check_ports, check_power
from apertura.campaigns._scan.route import Positioner, Route
from apertura.campaigns._scan.scanner import ScannerPositioner
from apertura.campaigns._scan.simulation import simulated
from apertura.campaigns._scan.turning_mount import TurningMount
from apertura.devices import Analyser, LevelReceiver, Sweep
from apertura.devices._simulated.bench import SimulatedBench


class Halted(BaseException):
    """Out of a driver's wait, past its own error handling."""


@dataclass(frozen=True)
class HeldDevices:
    """The drivers, not yet connected. In a simulation, `bench` has the addresses of the simulated devices."""

    plan: ScanPlan
    bench: Bench
    analyser: Analyser | LevelReceiver
    mover: Any  # a Scanner or a Mount
    simulation: SimulatedBench | None

    def receiver(self, sweep: Sweep, journal: Journal | None, on_rf: Callable[[bool], None]) -> Receiver:
        return Receiver(self.analyser, require(self.bench, "analyser"), sweep, journal, on_rf)

    def on_route(self, route: Route, journal: Journal, homing: Homing) -> Positioner:
        keys = require(self.bench, self.plan.role)
        if self.plan.role == "scanner":
            return ScannerPositioner(self.mover, keys, self.plan.centre(self.bench), route, journal, homing)
        if homing.home or homing.origin_here:
            raise InputError("A mount knows where it points. Leave out --home and --origin-here.")
        if route.following:
            return FollowingMount(self.mover, keys, route, journal)
        if points_a_dish(self.plan):
            return MountPositioner(self.mover, keys, route)
        return TurningMount(self.mover, keys, self.plan.centre(self.bench), route)

    def by_hand(self) -> Jog:
        """Call this once the mover is connected, since a mount is asked for its limits."""
        keys = require(self.bench, self.plan.role)
        if "source_elevation_rad" in self.plan.axes and (following := self.plan.route(self.bench).following):
            return FollowingJog(self.mover, keys, following.source)
        centre = self.plan.centre(self.bench)
        if self.plan.role == "scanner":
            return ScannerJog(self.mover, keys, centre * keys.shown)
        return (MountJog if points_a_dish(self.plan) else TurningJog)(self.mover, keys, np.degrees(centre))


def points_a_dish(plan: ScanPlan) -> bool:
    """Whether the positions are a mount's own angles, and not a probe's place in the antenna's frame."""
    return "elevation_rad" in plan.axes


def check_devices(plan: ScanPlan, bench: Bench) -> None:
    """Raise unless the bench names both devices and its analyser can make the sweep."""
    require(bench, plan.role)
    if reads_levels(bench):
        check_levels(plan, require(bench, "analyser").driver)
    check_power(plan.sweep, require(bench, "analyser"))
    check_ports(plan.sweep, require(bench, "analyser"))


@contextmanager
def held_devices(
    plan: ScanPlan, bench: Bench, log: Callable[[str], None], check: Callable[[], None]
) -> Iterator[HeldDevices]:
    """Lock the devices against other campaigns, and make their drivers. The caller leaves them safe and closed.

    `log` gets each line of traffic. A driver calls `check` while it waits, and `check` raises to halt it.
    """
    check_devices(plan, bench)
    with ExitStack() as stack:
        simulation = None
        if bench.simulation:
            bench, simulation = stack.enter_context(simulated(plan, bench))
        both = require(bench, "analyser"), require(bench, plan.role)
        for keys in both:
            stack.enter_context(holding(keys))
        analyser, mover = (make_driver(keys, log, check) for keys in both)
        yield HeldDevices(plan, bench, analyser, mover, simulation)
