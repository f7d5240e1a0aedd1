"""A dish mount on a route. It gives no sign of arrival, so it is polled until it rests on the target."""

import math
import time
from functools import partial

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.approach import run_up, with_room
from apertura.campaigns._scan.positioner_keys import MountKeys
from apertura.campaigns._scan.route import Route, route_through
from apertura.devices import DeviceError, Mount
from apertura.engine._base import Mask, Real

_USUAL_READ_BACK_RAD = math.radians(0.01)  # rotctld gives two decimals
_TURN = 2 * math.pi


def mount_route(
    keys: MountKeys, aims: Real, is_return: Mask, *, quickest: Real, overshoot_deg: float, passes: int = 1
) -> Route:
    """Return the route through `aims[step, axis]`, in radians. `quickest` is as for `route_through`."""
    resolution = math.radians(keys.resolution_deg)
    # Aimed at what the mount can report, so that the stored angles are the true ones.
    aims, quickest = (np.rint(path / resolution) * resolution for path in (aims, quickest))
    overshoot = np.full(aims.shape[1], visible_overshoot(keys, overshoot_deg))
    targets = within_limits(aims, overshoot, keys.limits_rad, "bench.mount")
    seconds_along = partial(slewing_seconds, keys)
    return route_through(
        targets,
        is_return,
        overshoot,
        quickest=quickest,
        seconds_along=seconds_along,
        orientations=range(passes),
        bound={},
    )


def visible_overshoot(keys: MountKeys, overshoot_deg: float) -> float:
    """Return it in radians: whole steps of the read-back, and two at least, so that the mount is seen to get there."""
    steps = math.ceil(round(overshoot_deg / keys.resolution_deg, 6))
    return math.radians(max(steps, 2) * keys.resolution_deg) if steps else 0.0


def slewing_seconds(keys: MountKeys, path: Real) -> float:
    turned_deg = float(np.degrees(np.abs(np.diff(path, axis=0)).max(axis=1)).sum())
    polling_s = 2 * keys.poll_s * len(path)  # a stop takes two polls to be sure of
    return turned_deg / keys.speed_deg_s + polling_s


def within_limits(
    targets: Real, overshoot: Real, limits: dict[str, Real], whose: str, near_rad: float | None = None
) -> Real:
    """Return the targets, moved by the whole turns of azimuth that fit them and their overshoots in the limits.

    `limits` has the lowest and highest angle of each axis by name, with azimuth first.
    """
    reached, shift = with_room(targets, overshoot), np.zeros(len(limits))
    wanted = 0.0 if near_rad is None else near_rad - targets[0, 0]
    for axis, (name, (lowest, highest)) in enumerate(limits.items()):
        low, high = reached[:, axis].min(), reached[:, axis].max()
        turns = [n * _TURN for n in range(-3, 4)] if axis == 0 else [0.0]
        fitting = [turn for turn in turns if lowest <= low + turn and high + turn <= highest]
        if not fitting:
            a, b, c, d = np.degrees([low, high, lowest, highest])
            smaller = "the map or scan.overshoot_deg" if overshoot.any() else "the map"
            raise InputError(
                f"The map needs {name} {a:.2f} to {b:.2f} deg, and {whose} allows {c:g} to {d:g} deg. "
                f"Make {smaller} smaller, or use another source.",
                key="scan.points",
            )
        shift[axis] = min(fitting, key=lambda turn: abs(turn - wanted))
    return np.asarray(targets + shift)


def narrower_limits(driver: Mount, keys: MountKeys) -> dict[str, Real]:
    """Return each axis's lowest and highest angle in radians, within both the stated limits and the mount's own."""
    stated = np.array(list(keys.limits_rad.values()))
    own = driver.limits() or stated
    narrower = np.column_stack([np.maximum(stated, own)[:, 0], np.minimum(stated, own)[:, 1]])
    return dict(zip(keys.limits_rad, narrower, strict=True))


class MountPositioner:
    def __init__(self, driver: Mount, keys: MountKeys, route: Route) -> None:
        self._driver, self._keys, self._targets = driver, keys, route.targets
        self._overshoot = route.overshoot
        self._last_step: int | None = None
        self._resolution = math.radians(keys.resolution_deg)
        self._tolerance = 1.001 * math.radians(keys.tolerance_deg or keys.resolution_deg)
        # Within half a step, or a mount that has not moved would pass for arrived.
        steps = np.abs(np.diff(route.targets, axis=0)).max(axis=1)
        if usual := float(np.median(steps)):  # but the read-back comes no nearer than half of its own step
            self._tolerance = min(self._tolerance, max(0.45 * usual, 0.501 * self._resolution))

    def connect(self, step: int) -> str:
        self._driver.close()
        identity = self._driver.connect()
        self._driver.halt()  # it slews on after its client has gone
        limits, self._last_step = narrower_limits(self._driver, self._keys), None
        azimuth = self._driver.position()[0]
        self._targets = within_limits(self._targets, self._overshoot, limits, "the mount", azimuth)
        return identity

    def go(self, step: int) -> None:
        last = None if self._last_step is None else self._targets[self._last_step]
        self._last_step = None
        if (passing := run_up(last, self._targets[step], self._overshoot)) is not None:
            self._slew(passing)
        self._slew(self._targets[step])
        self._last_step = step

    def _slew(self, target: Real) -> None:
        keys = self._keys
        self._point(target)
        previous = mark = self._position()
        moved_at = time.monotonic()
        distance_deg = math.degrees(np.abs(target - mark).max())
        deadline = moved_at + 4 * keys.timeout_s + 3 * distance_deg / keys.speed_deg_s
        # A slow mount takes a while to show one step of its read-back.
        patience_s = keys.timeout_s + 4 * keys.resolution_deg / keys.speed_deg_s
        while True:
            time.sleep(keys.poll_s)
            here, now = self._position(), time.monotonic()
            is_still = self._off(here, previous) <= self._tolerance / 2
            if is_still and self._off(here, target) <= self._tolerance:
                return
            if self._off(here, mark) > 1.5 * self._resolution:
                mark, moved_at = here, now
            if now > min(deadline, moved_at + patience_s):
                how = "did not arrive in time" if now > deadline else "stalled"
                account = f"it {how} at {self._spoken(here)}, on its way to {self._spoken(target)}"
                if self._off(here, target) <= _USUAL_READ_BACK_RAD:
                    account += "; it may report its angles in coarser steps than bench.mount.resolution_deg"
                raise DeviceError(account)
            previous = here

    def confirm(self, step: int) -> Real:
        here = self._position()
        if self._off(here, self._targets[step]) > self._tolerance:
            raise DeviceError(f"it drifted to {self._spoken(here)} during the reading")
        return here

    def halt(self) -> None:
        try:
            self._driver.halt()
        except DeviceError:  # it would slew on, so try a new link
            self._driver.close()
            self._driver.connect()
            self._driver.halt()

    def _point(self, target: Real) -> None:
        self._driver.point(*map(float, target))

    def _position(self) -> Real:
        return np.array(self._driver.position())

    @staticmethod
    def _off(here: Real, there: Real) -> float:
        return float(np.abs((here - there + math.pi) % _TURN - math.pi).max())

    def _spoken(self, direction: Real) -> str:
        angles = zip(self._keys.limits_rad, np.degrees(direction), strict=True)
        return ", ".join(f"{name} {angle:.2f}" for name, angle in angles) + " deg"
