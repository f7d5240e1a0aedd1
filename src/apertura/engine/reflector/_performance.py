"""What a surface means for the antenna: its rms, its efficiency and its gain."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import POINTING, weighted_fit
from apertura.engine.reflector._retrieval import Surface


@dataclass(frozen=True)
class Performance:
    """`now_m` and `adjusted_m` are the half-path errors that Ruze's formula takes, free of the map's noise.

    `unexplained_m` is the part that is no piston or tilt of a panel. `aperture_efficiency` counts taper and shadows.
    `beam_direction` is u and v of the tilt that pointing and a sideways feed make together.
    """

    rms_m: float
    weighted_rms_m: float
    noise_rms_m: float
    now_m: float
    adjusted_m: float | None
    unexplained_m: float
    edge_taper: float
    aperture_efficiency: float
    beam_direction: Real


def ruze_efficiency(half_path_m: float, frequency_hz: Real) -> Real:
    return np.asarray(np.exp(-((4 * math.pi * half_path_m * frequency_hz / SPEED_OF_LIGHT_M_S) ** 2)))


def aperture_gain(radius_m: float, efficiency: Real, frequency_hz: Real) -> Real:
    return np.asarray(efficiency * (2 * math.pi * radius_m * frequency_hz / SPEED_OF_LIGHT_M_S) ** 2)


def performance(surface: Surface, layout: Layout | None) -> Performance:
    grid, valid, dish = surface.grid, surface.valid, surface.nominal.kernel.dish
    x, y = grid.x_m[valid], grid.y_m[valid]
    weight, half_path = surface.nominal.amplitude(x, y), dish.path_per_axial(np.hypot(x, y)) / 2

    def power(axial_m: Real) -> float:
        return float(np.average((axial_m * half_path) ** 2, weights=weight))

    axial, noise = surface.axial_m[valid], surface.noise_m[valid]
    now, adjusted, rest = max(power(axial) - power(noise), 0), None, 0.0
    if layout and (panels := surface.panels):
        # The panel fit has the steps that a map blurs, and its own error is what turning the screws leaves.
        panel = layout.panel_at(x, y)
        shapes, known, each = layout.shapes(panel, x, y), panels.determined[panel], np.arange(len(layout))
        blocks = panels.covariance.reshape(len(layout), 3, -1, 3)[each, :, each]
        error = power(np.sqrt(np.abs(np.einsum("pi,pij,pj->p", shapes, blocks[panel], shapes))) * known)
        rest = max(power(np.where(known, panels.remainder_m[valid], axial)) - power(noise), 0)
        now = rest + max(power(layout.axial(panels.planes, x, y) * known) - error, 0)
        adjusted = math.sqrt(rest + error)

    modes = surface.nominal.modes(x, y)
    lit = surface.nominal.amplitude(grid.x_m[grid.lit], grid.y_m[grid.lit])
    # Power that falls on the blockage is lost; it is taken to be lit like the brightest part.
    hidden = grid.inside & ~grid.lit
    shadowed = surface.nominal.amplitude(grid.x_m[hidden], grid.y_m[hidden])
    incident = (lit @ lit + shadowed @ shadowed) * grid.step_m**2 + math.pi * (
        dish.blockage_radius_m * lit.max()
    ) ** 2
    return Performance(
        rms_m=float(np.sqrt(np.mean(axial**2))),
        weighted_rms_m=float(np.sqrt(np.average(axial**2, weights=weight))),
        noise_rms_m=float(np.sqrt(np.mean(noise**2))),
        now_m=math.sqrt(now),
        adjusted_m=adjusted,
        unexplained_m=math.sqrt(rest),
        beam_direction=weighted_fit(modes[:, :3], modes @ surface.optics, weight)[POINTING],
        edge_taper=surface.nominal.edge_taper(),
        aperture_efficiency=float(
            (lit.sum() * grid.step_m**2) ** 2 / (math.pi * dish.radius_m**2 * incident)
        ),
    )
