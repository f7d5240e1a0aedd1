"""A mount that turns an antenna before a probe. Its cables wind, so an angle is never taken for one a turn away."""

import math

import numpy as np

from apertura.campaigns._scan.mount import MountPositioner, narrower_limits
from apertura.campaigns._scan.positioner_keys import MountKeys
from apertura.campaigns._scan.route import Route
from apertura.campaigns._scan.travel import check_travel, in_words
from apertura.devices import Mount, Refused
from apertura.engine._base import Real

# Some controllers take the shorter way round to an angle. Up to here that is also the way that we mean.
_LONGEST_LEG = math.radians(120)
_COASTING = math.radians(2)


def own_travel(driver: Mount, keys: MountKeys) -> Real:
    """Return [axis, low or high], within both the stated limits and the mount's own."""
    return np.array(list(narrower_limits(driver, keys).values()))[keys.places]


class TurningMount(MountPositioner):
    """The targets are along `keys.axes`. An axis that the scan does not use stays where it is found."""

    def __init__(self, driver: Mount, keys: MountKeys, centre: Real, route: Route) -> None:
        super().__init__(driver, keys, route)
        self._centre, self._margin = centre, max(_COASTING, 2 * self._resolution)
        self._aim: Real | None = None  # on all the driver's axes
        self._leg: Real | None = None  # the ends of the move in hand

    def connect(self, step: int) -> str:
        self._driver.close()
        identity = self._driver.connect()
        self._driver.halt()  # it slews on after its client has gone
        self._last_step = None
        check_travel(self._keys, self._targets, self._overshoot, own_travel(self._driver, self._keys))
        return identity

    def confirm(self, step: int) -> Real:
        return np.asarray(self._keys.signs * (super().confirm(step) - self._centre))

    def _slew(self, target: Real) -> None:
        start = self._position()
        if not self._lies_within(start, self._keys.travel.T):
            raise Refused(
                f"it reads {self._spoken(start)}, outside its stated limits, so the way back is not known. Look at "
                "its cables, and bring it inside the limits with its own controls"
            )
        legs = max(math.ceil(np.abs(target - start).max() / _LONGEST_LEG), 1)
        between = np.rint(np.linspace(start, target, legs + 1)[1:-1] / self._resolution) * self._resolution
        try:
            for end in (*between, target):
                self._leg, start = np.array([start, end]), end
                super()._slew(end)
        finally:
            self._leg = None

    def _point(self, target: Real) -> None:
        if self._aim is None:
            self._aim = np.array(self._driver.position())
        self._aim[self._keys.places] = target
        super()._point(self._aim)

    def _position(self) -> Real:
        here = super()._position()[self._keys.places]
        if self._leg is not None and not self._lies_within(here, self._leg):
            self._driver.halt()
            raise Refused(
                f"it read {self._spoken(here)} between {self._spoken(self._leg[0])} and "
                f"{self._spoken(self._leg[1])}, and was stopped. It turns the wrong way, or its angles wrap round "
                "there. Look at its cables, and give limits within which its angles run unbroken"
            )
        return np.asarray(here)

    def _lies_within(self, here: Real, ends: Real) -> bool:
        return bool((np.abs(here - np.clip(here, ends.min(axis=0), ends.max(axis=0))) <= self._margin).all())

    @staticmethod
    def _off(here: Real, there: Real) -> float:
        return float(np.abs(here - there).max())

    def _spoken(self, direction: Real) -> str:
        return in_words(self._keys, direction)
