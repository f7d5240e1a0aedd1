"""The public call from maps with no phase to the surface and its panels."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine._threads import small_matrices
from apertura.engine.reflector import _level_trust as trust
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._description import (
    Reflector,
    RingPanels,
    dish_and_layout,
    require_positive,
    source_at,
)
from apertura.engine.reflector._holography import SurfaceMap, check_coverage, check_resolution, surface_map
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._level_retrieval import LevelRetrieval, retrieve_from_levels
from apertura.engine.reflector._levels import LevelMap
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._retrieval import Method
from apertura.engine.reflector._trust import WIDEST_RAD


def retrieve_surface_from_levels(
    u: Sequence[ArrayLike],
    v: Sequence[ArrayLike],
    levels: Sequence[ArrayLike],
    *,
    refocus_m: Sequence[float],
    level: Literal["amplitude", "power"],
    frequency_hz: float,
    reflector: Reflector,
    panels: RingPanels | None = None,
    zernike_order: int | None = None,
    range_m: float = math.inf,
    step_m: float | None = None,
    remove_pointing: bool = True,
    remove_focus: bool = True,
) -> SurfaceMap:
    """Return the `SurfaceMap` of a reflector from beam maps with no phase, at two or more focus positions.

    `u`, `v`, `levels` and `refocus_m` have an entry for each map. A map's three arrays have one shape, and its
    samples are at most half of wavelength / diameter apart. Each map's gain and pointing error are fitted.

    - `refocus_m`: the shift of the feed, or of the subreflector, away from the dish. It adds to the reflector's own.
      With the wrong sign the fit is just as good, and gives the twin: the surface turned by half a turn and negated.
    - `level`: "amplitude" is the field's linear magnitude, with noise added before detection. "power" is linear,
      with noise and a sloping sky added after detection, and may be negative.
    - `zernike_order`: fit Zernike polynomials of the axial error up to this radial order, from 2 to 14. This is
      out-of-focus holography. Any `panels` then get the planes that are nearest to that surface.
    - `panels` with no `zernike_order`: fit each panel's piston and tilts. This is Misell's problem.

    The other arguments are those of `retrieve_surface`. The fit is by least squares, from several starts. The
    result's `warnings` say if it misses the data, or if two starts fit equally well and disagree. Raises
    ValueError, with the likely cause, if the maps cannot give a surface.

    Sources: B. Nikolic, R. E. Hills and J. S. Richer, Astronomy & Astrophysics 465, 679-683, 2007.
    D. L. Misell, J. Phys. D 6, L6-L9, 1973. D. Morris, IEEE Trans. Antennas and Propagation 33, 749-755, 1985.

    >>> from dataclasses import replace
    >>> import numpy as np
    >>> from apertura.engine.models import dish_beam_map
    >>> from apertura.engine.reflector import Reflector, RingPanels, retrieve_surface_from_levels
    >>> dish = Reflector(diameter_m=3.0, focal_length_m=1.2)
    >>> setup = dict(frequency_hz=30e9, panels=RingPanels(radii_m=[0.2, 0.85, 1.5], counts=[6, 12]))
    >>> u, v = np.meshgrid(*2 * [np.linspace(-0.018, 0.018, 25)])
    >>> shifts, raised = [0.0, 0.02], 0.2e-3 * (np.arange(18) == 7)
    >>> maps = [dish_beam_map(u, v, reflector=replace(dish, refocus_m=s), piston_m=raised, **setup) for s in shifts]
    >>> found = retrieve_surface_from_levels(
    ...     [u, u], [v, v], np.abs(maps), refocus_m=shifts, level="amplitude", reflector=dish,
    ...     remove_pointing=False, remove_focus=False, **setup,
    ... ).panels
    >>> print(f"{1e3 * (found.piston_m[7] - found.piston_m[8]):.2f} mm")
    0.20 mm
    """
    if level not in ("amplitude", "power"):
        raise ValueError(f'level is {level!r}. It must be "amplitude" or "power".')
    if not len(u) == len(v) == len(levels) == len(refocus_m) >= 2:
        raise ValueError("u, v, levels and refocus_m need an entry for each of two or more maps.")
    if zernike_order not in trust.ORDERS and (zernike_order is not None or panels is None):
        raise ValueError("Give a zernike_order from 2 to 14, or panels to fit.")
    dish, layout = dish_and_layout(reflector, panels)
    ideal = Nominal(Kernel(dish, source_at(dish, frequency_hz, range_m)))
    wavelength_m, shifts_m = ideal.kernel.source.wavelength_m, [dish.refocus_m + each for each in refocus_m]
    if not trust.defocus_wavelengths(ideal, shifts_m) >= trust.LEAST_DEFOCUS:
        raise ValueError(
            "The positions in refocus_m are equal, or too close to tell a surface from its twin."
        )
    maps = [_checked_map(*each, level) for each in zip(u, v, levels, shifts_m, strict=True)]
    warnings = [text for each in maps for text in _check_map(each, ideal)]
    resolution_m = wavelength_m / min(each.coverage.width() for each in maps)
    if layout and zernike_order is None:
        warnings += check_resolution(layout, resolution_m)
    step_m = resolution_m / 3 if step_m is None else step_m
    require_positive(step_m=step_m)
    removed = Method("svd", step_m, remove_pointing, remove_focus).removed()
    with small_matrices():
        found = retrieve_from_levels(ideal, maps, level, layout, zernike_order, step_m, removed, lambda: None)
    return surface_map(found.surface, layout, found.resolution_m, warnings + _doubts(found))


def _checked_map(u: ArrayLike, v: ArrayLike, levels: ArrayLike, refocus_m: float, level: str) -> LevelMap:
    if np.iscomplexobj(levels):
        raise ValueError("levels must be real. A map with phase goes to retrieve_surface.")
    u, v, levels = (np.asarray(each, float) for each in (u, v, levels))
    if not u.shape == v.shape == levels.shape or not np.isfinite([u, v, levels]).all():
        raise ValueError("Each map's u, v and levels must have one shape, and be finite.")
    if (np.hypot(u, v) > math.sin(WIDEST_RAD)).any():
        raise ValueError("A map reaches too far from the axis. Check that u and v are direction cosines.")
    if not np.ptp(levels) or (level == "amplitude" and levels.min() < 0):
        raise ValueError("levels must be linear, not in dB, and not all equal.")
    return LevelMap(Coverage(u.ravel(), v.ravel()), levels.ravel(), refocus_m)


def _check_map(level_map: LevelMap, ideal: Nominal) -> list[str]:
    beamwidth = ideal.kernel.source.wavelength_m / (2 * ideal.kernel.dish.radius_m)
    if level_map.coverage.spacing > trust.WIDEST_STEP * beamwidth:
        raise ValueError(
            f"The samples are {level_map.coverage.spacing:.3g} apart, and a map with no phase needs half of "
            f"wavelength / diameter, {beamwidth / 2:.3g}."
        )
    warnings = check_coverage(level_map.coverage, beamwidth)
    if trust.share_seen(ideal, level_map) < trust.LEAST_SEEN:
        raise ValueError(
            "Much of the dish radiates past the edge of a map. Check refocus_m, or measure a wider map."
        )
    return warnings


def _doubts(found: LevelRetrieval) -> list[str]:
    if any(fit.has_failed for fit in found.fits) or not trust.show_two_beams(found.fits):
        raise ValueError(
            "No surface was found that explains the maps. Check refocus_m, diameter_m and frequency_hz."
        )
    doubts = []
    if found.search.rival_rad:
        doubts.append("The data cannot decide: another start fits as well, with another surface.")
    if (misfit := max(fit.misfit for fit in found.fits)) > trust.NOTABLE_MISFIT:
        doubts.append(f"The fit misses a map by {misfit:.1f} times its noise, so the surface may be false.")
    if not found.converged and found.surface.panels is None:
        doubts.append("The fit did not converge.")
    return doubts
