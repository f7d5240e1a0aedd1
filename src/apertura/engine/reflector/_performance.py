"""What a surface means for the antenna: its rms, its efficiency and its gain."""

import math
from dataclasses import dataclass

import finufft
import numpy as np

from apertura.engine._base import SPEED_OF_LIGHT_M_S, Mask, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import POINTING, SIDEWAYS, weighted_fit
from apertura.engine.reflector._panel_fit import panel_blocks
from apertura.engine.reflector._retrieval import Surface

_PEAK_STEPS = 20  # to a beamwidth
_RUZE_HOLDS_RAD = 1.0  # of rms phase; beyond it, a smooth error loses far less than the formula says
_SLIGHT_BEND_RAD = 0.15  # of rms phase; it costs 0.1 dB


@dataclass(frozen=True)
class Performance:
    """`now_m` and `adjusted_m` are the half-path errors that Ruze's formula takes, free of the map's noise.

    `adjusted_m` is after moving the listed panels, and `all_moved_m` after moving every one that is determined.
    `unexplained_m` is the part that is no piston or tilt of a panel. `aperture_efficiency` counts taper and shadows.
    `beam_direction` is u and v of the tilt that pointing and a sideways feed make together. `coma_m` is the half-path
    rms of a sag that the screws leave in; both errors count it.
    """

    rms_m: float
    weighted_rms_m: float
    noise_rms_m: float
    now_m: float
    adjusted_m: float | None
    all_moved_m: float
    unexplained_m: float
    edge_taper: float
    aperture_efficiency: float
    beam_direction: Real
    coma_m: float


def aperture_gain(radius_m: float, efficiency: Real, frequency_hz: Real) -> Real:
    return np.asarray(efficiency * (2 * math.pi * radius_m * frequency_hz / SPEED_OF_LIGHT_M_S) ** 2)


def performance(surface: Surface, layout: Layout | None, listed: Mask | None = None) -> Performance:
    """`listed` marks the panels that will be moved. By default they all are."""
    grid, valid, dish = surface.grid, surface.valid, surface.nominal.kernel.dish
    x, y = grid.x_m[valid], grid.y_m[valid]
    weight, half_path = surface.nominal.amplitude(x, y), dish.path_per_axial(radius(x, y)) / 2

    def power(axial_m: Real) -> float:
        return float(np.average((axial_m * half_path) ** 2, weights=weight))

    axial, noise = surface.axial_m[valid], surface.noise_m[valid]
    now, adjusted, all_moved, rest = max(power(axial) - power(noise), 0), None, 0.0, 0.0
    if layout and (panels := surface.panels):
        # The panel fit has the steps that a map blurs, and its own error is what turning the screws leaves.
        panel = layout.panel_at(x, y)
        shapes, known = layout.shapes(panel, x, y), panels.determined[panel]
        blocks = panel_blocks(panels.covariance)
        sigma = np.sqrt(np.abs(np.einsum("pi,pij,pj->p", shapes, blocks[panel], shapes)))
        planes, moved = layout.axial(panels.planes, x, y), known if listed is None else known & listed[panel]
        to_move, to_leave = (max(power(planes * on) - power(sigma * on), 0) for on in (moved, known & ~moved))
        rest = max(power(np.where(known, panels.remainder_m[valid], axial)) - power(noise), 0)
        stays = rest + panels.bend_m**2
        now, adjusted = stays + to_leave + to_move, stays + to_leave + power(sigma * moved)
        all_moved = stays + power(sigma * known)

    modes, k = surface.nominal.modes(x, y), surface.nominal.kernel.source.k
    direction = weighted_fit(modes[:, :3], modes @ surface.optics, weight)[POINTING]
    coma = _coma_left(surface, weight)
    if coma.any():
        of_coma, turn = _loss_at_the_peak(surface, coma, weight)
        direction, adjusted = direction + turn, None if adjusted is None else adjusted + of_coma
    coma_m = math.sqrt(np.average((coma / 2) ** 2, weights=weight))
    now += coma_m**2
    if 2 * k * math.sqrt(now) > _RUZE_HOLDS_RAD:
        now = _loss_at_the_peak(surface, 2 * half_path * _with_sharp_steps(surface, layout) + coma, weight)[0]

    lit = surface.nominal.amplitude(grid.x_m[grid.lit], grid.y_m[grid.lit])
    # Power that falls on the blockage is lost; it is taken to be lit like the brightest part.
    hidden = grid.inside & ~grid.lit
    shadowed = surface.nominal.amplitude(grid.x_m[hidden], grid.y_m[hidden])
    on_blockage = math.pi * (dish.blockage_radius_m * lit.max()) ** 2
    incident = (lit @ lit + shadowed @ shadowed) * grid.step_m**2 + on_blockage
    efficiency = (lit.sum() * grid.step_m**2) ** 2 / (math.pi * dish.radius_m**2 * incident)
    return Performance(
        rms_m=float(np.sqrt(np.mean(axial**2))),
        weighted_rms_m=float(np.sqrt(np.average(axial**2, weights=weight))),
        noise_rms_m=float(np.sqrt(np.mean(noise**2))),
        now_m=math.sqrt(now),
        adjusted_m=None if adjusted is None else math.sqrt(adjusted),
        all_moved_m=math.sqrt(all_moved),
        unexplained_m=math.sqrt(rest),
        beam_direction=direction,
        coma_m=coma_m,
        edge_taper=surface.nominal.edge_taper(),
        aperture_efficiency=float(efficiency),
    )


def gains_beyond_ruze(surface: Surface, layout: Layout, adjusted: list[Mask]) -> list[float] | None:
    """The gain in dB from adjusting each set of panels, by direct summation. None where Ruze's formula serves."""
    assert surface.panels
    x, y = surface.grid.x_m[surface.valid], surface.grid.y_m[surface.valid]
    kernel, weight = surface.nominal.kernel, surface.nominal.amplitude(x, y)
    per_axial = kernel.dish.path_per_axial(radius(x, y))
    lead = per_axial * _with_sharp_steps(surface, layout) + _coma_left(surface, weight)
    if kernel.source.k * math.sqrt(np.average(lead**2, weights=weight)) < _RUZE_HOLDS_RAD:
        return None
    moved = [per_axial * layout.axial(surface.panels.planes * chosen[:, None], x, y) for chosen in adjusted]
    now, *after = (_loss_at_the_peak(surface, lead - move, weight)[0] for move in [0 * lead, *moved])
    return [10 * math.log10(math.e) * (2 * kernel.source.k) ** 2 * (now - each) for each in after]


def _with_sharp_steps(surface: Surface, layout: Layout | None) -> Real:
    """The axial error at the valid points. A map blurs the steps between panels, so the fit stands in for it.

    The map stays where sag curves the panels, since their planes would then make steps that are not there.
    """
    valid, panels = surface.valid, surface.panels
    if not (layout and panels) or 2 * surface.nominal.kernel.source.k * panels.bend_m > _SLIGHT_BEND_RAD:
        return surface.axial_m[valid]
    x, y = surface.grid.x_m[valid], surface.grid.y_m[valid]
    fitted = layout.axial(panels.planes, x, y) + panels.remainder_m[valid]
    return np.where(panels.determined[layout.panel_at(x, y)], fitted, surface.axial_m[valid])


def _coma_left(surface: Surface, weight: Real) -> Real:
    """The path, less its tilt, of a sag that the map leaves out, at the valid points."""
    if not (surface.sags and surface.removed[SIDEWAYS].all()):
        return np.zeros(weight.size)
    modes = surface.nominal.modes(surface.grid.x_m[surface.valid], surface.grid.y_m[surface.valid])
    coma = modes[:, SIDEWAYS] @ surface.optics[SIDEWAYS]
    return np.asarray(coma - modes[:, :3] @ weighted_fit(modes[:, :3], coma, weight))


def _loss_at_the_peak(surface: Surface, lead_m: Real, weight: Real) -> tuple[float, Real]:
    """The squared half-path error for which Ruze's formula gives this path's true loss, and u and v of the peak."""
    grid, source = surface.grid, surface.nominal.kernel.source
    x, y = grid.x_m[surface.valid], grid.y_m[surface.valid]
    sources = weight * np.exp(1j * source.k * lead_m) / weight.sum()
    # The peak lies among the directions of the rays, so a few beamwidths a radian of error are enough.
    beam = source.wavelength_m / (2 * surface.nominal.kernel.dish.radius_m)
    half = math.ceil(_PEAK_STEPS * min(2 + 2 * source.k * float(np.std(lead_m)), 40))
    turn = source.k * beam / _PEAK_STEPS
    pattern = finufft.nufft2d1(turn * x, turn * y, sources, (2 * half + 1,) * 2, isign=1, nthreads=1)
    power = np.abs(pattern) ** 2
    peak = np.array(np.unravel_index(power.argmax(), power.shape)) - half
    return -math.log(min(float(power.max()), 1.0)) / (2 * source.k) ** 2, peak * beam / _PEAK_STEPS
