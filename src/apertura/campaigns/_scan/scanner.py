"""A scanner on a route. It has no encoders, so its position is trusted only while nothing can have disturbed it."""

import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from apertura.campaigns._core.errors import InputError, OperatorNeeded
from apertura.campaigns._core.units import mm
from apertura.campaigns._scan.approach import possible_run_ups, run_up
from apertura.campaigns._scan.homing import Homing, homing_axes, homing_seconds, unwinding, what_may_move
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.positioner_keys import ScannerKeys
from apertura.campaigns._scan.route import Route
from apertura.campaigns._scan.scanner_route import move_seconds
from apertura.campaigns._scan.travel import in_words
from apertura.devices import DeviceError, PositionLost, Scanner
from apertura.devices._protocols import MARKS, Marked, MovedUnasked
from apertura.engine._base import Mask, Real

_FRESH_S = 0.1


class Missed(DeviceError):
    """A move ended elsewhere. The link is sound, and reopening it could reboot the board."""


def read_axes(driver: Scanner, keys: ScannerKeys) -> Real:
    """Return the controller's own position, in metres and radians."""
    position = driver.position()
    return np.asarray(np.array([position[axis] for axis in keys.axes]) / keys.gearing)


def move_axes(driver: Scanner, keys: ScannerKeys, target: Real, step: Real) -> None:
    """Move by `step` to the controller's own `target`, with no axis above its speed."""
    if seconds := float(move_seconds(step, keys)):
        speed = float(np.linalg.norm(step * keys.gearing)) / seconds
        driver.move_to(dict(zip(keys.axes, target * keys.gearing, strict=True)), speed, 2 * seconds + 1)


class ScannerPositioner:
    """The journal keeps `offset`: what to add to the controller's position to get the scanner's coordinates.

    It also keeps `mark`: a number left in the controller, which a restart wipes out.
    """

    def __init__(
        self,
        driver: Scanner,
        keys: ScannerKeys,
        centre: Real,
        route: Route,
        journal: Journal,
        homing: Homing,
    ) -> None:
        if homing.home and not set(keys.axes) <= set(homing.home) <= set("XYZ"):
            raise InputError(
                f"--home must name the scan's axes, and may name the third: --home {','.join(keys.axes)}"
            )
        self._driver, self._keys, self._centre, self._route = driver, keys, centre, route
        self._journal, self._asked = journal, homing
        self._offset: Real = np.zeros(len(self._keys.axes))
        self._at: Real = np.zeros(len(self._keys.axes))
        self._moving, self._located = False, 0.0
        self._last_target: Real | None = None

    def connect(self, step: int) -> str:
        self._driver.close()
        identity = self._driver.connect()
        asked, self._moving, self._last_target = self._asked, False, None
        known = not asked.home and self._still_known(step)
        if known and asked.origin_here and not self._is_at(self._centre):
            raise InputError(
                f"--origin-here says that the probe is at the centre, but the scanner knows that it is at "
                f"{self._spoken(self._at)}. Leave the flag out; if you moved it by hand, restart the controller first."
            )
        if not known:
            self._forget()
            if asked.origin_here:
                self._driver.use_unhomed()
                self._remember(self._centre - self._raw(), unhomed=True)
            elif asked.home or self._journal.facts.get("moved_unasked"):
                self._home(asked.home)  # a second homing would move the same axis, and might not show it
            else:
                self._home(self._keys.home)
        self._asked = Homing()  # the operator's word holds once
        self._locate()
        return identity

    def go(self, step: int) -> None:
        target, last = self._route.targets[step], self._at
        with self._noting_a_loss():
            # After a wait, a controller may have restarted unseen, and would move from a wrong zero.
            if time.monotonic() - self._located > _FRESH_S:
                self._locate()
                if not self._is_at(last) or self._mark_is_gone():
                    raise PositionLost("it was moved or restarted while the scan waited")
            passing, self._last_target = run_up(self._last_target, target, self._route.overshoot), None
            self._moving = True
            if passing is not None:
                self._move(passing)
                self._locate()
                self._require_at(passing)
            self._move(target)
            self._moving = False
        self.confirm(step)
        self._last_target = target

    def confirm(self, step: int) -> Real:
        with self._noting_a_loss():
            self._locate()
        self._require_at(self._route.targets[step])
        keys = self._keys
        origin = np.where(keys.is_rotary, 0, self._centre)  # angles count from the centre, and lengths do not
        return np.asarray(origin + keys.signs * (self._at - self._centre))[: keys.scan_axes]

    def halt(self) -> None:
        reference, known = self._journal.facts.get("reference"), False
        try:
            known = self._driver.halt()
            if known and reference and self._moving:
                reference["rest"] = (self._raw() + self._offset).tolist()
                self._journal.save()
        finally:
            if not known:
                self._forget()

    @contextmanager
    def _noting_a_loss(self) -> Iterator[None]:
        try:
            yield
        except PositionLost:
            self._forget()
            with suppress(DeviceError):
                self._driver.halt()  # it may be running a move from its new zero
            raise

    def _move(self, target: Real) -> None:
        move_axes(self._driver, self._keys, target - self._offset, target - self._at)

    def _require_at(self, target: Real) -> None:
        if not self._is_at(target):
            self._last_target = None
            raise Missed(
                f"it stopped at {self._spoken(self._at)} on its way to {self._spoken(target)}; its own limits "
                f"may be narrower than {self._keys.limit_key(int(self._misses(target).argmax()))}"
            )

    def _locate(self) -> None:
        self._at, self._located = self._raw() + self._offset, time.monotonic()

    def _other_axes(self) -> dict[str, float]:
        return {axis: value for axis, value in self._driver.position().items() if axis not in self._keys.axes}

    def _mark_is_gone(self) -> bool:
        mark = self._journal.facts.get("reference", {}).get("mark")
        return bool(mark) and isinstance(self._driver, Marked) and self._driver.mark() != mark

    def _still_known(self, step: int) -> bool:
        """Only if the controller has not restarted, and stands where this scan left it."""
        reference = self._journal.facts.get("reference")
        if not reference or self._driver.has_restarted() or not (raw := self._raw()).any():
            return False  # zeros: it restarted in silence, or was homed from its panel
        if isinstance(self._driver, Marked) and (not reference.get("mark") or self._mark_is_gone()):
            return False  # a board may wake at any coordinates, so without the mark they prove nothing
        if set(reference["third"]) != set(self._other_axes()):
            return False  # it was for other axes, and no point was stored with them
        self._offset = np.array(reference["offset"])
        self._at = raw + self._offset
        targets, again = self._route.targets, [*self._journal.lost, *self._journal.again()["step"][-1:]]
        places = [*targets[max(step - 1, 0) : step + 1], *targets[again]]
        if step < len(targets):
            places.extend(possible_run_ups(targets[step], self._route.overshoot))
        if reference.get("rest"):
            places.append(reference["rest"])
        for axis, value in self._other_axes().items():
            if abs(moved := value - reference["third"][axis]) > self._keys.tolerance_mm / 1e3:
                within = " within one plane" if self._route.orientation.max() > 1 else ""
                self._journal.warn(
                    f"The scanner's {axis} moved by {mm(moved)} in mid-scan. "
                    f"If that changed the distance{within}, scan again."
                )
        if reference["unhomed"]:
            self._driver.use_unhomed()
        return any(self._is_at(np.array(place)) for place in places)

    def _home(self, axes: Sequence[str]) -> None:
        if not axes:
            named = ",".join(homing_axes(self._keys))
            faults = self._journal.facts.get("faults")
            after = f" (the last fault: {faults[-1]})" if faults else ""
            raise OperatorNeeded(
                f"The scanner's position is not known{after}.",
                "reference",
                flags=f"Clear its way to the switches and add --home {named}; or put the probe before the "
                f"antenna's centre ({self._spoken(self._centre)}) and add --origin-here. "
                f"{unwinding(self._keys)}{what_may_move(self._keys, homing_axes(self._keys))}",
            )
        try:
            self._driver.home(axes, homing_seconds(self._keys))
        except MovedUnasked:
            self._journal.facts["moved_unasked"] = True
            if self._journal.reached:
                self._journal.warn(
                    f"Homing moved the third axis after point {self._journal.reached:,}. "
                    "If the distance was not put back, scan again."
                )
            self._journal.save()
            raise
        self._remember(np.zeros(len(self._keys.axes)), unhomed=False)

    def _remember(self, offset: Real, *, unhomed: bool) -> None:
        self._offset, mark = offset, self._leave_mark()
        self._journal.facts["reference"] = {
            "offset": offset.tolist(),
            "unhomed": unhomed,
            "third": self._other_axes(),
            "mark": mark,
        }
        if not unhomed:
            self._journal.facts.pop("moved_unasked", None)
        self._journal.save()

    def _leave_mark(self) -> int:
        """0 if the controller keeps none."""
        if not isinstance(self._driver, Marked):
            return 0
        mark = secrets.choice(MARKS)
        self._driver.set_mark(mark)
        return mark if self._driver.mark() == mark else 0

    def _forget(self) -> None:
        if self._journal.facts.pop("reference", None):
            self._journal.save()

    def _raw(self) -> Real:
        return read_axes(self._driver, self._keys)

    def _misses(self, target: Real) -> Mask:
        return np.asarray(np.abs(self._at - target) > self._keys.tolerances)

    def _is_at(self, target: Real) -> bool:
        return not self._misses(target).any()

    def _spoken(self, position: Real) -> str:
        return in_words(self._keys, position)
