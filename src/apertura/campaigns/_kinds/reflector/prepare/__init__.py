"""From raw samples to beam maps that are fit for retrieval."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Level, Samples
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.reflector.load.feed import feed_phase
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.corners import bare_warnings
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.campaigns._kinds.reflector.prepare import levels
from apertura.campaigns._kinds.reflector.prepare.beam_map import (
    BeamMap,
    check_resolves,
    check_same_extent,
    condition,
)
from apertura.campaigns._kinds.reflector.prepare.source_path import elevation_in_words
from apertura.engine.reflector._backus_gilbert import objection
from apertura.engine.reflector._feed_phase import FeedPhase
from apertura.engine.reflector._kernel import Kernel


@dataclass(frozen=True)
class ReflectorData:
    """`maps` are the beam map, then any reference. `step_m` is that of the surface map, if one is asked for.

    With a `level`, the maps have no phase, and there is one for each focus position.
    """

    manifest: ReflectorManifest
    kernel: Kernel
    maps: list[BeamMap]
    feed: FeedPhase | None
    step_m: float | None
    facts: dict[str, Any]
    warnings: list[str]
    doubts: list[str] = field(default_factory=list)
    level: Level | None = None


def prepare(manifest: ReflectorManifest, samples: Samples, context: Context) -> ReflectorData:
    kernel, layout = kernel_of(manifest), layout_of(manifest.dish)
    if level := levels.level_in(manifest, samples):
        return _prepare_levels(manifest, samples, level)
    names = [name for name in ("beam", "reference") if name in samples.scans]
    maps = [condition(index, samples.scans[name], manifest, kernel) for index, name in enumerate(names)]
    coverage, wavelength_m, step_m = maps[0].coverage, kernel.source.wavelength_m, None
    if len(maps) == 2:
        check_same_extent(coverage, maps[1].coverage)
    if keys := manifest.analysis.surface:
        if layout:
            check_resolves(layout, coverage, wavelength_m, maps[0].warnings)
        step_m = _map_step(keys.step_m, wavelength_m / coverage.width(), manifest.dish.diameter_m)
        for beam_map in maps if keys.method == "backus-gilbert" else []:
            sizes_m = wavelength_m, manifest.dish.diameter_m, keys.resolution_m
            if reason := objection(beam_map.coverage, *sizes_m, "analysis.surface.resolution_m"):
                raise InputError(reason, key="analysis.surface.method")
    feed, of_feed = feed_phase(manifest)
    warnings = (
        samples.warnings
        + of_feed
        + bare_warnings(layout, kernel.dish)
        + [text for beam_map in maps for text in beam_map.warnings]
    )
    return ReflectorData(manifest, kernel, maps, feed, step_m, _facts(manifest, maps, wavelength_m), warnings)


def _prepare_levels(manifest: ReflectorManifest, samples: Samples, level: Level) -> ReflectorData:
    kernel, layout = kernel_of(manifest), layout_of(manifest.dish)
    maps, wavelength_m, step_m = (
        levels.level_maps(manifest, samples, kernel),
        kernel.source.wavelength_m,
        None,
    )
    feed, warnings = feed_phase(manifest)
    if keys := manifest.analysis.surface:
        coverage = min((each.coverage for each in maps), key=lambda each: each.width())
        levels.check_size(keys, layout, sum(each.values.size for each in maps))
        warnings += levels.check_method(keys, layout, coverage, kernel)
        step_m = _map_step(keys.step_m, wavelength_m / coverage.width(), manifest.dish.diameter_m)
    facts = _facts(manifest, maps[:1], wavelength_m)
    facts["notes"].insert(0, levels.in_words(manifest, level, kernel))
    facts |= {"level": level, "steps_deg": [math.degrees(each.coverage.spacing) for each in maps]}
    warnings = samples.warnings + warnings + [text for each in maps for text in each.warnings]
    return ReflectorData(manifest, kernel, maps, feed, step_m, facts, warnings, level=level)


def _facts(manifest: ReflectorManifest, maps: list[BeamMap], wavelength_m: float) -> dict[str, Any]:
    beam, source = maps[0], manifest.source
    coverage, drift = beam.coverage, beam.drift
    resolution_m = wavelength_m / coverage.width()
    size_deg = [math.degrees(np.ptp(cosine)) for cosine in (coverage.u, coverage.v)]
    step_beams = coverage.spacing * manifest.dish.diameter_m / wavelength_m
    place = f"at {source.range_m:g} m" if source.range_m else "in the far field"
    notes = [
        f"Map: {beam.values.size:,} samples over {size_deg[0]:.3g} x {size_deg[1]:.3g} deg, "
        f"every {step_beams:.2f} wavelength / diameter.",
        f"Source: {ghz(source.frequency_ghz * 1e9)}, {place}. The map's width resolves {resolution_m:.3g} m.",
        f"Drift removed with {drift.returns} returns: {drift.amplitude_db:.2f} dB and {drift.phase_deg:.0f} deg."
        if drift
        else "No drift was removed, for want of returns to the source.",
    ]
    if beam.elevation_range_deg:
        notes.append(elevation_in_words(*beam.elevation_range_deg))
        if source.reference_antenna_m:
            notes.append("The reference antenna's fringe was removed before the drift.")
    return {
        "elevation_range_deg": list(beam.elevation_range_deg) if beam.elevation_range_deg else None,
        "samples": beam.values.size,
        "size_deg": size_deg,
        "step_deg": math.degrees(coverage.spacing),
        "width_resolution_m": resolution_m,
        "panels": len(layout_of(manifest.dish) or ()),
        "reference": len(maps) == 2,
        "drift": asdict(drift) if drift else None,
        "notes": notes,
    }


def _map_step(stated_m: float | None, resolution_m: float, diameter_m: float) -> float:
    """By default a round number, at three or more points to a resolution cell."""
    if stated_m is None:
        decade = 10.0 ** math.floor(math.log10(resolution_m / 3))
        return max(
            step for step in (decade, 2 * decade, 2.5 * decade, 5 * decade) if step <= resolution_m / 2.999
        )
    if not 8 <= diameter_m / stated_m <= _limits.MAP_POINTS - 1:
        raise InputError(
            f"analysis.surface.step_m gives {diameter_m / stated_m:,.1f} points across the dish, and the limits are 8 "
            f"and {_limits.MAP_POINTS - 1:,}. A step of {resolution_m / 3:.2g} m shows all that this map resolves.",
            key="analysis.surface.step_m",
        )
    return stated_m
