"""Signs that a retrieved surface may be wrong, though it was not refused."""

import numpy as np

from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import FEED, Nominal, weighted_fit
from apertura.engine.reflector._performance import Performance
from apertura.engine.reflector._retrieval import Surface

_FAR_FEED_WAVELENGTHS = 1.5
_NOTABLE_WAVELENGTHS = 0.4
_DEEPEST_TAPER = 10 ** (-25 / 20)
_DARK_MIDDLE = 0.4  # of the light around it
_QUIET_RAD = 0.15  # with more phase noise, a dark point proves nothing
_MOST_UNSEEN = 0.05
_UNEXPLAINED = 0.2
_FEWEST_HARMONICS = 0.15
# In wavelengths of path, between neighbours: past this a step could as well be a whole turn less.
_AMBIGUOUS_STEP = 0.4


class Doubts:
    """Each attribute is false or zero unless there is reason for that doubt.

    `unseen` is the share of the dish that is dark, and `ambiguous_step` is in wavelengths of path.
    """

    def __init__(self, surface: Surface, figures: Performance, layout: Layout | None) -> None:
        wavelength_m, focus_m = surface.nominal.kernel.source.wavelength_m, surface.optics[FEED][2]
        self.conjugated = _looks_conjugated(surface)
        self.out_of_focus = abs(focus_m + surface.reference_focus_m) > _FAR_FEED_WAVELENGTHS * wavelength_m
        self.focus_changed = abs(focus_m) > _NOTABLE_WAVELENGTHS * wavelength_m
        self.dark_rim = figures.edge_taper < _DEEPEST_TAPER
        self.dark_middle = _has_an_unstated_hole(surface)
        unseen = 1 - surface.valid.sum() / surface.grid.lit.sum()
        self.unseen = unseen if unseen > _MOST_UNSEEN else 0.0
        harmonics = 2 * len(surface.operator.harmonics) if surface.operator else 0
        self.few_harmonics = surface.orders.size < _FEWEST_HARMONICS * harmonics
        negligible_m = wavelength_m / 500
        self.noisier_than_the_error = figures.all_moved_m > max(figures.now_m, negligible_m)
        explained_m = max(_UNEXPLAINED * figures.now_m, figures.noise_rms_m / 2, negligible_m)
        self.unexplained = figures.unexplained_m > explained_m
        step = _largest_step(layout, surface) / wavelength_m if layout else 0.0
        self.ambiguous_step = step if step > _AMBIGUOUS_STEP else 0.0


def doubts(surface: Surface, figures: Performance, layout: Layout | None) -> list[str]:
    """Return a sentence for each doubt, in the terms of `retrieve_surface`."""
    doubt, found = Doubts(surface, figures, layout), []
    part = surface.nominal.kernel.dish.moving_part
    if doubt.conjugated:
        found.append("The focus looks as if the values took time as exp(-jwt). If so, every sign is wrong.")
    elif doubt.out_of_focus:
        focus_mm = surface.optics[FEED][2] * 1e3
        found.append(f"The {part} seems {focus_mm:+.1f} mm out of focus. Check range_m and refocus_m.")
    if slide := surface.slide_m:
        found.append(slide_in_words(slide, "pivot_m", "offset_m"))
    if doubt.dark_rim:
        found.append("The rim is almost dark, as for a smaller dish. Check diameter_m and frequency_hz.")
    if doubt.dark_middle:
        found.append(
            "The middle of the dish is dark. Give blockage_diameter_m, or the surface may be wrong there."
        )
    if doubt.unseen:
        found.append(f"{doubt.unseen:.0%} of the dish is dark, or radiates past the edge of the map.")
    if (worst := surface.worst_samples[0]) is not None:
        found.append(f"A few samples have far more error than the rest. The worst is at flat index {worst}.")
    if doubt.few_harmonics:
        found.append("The noise filter left few harmonics, so the map and its rms miss most of the surface.")
    if surface.sags:
        found.append(
            f"The dish sags. Do not move the {part} sideways: x and y of {part}_offset_m are its coma."
        )
    if misfit := surface.misfit:
        found.append(
            f"The panel fit leaves {misfit.times_noise:.1f} times the noise at the {misfit.place}. "
            "Check the reflector, the panels and the frequency."
        )
    if surface.panels and not surface.panels.converged:
        found.append("The panel fit did not converge. Do not adjust the panels by it.")
    if doubt.noisier_than_the_error:
        found.append("The panels' uncertainty exceeds their error, so adjusting them would not help.")
    if doubt.unexplained:
        left_mm = figures.unexplained_m * 1e3
        found.append(f"{left_mm:.2g} mm of half-path error is not a piston or a tilt of these panels.")
    if step := doubt.ambiguous_step:
        found.append(
            f"Neighbouring panels differ by up to {step:.2f} wavelengths of path, so a phase may be a whole turn off."
        )
    return found


def slide_in_words(slide_m: complex, pivot: str, offset: str) -> str:
    """`pivot` and `offset` are the caller's names for those two."""
    x_m, y_m = (round(part, 2) + 0.0 for part in (slide_m.real, slide_m.imag))
    return (
        f"The rim lies about x {x_m:+.2f}, y {y_m:+.2f} m or more from its stated place, so every error is put in the "
        f"wrong spot. Check {offset}; if that is right, subtract these from x and y of {pivot}, and run again."
    )


def _has_an_unstated_hole(surface: Surface) -> bool:
    """The ringing inside a hole can be bright and in antiphase, which reads as a bump of a quarter wavelength."""
    grid, kernel = surface.grid, surface.nominal.kernel
    if kernel.dish.blockage_radius_m or not kernel.dish.is_centred:
        return False
    share = np.hypot(grid.x_m, grid.y_m) / kernel.dish.radius_m
    middle, around = grid.lit & (share < 0.1), grid.lit & (share < 0.5)
    if not middle.any() or 2 * kernel.source.k * surface.noise_m[around].std() > _QUIET_RAD:
        return False
    return bool(surface.amplitude[middle].min() < _DARK_MIDDLE * np.median(surface.amplitude[around]))


def _looks_conjugated(surface: Surface) -> bool:
    """Conjugation reverses the curvature that the range gives the phase, which looks like twice that defocus."""
    kernel, focus_m = surface.nominal.kernel, surface.optics[FEED][2] + surface.reference_focus_m
    x, y, ideal = surface.grid.x_m[surface.valid], surface.grid.y_m[surface.valid], Nominal(kernel)
    expected_m = -2 * weighted_fit(ideal.modes(x, y), ideal.lead(x, y), np.ones(x.size))[FEED][2]
    is_notable = abs(expected_m) > _NOTABLE_WAVELENGTHS * kernel.source.wavelength_m
    return bool(is_notable and abs(focus_m / expected_m - 1) < 0.3)


def _largest_step(layout: Layout, surface: Surface) -> float:
    """Return the largest jump in path, in metres, across the middle of an edge between two determined panels."""
    assert surface.panels
    planes, known, (panel, x, y) = surface.panels.planes, surface.panels.determined, layout.across_edges()
    jump = layout.axial(planes, x, y) - (planes[panel] * layout.shapes(panel, x, y)).sum(axis=1)
    path = np.abs(jump) * surface.nominal.kernel.dish.path_per_axial(np.hypot(x, y))
    return float((path * (known[panel] & known[layout.panel_at(x, y)])).max(initial=0))
