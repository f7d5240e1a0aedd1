"""Conditioning of maps with no phase, and the refusal of those that cannot give a surface."""

import math
from dataclasses import replace

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.samples import Level, Samples, Scan
from apertura.campaigns._kinds.reflector.focus_series import beam_scans
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import SurfaceKeys
from apertura.campaigns._kinds.reflector.map_names import map_name
from apertura.campaigns._kinds.reflector.prepare.beam_map import (
    BeamMap,
    check_resolves,
    condition,
    if_no_signal,
)
from apertura.engine.reflector import _level_trust
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._levels import LevelMap
from apertura.engine.reflector._nominal import Nominal

NEEDS_A_MODEL = (
    "Maps with no phase need a model of the surface. Set analysis.surface.zernike_order, such as 5, for its "
    "large-scale shape; or list the dish's panels, to find each of them."
)
_STRONG_RETURN = 0.2  # of the map's peak
_FAINT_SKY = 0.1  # of a return


def level_in(manifest: ReflectorManifest, samples: Samples) -> Level | None:
    """Return the sort of level of a focus series, or None for one complex map. Refuses whatever is neither."""
    scans, positions = beam_scans(samples), manifest.dish.focus_positions_mm
    levels = {scan.level for scan in samples.scans.values()}
    if len(levels) > 1:
        sorts = ", ".join(scan.level or "amplitude and phase" for scan in samples.scans.values())
        raise InputError(f"The maps of [import] hold {sorts}. Give them all the same columns.")
    level = levels.pop()
    if level is None and len(scans) > 1:
        raise InputError(
            f"import.beam lists {len(scans)} maps with phase, and one is all that a surface needs. Name one, with its "
            'own dish.refocus_mm. To use the levels of them all, skip the phase with "" in import.header.',
            key="import.beam",
        )
    if level and len(scans) == 1:
        raise InputError(
            "import.beam has no phase, and one map of levels cannot tell a surface from its twin, which is turned by "
            "half a turn and has the other sign. Export the phase too; or measure at a second focus position, and "
            "list the maps in import.beam and their positions in dish.refocus_mm.",
            key="import.beam",
        )
    if len(scans) != len(positions):
        raise InputError(
            f"dish.refocus_mm has {counted(len(positions), 'position')}, and the samples hold "
            f"{counted(len(scans), 'map')}. Give one position for each map.",
            key="dish.refocus_mm",
        )
    keys = manifest.analysis.surface
    if level is None and keys and keys.zernike_order:
        raise InputError(
            "analysis.surface.zernike_order is for maps with no phase. Remove it: the result zernike has this "
            "map's polynomials.",
            key="analysis.surface.zernike_order",
        )
    return level


def level_maps(manifest: ReflectorManifest, samples: Samples, kernel: Kernel) -> list[BeamMap]:
    check_positions(manifest.dish.focus_positions_mm, kernel)
    check_keys(manifest)
    maps = [_conditioned(index, scan, manifest, kernel) for index, scan in enumerate(beam_scans(samples))]
    for index, (each, shift_mm) in enumerate(zip(maps, manifest.dish.focus_positions_mm, strict=True)):
        check_seen(map_name(manifest, index), each.coverage, shift_mm, kernel)
    return maps


def check_seen(key: str, coverage: Coverage, shift_mm: float, kernel: Kernel) -> None:
    """Refuse a map that is too narrow for its beam, which spreads out of focus."""
    extent = LevelMap(coverage, np.zeros(coverage.u.size), shift_mm / 1e3)
    if (share := _level_trust.share_seen(Nominal(kernel), extent)) < _level_trust.LEAST_SEEN:
        raise InputError(
            f"{key} sees only {share:.0%} of the dish: {shift_mm:+g} mm out of focus, the rest radiates past the "
            "map's edge. Check dish.refocus_mm and source.range_m, or measure a wider map.",
            key="dish.refocus_mm",
        )


def for_the_fit(manifest: ReflectorManifest, maps: list[BeamMap]) -> list[LevelMap]:
    shifts = manifest.dish.focus_positions_mm
    return [LevelMap(m.coverage, m.values.real, mm / 1e3) for m, mm in zip(maps, shifts, strict=True)]


def good_shift_mm(kernel: Kernel) -> float:
    """Return the shift between two maps that makes the surface plain to see."""
    trial_m = kernel.source.wavelength_m
    return (
        1e3
        * trial_m
        * _level_trust.GOOD_DEFOCUS
        / _level_trust.defocus_wavelengths(Nominal(kernel), [0, trial_m])
    )


def check_positions(positions_mm: tuple[float, ...], kernel: Kernel) -> None:
    remedy = f"Move the {kernel.dish.moving_part} by about {good_shift_mm(kernel):.2g} mm between two maps"
    if len(set(positions_mm)) == 1:
        raise InputError(
            "dish.refocus_mm has equal focus positions, and maps at one position cannot tell a surface from its "
            f"twin. {remedy}, and list the positions.",
            key="dish.refocus_mm",
        )
    waves = _level_trust.defocus_wavelengths(Nominal(kernel), [mm / 1e3 for mm in positions_mm])
    if waves < _level_trust.LEAST_DEFOCUS:
        raise InputError(
            f"dish.refocus_mm has shifts that are too small: {np.ptp(positions_mm):g} mm bends the path by "
            f"{waves:.2g} wavelengths, and {_level_trust.LEAST_DEFOCUS} is the least that tells a surface from its "
            f"twin. Check that they are in mm. {remedy}.",
            key="dish.refocus_mm",
        )


def check_keys(manifest: ReflectorManifest) -> None:
    if manifest.analysis.comparison:
        raise InputError(
            "[analysis.comparison] needs one map with phase. Remove that table.", key="analysis.comparison"
        )
    if manifest.source_files and manifest.source_files.conjugate:
        raise InputError(
            "import.conjugate turns a phase round, and these maps have none. Remove it.",
            key="import.conjugate",
        )
    if manifest.source.reference_antenna_m:
        raise InputError(
            "source.reference_antenna_m is for a map with phase, and these have none. Remove it.",
            key="source.reference_antenna_m",
        )


def check_size(keys: SurfaceKeys, layout: Layout | None, samples: int) -> None:
    """Refuse a fit that would take too much memory or time. `samples` are those of all the maps together."""
    held = f"the maps at the positions of dish.refocus_mm have {samples:,} samples in all"
    if samples > limits.LEVEL_SAMPLES:
        raise InputError(
            f"{held}, and with no phase the limit is {limits.LEVEL_SAMPLES:,}. Use smaller maps, or fewer."
        )
    if (
        keys.zernike_order is None
        and layout
        and samples > (most := limits.LEVEL_PANEL_WORK // len(layout) ** 2)
    ):
        raise InputError(
            f"{held}, and for {len(layout):,} panels with no phase the limit is {most:,}. Use smaller maps or merge "
            "panels; or set analysis.surface.zernike_order, for the large-scale shape alone.",
            key="analysis.surface.zernike_order",
        )


def check_method(keys: SurfaceKeys, layout: Layout | None, coverage: Coverage, kernel: Kernel) -> list[str]:
    """Refuse a surface that the narrowest map cannot give, or return warnings."""
    wavelength_m, warnings = kernel.source.wavelength_m, list[str]()
    beams = coverage.width() * 2 * kernel.dish.radius_m / wavelength_m
    if keys.zernike_order is None and layout is None:
        raise InputError(NEEDS_A_MODEL, key="analysis.surface.zernike_order")
    if keys.zernike_order is None and layout:
        check_resolves(layout, coverage, wavelength_m, warnings)
    elif keys.zernike_order and keys.zernike_order > beams:
        raise InputError(
            f"analysis.surface.zernike_order is {keys.zernike_order}, and a map {beams:.1f} beamwidths across shows "
            f"no order above {math.floor(beams)}. Lower it, or measure wider maps.",
            key="analysis.surface.zernike_order",
        )
    if unused := keys.model_fields_set - {"step_m", "remove", "zernike_order"}:
        warnings.append(f"analysis.surface.{min(unused)} is for a map with phase, and is not used.")
    return warnings


def _conditioned(index: int, scan: Scan, manifest: ReflectorManifest, kernel: Kernel) -> BeamMap:
    levels, returns, warnings = scan.values[0].real, scan.calibration, []
    name, rows = map_name(manifest, index), np.arange(levels.size)
    if not np.ptp(levels):
        raise InputError(f"{name} has no signal: all of its levels are equal. {if_no_signal(manifest)}")
    if returns is not None and returns.any() and not _follow_the_gain(scan):
        rows = np.flatnonzero(~returns)
        positions = {axis: values[rows] for axis, values in scan.positions.items()}
        times = None if scan.time_s is None else scan.time_s[rows]
        scan = replace(scan, positions=positions, values=scan.values[:, rows], time_s=times, calibration=None)
        warnings.append(
            f"The returns of {name} are weak against its peak or the sky, so drift was not removed."
        )
    found = condition(index, scan, manifest, kernel)
    return replace(found, numbers=rows[found.numbers - 1] + 1, warnings=warnings + found.warnings)


def _follow_the_gain(scan: Scan) -> bool:
    """Whether the returns can. Out of focus the middle of the beam may be dark."""
    levels = scan.values[0].real
    reading, sky = np.median(levels[scan.calibration]), abs(np.percentile(levels, 25))
    return bool(
        reading > _STRONG_RETURN * levels.max() and (scan.level != "power" or sky < _FAINT_SKY * reading)
    )


def in_words(manifest: ReflectorManifest, level: Level, kernel: Kernel) -> str:
    shifts = manifest.dish.focus_positions_mm
    waves = _level_trust.defocus_wavelengths(Nominal(kernel), [mm / 1e3 for mm in shifts])
    return (
        f"No phase: {len(shifts)} maps of {level}, with the {kernel.dish.moving_part} at "
        f"{', '.join(f'{mm:+g}' for mm in shifts)} mm, which bends the path by {waves:.2g} wavelengths."
    )
