"""What the operator should see when an axis moves the way its coordinate rises."""

from typing import NamedTuple

from apertura.campaigns._scan.devices import points_a_dish
from apertura.campaigns._scan.plan import ScanPlan


class Way(NamedTuple):
    """`key` is the bench's key for the direction, if it has one."""

    key: str
    question: str
    forward: str
    backward: str
    if_reversed: str = "every map would be mirrored"


_FACING = "Face the antenna from behind the probe, and take the {} as fixed. Did the {}"
_PROBE_MOVES = _FACING.format("antenna", "probe just move")
_TABLE = "Take the probe as fixed. Did the antenna just turn", "clockwise, seen from above", "anticlockwise"
_WAYS = {
    "x_m": Way("x", _PROBE_MOVES, "to the right", "to the left"),
    "y_m": Way("y", _PROBE_MOVES, "up", "down"),
    "azimuth_rad": Way("azimuth", *_TABLE),
    "theta_rad": Way("theta", *_TABLE),
    "phi_rad": Way("phi", _FACING.format("probe", "antenna just roll"), "clockwise", "anticlockwise"),
}
_PROBE_TURNS = Way(
    "probe",
    _FACING.format("antenna", "probe just turn"),
    "anticlockwise",
    "clockwise",
    "the second orientation would have the wrong sign",
)
_DISH = (
    Way("", "Did the dish just move", "clockwise, seen from above", "anticlockwise"),
    Way("", "Did the dish just move", "up", "down"),
)


def way_of(plan: ScanPlan, axis: int) -> Way:
    if points_a_dish(plan):
        return _DISH[axis]
    return _WAYS[plan.axes[axis]] if axis < len(plan.axes) else _PROBE_TURNS
