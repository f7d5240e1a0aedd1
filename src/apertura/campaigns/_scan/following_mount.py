"""A mount that steps round a moving source. It stands still for each reading, where the source is about to be."""

import math

import numpy as np

from apertura.campaigns._core.errors import InputError, OperatorNeeded
from apertura.campaigns._scan.approach import run_up
from apertura.campaigns._scan.following import aimed, turns_that_fit
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.mount import MountPositioner, narrower_limits, slewing_seconds
from apertura.campaigns._scan.positioner_keys import MountKeys
from apertura.campaigns._scan.route import Route
from apertura.devices import Mount
from apertura.engine._base import Real

_MOST_AIMS = 3
_SPARE_S = 60.0


class FollowingMount(MountPositioner):
    def __init__(self, driver: Mount, keys: MountKeys, route: Route, journal: Journal) -> None:
        super().__init__(driver, keys, route)
        assert route.following
        self._following, self._journal, self._clock = route.following, journal, route.following.source.clock
        self._targets = route.targets.copy()  # each is replaced when its step is aimed
        self._limits = keys.limits_rad
        self._aim: Real | None = None
        # The part of the track that was checked: its times, and the mount's azimuth on the source.
        self._checked: tuple[Real, Real] = np.array([-math.inf]), np.zeros(1)

    def connect(self, step: int) -> str:
        self._driver.close()
        identity = self._driver.connect()
        self._driver.halt()  # it slews on after its client has gone
        self._limits, self._aim = narrower_limits(self._driver, self._keys), None
        self._check_track()
        return identity

    def go(self, step: int) -> None:
        following, last, self._aim = self._following, self._aim, None
        here = self._position() if last is None else last
        for _ in range(_MOST_AIMS):
            rough = self._target(step, 0)
            slew_s = slewing_seconds(self._keys, np.array([here, rough])) - 2 * self._keys.poll_s
            target = self._target(step, slew_s + following.lead_s)
            if (passing := run_up(last, target, self._overshoot)) is not None:
                self._slew(passing)
            self._slew(target)
            self._clock.spend(slew_s)
            here = last = target
            # A slew that took longer than it should, or less long, leaves the source elsewhere.
            miss = (self._target(step, following.lead_s) - target) * (math.cos(target[1]), 1)
            if np.abs(miss).max() <= max(following.slack_rad, 1.5 * self._resolution):
                break
        self._clock.spend(following.lead_s)
        self._aim = self._targets[step] = target

    def _target(self, step: int, ahead_s: float) -> Real:
        """Return the step's angles this many seconds from now. They lie on a part of the track that was checked."""
        following, time_s = self._following, self._clock.now() + ahead_s
        needed_s = max(self._steps_left() * following.step_s, _SPARE_S)
        if not self._checked[0][0] <= time_s <= self._checked[0][-1] - needed_s:
            self._check_track(ahead_s)  # after a pause, or in a scan that is slower than estimated
        centre = following.centres(np.array([time_s]))[0]
        centre[0] += 2 * math.pi * round((np.interp(time_s, *self._checked) - centre[0]) / (2 * math.pi))
        aim = aimed(centre, following.offsets[step])
        # Aimed at what the mount can report, so that the stored angles are the true ones.
        rounded = np.rint(aim / self._resolution) * self._resolution
        return np.asarray(np.clip(rounded, *np.array(list(self._limits.values())).T))

    def _steps_left(self) -> int:
        return len(self._targets) - self._journal.done

    def _check_track(self, ahead_s: float = 0.0) -> None:
        """Raise unless all the rest lies within the limits, and choose the turn of azimuth nearest to the mount."""
        following = self._following
        steps = self._steps_left() + math.ceil(ahead_s / following.step_s)
        if refusal := following.refusal(steps, self._limits, "the mount"):
            if self._journal.reached:
                raise OperatorNeeded(f"{refusal} The points so far are saved.", "resume")
            raise InputError(refusal, key="source")
        time_s = following.times(steps)
        centres = following.centres(time_s)
        low, high = following.reach(centres)
        wanted = self._position()[0] - centres[0, 0]
        turns = turns_that_fit(low[:, 0].min(), high[:, 0].max(), self._limits["azimuth"])
        self._checked = time_s, centres[:, 0] + min(turns, key=lambda turn: abs(turn - wanted))
        for text in following.source.warnings(time_s):
            self._journal.warn(text)
