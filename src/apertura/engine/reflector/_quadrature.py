"""Points and weights for integrals over the lit part of a dish, panel by panel."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Index, Real
from apertura.engine.reflector._gauss import gauss, order_for
from apertura.engine.reflector._geometry import Dish
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._polygons import PolygonLayout
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._strips import lit_points


@dataclass(frozen=True)
class Quadrature:
    """In the order of their panels. `area_m2` is projected on the aperture plane."""

    x_m: Real
    y_m: Real
    area_m2: Real
    panel: Index


def plain_layout(dish: Dish) -> Layout:
    """Cells for a dish whose panels are not known."""
    return RingLayout(
        tuple(np.linspace(dish.blockage_radius_m, dish.radius_m, 4)), (8, 16, 24), 0.0, dish.offset_m
    )


def quadrature(dish: Dish, layout: Layout, rate_rad_m: float) -> Quadrature:
    """Gauss-Legendre points for an integrand whose phase turns by up to `rate_rad_m`.

    No cell straddles a panel's edge or a shadow's, where the current jumps.
    """
    if isinstance(layout, PolygonLayout):
        return _on_polygons(dish, layout, rate_rad_m)
    assert isinstance(layout, RingLayout)
    return _on_rings(dish, layout, rate_rad_m)


def _on_polygons(dish: Dish, layout: PolygonLayout, rate_rad_m: float) -> Quadrature:
    parts = [lit_points(dish, corners - 1j * dish.offset_m, rate_rad_m) for corners in layout.polygons]
    points, area = (np.concatenate(each) for each in zip(*parts, strict=True))
    panel = np.repeat(np.arange(len(layout)), [each.size for each, _ in parts])
    return Quadrature(points.real.copy(), points.imag + dish.offset_m, area, panel)


def _on_rings(dish: Dish, layout: RingLayout, rate_rad_m: float) -> Quadrature:
    edges = np.clip([0.0, *layout.radii_m[1:-1], math.inf], dish.blockage_radius_m, dish.radius_m)
    parts = []
    for panel, ring in enumerate(layout.ring):
        inner, outer = edges[ring], edges[ring + 1]
        if outer <= inner:
            continue
        nodes, weights = gauss(order_for(rate_rad_m * (outer - inner) / 2))
        rho = inner + (outer - inner) * nodes[:, None]
        for start, width in _lit_arcs(
            dish, layout.centre_angle_rad[panel], layout.half_angle_rad[panel], rho
        ):
            across, across_weights = gauss(order_for(rate_rad_m * float((width * rho).max()) / 2))
            angle = start + width * across
            area = (outer - inner) * weights[:, None] * rho * width * across_weights
            lit = area > 0
            x, y = (rho * np.cos(angle))[lit], (rho * np.sin(angle))[lit]
            parts.append((x, y + dish.offset_m, area[lit], np.full(x.size, panel)))
    return Quadrature(*map(np.concatenate, zip(*parts, strict=True)))


def _lit_arcs(dish: Dish, centre: float, half: float, rho: Real) -> list[tuple[Real, Real]]:
    """Start and width, at each radius, of the parts of a panel that lie between struts."""
    struts = dish.struts
    if not struts.count:
        return [(np.full_like(rho, centre - half), np.full_like(rho, 2 * half))]
    pitch, shade = 2 * math.pi / struts.count, np.arcsin(np.minimum(struts.width_m / (2 * rho), 1))
    first, last = (math.floor((centre + side * half - struts.first_rad) / pitch) for side in (-1, 1))
    arcs = []
    for strut in struts.first_rad + pitch * np.arange(first, last + 1):
        start = np.maximum(centre - half, strut + shade)
        width = np.maximum(np.minimum(centre + half, strut + pitch - shade) - start, 0)
        if width.any():
            arcs.append((start, width))
    return arcs
