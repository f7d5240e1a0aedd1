"""The surface from maps with no phase, and what its result says about the fit."""

import math
from itertools import count

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import ARCSEC_RAD
from apertura.campaigns._kinds.reflector.analyses.surface import findings
from apertura.campaigns._kinds.reflector.analyses.surface.stored import Figures, FittedMap, SurfaceSummary
from apertura.campaigns._kinds.reflector.checks import panel_warnings, rim_warning
from apertura.campaigns._kinds.reflector.map_names import map_name
from apertura.campaigns._kinds.reflector.prepare import ReflectorData
from apertura.campaigns._kinds.reflector.prepare.levels import for_the_fit
from apertura.engine._threads import small_matrices
from apertura.engine.reflector._doubts import Doubts
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._level_retrieval import STEPS, LevelRetrieval, retrieve_from_levels
from apertura.engine.reflector._level_trust import NOTABLE_MISFIT, NOTABLE_STRETCH, show_two_beams
from apertura.engine.reflector._nominal import FEED, Nominal
from apertura.engine.reflector._performance import Performance
from apertura.engine.reflector._retrieval import MANY_PANELS, Method

_FAR_FOCUS_WAVELENGTHS = 1.5
_DEEPEST_TAPER_DB = 30


def retrieved(data: ReflectorData, layout: Layout | None, progress: Progress) -> LevelRetrieval:
    keys, maps, done = data.manifest.analysis.surface, for_the_fit(data.manifest, data.maps), count()
    assert keys and data.step_m and data.level

    def step() -> None:
        progress("Surface", next(done), STEPS + 1)

    ideal, order = Nominal(data.kernel, feed=data.feed), keys.zernike_order
    removed = Method("svd", data.step_m, "pointing" in keys.remove, "focus" in keys.remove).removed()
    step()
    with small_matrices(layout is None or len(layout) < MANY_PANELS):
        found = retrieve_from_levels(ideal, maps, data.level, layout, order, data.step_m, removed, step)
    for index, fit in enumerate(found.fits):
        if fit.has_failed:
            raise InputError(
                f"No surface was found that explains {map_name(data.manifest, index)}: the best of "
                f"{found.search.starts} starts accounts for {max(fit.explained, 0):.0%} of it. "
                f"{_stretch(found) or f'Check {_suspects(data)}.'}"
            )
    if not show_two_beams(found.fits):
        raise InputError(
            "Fewer than two of the maps show a beam above their noise. Check the source and the receiver, "
            "or measure for longer."
        )
    return found


def summary(found: LevelRetrieval, data: ReflectorData, figures: Figures) -> SurfaceSummary:
    """`figures` are those that every surface has."""
    keys, search = data.manifest.analysis.surface, found.search
    assert keys
    misfit, order = max(fit.misfit for fit in found.fits), keys.zernike_order
    figures = figures | {
        "snr_db": _snr_db(found.surface.sigmas[0], data),
        "resolution_m": found.resolution_m,
        "misfit_over_noise": misfit,
        "starts": search.starts,
        "starts_that_agree": search.agreeing,
    }
    method = f"Out-of-focus holography to Zernike order {order}" if order else "Misell's method"
    removed = " and ".join(dict.fromkeys(keys.remove)) or "nothing"
    unknown = findings.caveats(bool(data.feed), data.kernel.dish, False)
    return {
        "method": "out-of-focus" if order else "misell",
        "reference": False,
        "figures": figures,
        "notes": [
            f"Positive is towards the focus. {method}; {removed} removed.",
            f"The fit leaves {misfit:.2g} times the noise; {search.agreeing} of {search.starts} starts led to it. "
            "Plus in dish.refocus_mm is away from the dish. The other sign gives the twin, with a like fit.",
        ],
        "instructions": findings.instructions(found.surface, figures),
        "caveats": _caveats(data) + unknown,
        "maps": _fitted_maps(found, data),
    }


def arrays(found: LevelRetrieval, data: ReflectorData) -> dict[str, Array]:
    columns = {
        "map": [np.full(m.values.size, index) for index, m in enumerate(data.maps)],
        "u": [m.coverage.u for m in data.maps],
        "v": [m.coverage.v for m in data.maps],
        "measured": [m.values.real for m in data.maps],
        "modelled": [fit.modelled for fit in found.fits],
    }
    return {f"fit_{name}": Array(np.concatenate(parts), ("sample",), "1") for name, parts in columns.items()}


def _fitted_maps(found: LevelRetrieval, data: ReflectorData) -> list[FittedMap]:
    assert data.level
    rows = zip(data.manifest.dish.focus_positions_mm, data.maps, found.fits, found.pointing, strict=True)
    return [
        {
            "level": data.level,
            "refocus_mm": shift,
            "step_deg": math.degrees(beam_map.coverage.spacing),
            "snr_db": _snr_db(fit.noise, data),
            "misfit": fit.misfit,
            "pointing_arcsec": (pointing / ARCSEC_RAD).tolist(),
        }
        for shift, beam_map, fit, pointing in rows
    ]


def _snr_db(noise: float, data: ReflectorData) -> float:
    return -(10 if data.level == "power" else 20) * math.log10(noise)


def _caveats(data: ReflectorData) -> list[str]:
    said = [
        f"dish.refocus_mm must be positive for a {data.kernel.dish.moving_part} moved away from the dish. The other "
        "sign may fit just as well, and gives the twin: this surface turned by half a turn, with its sign reversed."
    ]
    if (keys := data.manifest.analysis.surface) and keys.zernike_order:
        said.append(
            "The polynomials show the large-scale shape only. The rms and sigma leave out all that is finer."
        )
    return said


def warnings(
    found: LevelRetrieval, data: ReflectorData, merit: Performance, layout: Layout | None
) -> list[str]:
    said, search, kernel = findings.sag_warnings(found.surface, merit), found.search, data.kernel
    if search.rival_rad:
        apart_mm = 1e3 * search.rival_rad / (2 * kernel.source.k)
        said.append(
            f"The data cannot decide: another start fits as well, with a surface that differs by {apart_mm:.2g} mm "
            "rms. Do not adjust the dish from this result. Measure with more signal, or at another focus position."
        )
    if not found.converged and found.surface.panels is None:
        said.append(
            "The fit did not settle. Lower analysis.surface.zernike_order, or measure with more signal."
        )
    said += _misfit_warnings(found, data)
    for index, (fit, beam_map) in enumerate(zip(found.fits, data.maps, strict=True)):
        if fit.spike is not None and fit.misfit <= NOTABLE_MISFIT:
            said.append(
                f"A few samples of {map_name(data.manifest, index)} lie far off the fit, most of all sample "
                f"{beam_map.numbers[fit.spike]:,}, and were given little weight. Look there for a spike or a dropout."
            )
    focus_m = found.surface.optics[FEED][2]
    if abs(focus_m) > _FAR_FOCUS_WAVELENGTHS * kernel.source.wavelength_m:
        said.append(
            f"The {kernel.dish.moving_part} seems {focus_m * 1e3:+.1f} mm beyond its stated positions. If it is not, "
            "the surface may be the twin: check the signs and the order of dish.refocus_mm, and source.range_m."
        )
    if (taper_db := -20 * math.log10(merit.edge_taper)) >= _DEEPEST_TAPER_DB:
        said.append(rim_warning(taper_db))
    if layout:
        said += panel_warnings(found.surface, Doubts(found.surface, merit, layout), merit, layout)
    return said


def _misfit_warnings(found: LevelRetrieval, data: ReflectorData) -> list[str]:
    keys, worst = data.manifest.analysis.surface, int(np.argmax([fit.misfit for fit in found.fits]))
    if (misfit := found.fits[worst].misfit) <= NOTABLE_MISFIT:
        return []
    finer = (
        "The surface may be finer than these polynomials: see whether the next zernike_order changes it."
        if keys and keys.zernike_order
        else "Panels may be bent or half a wavelength out, or their rings or dish.first_panel_deg wrong."
    )
    causes = (
        _stretch(found)
        or f"{finer} The sky or the gain may have varied. Else check the struts, {_suspects(data)}."
    )
    return [
        f"The fit misses {map_name(data.manifest, worst)} by {misfit:.1f} times its noise, so the surface may be "
        f"false. Sigma was widened {found.widened:.1f} times, perhaps too little. {causes}"
    ]


def _suspects(data: ReflectorData) -> str:
    """Return what to check when no surface fits the maps."""
    keys = "the signs and the order of dish.refocus_mm, dish.diameter_m"
    if data.manifest.source_files:
        return f"{keys}, source.frequency_ghz and the columns' units"
    return f"{keys} and source.frequency_ghz"


def _stretch(found: LevelRetrieval) -> str | None:
    if found.stretch is None or abs(found.stretch) < NOTABLE_STRETCH:
        return None
    return (
        f"The maps fit far better with focus positions {1 + found.stretch:.2f} times as far apart as stated. Check "
        "dish.refocus_mm and its sign, dish.focal_length_m and dish.subreflector."
    )
