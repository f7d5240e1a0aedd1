"""A round scan's route. It runs back and forth within the positioner's limits, and never on round."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._round.keys import RoundScanKeys
from apertura.campaigns._round.scan.stops import Stops
from apertura.campaigns._scan.mount import slewing_seconds, visible_overshoot
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys
from apertura.campaigns._scan.route import Route, raster, route_through, with_returns
from apertura.campaigns._scan.scanner_route import moving_seconds, on_the_scanner
from apertura.campaigns._scan.travel import SLACK, check_travel
from apertura.engine._base import Mask, Real


def round_route(
    keys: ScannerKeys | MountKeys,
    centre: Real,
    stops: Sequence[Stops],
    scan: RoundScanKeys,
    *,
    orientations: Sequence[int],
    turn_deg: float,
) -> Route:
    """`centre` is the positioner's own. The coordinate that goes round runs fastest."""
    count, is_mount = len(stops), isinstance(keys, MountKeys)
    signs, centre, turns = keys.signs[:count], centre[:count], keys.is_rotary[:count]
    overshoot_rad = math.radians(scan.overshoot_deg)
    if isinstance(keys, MountKeys):
        overshoot_rad, centre = visible_overshoot(keys, scan.overshoot_deg), _reportable(keys, centre, stops)
    overshoot = np.where(turns, overshoot_rad, getattr(scan, "overshoot_mm", 0) / 1e3)
    reach = np.sort(signs[:, None] * (keys.travel[:count] - centre[:, None]))
    stops = [_within(*each) for each in zip(stops, reach, overshoot, strict=True)]
    order = np.argsort([not each.close for each in stops], kind="stable")

    def targets(one_way: bool) -> tuple[Real, Mask]:
        points = raster(*(stops[axis].at for axis in order), one_way=one_way)
        offsets, is_return = with_returns(points[:, np.argsort(order)], scan.return_every)
        return centre + signs * offsets, is_return

    route = route_through(
        *targets(scan.one_way),
        signs * overshoot,
        quickest=targets(one_way=False)[0],
        seconds_along=partial(slewing_seconds if is_mount else moving_seconds, keys),  # type: ignore[arg-type]
        orientations=orientations,
        bound=_bound(keys, centre, stops),
    )
    if isinstance(keys, ScannerKeys):
        return on_the_scanner(keys, route, turn_deg)
    check_travel(keys, route.targets, route.overshoot, keys.travel)
    return route


def _within(stops: Stops, reach: Real, overshoot: float) -> Stops:
    """Return a whole turn from the start nearest to its own that fits in the `reach` of its coordinate, if one does."""
    if not stops.close:
        return stops
    least = math.ceil((reach[0] + overshoot - stops.at[0] - SLACK) / stops.step)
    most = math.floor((reach[1] - stops.at[-1] + SLACK) / stops.step)
    shift = min(max(0, least), most) if least <= most else 0
    return replace(stops, at=stops.at + shift * stops.step)


def _reportable(keys: MountKeys, centre: Real, stops: Sequence[Stops]) -> Real:
    """Return the centre. Refuse a grid that lies between the mount's own steps, since it would come out uneven."""
    angles = {"scan.step_deg": np.array([each.step for each in stops]), "scan.centre_deg": centre}
    for key, values in angles.items():
        steps = np.degrees(values) / keys.resolution_deg
        if (off := np.abs(steps - np.rint(steps)) * keys.resolution_deg > 1e-3).any():
            raise InputError(
                f"{key} is {math.degrees(values[off.argmax()]):g}, and the mount moves in steps of "
                f"bench.mount.resolution_deg = {keys.resolution_deg:g}. Give a multiple of that.",
                key=key,
            )
    return centre


def _bound(keys: ScannerKeys | MountKeys, centre: Real, stops: Sequence[Stops]) -> dict[str, Any]:
    own, centres = {}, dict[str, list[float]]()
    for axis, each in enumerate(stops):
        own[each.coordinate.role] = keys.directions[axis].lstrip("+")
        at = round(float(centre[axis] * keys.shown[axis]), 6)
        centres.setdefault(f"centre_{keys.units[axis]}", []).append(at)
        if each.close:
            own[keys.limit_key(axis)] = f"lets the turn begin at {each.coordinate.size(each.at[0])}"
    return {"scan": centres, "bench": {keys.role: own}}
