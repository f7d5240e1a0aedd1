"""Why a table of corners cannot be the panels of a dish."""

import math
from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex
from apertura.engine.reflector._geometry import Dish, map_grid
from apertura.engine.reflector._plane_figures import crosses_itself, signed_area
from apertura.engine.reflector._polygons import PolygonLayout
from apertura.engine.reflector._strips import lit_points

MOST_CORNERS = 64
_SIZES = 0.6, 2.0  # of the diameter: how far the corners may spread
_OFF_CENTRE = 0.3  # of the radius
_MOST_OVERLAP = 0.03  # of a panel; rounded coordinates give less
_LEAST_COVERED = 0.7
_THINNEST = 1e-3  # a panel's area, over the square of its size


def outline_fault(layout: PolygonLayout, dish: Dish, name: Callable[[int], str]) -> str | None:
    """Return the first fault and its remedy, or None. `name` gives the words for a panel."""
    for panel, corners in enumerate(layout.polygons):
        if fault := _own_fault(corners):
            return f"{name(panel)} {fault}"
    if fault := _placing_fault(np.concatenate(layout.polygons), dish):
        return fault
    unshaded = Dish(dish.radius_m, dish.focal_length_m, offset_m=dish.offset_m)
    centre = 1j * dish.offset_m
    parts = [
        lit_points(unshaded, corners - centre, 4 / np.abs(corners - corners.mean()).max())
        for corners in layout.polygons
    ]
    areas = np.array([area.sum() for _, area in parts])
    if not areas.all():
        return f"{name(int(areas.argmin()))} lies outside the rim. Remove it, or check the dish's diameter and offset."
    owner = np.repeat(np.arange(len(layout)), [area.size for _, area in parts])
    points, area = (np.concatenate(each) for each in zip(*parts, strict=True))
    whole = np.abs([signed_area(corners) for corners in layout.polygons])
    for panel, found in layout.points_on_panels(points + centre):
        shared = np.bincount(owner[found], area[found], len(layout)) / np.minimum(whole, whole[panel])
        shared[panel] = 0
        if shared.max() > _MOST_OVERLAP:
            return f"{name(panel)} and {name(int(shared.argmax()))} overlap. Correct their corners."
    if (covered := areas.sum() / dish.area_m2) < _LEAST_COVERED:
        return (
            f"the panels cover only {covered:.0%} of the dish. List them all, and check the dish's diameter."
        )
    return None


def bare_patch(layout: PolygonLayout, dish: Dish) -> tuple[float, complex] | None:
    """Return the share of the dish that lies on no panel and is no mere gap, and the barest place. None if none is."""
    from scipy import ndimage  # describing a dish loads no scipy

    step_m = max(float(np.median(layout.shorter_sides_m())) / 8, dish.radius_m / 250)
    grid = map_grid(dish, step_m, 2 * step_m)
    bare = grid.lit & ~layout.covers(grid.x_m, grid.y_m)
    depth = np.asarray(ndimage.distance_transform_edt(bare))
    if depth.max() < 2:
        return None
    return float(bare.sum() / grid.lit.sum()), complex((grid.x_m + 1j * grid.y_m).flat[depth.argmax()])


def _own_fault(corners: Complex) -> str | None:
    if corners.size < 3:
        return f"has only {corners.size} of the three or more corners that a panel needs. Give each corner of it."
    if corners.size > MOST_CORNERS:
        return f"has {corners.size} corners, and the limit is {MOST_CORNERS}. Give each panel a number of its own."
    if crosses_itself(corners) or np.unique(corners).size < corners.size:
        return "has an outline that crosses itself. List its corners once, in order round the panel."
    if abs(signed_area(corners)) < _THINNEST * np.abs(corners - corners.mean()).max() ** 2:
        return "has no area, since its corners lie on a line. Correct them."
    return None


def _placing_fault(corners: Complex, dish: Dish) -> str | None:
    """A wrong unit, or a wrong origin."""
    size_m, diameter_m = float(max(np.ptp(corners.real), np.ptp(corners.imag))), 2 * dish.radius_m
    if not _SIZES[0] < size_m / diameter_m < _SIZES[1]:
        return (
            f"the corners span {size_m:.4g} m, but the dish is {diameter_m:g} m across. Check their unit and the "
            "dish's diameter, and that all the panels are listed."
        )
    x_m, y_m = (float(part.max() + part.min()) / 2 for part in (corners.real, corners.imag))
    if dish.offset_m > 0.1 * dish.radius_m and math.hypot(x_m, y_m) < min(
        dish.offset_m / 4, dish.radius_m / 4
    ):
        return (
            "the corners are given about the rim's centre, but x and y count from the paraboloid's vertex. "
            f"Add the offset, {dish.offset_m:g} m, to every y."
        )
    if math.hypot(x_m, y_m - dish.offset_m) > _OFF_CENTRE * dish.radius_m:
        return (
            f"the panels lie about x {x_m:.2f}, y {y_m:.2f} m, but the rim's centre is at x 0, y {dish.offset_m:g} m. "
            "Count x and y from the paraboloid's vertex, with any offset along +y, and check the dish's offset_m."
        )
    return None
