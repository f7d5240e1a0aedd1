"""Moving a scanner or a mount by hand. Positions are along its axes, in mm or degrees."""

from typing import Any, TypeAlias

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.following import SkySource
from apertura.campaigns._scan.homing import homing_axes, homing_question, homing_seconds
from apertura.campaigns._scan.mount import MountPositioner, narrower_limits
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys
from apertura.campaigns._scan.route import Route
from apertura.campaigns._scan.scanner import move_axes, read_axes
from apertura.campaigns._scan.turning_mount import TurningMount, own_travel
from apertura.devices import DeviceError, Mount, PositionLost, Scanner
from apertura.engine._base import Real

# Without a reference the limits are not known, so only steps that a watching operator can stop.
_LONGEST_BLIND_STEP = 10.0  # mm or degrees
_LARGEST_POINTING_OFFSET_DEG = 10.0


class ScannerJog:
    """The first `scan_axes` of its axes place a point, and one more may turn the probe."""

    steps: tuple[float, ...] = (0.1, 0.5, 1.0, 5.0, 10.0, 50.0)

    def __init__(self, driver: Scanner, keys: ScannerKeys, centre: Real) -> None:
        self._driver, self._keys, self._centre = driver, keys, centre
        self.names, self.units, self.scan_axes, self.referenced = keys.axes, keys.units, keys.scan_axes, False
        self.signs: Real = keys.signs  # which way each axis runs when the operator means right and up
        self.homing_question = homing_question(keys)
        self.limits: list[tuple[float, float]] = [
            (low, high) for low, high in (keys.travel * keys.shown[:, None]).round(9).tolist()
        ]
        self._offset: Real = np.zeros(len(self.names))
        self._blind: list[Real] = []  # where it has been with no reference

    def position(self) -> Real:
        try:
            found = read_axes(self._driver, self._keys)
        except PositionLost:
            self.referenced, self._offset, self._blind = False, np.zeros(len(self.names)), []
            raise
        return np.asarray(found * self._keys.shown + self._offset)

    def move_to(self, target: Real) -> None:
        keys, here = self._keys, self.position()
        if self.referenced:
            refuse_outside(self, target)
        else:
            self._allow_blind(here, target)
        try:
            move_axes(self._driver, keys, (target - self._offset) / keys.shown, (target - here) / keys.shown)
        except BaseException:
            self.referenced = False
            raise
        if (short := np.abs(self.position() - target) > keys.tolerances * keys.shown).any():
            key = keys.limit_key(int(short.argmax()))
            raise DeviceError(f"the move ended short; the scanner's own limits may be narrower than {key}")

    def _allow_blind(self, here: Real, target: Real) -> None:
        if (long := np.abs(target - here) > _LONGEST_BLIND_STEP + 0.02).any():
            raise InputError(
                "The limits are not known until you home or set the origin: "
                f"move {_LONGEST_BLIND_STEP:g} {self.units[long.argmax()]} or less."
            )
        # Wherever it began, a turn of more than the whole travel must pass one of its ends.
        covered = np.ptp([*self._blind, here, target], axis=0)
        if (wound := self._keys.is_rotary & (covered > np.ptp(self.limits, axis=1) + 0.02)).any():
            raise InputError(
                f"{self.names[wound.argmax()]} would have turned through more than its whole travel_deg. Nothing "
                "moved. Look at its cable, and turn back."
            )
        self._blind += [here, target]
        self._driver.use_unhomed()

    def home(self) -> None:
        self.referenced, self._blind = False, []
        self._driver.home(homing_axes(self._keys), homing_seconds(self._keys))
        self.referenced, self._offset = True, np.zeros(len(self.names))

    def origin_keys(self) -> dict[str, Any]:
        """Take this spot as the centre. Return the manifest's keys that must change for that."""
        if self.referenced:
            return _centre_keys(self)
        self._driver.use_unhomed()
        self._offset = self._offset + self._centre - self.position()
        self.referenced, self._blind = True, []
        return {}

    def halt(self) -> None:
        self.referenced &= self._driver.halt()


class MountJog:
    names: tuple[str, ...] = ("az", "el")
    units: tuple[str, ...] = ("deg", "deg")
    scan_axes, referenced = 2, True
    steps: tuple[float, ...] = (0.01, 0.05, 0.1, 0.5, 1.0, 5.0)

    def __init__(self, driver: Mount, keys: MountKeys, source_deg: Real) -> None:
        self._driver, self._keys, self._source = driver, keys, source_deg
        self.signs: Real = np.ones(2)
        self.homing_question = "Slew the dish to the source?"
        self.limits: list[tuple[float, float]] = (
            np.degrees(list(narrower_limits(driver, keys).values())).round(9).tolist()
        )

    def position(self) -> Real:
        return np.degrees(self._driver.position())

    def move_to(self, target: Real) -> None:
        refuse_outside(self, target)
        route = Route(np.radians([self.position(), target]), np.zeros(2, int), np.zeros(2, bool), 0, {})
        MountPositioner(self._driver, self._keys, route).go(1)

    def home(self) -> None:
        """A mount needs no homing, so this goes to the source, by the nearest turn of azimuth that is allowed."""
        low, high = self.limits[0]
        azimuth, elevation = self._source
        turns = [turned for n in range(-2, 3) if low <= (turned := azimuth + 360 * n) <= high]
        here = self.position()[0]
        nearest = min(turns, key=lambda turned: abs(turned - here), default=azimuth)
        self.move_to(np.array([nearest, elevation]))

    def origin_keys(self) -> dict[str, Any]:
        self._source = self.position().round(4)
        return {"source.azimuth_deg": float(self._source[0]), "source.elevation_deg": float(self._source[1])}

    def halt(self) -> None:
        self._driver.halt()


class FollowingJog(MountJog):
    """A mount whose source moves. It does not track: it goes to where the source is when it is asked."""

    def __init__(self, driver: Mount, keys: MountKeys, source: SkySource) -> None:
        super().__init__(driver, keys, np.zeros(2))
        self._sky = source

    def home(self) -> None:
        for _ in range(2):  # the source moves on during a long slew
            self._source = np.degrees(self._sky.for_mount(self._sky.now()))
            super().home()

    def origin_keys(self) -> dict[str, Any]:
        source = np.degrees(self._sky.now())
        offset = ((self.position() - source + 180) % 360 - 180) * (np.cos(np.radians(source[1])), 1)
        if np.abs(offset).max() > _LARGEST_POINTING_OFFSET_DEG:
            raise InputError(
                f"The dish points {np.hypot(*offset):.0f} deg from the source, too far for a pointing offset. Go to "
                "the source first. If its signal is here, check the clock, source.site and the source's position.",
                key="source.site",
            )
        self._sky.use_offset(*offset.round(4).tolist())
        return {"source.pointing_offset_deg": offset.round(4).tolist()}


class TurningJog:
    """A mount that turns an antenna before a probe."""

    referenced = True
    steps: tuple[float, ...] = (0.1, 0.5, 1.0, 5.0, 10.0, 45.0)
    homing_question = "Turn the antenna to the scan's centre?"

    def __init__(self, driver: Mount, keys: MountKeys, centre_deg: Real) -> None:
        self._driver, self._keys, self._centre = driver, keys, centre_deg
        self.names, self.units, self.scan_axes, self.signs = keys.axes, keys.units, len(keys.axes), keys.signs
        self.limits: list[tuple[float, float]] = np.degrees(own_travel(driver, keys)).round(9).tolist()

    def position(self) -> Real:
        return np.degrees(self._driver.position())[self._keys.places]

    def move_to(self, target: Real) -> None:
        refuse_outside(self, target)
        route = Route(np.radians([self.position(), target]), np.zeros(2, int), np.zeros(2, bool), 0, {})
        TurningMount(self._driver, self._keys, np.radians(self._centre), route).go(1)

    def home(self) -> None:
        self.move_to(self._centre)

    def origin_keys(self) -> dict[str, Any]:
        self._centre = self.position()
        return _centre_keys(self)

    def halt(self) -> None:
        self._driver.halt()


Jog: TypeAlias = ScannerJog | MountJog | TurningJog


def _centre_keys(jog: Jog) -> dict[str, Any]:
    """Return the keys of [scan] that make this spot the centre: a number for one axis, and a list for more."""
    by_key: dict[str, list[float]] = {}
    for unit, value in zip(jog.units[: jog.scan_axes], jog.position().round(2).tolist(), strict=False):
        by_key.setdefault(f"scan.centre_{unit}", []).append(value)
    return {key: values if len(values) > 1 else values[0] for key, values in by_key.items()}


def refuse_outside(jog: Jog, target: Real) -> None:
    for name, unit, value, (low, high) in zip(jog.names, jog.units, target, jog.limits, strict=True):
        if not low - 1e-6 <= value <= high + 1e-6:
            raise InputError(
                f"{name} = {value:.2f} {unit} is outside the limits of {low:g} to {high:g}. Nothing moved."
            )
