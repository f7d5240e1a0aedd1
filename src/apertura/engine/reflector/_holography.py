"""The public call from a beam map to the surface and its panels."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine._base import Complex, Mask, Real
from apertura.engine._threads import small_matrices
from apertura.engine.reflector._backus_gilbert import objection
from apertura.engine.reflector._beam import SampledBeam
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._description import (
    PolygonPanels,
    Reflector,
    RingPanels,
    dish_and_layout,
    require_positive,
    source_at,
)
from apertura.engine.reflector._doubts import doubts
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import FEED, POINTING
from apertura.engine.reflector._panels import Panels
from apertura.engine.reflector._performance import performance
from apertura.engine.reflector._retrieval import MANY_PANELS, Method, Surface, retrieve
from apertura.engine.reflector._trust import (
    BARELY_RESOLVED,
    HOLES_REFUSED,
    HOLES_WARNING,
    NARROWEST_BEAMS,
    NYQUIST,
    WIDEST_RAD,
    Untrustworthy,
)

_SCALE = "Check diameter_m, frequency_hz, and that u and v are direction cosines."
_FOCUS = "Check range_m and refocus_m, and that the values take time as exp(+jwt)."
_OTHER_SIZE = f"The map shows a dish of another size than stated. {_SCALE}"
_REFUSALS = {
    "noise": f"Most of the map is noise, or comes from outside the rim. {_SCALE}",
    "larger": _OTHER_SIZE,
    "smaller": _OTHER_SIZE,
    "out of focus": f"The map shows a feed that is far out of focus. {_FOCUS}",
    "unseen": f"Much of the dish radiates past the edge of the map. {_FOCUS} Or measure a wider map.",
    "incoherent": f"The phase across the dish is too rough to unwrap. The map may be too noisy. {_FOCUS}",
}


@dataclass(frozen=True, kw_only=True)
class PanelErrors:
    """How far each panel is from its place, as `retrieve_surface` finds it.

    Errors are in metres along +z, so a positive one is towards the focus. To correct it, move the other way.
    The panels are in the order that `RingPanels` or `PolygonPanels` describes.

    - `x_m`, `y_m` [panel]: the centre of the panel.
    - `piston_m` [panel]: the error at the centre.
    - `tilts_m` [panel, 2]: what the error gains from the centre to an edge. For `RingPanels` the two edges
      are the outer one and the anticlockwise one.
    - `piston_sigma_m`, `tilt_sigmas_m`: their standard deviations. These leave out what no fit can tell from
      the surface, such as the feed's own phase and scattering by the struts.
    - `determined` [panel]: False where the map says too little about a panel. Do not use its errors.

    >>> import numpy as np
    >>> from apertura.engine.models import dish_beam_map
    >>> from apertura.engine.reflector import Reflector, RingPanels, retrieve_surface
    >>> setup = dict(
    ...     frequency_hz=30e9,
    ...     reflector=Reflector(diameter_m=3.0, focal_length_m=1.2),
    ...     panels=RingPanels(radii_m=[0.2, 0.85, 1.5], counts=[6, 12]),
    ... )
    >>> u, v = np.meshgrid(*2 * [np.linspace(-0.025, 0.025, 21)])
    >>> values = dish_beam_map(u, v, piston_m=0.2e-3 * (np.arange(18) == 7), **setup)
    >>> found = retrieve_surface(u, v, values, remove_pointing=False, remove_focus=False, **setup).panels
    >>> print(f"{1e3 * (found.piston_m[7] - found.piston_m[8]):.2f} mm")
    0.20 mm
    """

    x_m: Real
    y_m: Real
    piston_m: Real
    tilts_m: Real
    piston_sigma_m: Real
    tilt_sigmas_m: Real
    determined: Mask


@dataclass(frozen=True, kw_only=True)
class SurfaceMap:
    """The surface error of a reflector, as `retrieve_surface` finds it. Positive is towards the focus.

    - `x_m` [x], `y_m` [y]: the rising coordinates of the maps, as seen from the front.
    - `axial_m`, `normal_m` [y, x]: the error along +z, and along the surface's normal. Both are NaN outside
      the dish, in shadows, and wherever else the beam map did not see it.
    - `amplitude` [y, x]: the aperture's illumination, with a peak of 1 and NaN in the same places.
    - `resolution_m`: the size of the smallest feature that the beam map resolves.
    - `rms_m`: the rms of `axial_m`. `noise_rms_m` is what the noise alone would give.
    - `half_path_rms_m`: the error that `ruze_efficiency` takes, weighted by the illumination and free of noise.
    - `pointing` [2]: u and v of the beam, once the feed is at the focus.
    - `feed_offset_m` [3]: x, y and z of the feed, from the focus and beyond any `refocus_m`. Zero behind a
      subreflector, where the feed is taken to be in its place.
    - `subreflector_offset_m` [3]: the same of the subreflector, or None if there is none.
    - `panels`: the `PanelErrors`, or None if no panels were given.
    - `warnings`: sentences that say why the result may be wrong. Read them before you adjust anything.
    - `point_resolution_m`, `point_sigma_m` [y, x]: from the Backus-Gilbert method, and else None. A small bump of
      volume V reads V / `point_resolution_m`^2 at its place. `point_sigma_m` is the standard deviation of `axial_m`.

    >>> import numpy as np
    >>> from apertura.engine.models import dish_beam_map
    >>> from apertura.engine.reflector import Reflector, retrieve_surface
    >>> setup = dict(frequency_hz=30e9, reflector=Reflector(diameter_m=3.0, focal_length_m=1.2))
    >>> u, v = np.meshgrid(*2 * [np.linspace(-0.02, 0.02, 17)])
    >>> surface = retrieve_surface(u, v, dish_beam_map(u, v, feed_offset_m=(0, 0, 2e-3), **setup), **setup)
    >>> print(f"{1e3 * surface.feed_offset_m[2]:.1f} mm", surface.warnings)
    2.0 mm ()
    """

    x_m: Real
    y_m: Real
    axial_m: Real
    normal_m: Real
    amplitude: Real
    resolution_m: float
    rms_m: float
    noise_rms_m: float
    half_path_rms_m: float
    pointing: Real
    feed_offset_m: Real
    panels: PanelErrors | None
    warnings: tuple[str, ...]
    subreflector_offset_m: Real | None = None
    point_resolution_m: Real | None = None
    point_sigma_m: Real | None = None


def retrieve_surface(
    u: ArrayLike,
    v: ArrayLike,
    values: ArrayLike,
    *,
    frequency_hz: float,
    reflector: Reflector,
    panels: RingPanels | PolygonPanels | None = None,
    method: Literal["svd", "fft", "backus-gilbert"] = "svd",
    range_m: float = math.inf,
    step_m: float | None = None,
    remove_pointing: bool = True,
    remove_focus: bool = True,
    resolution_m: float | None = None,
) -> SurfaceMap:
    """Return the `SurfaceMap` of a reflector from its complex beam map, with the error of each panel.

    `u`, `v` and `values` have one shape, and need not lie on a grid. u = sin(theta) cos(phi) and
    v = sin(theta) sin(phi) give the direction of the source in the frame of the `Reflector`. `values` is the
    co-polar field, at any scale and already free of drift. Samples must be at most wavelength / diameter apart.

    Time goes as exp(+jwt), as on a network analyser, so an aperture field A radiates the integral of
    A exp(+jk(ux + vy)). Conjugate values of the other convention first: in the far field nothing reveals
    them, and they give a surface that is turned by half a turn and has the wrong sign.

    - `panels`: if given, each panel's piston and tilts are fitted to the samples by least squares. This is
      better than reading them from the map, which blurs a panel's edges and so shows it too low.
    - `method`: "svd" inverts the exact kernel, one azimuthal harmonic at a time. "fft" is the paraxial
      Fourier transform, with one step of Papoulis's extrapolation. "backus-gilbert" makes each point an
      average with a known kernel, and states its resolution and noise. It takes maps up to 80 beamwidths wide.
    - `resolution_m`: for "backus-gilbert", the resolution to aim at. A coarser one gives less noise.
      The default is the finest, wavelength over the map's width.
    - `range_m`: from the pivot to the source. The default is the far field.
    - `step_m`: the step of the maps. The default is a third of the resolution.
    - `remove_pointing`, `remove_focus`: leave out of the maps and the panels the shapes that a pointing error
      and a misplaced feed make. A constant path is always left out.

    Raises ValueError, with the likely cause, if the samples cannot give a surface.

    Sources: P. Bolli, G. Mazzarella, G. Montisci and G. Serra, "An alternative solution for the reflector
    surface retrieval problem", 2008 (SVD; its sign is the opposite of ours). Y. Rahmat-Samii, Radio Science
    19, 1205-1217, 1984 (FFT). A. Papoulis, IEEE Trans. Circuits and Systems 22, 735-742, 1975.
    G. Backus and F. Gilbert, Phil. Trans. R. Soc. A 266, 123-192, 1970.

    >>> import numpy as np
    >>> from apertura.engine.models import dish_beam_map
    >>> from apertura.engine.reflector import Reflector, RingPanels, retrieve_surface
    >>> setup = dict(
    ...     frequency_hz=30e9,
    ...     reflector=Reflector(diameter_m=3.0, focal_length_m=1.2),
    ...     panels=RingPanels(radii_m=[0.2, 0.85, 1.5], counts=[6, 12]),
    ... )
    >>> u, v = np.meshgrid(*2 * [np.linspace(-0.025, 0.025, 21)])
    >>> values = dish_beam_map(u, v, piston_m=0.2e-3 * (np.arange(18) == 7), **setup)
    >>> surface = retrieve_surface(u, v, values, **setup)
    >>> surface.axial_m.shape, int(surface.panels.piston_m.argmax())
    ((47, 47), 7)
    """
    if method not in ("svd", "fft", "backus-gilbert"):
        raise ValueError(f'method is {method!r}. It must be "svd", "fft" or "backus-gilbert".')
    if resolution_m is not None and method != "backus-gilbert":
        raise ValueError('resolution_m is for the method "backus-gilbert" only.')
    dish, layout = dish_and_layout(reflector, panels)
    source = source_at(dish, frequency_hz, range_m)
    coverage, samples = _checked_samples(u, v, values)
    aim_m, resolution_m = resolution_m, source.wavelength_m / coverage.width()
    warnings = check_coverage(coverage, source.wavelength_m / reflector.diameter_m)
    if layout:
        warnings += check_resolution(layout, resolution_m)
    if method == "backus-gilbert" and (
        reason := objection(coverage, source.wavelength_m, reflector.diameter_m, aim_m, "resolution_m")
    ):
        raise ValueError(reason)
    step_m = resolution_m / 3 if step_m is None else step_m
    require_positive(step_m=step_m)
    settings = Method(method, step_m, remove_pointing, remove_focus, resolution_m=aim_m)
    try:
        with small_matrices(layout is None or len(layout) < MANY_PANELS):
            beam = SampledBeam(Kernel(dish, source), coverage, samples)
            surface = retrieve([beam], layout, settings, None, lambda: None)
    except Untrustworthy as failure:
        also = "" if dish.is_centred else " Check offset_m, and x and y of pivot_m, too."
        if failure.cause == "smaller" and dish.is_centred and not dish.blockage_radius_m:
            also = " If the middle is a hole or a shadow, give blockage_diameter_m."
        raise ValueError(_REFUSALS[failure.cause] + also) from None
    return surface_map(surface, layout, resolution_m, warnings)


def surface_map(
    surface: Surface, layout: Layout | None, resolution_m: float, warnings: list[str]
) -> SurfaceMap:
    grid, figures, dish = surface.grid, performance(surface, layout), surface.nominal.kernel.dish
    every = slice(None, None, grid.stride)

    def where_valid(image: Real) -> Real:
        return np.where(surface.valid, image, np.nan)[every, every]

    return SurfaceMap(
        x_m=grid.x_m[0, every],
        y_m=grid.y_m[every, 0],
        axial_m=where_valid(surface.axial_m),
        normal_m=where_valid(surface.axial_m * dish.normal_per_axial(np.hypot(grid.x_m, grid.y_m))),
        amplitude=where_valid(surface.amplitude),
        resolution_m=resolution_m,
        rms_m=figures.rms_m,
        noise_rms_m=figures.noise_rms_m,
        half_path_rms_m=figures.now_m,
        pointing=surface.optics[POINTING],
        feed_offset_m=np.zeros(3) if dish.subreflector else surface.optics[FEED],
        subreflector_offset_m=surface.optics[FEED] if dish.subreflector else None,
        panels=_panel_errors(surface.panels, layout) if surface.panels and layout else None,
        warnings=(*warnings, *doubts(surface, figures, layout)),
        point_resolution_m=where_valid(surface.averaging.resolution_m) if surface.averaging else None,
        point_sigma_m=where_valid(surface.averaging.sigma_m) if surface.averaging else None,
    )


def _checked_samples(u: ArrayLike, v: ArrayLike, values: ArrayLike) -> tuple[Coverage, Complex]:
    u, v, samples = np.asarray(u, float), np.asarray(v, float), np.asarray(values, complex)
    if not u.shape == v.shape == samples.shape:
        raise ValueError(
            f"u, v and values must have one shape, not {u.shape}, {v.shape} and {samples.shape}."
        )
    if not np.isfinite([u, v, samples]).all():
        raise ValueError("u, v and values must be finite. Leave out the samples that are missing.")
    if (np.hypot(u, v) > math.sin(WIDEST_RAD)).any():
        raise ValueError(
            f"The map reaches more than {math.degrees(WIDEST_RAD):.0f} degrees from the axis. "
            "Check that u and v are direction cosines, or crop it."
        )
    if not samples.imag.any():
        raise ValueError("values has no phase. A surface needs complex values.")
    return Coverage(u.ravel(), v.ravel()), samples.ravel()


def check_coverage(coverage: Coverage, beamwidth: float) -> list[str]:
    """Refuse a map that cannot show the dish, or return warnings. `beamwidth` is wavelength / diameter."""
    if coverage.depth(np.zeros(()), np.zeros(())) < 0:
        raise ValueError("The map does not enclose the source, at u = v = 0.")
    if coverage.spacing > NYQUIST * beamwidth:
        raise ValueError(
            f"The samples are {coverage.spacing:.3g} apart, which is more than wavelength / diameter, "
            f"{beamwidth:.3g}. {_SCALE} Leave out any stray samples far from the rest."
        )
    if coverage.width() < (NARROWEST_BEAMS - 1e-6) * beamwidth:
        raise ValueError(f"The map is less than {NARROWEST_BEAMS} beamwidths across. {_SCALE}")
    widest = max(1.6 * coverage.spacing, NYQUIST * beamwidth)
    gaps = "of the map lies in gaps wider than wavelength / diameter."
    if (holes := coverage.share_coarser_than(widest)) > HOLES_REFUSED:
        raise ValueError(f"{holes:.0%} {gaps} Measure what is missing, or leave out stray samples.")
    if (holes := coverage.share_coarser_than(widest, margin=0.1 * coverage.width())) > HOLES_WARNING:
        return [f"{holes:.0%} {gaps} The surface map gets streaks."]
    return []


def check_resolution(layout: Layout, resolution_m: float) -> list[str]:
    panel_m = float(np.median(layout.shorter_sides_m()))
    sizes = f"The map resolves {resolution_m:.3g} m, and a typical panel is {panel_m:.3g} m."
    if resolution_m > panel_m:
        raise ValueError(f"{sizes} Measure a wider map, or leave out the panels.")
    if resolution_m > BARELY_RESOLVED * panel_m:
        return [f"{sizes} Tilts are barely seen, and the standard deviations may be too small."]
    return []


def _panel_errors(fit: Panels, layout: Layout) -> PanelErrors:
    x_m, y_m = layout.centres()
    return PanelErrors(
        x_m=x_m,
        y_m=y_m,
        piston_m=fit.planes[:, 0],
        tilts_m=fit.planes[:, 1:],
        piston_sigma_m=fit.sigmas[:, 0],
        tilt_sigmas_m=fit.sigmas[:, 1:],
        determined=fit.determined,
    )
