"""A simulated dish that gravity bends, for trying the fit and for planning its elevations."""

import math

import numpy as np

from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import DishAnalyses, GravitySimulation, SurfaceKeys
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of, layout_of
from apertura.campaigns._kinds.reflector.manifest.simulation import MovedPanel, Simulation
from apertura.engine.reflector._layout import PlaneFitter
from apertura.engine.reflector._quadrature import quadrature

_RIGGING_RAD = math.radians(45)  # where the dish is perfect


def at_elevation(
    manifest: ReflectorManifest, keys: GravitySimulation, elevation_deg: float, seed: int
) -> ReflectorManifest:
    """Return the manifest of a campaign that simulates the dish at one elevation.

    The load along the axis gives astigmatism, r^2 cos(2 phi). The load across it gives trefoil, r^3 sin(3 phi).
    """
    dish, layout, angle = dish_of(manifest.dish), layout_of(manifest.dish), math.radians(elevation_deg)
    assert layout
    along, across = math.sin(angle) - math.sin(_RIGGING_RAD), math.cos(angle) - math.cos(_RIGGING_RAD)
    points = quadrature(dish, layout, 10 / dish.radius_m)
    x, y = dish.on_disc(points.x_m, points.y_m)
    place = x + 1j * y
    axial_mm = keys.sag_mm * (along * (place**2).real + across * (place**3).imag)
    planes = PlaneFitter(layout, points.panel, points.x_m, points.y_m, points.area_m2)(axial_mm[:, None])
    panels = [
        MovedPanel(ring=ring + 1, panel=number + 1, piston_mm=piston, radial_mm=radial, around_mm=around)
        for ring, number, (piston, radial, around) in zip(
            layout.ring.tolist(), layout.number.tolist(), np.squeeze(planes, -1).tolist(), strict=True
        )
    ]
    simulation = Simulation(points=keys.points, snr_db=keys.snr_db, seed=seed, panels=tuple(panels))
    return manifest.model_copy(
        update={"simulation": simulation, "analysis": DishAnalyses(surface=SurfaceKeys())}
    )
