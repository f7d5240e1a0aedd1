"""The order in which a scan visits its points, and what a positioner must do to follow it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from apertura.campaigns._scan.approach import path_through
from apertura.campaigns._scan.following import Following
from apertura.engine._base import Index, Mask, Real


@dataclass(frozen=True)
class Route:
    """Each step's `targets[step, axis]`, in the positioner's own coordinates: metres or radians.

    `bound` holds the bench settings that decide where a step lies, which may not change in mid-scan.
    `overshoot` is for each axis, with the sign of the direction in which it arrives. `extra_s` is the part of
    `travel_s` that overshoots and one-way rows add. With `turns_probe`, an axis turns the probe, and not the operator.
    With `following`, the targets are only an example: each is worked out when its time comes.
    With several planes or focus positions, `orientation` counts those too, as `Stations` says.
    """

    targets: Real
    orientation: Index
    is_return: Mask
    travel_s: float
    bound: dict[str, Any]
    overshoot: Real = field(default_factory=lambda: np.zeros(1))  # none, for any number of axes
    extra_s: float = 0.0
    turns_probe: bool = False
    following: Following | None = None


class Positioner(Protocol):
    """A scanner or a mount as the scan loop moves it along a route."""

    def connect(self, step: int) -> str:
        """Return the identity, having checked the route and made sure of the position."""

    def go(self, step: int) -> None:
        """Arrive, and confirm it."""

    def confirm(self, step: int) -> Real:
        """Return the position as read back, in the frame that is stored. Raises if it is no longer the step's."""

    def halt(self) -> None: ...


def route_through(
    targets: Real,
    is_return: Mask,
    overshoot: Real,
    *,
    quickest: Real,
    seconds_along: Callable[[Real], float],
    orientations: Sequence[int] = (0,),
    bound: dict[str, Any],
) -> Route:
    """Return the route that visits the targets once in each orientation of the probe.

    `quickest` is the path that would serve if there were no backlash.
    """
    repeats = len(orientations)
    travel_s = repeats * seconds_along(path_through(targets, overshoot))
    return Route(
        targets=np.tile(targets, (repeats, 1)),
        orientation=np.repeat(orientations, len(targets)),
        is_return=np.tile(is_return, repeats),
        travel_s=travel_s,
        bound=bound,
        overshoot=overshoot,
        extra_s=round(travel_s - repeats * seconds_along(quickest), 3),
    )


def raster(*axes: Real, one_way: bool) -> Real:
    """Return `[point, axis]` for every combination of the axes' values. The first axis runs fastest.

    Unless `one_way`, it turns back at the end of each row and each plane, so that one axis moves at a time.
    """
    points = axes[0][:, None]
    for values in axes[1:]:
        layers = [points if one_way or index % 2 == 0 else points[::-1] for index in range(values.size)]
        points = np.column_stack([np.concatenate(layers), np.repeat(values, len(points))])
    return points


def with_returns(offsets: Real, every: int) -> tuple[Real, Mask]:
    """With a visit to the centre first, last and after every so many points; none for 0."""
    at = [*range(0, len(offsets), every), len(offsets)] if every else []
    where = np.array(at, dtype=int)
    return np.insert(offsets, where, 0, axis=0), np.insert(np.zeros(len(offsets), bool), where, True)
