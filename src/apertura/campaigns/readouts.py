"""Reading numbers off a plot of `apertura.campaigns.views`, for a screen with a cursor."""

from apertura.campaigns._core.overlay import curves_overlaid
from apertura.campaigns._core.readouts import (
    curve_difference,
    curve_value,
    map_difference,
    map_place,
    map_value,
    mark_on,
    nearest_sample,
    with_unit,
)

__all__ = [
    "curve_difference",
    "curve_value",
    "curves_overlaid",
    "map_difference",
    "map_place",
    "map_value",
    "mark_on",
    "nearest_sample",
    "with_unit",
]
