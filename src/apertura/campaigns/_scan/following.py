"""A raster round a source that moves: where to aim, and when the whole of it lies within a mount's limits."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from apertura.campaigns._scan.clock import Clock, utc
from apertura.engine._base import Mask, Real

HIGHEST_RAD = math.radians(88)
_TURN = 2 * math.pi
_LONGER, _SPARE_S = 1.25, 300.0  # the margin on a scan's estimated time
_FINE_S, _COARSE_S = 30.0, 120.0  # steps along the track: for the scan in hand, and for finding a later time
_AHEAD_S = 86400.0


class SkySource(Protocol):
    """Directions are [time, azimuth or elevation] in radians, and NaN where they are not known."""

    clock: Clock

    def at(self, time_s: Real) -> Real: ...

    def now(self) -> Real:
        """Return the present direction. Raises if it is not known."""

    def use_offset(self, across_deg: float, up_deg: float) -> None:
        """Take this as the mount's pointing offset."""

    def for_mount(self, directions: Real) -> Real:
        """Return what the mount reads when the dish points in these directions."""

    def unknown(self, time_s: float) -> str:
        """Say why there is no direction for this time."""

    def warnings(self, time_s: Real) -> list[str]:
        """Return what is wrong with a map that is made at these times."""


def aimed(source: Real, offsets: Real) -> Real:
    """Return azimuth and elevation, for offsets from the source in cross-elevation and elevation."""
    elevation = source[..., 1] + offsets[..., 1]
    return np.stack([source[..., 0] + offsets[..., 0] / np.cos(elevation), elevation], axis=-1)


@dataclass(frozen=True)
class Following:
    """`offsets[step, 2]` are from the source. Limits have each axis's lowest and highest angle, azimuth first.

    A step takes about `step_s`, of which `lead_s` lie between the mount's arrival and the middle of the reading.
    An aim may miss by `slack_rad`.
    """

    source: SkySource
    offsets: Real
    overshoot: Real
    step_s: float
    lead_s: float
    slack_rad: float

    def times(self, steps: int) -> Real:
        """Return times from now until this many steps are surely done."""
        seconds = _LONGER * steps * self.step_s + _SPARE_S
        return self.source.clock.now() + np.linspace(0, seconds, min(math.ceil(seconds / _FINE_S), 3000) + 1)

    def centres(self, time_s: Real) -> Real:
        """Return the mount's angles on the source. The azimuth runs on through north."""
        centres = self.source.for_mount(self.source.at(time_s))
        known = np.isfinite(centres[:, 0])
        centres[known, 0] = np.unwrap(centres[known, 0])
        return centres

    def reach(self, centres: Real) -> tuple[Real, Real]:
        """Return the lowest and the highest angles [time, axis] that the raster and its run-ups need."""
        corners = np.array(
            list(product(*zip(self.offsets.min(axis=0), self.offsets.max(axis=0), strict=True)))
        )
        aims = aimed(centres[:, None], corners)
        return aims.min(axis=1) - self.overshoot, aims.max(axis=1)

    def obstacle(self, time_s: Real, limits: dict[str, Real], whose: str) -> str:
        """Say what keeps the raster from being made at these times; nothing if it can be."""
        low, high = self.reach(self.centres(time_s))
        if (unknown := np.isnan(low[:, 0])).any():
            return self.source.unknown(time_s[unknown.argmax()])
        lowest, highest = limits["elevation"]
        if (outside := (low[:, 1] < lowest) | (high[:, 1] > highest)).any():
            first = outside.argmax()
            needed = low[first, 1] if low[first, 1] < lowest else high[first, 1]
            return (
                f"At {utc(time_s[first])} it needs elevation {math.degrees(needed):.1f} deg, and {whose} allows "
                f"{math.degrees(lowest):g} to {math.degrees(highest):g} deg."
            )
        if (steep := high[:, 1] > HIGHEST_RAD).any():
            return f"At {utc(time_s[steep.argmax()])} it is within 2 deg of the zenith, where azimuth cannot follow."
        if not turns_that_fit(low[:, 0].min(), high[:, 0].max(), limits["azimuth"]):
            a, b, c, d = np.degrees([low[:, 0].min(), high[:, 0].max(), *limits["azimuth"]])
            return f"It needs azimuth {a:.1f} to {b:.1f} deg unbroken, and {whose} allows {c:g} to {d:g} deg."
        return ""

    def refusal(self, steps: int, limits: dict[str, Real], whose: str) -> str:
        """Say why this many steps cannot be made from now on, and when they can; nothing if they can be now."""
        time_s = self.times(steps)
        if not (obstacle := self.obstacle(time_s, limits, whose)):
            return ""
        return (
            f"The map cannot be made between now and {utc(time_s[-1])}, its estimated end with a margin. "
            f"{obstacle} {self.chances(steps, limits)}"
        )

    def chances(self, steps: int, limits: dict[str, Real]) -> str:
        """Say when the source is up within the next day, and when this many steps can begin."""
        now, seconds = self.source.clock.now(), float(np.ptp(self.times(steps)))
        length = math.ceil(min(seconds, 2 * _AHEAD_S) / _COARSE_S) + 1
        time_s = now + _COARSE_S * np.arange(round(_AHEAD_S / _COARSE_S) + length)
        centres = self.centres(time_s)
        low, high = (sliding_window_view(ends, length, axis=0) for ends in self.reach(centres))
        low, high, (lowest, highest) = low.min(axis=-1), high.max(axis=-1), limits["elevation"]
        fits = (lowest <= low[:, 1]) & (high[:, 1] <= min(highest, HIGHEST_RAD))
        fits &= [
            bool(turns_that_fit(a, b, limits["azimuth"])) for a, b in zip(low[:, 0], high[:, 0], strict=True)
        ]
        up = _first_span(time_s, centres[: fits.size, 1] > max(lowest, 0))
        said = f"The source is up {up}." if up else "The source is not known to be up in the next 24 hours."
        if start := _first_span(time_s, fits):
            return f"{said} The map can begin {start}."
        return f"{said} The map fits at no time in the next 24 hours: use a smaller one, or another source."

    def outlook(self, steps: int, limits: dict[str, Real]) -> tuple[list[str], list[str]]:
        """Return notes and warnings about making this many steps from now on."""
        if refusal := self.refusal(steps, limits, "bench.mount"):
            return [], [refusal]
        now = self.source.clock.now()
        time_s = np.linspace(now, now + steps * self.step_s, 50)
        azimuth, elevation = np.degrees(self.source.at(time_s)).T
        note = (
            f"At {utc(now)} the source is at azimuth {azimuth[0]:.2f}, elevation {elevation[0]:.2f} deg. "
            f"Its elevation will change by {np.ptp(elevation):.1f} deg during the map."
        )
        return [note, self.chances(steps, limits)], self.source.warnings(self.times(steps))


def turns_that_fit(low: float, high: float, limits: Real) -> list[float]:
    """Return the whole turns, in radians, that bring these azimuths within the limits."""
    return [n * _TURN for n in range(-5, 6) if limits[0] <= low + n * _TURN and high + n * _TURN <= limits[1]]


def _first_span(time_s: Real, holds: Mask) -> str:
    """Put the first run of times at which something holds into words; nothing if there is none."""
    if not holds.any():
        return ""
    if holds.all():
        return "at any time in the next 24 hours"
    first = int(holds.argmax())
    start = f"from {utc(time_s[first]) if first else 'now'}"
    return (
        start if holds[first:].all() else f"{start} until {utc(time_s[first + holds[first:].argmin() - 1])}"
    )
