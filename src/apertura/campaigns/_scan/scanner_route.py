"""A scanner's route, checked against its travel before anything moves."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from apertura.campaigns._scan.positioner_keys import ScannerKeys
from apertura.campaigns._scan.route import Route, raster, route_through, with_returns
from apertura.campaigns._scan.travel import check_travel
from apertura.engine._base import Mask, Real


def move_seconds(steps: Real, keys: ScannerKeys) -> Real:
    """`steps[..., axis]` may leave out the probe's axis."""
    return np.asarray((np.abs(steps) / keys.speeds[: steps.shape[-1]]).max(axis=-1))


def with_the_probe(keys: ScannerKeys, centre: Real) -> Real:
    """Return the scan's centre on all the scanner's axes. The probe is there in its first orientation."""
    return np.append(centre, [math.radians(keys.probe_zero_deg)] if keys.probe else [])


def scanner_centre(keys: ScannerKeys, stated_mm: Sequence[float] | None) -> Real:
    """Return a plane's centre: as stated, or else the middle of the travel."""
    keys.require_coordinates(("x", "y"))
    return with_the_probe(keys, np.array(stated_mm) / 1e3 if stated_mm else keys.travel[:2].mean(axis=1))


def scanner_route(
    keys: ScannerKeys,
    centre: Real,
    stops_m: Sequence[Real],
    *,
    orientations: Sequence[int] = (0,),
    return_every: int = 0,
    one_way: bool = False,
    overshoot_mm: float = 0.0,
    turn_deg: float = 90,
) -> Route:
    """Return a raster through each axis's stops, which count from the centre. The quickest axis runs fastest."""
    count = keys.scan_axes
    order, signs = np.argsort(-keys.speeds[:count], kind="stable"), keys.signs[:count]

    def offsets(one_way: bool) -> tuple[Real, Mask]:
        points = raster(*(stops_m[axis] for axis in order), one_way=one_way)
        return with_returns(points[:, np.argsort(order)], return_every)

    from_centre, is_return = offsets(one_way)
    bound = {
        name: direction.lstrip("+") for name, direction in zip("xyz"[:count], keys.directions, strict=False)
    }
    bound["speed_mm_s"] = f"quick along {' then '.join(keys.axes[axis] for axis in order[:-1])}"
    route = route_through(
        centre[:count] + from_centre * signs,
        is_return,
        signs * overshoot_mm / 1e3,
        quickest=offsets(one_way=False)[0],
        seconds_along=lambda path: moving_seconds(keys, path),
        orientations=orientations,
        bound={"bench": {"scanner": bound}, "scan": {"centre_mm": (centre[:count] * 1e3).tolist()}},
    )
    return on_the_scanner(keys, route, turn_deg)


def moving_seconds(keys: ScannerKeys, path: Real) -> float:
    return float(move_seconds(np.diff(path, axis=0), keys).sum())


def on_the_scanner(keys: ScannerKeys, route: Route, turn_deg: float) -> Route:
    """Return the route with the probe's axis, if there is one. Refuse it if any axis would leave its travel."""
    bound: dict[str, Any] = dict(route.bound["bench"]["scanner"])
    if keys.is_rotary.any():
        bound["units_per_deg"] = keys.gearing[keys.is_rotary].round(9).tolist()
    if keys.probe:
        angle = np.radians(keys.probe_zero_deg + keys.signs[-1] * turn_deg * (route.orientation % 2))
        targets, overshoot = np.column_stack([route.targets, angle]), np.append(route.overshoot, 0)
        route = replace(route, targets=targets, overshoot=overshoot, turns_probe=True)
        bound |= {"probe": keys.probe.lstrip("+"), "probe_zero_deg": keys.probe_zero_deg}
        # The axis has made the turn, so another sign afterwards would be untrue.
        route = replace(route, bound=route.bound | {"probe": {"turn_deg": turn_deg}})
    check_travel(keys, route.targets, route.overshoot, keys.travel)
    return replace(route, bound=route.bound | {"bench": {"scanner": bound}})
