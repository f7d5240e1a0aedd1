"""Moving a scanner or a mount by hand. Positions are along its axes, in mm or degrees."""

from typing import Any, TypeAlias

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.homing import homing_axes, homing_question, homing_seconds
from apertura.campaigns._scan.keys import MountKeys, ScannerKeys
from apertura.campaigns._scan.mount import MountPositioner, narrower_limits
from apertura.campaigns._scan.route import Route
from apertura.campaigns._scan.scanner import move_seconds
from apertura.devices import DeviceError, Mount, PositionLost, Scanner
from apertura.engine._base import Real

# Without a reference the limits are not known, so only steps that a watching operator can stop.
_LONGEST_BLIND_STEP_MM = 10.0


class ScannerJog:
    unit = "mm"
    steps: tuple[float, ...] = (0.1, 0.5, 1.0, 5.0, 10.0, 50.0)

    def __init__(self, driver: Scanner, keys: ScannerKeys, centre_mm: Real) -> None:
        self._driver, self._keys, self._centre_mm = driver, keys, centre_mm
        self.names, self.referenced = keys.axes, False
        self.signs: Real = keys.signs  # which way each axis runs when the operator means right and up
        self.homing_question = homing_question(keys)
        travel = {str(axis): ends for axis, ends in keys.travel_mm.items()}
        self.limits: list[tuple[float, float]] = [travel[axis] for axis in self.names]
        self._offset: Real = np.zeros(len(self.names))

    def position(self) -> Real:
        try:
            found = self._driver.position()
        except PositionLost:
            self.referenced, self._offset = False, np.zeros(len(self.names))
            raise
        return np.asarray(np.array([found[axis] for axis in self.names]) * 1e3 + self._offset)

    def move_to(self, target: Real) -> None:
        step = target - self.position()
        if self.referenced:
            _refuse_outside(self, target)
        elif np.abs(step).max() > _LONGEST_BLIND_STEP_MM + 0.02:
            raise InputError(
                "The limits are not known until you home or set the origin: "
                f"move {_LONGEST_BLIND_STEP_MM:g} mm or less."
            )
        else:
            self._driver.use_unhomed()
        if seconds := float(move_seconds(step / 1e3, self._keys)):
            raw = dict(zip(self.names, (target - self._offset) / 1e3, strict=True))
            try:
                self._driver.move_to(raw, float(np.linalg.norm(step)) / 1e3 / seconds, 2 * seconds + 1)
            except BaseException:
                self.referenced = False
                raise
        if np.abs(self.position() - target).max() > self._keys.tolerance_mm:
            raise DeviceError("the move ended short; the scanner's own limits may be narrower than travel_mm")

    def home(self) -> None:
        self.referenced = False
        self._driver.home(homing_axes(self._keys), homing_seconds(self._keys))
        self.referenced, self._offset = True, np.zeros(len(self.names))

    def origin_keys(self) -> dict[str, Any]:
        """Take this spot as the centre. Return the manifest's keys that must change for that."""
        if self.referenced:
            return {"scan.centre_mm": self.position().round(2).tolist()}
        self._driver.use_unhomed()
        self._offset = self._offset + self._centre_mm - self.position()
        self.referenced = True
        return {}

    def halt(self) -> None:
        self.referenced &= self._driver.halt()


class MountJog:
    names: tuple[str, ...] = ("az", "el")
    unit, referenced = "deg", True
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
        _refuse_outside(self, target)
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


Jog: TypeAlias = ScannerJog | MountJog


def _refuse_outside(jog: Jog, target: Real) -> None:
    for name, value, (low, high) in zip(jog.names, target, jog.limits, strict=True):
        if not low - 1e-6 <= value <= high + 1e-6:
            raise InputError(
                f"{name} = {value:.2f} {jog.unit} is outside the limits of {low:g} to {high:g}. Nothing moved."
            )
