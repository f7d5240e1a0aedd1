"""Samples from [simulation]: a modelled dish, for planning a measurement and for rehearsing an adjustment."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.progress import Progress, quiet, tracked
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ARCSEC_RAD, LENGTH_M
from apertura.campaigns._formats.columns import recognise
from apertura.campaigns._formats.quantities import named_columns, only_column, unit_factor
from apertura.campaigns._formats.table import COMMENT, Text, header_in, table_with_header
from apertura.campaigns._formats.table_rows import read_columns
from apertura.campaigns._kinds.reflector.load.feed import feed_phase
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.campaigns._kinds.reflector.manifest.simulation import Simulation
from apertura.campaigns._scan.route import raster, with_returns
from apertura.engine._base import Real
from apertura.engine.models._dish import Feed, PanelledDish, Sag
from apertura.engine.models._turbulence import turbulent_phase
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._polygons import PolygonLayout
from apertura.engine.reflector._quadrature import plain_layout

_SCREW_COLUMNS = {name: name for name in ("ring", "panel", "x", "y", "adjust")}
_DEFAULT_STEP_BEAMS = 0.75
_ROWS_BETWEEN_RETURNS = 2
_STEEPEST_SAG = 0.05
_WIDEST = 0.5


def simulate(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    keys, source = manifest.simulation, kernel_of(manifest).source
    assert keys
    beam = source.wavelength_m / manifest.dish.diameter_m
    step = math.radians(keys.step_deg) if keys.step_deg else _DEFAULT_STEP_BEAMS * beam
    axis = (np.arange(keys.points) - (keys.points - 1) / 2) * step
    u0, v0 = np.array(keys.pointing_arcsec) * ARCSEC_RAD
    dish = modelled_dish(manifest, keys, paths, math.hypot(axis[-1] + abs(u0), axis[-1] + abs(v0)))
    # Only lag and weather need a raster that runs back and forth, with returns to the source.
    is_timed, between_returns = bool(keys.lag_steps or keys.weather_deg), _ROWS_BETWEEN_RETURNS * keys.points
    stops = raster(axis, axis, one_way=not is_timed)
    stops, is_return = with_returns(stops, between_returns if is_timed else 0)
    u, v = stops.T.copy()
    along_row = np.where(is_return, 0, 1 - 2 * (np.searchsorted(axis, v) % 2))
    true_u = u - keys.lag_steps * step * along_row
    blocks = np.array_split(np.arange(u.size), keys.points)
    values = np.concatenate(
        [dish.pattern(true_u[b] - u0, v[b] - v0) for b in tracked(blocks, "Simulating", progress)]
    )
    values = values / np.abs(values).max()
    # Each state of the dish gets noise and weather of its own, as a new measurement would.
    rng, time_s = np.random.default_rng([keys.seed, 1 + len(paths)]), np.arange(u.size, dtype=float)
    noise = rng.normal(size=(values.size, 2)) @ [1, 1j]
    if keys.weather_deg:
        weather_rad = turbulent_phase(time_s, math.radians(keys.weather_deg), between_returns, rng)
        values = values * np.exp(1j * weather_rad)
    if keys.snr_db is not None:
        values = values + noise * 10 ** (-keys.snr_db / 20)
    scan = Scan({"u": u, "v": v}, np.array([source.frequency_hz]), values[None].astype(np.complex128))
    if is_return.any():
        scan = replace(scan, time_s=time_s, calibration=is_return)
    return Samples({"beam": scan}, ["The samples are simulated, not measured."])


def modelled_dish(
    manifest: ReflectorManifest, keys: Simulation, screws: Mapping[str, Path], reach: float
) -> PanelledDish:
    kernel, layout = kernel_of(manifest), layout_of(manifest.dish)
    widest = _limits.BEAM_WIDTHS * kernel.source.wavelength_m / manifest.dish.diameter_m
    if reach > _WIDEST or 2 * reach > widest:
        raise InputError("The simulated map is too wide. Lower its points, step_deg or pointing_arcsec.")
    if layout is None and (keys.panels or keys.screws or keys.piston_rms_mm or keys.tilt_rms_mm):
        raise InputError(
            "[simulation] moves panels, but there are none. Add dish.ring_radii_m and panels_per_ring, "
            "or dish.panels_file.",
            key="dish.ring_radii_m",
        )
    cells = layout or plain_layout(kernel.dish)
    planes = displacements(keys, cells) + sum(_adjustment(path, cells) for path in screws.values())
    sag = Sag(keys.sag.astigmatism_mm / 1e3, keys.sag.coma_mm / 1e3, math.radians(keys.sag.angle_deg))
    if sag.steepest > _STEEPEST_SAG * kernel.dish.radius_m:
        raise InputError("simulation.sag is too large for this dish. Lower it.", key="simulation.sag")
    true_hz = kernel.source.frequency_hz * (1 + keys.frequency_error_percent / 100)
    return PanelledDish(
        kernel.dish,
        replace(kernel.source, frequency_hz=true_hz),
        cells,
        planes,
        Feed(
            keys.feed,
            10 ** (-keys.taper_db / 20),
            _in_metres(keys.feed_offset_mm),
            _feed_phase(manifest, keys),
            _in_metres(keys.subreflector_offset_mm),
        ),
        reach,
        sag,
        keys.strut_scatter,
    )


def _in_metres(offset_mm: tuple[float, float, float]) -> tuple[float, float, float]:
    x, y, z = offset_mm
    return x / 1e3, y / 1e3, z / 1e3


def _feed_phase(manifest: ReflectorManifest, keys: Simulation) -> Callable[[Real, Real], Real] | None:
    """Return the simulated feed's phase: that of dish.feed_file, plus astigmatism from unequal phase centres."""
    measured, at_rim = feed_phase(manifest)[0], math.radians(keys.feed_phase_deg)
    if not (measured or at_rim):
        return None

    def phase(x_m: Real, y_m: Real) -> Real:
        unknown = at_rim * (x_m**2 - y_m**2) / (manifest.dish.diameter_m / 2) ** 2
        return unknown + measured(x_m, y_m) if measured else unknown

    return phase


def displacements(keys: Simulation, layout: Layout) -> Real:
    """Return each panel's piston and two tilts, [panel, 3] in metres, before any screw is turned."""
    spread = np.array([keys.piston_rms_mm, keys.tilt_rms_mm, keys.tilt_rms_mm])
    planes = np.random.default_rng([keys.seed, 0]).normal(size=(len(layout), 3)) * spread
    for moved in keys.panels:
        panel = _panel(layout, moved.ring, moved.panel, "simulation.panels")
        planes[panel] += moved.piston_mm, moved.radial_mm, moved.around_mm
    return np.asarray(planes / 1e3)


def _panel(layout: Layout, ring: float, panel: float, place: str) -> int:
    found = np.flatnonzero((layout.ring == ring - 1) & (layout.number == panel - 1))
    if not found.size:
        key = "dish.panels_file" if isinstance(layout, PolygonLayout) else "dish.panels_per_ring"
        raise InputError(f"{place}: the dish has no ring {ring:g}, panel {panel:g}. Check {key}.", key=key)
    return int(found[0])


def _adjustment(path: Path, layout: Layout) -> Real:
    """Return the piston and tilts by which an exported screw table moves each panel."""

    def is_header(headings: list[str]) -> bool:
        return len(recognise(headings, _SCREW_COLUMNS, {})) >= len(_SCREW_COLUMNS)

    text = Text(path)
    lines_of_text = [line for line in text.head if line.strip() and not COMMENT.match(line)]
    if len(lines_of_text) == 1 and header_in(lines_of_text[0], is_header):
        return np.zeros((len(layout), 3))  # an empty work list
    table = table_with_header(text, is_header)
    header, reading = table.header, Reading(quiet)
    named = named_columns(header, _SCREW_COLUMNS, {})
    if {column.role for column in named} != set(_SCREW_COLUMNS):
        raise InputError(
            f"{header.place} is not a screw table. Make one with: apertura export CAMPAIGN screws"
        )
    columns = [only_column(header, named, role) for role in _SCREW_COLUMNS]
    read = read_columns(table, [column.index for column in columns], quiet, 16 * _limits.PANELS)
    to_metres = [unit_factor(header, column, LENGTH_M, reading) for column in columns[2:]]
    x, y, move = (read.table[:, 2:] * to_metres).T
    reading.refuse_if_incomplete()
    rows = zip(read.table, read.lines, strict=True)
    panel = np.array([_panel(layout, row[0], row[1], f"{path}, line {line}") for row, line in rows])
    return PlaneFitter(layout, panel, x, y, np.ones(panel.size))(move[:, None])[..., 0]
