"""Gauss points on the lit part of a polygon.

The polygon is cut into upright strips at every corner, and wherever two of the curves cross that bound it: its
edges, the rim, the hole and the struts' shadows. Within a strip the curves keep their order, so each lit cell lies
between two of them. Points are x + jy, from the rim's centre.
"""

from itertools import pairwise

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._gauss import gauss, order_for
from apertura.engine.reflector._geometry import Dish
from apertura.engine.reflector._plane_figures import contains, cross, edges

_THINNEST = 1e-5  # of the polygon's size


def lit_points(dish: Dish, corners: Complex, rate_rad_m: float) -> tuple[Complex, Real]:
    """Return points and their areas, for an integrand whose phase turns by up to `rate_rad_m`."""
    starts, alongs, radii = _curves(dish, corners)
    thinnest = _THINNEST * np.ptp(corners.real)
    points, areas = [np.zeros(0, complex)], [np.zeros(0)]
    for left, right in pairwise(_cuts(corners, starts, alongs, radii)):
        if right - left < thinnest:
            continue
        middle = (left + right) / 2
        spans = (starts.real < middle) != ((starts + alongs).real < middle)
        curves = starts[spans], alongs[spans], radii[radii > abs(middle)]
        outline = _heights(np.array([left, middle, right]), *curves)
        for low, high in pairwise(outline[:, 1].argsort()):
            inside = np.array(middle + 0.5j * (outline[low, 1] + outline[high, 1]))
            if not (contains(corners, inside) and dish.is_lit(inside.real, inside.imag + dish.offset_m)):
                continue
            rise = np.abs(np.diff(outline[[low, high]])).sum(axis=1).max()
            is_curved = max(low, high) >= spans.sum()
            nodes, weights = _across(
                rate_rad_m * float(np.hypot(right - left, rise)) / 2, is_curved=bool(is_curved)
            )
            x = left + (right - left) * nodes
            bottom, top = _heights(x, *curves)[[low, high], :, None]
            up, up_weights = gauss(order_for(rate_rad_m * max(float((top - bottom).max()), 0) / 2))
            points.append((x[:, None] + 1j * (bottom + (top - bottom) * up)).ravel())
            areas.append(((right - left) * weights[:, None] * (top - bottom) * up_weights).ravel())
    at, area = np.concatenate(points), np.concatenate(areas)
    return at[area > 0], area[area > 0]


def _curves(dish: Dish, corners: Complex) -> tuple[Complex, Complex, Real]:
    """The starts and runs of the straight lines, and the radii of the circles, that may touch the polygon."""
    centre = corners.mean()
    reach = np.abs(corners - centre).max()
    outwards, half = np.exp(1j * dish.struts.angles()), dish.struts.width_m / 2
    seen = centre / outwards
    outwards = outwards[(np.abs(seen.imag) < reach + half) & (seen.real > -reach)]
    shadow = np.array([-1j * half, 2 * dish.radius_m - 1j * half, 2 * dish.radius_m + 1j * half, 1j * half])
    polygons = [corners, *(shadow * turn for turn in outwards)]
    radii = np.array([dish.blockage_radius_m, dish.radius_m])
    near = (radii > 0) & (np.abs(radii - abs(centre)) < reach)
    return np.concatenate(polygons), np.concatenate([edges(each) for each in polygons]), radii[near]


def _cuts(corners: Complex, starts: Complex, alongs: Complex, radii: Real) -> Real:
    """The rising x of the strips' sides."""
    with np.errstate(divide="ignore", invalid="ignore"):  # lines that are parallel, or miss a circle
        # [line, other line]: how far along the first they meet.
        share = cross(starts - starts[:, None], alongs) / cross(alongs[:, None], alongs)
        meet = (share > 0) & (share < 1) & (share.T > 0) & (share.T < 1)
        found = [starts.real, radii, -radii, (starts.real[:, None] + share * alongs.real[:, None])[meet]]
        nearest = -(starts / alongs).real
        for radius in radii:
            half_chord = np.sqrt(radius**2 - np.abs(starts + nearest * alongs) ** 2) / np.abs(alongs)
            for at in (nearest - half_chord, nearest + half_chord):
                found.append((starts.real + at * alongs.real)[(at > 0) & (at < 1)])
    return np.unique(np.concatenate(found).clip(corners.real.min(), corners.real.max()))


def _heights(x: Real, starts: Complex, alongs: Complex, radii: Real) -> Real:
    """[curve, x]: y of the lines, and then of the circles' lower and upper halves."""
    lines = starts.imag[:, None] + (x - starts.real[:, None]) * (alongs.imag / alongs.real)[:, None]
    arcs = np.sqrt(np.maximum(radii[:, None] ** 2 - x**2, 0))
    return np.vstack([lines, -arcs, arcs])


def _across(half_phase_rad: float, *, is_curved: bool) -> tuple[Real, Real]:
    """Nodes and weights across a strip. A circle may stand upright at either side, so its nodes crowd there."""
    if not is_curved:
        return gauss(order_for(half_phase_rad))
    nodes, weights = gauss(order_for(1.5 * half_phase_rad) + 2)
    return nodes**2 * (3 - 2 * nodes), weights * 6 * nodes * (1 - nodes)
