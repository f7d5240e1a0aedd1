"""Conditioning: raw samples become directions seen from the dish, free of drift, and fit for retrieval."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._corrections.drift import Drift, map_without_drift
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.source import SourceKeys
from apertura.campaigns._kinds.reflector.map_names import map_name
from apertura.campaigns._kinds.reflector.prepare.fringe import without_fringe
from apertura.campaigns._kinds.reflector.prepare.level_step import check_level_step
from apertura.campaigns._kinds.reflector.prepare.source_path import (
    elevation_range_deg,
    sag_warnings,
    source_path,
)
from apertura.engine._base import Complex, Index, Mask, Real
from apertura.engine.corrections._drift import without_pauses
from apertura.engine.reflector import _trust
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._geometry import seen_from_dish
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._track import MountTrack

_RETURN_SCATTER_BEAMS = 0.3
_SAME_EXTENT = 0.1
_KEYS = "source.azimuth_deg and source.elevation_deg"
_COLUMNS = "the source's positions, in source_az_deg and source_el_deg"


@dataclass(frozen=True)
class BeamMap:
    coverage: Coverage
    values: Complex
    numbers: Index  # of the samples in their file or scan, from 1
    drift: Drift | None
    track: MountTrack
    has_times: bool
    warnings: list[str]
    elevation_range_deg: tuple[float, float] | None = None  # of a moving source


def condition(index: int, scan: Scan, manifest: ReflectorManifest, kernel: Kernel) -> BeamMap:
    key, source = map_name(manifest, index), manifest.source
    beam = kernel.source.wavelength_m / (2 * kernel.dish.radius_m)
    if abs(scan.frequency_hz[0] / kernel.source.frequency_hz - 1) > 1e-6:
        raise InputError(
            f"source.frequency_ghz is {source.frequency_ghz:g}, but the stored samples are of "
            f"{scan.frequency_hz[0] / 1e9:g} GHz. Change it back, or import the map again.",
            key="source.frequency_ghz",
        )
    u, v = _directions(key, scan, source)
    values, warnings = scan.values[0], list[str]()
    is_return = np.zeros(values.size, bool) if scan.calibration is None else scan.calibration
    if not values[~is_return].any():
        raise InputError(
            f"{key} has no signal: all of its samples are zero. {if_no_signal(manifest)}", key=key
        )
    if not scan.level and not (values.imag.any() and values.real.any()):
        raise InputError(
            f"{key} has no phase: one part of every sample is zero. {if_no_signal(manifest)}", key=key
        )
    # Power about a subtracted sky may well be zero.
    if (dropped := _dropouts(values) & ~is_return & (scan.level != "power")).any():
        warnings.append(
            f"Left out as dropouts: {counted(dropped.sum(), 'sample')} of {key}, from sample {dropped.argmax() + 1:,}. "
            "A dropout is zero or stuck at a floor. Check the receiver."
        )
    has_times = scan.time_s is not None and bool(np.ptp(scan.time_s) > 0)
    clock = scan.time_s if scan.time_s is not None and has_times else np.arange(values.size, dtype=float)
    if is_return.any() and max(np.std(u[is_return]), np.std(v[is_return])) > _RETURN_SCATTER_BEAMS * beam:
        raise InputError(
            f"{key}: the rows marked as calibration are not all in one direction. Mark only returns to the source.",
            key=key,
        )
    kept = ~is_return & ~dropped
    try:
        coverage = Coverage(u[kept], v[kept])
    except ValueError:
        raise InputError(
            f"{key}: the samples lie on a line, and a map needs an area. Check the file.", key=key
        ) from None
    if scan.level:
        check_level_step(key, coverage, beam)
    path = source_path(scan)
    check_coverage(key, coverage, beam, warnings, _COLUMNS if path else _KEYS)
    if path and not scan.level:
        values = without_fringe(
            key,
            values,
            source_rad=path,
            baseline_m=source.reference_antenna_m,
            seen=(u, v),
            clock=clock,
            is_return=is_return,
            spacing=coverage.spacing,
            kernel=kernel,
            warnings=warnings,
        )
    found, track = None, MountTrack(without_pauses(clock), np.zeros(0))
    if is_return.any():
        values, found, track = map_without_drift(key, scan.time_s, values, is_return, warnings)
    if elevations := elevation_range_deg(scan):
        warnings += sag_warnings(key, *elevations)
    track, numbers = MountTrack(track.time[kept], track.returns), np.flatnonzero(kept) + 1
    return BeamMap(coverage, values[kept], numbers, found, track, has_times, warnings, elevations)


def if_no_signal(manifest: ReflectorManifest) -> str:
    return "Check the value columns." if manifest.source_files else "Check the source and the receiver."


def _dropouts(values: Complex) -> Mask:
    level = np.abs(values)
    _, which, repeats = np.unique(level.astype(np.float32), return_inverse=True, return_counts=True)
    # A symmetric pattern repeats a level up to eight times.
    return np.asarray((level == 0) | ((repeats[which] > 8) & (level < 0.01 * np.median(level))))


def _directions(key: str, scan: Scan, source: SourceKeys) -> tuple[Real, Real]:
    path, is_fixed = source_path(scan), (source.azimuth_deg, source.elevation_deg) != (None, None)
    if path and is_fixed:
        raise InputError(f"{key} gives the source's position in each row. Remove {_KEYS}.", key=key)
    # A fixed source's fringe is one constant phase, which does no harm.
    if not (path or is_fixed) and (source.is_followed or source.reference_antenna_m):
        raise InputError(
            f"{key} does not say where the source stood for each sample. Give it the columns source_az_deg and "
            f"source_el_deg. For a fixed source, [source] needs only {_KEYS}.",
            key=key,
        )
    if "u" in scan.positions:
        u, v = scan.positions["u"], scan.positions["v"]
        w, remedy = np.sqrt(1 - u * u - v * v), "Check u and v."
    elif path:
        dish = scan.positions["azimuth_rad"], scan.positions["elevation_rad"]
        u, v, w = seen_from_dish(*dish, source.in_mount_angles(*path))
        remedy = f"Check {_COLUMNS}; the dish's columns hold angles, not offsets."
    elif source.azimuth_deg is None or source.elevation_deg is None:
        raise InputError(
            f"{key} is in azimuth and elevation. Add source.azimuth_deg and source.elevation_deg. If the source "
            "moved, add the columns source_az_deg and source_el_deg instead.",
            key=key,
        )
    else:
        at = math.radians(source.azimuth_deg), math.radians(source.elevation_deg)
        u, v, w = seen_from_dish(scan.positions["azimuth_rad"], scan.positions["elevation_rad"], at)
        remedy = "Check source.azimuth_deg and source.elevation_deg; the columns hold angles, not offsets."
    if w.min() < math.cos(_trust.WIDEST_RAD):
        raise InputError(
            f"{key}: sample {w.argmin() + 1} is {math.degrees(math.acos(max(w.min(), -1))):.0f} deg "
            f"from the source. {remedy}",
            key=key,
        )
    return u, v


def check_coverage(
    key: str, coverage: Coverage, beam: float, warnings: list[str], place: str = _KEYS
) -> None:
    """Refuse a map that is too coarse or too small.

    `beam` is wavelength / diameter, the largest step without aliasing. `place` names what says where the source is.
    """
    geometry = "dish.diameter_m and source.frequency_ghz"
    if coverage.depth(np.zeros(()), np.zeros(())) < 0:
        raise InputError(
            f"{key} does not enclose the source. Check {place}, and that the file is whole.", key="source"
        )
    if coverage.spacing > _trust.NYQUIST * beam:
        raise InputError(
            f"{key} is sampled too coarsely for this diameter: every {math.degrees(coverage.spacing):.4g} deg, where "
            f"wavelength / diameter is {math.degrees(beam):.4g} deg, so the dish would overlap its own copies. "
            f"Check {geometry}, or measure in steps of {math.degrees(0.8 * beam):.4g} deg.",
            key="dish.diameter_m",
        )
    if (beams := math.floor(10 * coverage.width() / beam + 1e-6) / 10) < _trust.NARROWEST_BEAMS:
        raise InputError(
            f"{key} is too small to resolve the dish: {beams} beamwidths across, where "
            f"{_trust.NARROWEST_BEAMS} are the least. Check {geometry}, or measure a wider map.",
            key="dish.diameter_m",
        )
    if 2 * coverage.reach > _limits.BEAM_WIDTHS * beam:
        raise InputError(
            f"{key} reaches {coverage.reach / beam:,.0f} beamwidths from the source, and the limit is "
            f"{_limits.BEAM_WIDTHS // 2}. Remove the stray samples, or crop the map.",
            key="import.beam",
        )
    widest = max(1.6 * coverage.spacing, _trust.NYQUIST * beam)
    gaps = f"of {key} lies in gaps wider than wavelength / diameter"
    if (holes := coverage.share_coarser_than(widest)) > _trust.HOLES_REFUSED:
        raise InputError(
            f"{holes:.0%} {gaps}. Measure what is missing, or remove stray samples outside the map."
        )
    # A raster at high elevation has hollow sides, which are no gaps.
    if (holes := coverage.share_coarser_than(widest, margin=0.1 * coverage.width())) > _trust.HOLES_WARNING:
        warnings.append(
            f"{holes:.0%} {gaps}. The map gets streaks; the panel fit allows for it. Measure what is missing."
        )


def check_resolves(layout: Layout, coverage: Coverage, wavelength_m: float, warnings: list[str]) -> None:
    resolution, panel = wavelength_m / coverage.width(), float(np.median(layout.shorter_sides_m()))
    if resolution > panel:
        in_rings = isinstance(layout, RingLayout)
        keys = "dish.ring_radii_m and dish.panels_per_ring" if in_rings else "dish.panels_file"
        raise InputError(
            f"the map is too small to resolve a panel: {math.degrees(coverage.width()):.3g} deg across resolves "
            f"{resolution:.3g} m, and a typical panel is {panel:.3g} m. Measure a map of "
            f"{math.degrees(2 * wavelength_m / panel):.3g} deg, or remove {keys}.",
            key="dish.ring_radii_m" if in_rings else "dish.panels_file",
        )
    if resolution > _trust.BARELY_RESOLVED * panel:
        warnings.append(
            f"The map resolves {resolution:.3g} m and a typical panel is {panel:.3g} m, so tilts are barely seen and "
            "the standard deviations may be too small. Measure a wider map."
        )


def check_same_extent(beam: Coverage, reference: Coverage) -> None:
    """Refuse two maps of different size. They blur the dish differently, which would look like a surface error."""
    edges = [np.array([c.u.min(), c.u.max(), c.v.min(), c.v.max()]) for c in (beam, reference)]
    if np.abs(edges[0] - edges[1]).max() > _SAME_EXTENT * beam.width() / 2:
        sizes = [" x ".join(f"{math.degrees(span):.3g}" for span in np.diff(e)[::2]) for e in edges]
        raise InputError(
            f"import.reference was taken with another geometry: it covers {sizes[1]} deg and import.beam "
            f"{sizes[0]} deg, or they are centred differently. Use a reference of the same directions, or remove it.",
            key="import.reference",
        )
