"""The surface result: maps, panels, moves and figures, from the engine's retrieval."""

import math
from functools import partial
from itertools import count

import numpy as np

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import POOL, parallel_map
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.result import Array
from apertura.campaigns._kinds.reflector.analyses.surface import findings, from_levels, resolution
from apertura.campaigns._kinds.reflector.analyses.surface.moves import panel_results
from apertura.campaigns._kinds.reflector.analyses.surface.stored import Figures, SurfaceSummary, WorkList
from apertura.campaigns._kinds.reflector.checks import refusal, surface_warnings
from apertura.campaigns._kinds.reflector.manifest.dish import Screws
from apertura.campaigns._kinds.reflector.manifest.geometry import layout_of
from apertura.campaigns._kinds.reflector.prepare import ReflectorData
from apertura.engine._threads import small_matrices
from apertura.engine.reflector._beam import SampledBeam
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import weighted_fit
from apertura.engine.reflector._performance import Performance, aperture_gain, performance
from apertura.engine.reflector._retrieval import MANY_PANELS, STEPS, Method, Surface, retrieve
from apertura.engine.reflector._ruze import ruze_efficiency
from apertura.engine.reflector._svd import KNEE
from apertura.engine.reflector._trust import Untrustworthy
from apertura.engine.reflector._zernike import zernike_basis, zernike_orders

_ZERNIKE_ORDER = 6


def compute_surface(data: ReflectorData, progress: Progress) -> Computed[SurfaceSummary]:
    """One task, so local workers would gain nothing. It is sent out only to a cluster."""
    task = _surface_from_levels if data.level else _surface
    if (pool := POOL.get()) and not pool.is_local:
        return next(parallel_map([partial(task, data, quiet)], 1, "Surface", progress))
    return task(data, progress)


def _surface(data: ReflectorData, progress: Progress) -> Computed[SurfaceSummary]:
    layout = layout_of(data.manifest.dish)
    with small_matrices(layout is None or len(layout) < MANY_PANELS):
        return _surface_from_phase(data, layout, progress)


def _surface_from_phase(
    data: ReflectorData, layout: Layout | None, progress: Progress
) -> Computed[SurfaceSummary]:
    manifest, kernel, maps, feed, step_m = data.manifest, data.kernel, data.maps, data.feed, data.step_m
    keys, done = manifest.analysis.surface, count()
    assert keys and step_m

    def step() -> None:
        progress("Surface", next(done), STEPS + 1)

    method = Method(
        keys.method,
        step_m,
        remove_pointing="pointing" in keys.remove,
        remove_focus="focus" in keys.remove,
        noisy_share=keys.noisy_harmonic_percent and keys.noisy_harmonic_percent / 100,
        papoulis_iterations=keys.papoulis_iterations,
        resolution_m=keys.resolution_m,
    )
    step()
    snr_db = manifest.source.snr_db
    try:
        beams = [
            SampledBeam(kernel, beam_map.coverage, beam_map.values, beam_map.track, feed) for beam_map in maps
        ]
        step()
        surface = retrieve(beams, layout, method, None if snr_db is None else 10 ** (snr_db / 20), step)
    except Untrustworthy as failure:
        raise InputError(refusal(failure, kernel.dish, manifest)) from None

    merit, of_panels, worklist = _adjustment(surface, layout, manifest.dish.screws)
    arrays = _maps(surface) | _zernike(surface) | _efficiency(merit, kernel) | _singular_values(surface)
    figures = _figures(surface, merit, beams[0].resolution_m, step_m, snr_db)
    figures |= findings.fault_figures(surface, merit, maps[0]) | resolution.figures(surface)
    arrays |= resolution.arrays(surface)
    against = "the reference map" if len(maps) == 2 else "the nominal dish"
    removed = " and ".join(dict.fromkeys(keys.remove)) or "nothing"
    notes = [
        f"Positive is towards the focus. {keys.method_name} method, against {against}; {removed} removed."
    ]
    summary: SurfaceSummary = {
        "method": keys.method,
        "reference": len(maps) == 2,
        "figures": figures,
        "notes": notes + findings.corrections(surface, maps),
        "instructions": findings.instructions(surface, figures),
        "caveats": findings.caveats(bool(feed), kernel.dish, len(maps) == 2),
    }
    if worklist:
        summary["worklist"] = worklist
        summary["instructions"] += findings.lone_panel_notes(surface, worklist["panels"])
        arrays |= of_panels
    warnings = findings.sag_warnings(surface, merit) + surface_warnings(
        surface, merit, layout, manifest, maps
    )
    return Computed(arrays, summary, warnings)


def _surface_from_levels(data: ReflectorData, progress: Progress) -> Computed[SurfaceSummary]:
    layout, dish = layout_of(data.manifest.dish), data.manifest.dish
    assert data.step_m
    found = from_levels.retrieved(data, layout, progress)
    surface = found.surface
    merit, of_panels, worklist = _adjustment(surface, layout, dish.screws)
    arrays = _maps(surface) | _zernike(surface) | _efficiency(merit, data.kernel)
    figures = _figures(surface, merit, data.facts["width_resolution_m"], data.step_m, None)
    summary = from_levels.summary(found, data, figures | findings.fault_figures(surface, merit, data.maps[0]))
    if worklist:
        summary["worklist"] = worklist
        arrays |= of_panels
    warnings = from_levels.warnings(found, data, merit, layout)
    return Computed(arrays | from_levels.arrays(found, data), summary, warnings)


def _adjustment(
    surface: Surface, layout: Layout | None, screws: Screws
) -> tuple[Performance, dict[str, Array], WorkList | None]:
    """The figures before and after the work list is done, the panels' arrays, and that list."""
    if not layout:
        return performance(surface, None), {}, None
    arrays, worklist, listed = panel_results(surface, layout, screws)
    return performance(surface, layout, listed), arrays, worklist


def _maps(surface: Surface) -> dict[str, Array]:
    grid, dish = surface.grid, surface.nominal.kernel.dish
    asked, on_map = np.s_[:: grid.stride, :: grid.stride], ("y", "x")
    normal = surface.axial_m * dish.normal_per_axial(np.hypot(grid.x_m, grid.y_m))
    return {
        "x": Array(grid.x_m[asked][0], ("x",), "m"),
        "y": Array(grid.y_m[asked][:, 0], ("y",), "m"),
        "axial": Array(surface.axial_m[asked], on_map, "m"),
        "normal": Array(normal[asked], on_map, "m"),
        "amplitude": Array(np.where(grid.inside, surface.amplitude, np.nan)[asked], on_map, "1"),
        "valid": Array(surface.valid[asked], on_map, "1"),
    }


def _zernike(surface: Surface) -> dict[str, Array]:
    orders, valid = zernike_orders(_ZERNIKE_ORDER), surface.valid
    dish = surface.nominal.kernel.dish
    basis = zernike_basis(orders, *dish.on_disc(surface.grid.x_m[valid], surface.grid.y_m[valid]))
    return {
        "zernike_orders": Array(np.array(orders), ("term", "n_m"), "1"),
        "zernike": Array(weighted_fit(basis, surface.axial_m[valid], np.ones(len(basis))), ("term",), "m"),
    }


def _efficiency(merit: Performance, kernel: Kernel) -> dict[str, Array]:
    """From half the measured frequency to a little past the one at which the gain peaks."""
    measured = kernel.source.frequency_hz
    errors = [error for error in (merit.now_m, merit.adjusted_m) if error is not None]
    best = measured * kernel.source.wavelength_m / (4 * math.pi * max(merit.now_m, 1e-12))
    frequency = np.linspace(measured / 2, float(np.clip(1.5 * best, 2 * measured, 10 * measured)), 101)
    ruze = np.array([ruze_efficiency(error, frequency) for error in errors])
    gain = aperture_gain(kernel.dish.radius_m, merit.aperture_efficiency * ruze, frequency)
    return {
        "frequency": Array(frequency, ("frequency",), "Hz"),
        "ruze_efficiency": Array(ruze, ("state", "frequency"), "1"),
        "gain": Array(gain, ("state", "frequency"), "1"),
    }


def _singular_values(surface: Surface) -> dict[str, Array]:
    if surface.operator is None:
        return {}
    harmonics = surface.operator.harmonics
    values = np.full((len(harmonics), harmonics[0].singular_values.size), np.nan)
    for row, harmonic in zip(values, harmonics, strict=True):
        row[: harmonic.singular_values.size] = harmonic.singular_values / harmonics[0].singular_values[0]
    uses = np.bincount(np.abs(surface.orders), minlength=len(harmonics))
    return {
        "singular_values": Array(values, ("harmonic", "rank"), "1"),
        "singular_values_kept": Array(np.array([h.kept for h in harmonics]), ("harmonic",), "1"),
        "harmonic_uses": Array(uses, ("harmonic",), "1"),
    }


def _figures(
    surface: Surface, merit: Performance, width_resolution_m: float, step_m: float, snr_db: float | None
) -> Figures:
    kernel, operator, fit = surface.nominal.kernel, surface.operator, surface.panels
    hertz = np.array(kernel.source.frequency_hz)
    kept = sum(operator.harmonics[abs(order)].kept for order in surface.orders) if operator else None

    def performance_figures(state: str, error_m: float | None) -> Figures:
        keys = f"half_path_rms_{state}mm", f"ruze_efficiency_{state}percent", f"gain_{state}dbi"
        if error_m is None:
            return dict.fromkeys(keys)
        ruze = ruze_efficiency(error_m, hertz)
        gain = aperture_gain(kernel.dish.radius_m, merit.aperture_efficiency * ruze, hertz)
        gain_dbi = 10 * math.log10(max(float(gain), 1e-30))
        return dict(zip(keys, (error_m * 1e3, float(100 * ruze), gain_dbi), strict=True))

    sigmas = fit.sigmas[fit.determined, 0] if fit else np.zeros(0)
    return {
        "rms_mm": merit.rms_m * 1e3,
        "weighted_rms_mm": merit.weighted_rms_m * 1e3,
        "noise_rms_mm": merit.noise_rms_m * 1e3,
        **performance_figures("", merit.now_m),
        **performance_figures("adjusted_", merit.adjusted_m),
        "edge_taper_db": -20 * math.log10(merit.edge_taper),
        "aperture_efficiency_percent": 100 * merit.aperture_efficiency,
        **findings.offset_figures(surface, merit),
        "snr_db": -20 * math.log10(surface.sigmas[0]) if snr_db is None else snr_db,
        "resolution_m": math.sqrt(kernel.dish.area_m2 / kept) if kept else width_resolution_m,
        "width_resolution_m": width_resolution_m,
        "step_m": step_m,
        "harmonics": surface.orders.size if operator else None,
        "singular_values": kept,
        "singular_value_cut": KNEE if operator else None,
        "noisy_harmonic_percent": surface.noisy_share * 100 if operator and surface.noisy_share else None,
        "panel_sigma_mm": float(np.median(sigmas)) * 1e3 if sigmas.size else None,
        "undetermined_panels": int((~fit.determined).sum()) if fit else None,
    }
