"""A stored gravity fit: its summary, and the words that go with its numbers."""

from typing import TypedDict

from apertura.campaigns._core.result import Result

SIGN = (
    "The actuators' moves correct the surface, and are in mm along the dish's axis. Positive: move the actuator "
    "towards the focus. The surface's error is the opposite."
)
ORIGIN = (
    "Moves count from where the actuators stood during the maps, which must be the same place in all of them."
)
LAW = "At the elevation E, the move is constant + sine * sin(E) + cosine * cos(E)."


class GravitySummary(TypedDict):
    """`maps` has a row of figures for each of `names`, by rising elevation."""

    names: list[str]
    maps: list[dict[str, float | None]]
    figures: dict[str, float | None]
    notes: list[str]


def actuator_name(circle: int, number: int) -> str:
    """Both count from zero."""
    return f"circle {circle + 1} actuator {number + 1}"


def numbering(result: Result) -> str:
    if "corners" in result.arrays:
        return "An actuator stands where panels have a corner. They are all of circle 1; go by x and y."
    return "Circles count from the innermost edge outwards, actuators anticlockwise from the front."


def in_words(result: Result) -> str:
    found = result.summary["figures"]
    return (
        f"{len(result.summary['names'])} maps from {found['lowest_deg']:g} to {found['highest_deg']:g} deg. Between "
        f"these an actuator travels up to {found['largest_travel_mm']:.3g} mm, with a typical sigma of "
        f"{found['sigma_mm']:.2g} mm."
    )
