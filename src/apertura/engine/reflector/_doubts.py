"""Signs that a retrieved surface may be wrong, though it was not refused."""

import numpy as np

from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import FEED, Nominal, weighted_fit
from apertura.engine.reflector._performance import Performance
from apertura.engine.reflector._retrieval import Surface

FAR_FEED_WAVELENGTHS = 1.5
NOTABLE_WAVELENGTHS = 0.4
DEEPEST_TAPER = 10 ** (-25 / 20)
MOST_UNSEEN = 0.05
UNEXPLAINED = 0.2
FEWEST_HARMONICS = 0.15
# In wavelengths of path, between neighbours: past this a step could as well be a whole turn less.
AMBIGUOUS_STEP = 0.4


def doubts(surface: Surface, figures: Performance, layout: Layout | None) -> list[str]:
    """Return a sentence for each doubt, in the terms of `retrieve_surface`."""
    found, focus_m = [], surface.optics[FEED][2]
    if looks_conjugated(surface):
        found.append("The focus looks as if the values took time as exp(-jwt). If so, every sign is wrong.")
    elif abs(focus_m) > FAR_FEED_WAVELENGTHS * surface.nominal.kernel.source.wavelength_m:
        found.append(f"The feed seems {focus_m * 1e3:+.1f} mm out of focus. Check range_m and refocus_m.")
    if figures.edge_taper < DEEPEST_TAPER:
        found.append(
            "The rim is almost dark, as if the dish were smaller. Check diameter_m and frequency_hz."
        )
    if (unseen := 1 - surface.valid.sum() / surface.grid.lit.sum()) > MOST_UNSEEN:
        found.append(f"{unseen:.0%} of the dish is dark, or radiates past the edge of the map.")
    if (worst := surface.worst_samples[0]) is not None:
        found.append(f"A few samples have far more error than the rest. The worst is at flat index {worst}.")
    if surface.operator and surface.orders.size < FEWEST_HARMONICS * 2 * len(surface.operator.harmonics):
        found.append("The noise filter left few harmonics, so the map and its rms miss most of the surface.")
    if surface.sags:
        found.append(
            "The dish sags. x and y of feed_offset_m describe its coma: do not move the feed sideways."
        )
    return found + (_panel_doubts(surface, figures, layout) if layout else [])


def _panel_doubts(surface: Surface, figures: Performance, layout: Layout) -> list[str]:
    assert surface.panels
    found, wavelength_m = [], surface.nominal.kernel.source.wavelength_m
    if misfit := surface.misfit:
        found.append(
            f"The panel fit leaves {misfit.times_noise:.1f} times the noise at the {misfit.place}. "
            "Check the reflector, the panels and the frequency."
        )
    if not surface.panels.converged:
        found.append("The panel fit did not converge. Do not adjust the panels by it.")
    if (figures.adjusted_m or 0) > max(figures.now_m, wavelength_m / 500):
        found.append("The panels' uncertainty exceeds their error, so adjusting them would not help.")
    if figures.unexplained_m > max(UNEXPLAINED * figures.now_m, figures.noise_rms_m / 2, wavelength_m / 500):
        found.append(
            f"{figures.unexplained_m * 1e3:.2g} mm of half-path error is no piston or tilt of these panels."
        )
    if (step := largest_step(layout, surface) / wavelength_m) > AMBIGUOUS_STEP:
        found.append(
            f"Neighbouring panels differ by up to {step:.2f} wavelengths of path, so a phase may be a whole turn off."
        )
    return found


def looks_conjugated(surface: Surface) -> bool:
    """Conjugation reverses the curvature that the range gives the phase, which looks like twice that defocus."""
    kernel, focus_m = surface.nominal.kernel, surface.optics[FEED][2] + surface.reference_focus_m
    x, y, ideal = surface.grid.x_m[surface.valid], surface.grid.y_m[surface.valid], Nominal(kernel)
    expected_m = -2 * weighted_fit(ideal.modes(x, y), ideal.lead(x, y), np.ones(x.size))[FEED][2]
    is_notable = abs(expected_m) > NOTABLE_WAVELENGTHS * kernel.source.wavelength_m
    return bool(is_notable and abs(focus_m / expected_m - 1) < 0.3)


def largest_step(layout: Layout, surface: Surface) -> float:
    """Return the largest jump in path, in metres, across the middle of an edge between two determined panels."""
    assert surface.panels
    planes, known, each = surface.panels.planes, surface.panels.determined, np.arange(len(layout))
    largest = 0.0
    for s, t in ((1.001, 0.0), (0.0, 1.001)):
        x, y = layout.position(each, s, t)
        jump = layout.axial(planes, x, y) - planes @ [1, s, t]
        path = np.abs(jump) * surface.nominal.kernel.dish.path_per_axial(np.hypot(x, y))
        largest = max(largest, float((path * (known & known[layout.panel_at(x, y)])).max()))
    return largest
