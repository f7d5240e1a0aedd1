"""Samples from [simulation]: a modelled dish, for planning a measurement and for rehearsing an adjustment."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._formats.columns import recognise
from apertura.campaigns._formats.quantities import named_columns, only_column, unit_factor
from apertura.campaigns._formats.table import Text, table_with_header
from apertura.campaigns._formats.table_rows import read_columns
from apertura.campaigns._needs import Reading
from apertura.campaigns._progress import Progress, quiet, tracked
from apertura.campaigns._reflector.manifest import ReflectorManifest, Simulation
from apertura.campaigns._reflector.settings import kernel_of, layout_of
from apertura.campaigns._samples import Samples, Scan
from apertura.campaigns._units import ARCSEC_RAD, LENGTH_M
from apertura.engine._base import Real
from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._quadrature import plain_layout

_SCREW_COLUMNS = {name: name for name in ("ring", "panel", "x", "y", "adjust")}
_DEFAULT_STEP_BEAMS = 0.75
_WIDEST = 0.5


def simulate(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    keys, source = manifest.simulation, kernel_of(manifest).source
    assert keys
    beam = source.wavelength_m / manifest.dish.diameter_m
    step = math.radians(keys.step_deg) if keys.step_deg else _DEFAULT_STEP_BEAMS * beam
    axis = (np.arange(keys.points) - (keys.points - 1) / 2) * step
    u0, v0 = np.array(keys.pointing_arcsec) * ARCSEC_RAD
    dish = modelled_dish(manifest, keys, paths, math.hypot(axis[-1] + abs(u0), axis[-1] + abs(v0)))
    rows = [
        dish.pattern(axis - u0, np.full(axis.size, v - v0))
        for v in tracked(list(axis), "Simulating", progress)
    ]
    values = np.concatenate(rows) / np.abs(rows).max()
    if keys.snr_db is not None:
        # Each state of the dish gets noise of its own, as a new measurement would.
        noise = np.random.default_rng([keys.seed, 1 + len(paths)]).normal(size=(values.size, 2)) @ [1, 1j]
        values = values + noise * 10 ** (-keys.snr_db / 20)
    positions = {"u": np.tile(axis, axis.size), "v": np.repeat(axis, axis.size)}
    scan = Scan(positions, np.array([source.frequency_hz]), values[None].astype(np.complex128))
    return Samples({"beam": scan}, ["The samples are simulated, not measured."])


def modelled_dish(
    manifest: ReflectorManifest, keys: Simulation, screws: Mapping[str, Path], reach: float
) -> PanelledDish:
    kernel, layout = kernel_of(manifest), layout_of(manifest.dish)
    if (
        reach > _WIDEST
        or 2 * reach > _limits.BEAM_WIDTHS * kernel.source.wavelength_m / manifest.dish.diameter_m
    ):
        raise InputError("The simulated map is too wide. Lower its points, step_deg or pointing_arcsec.")
    if layout is None and (keys.panels or keys.screws or keys.piston_rms_mm or keys.tilt_rms_mm):
        raise InputError(
            "[simulation] moves panels, but there are none. Add dish.ring_radii_m and panels_per_ring."
        )
    cells = layout or plain_layout(kernel.dish)
    planes = displacements(keys, cells) + sum(_adjustment(path, cells, quiet) for path in screws.values())
    x, y, z = (offset / 1e3 for offset in keys.feed_offset_mm)
    return PanelledDish(
        kernel.dish,
        kernel.source,
        cells,
        planes,
        Feed(keys.feed, 10 ** (-keys.taper_db / 20), (x, y, z)),
        reach,
    )


def displacements(keys: Simulation, layout: Layout) -> Real:
    """[panel, 3] in metres, before any screw is turned."""
    spread = np.array([keys.piston_rms_mm, keys.tilt_rms_mm, keys.tilt_rms_mm])
    planes = np.random.default_rng([keys.seed, 0]).normal(size=(len(layout), 3)) * spread
    for moved in keys.panels:
        planes[_panel(layout, moved.ring, moved.panel, "simulation.panels")] += (
            moved.piston_mm,
            moved.radial_mm,
            moved.around_mm,
        )
    return np.asarray(planes / 1e3)


def _panel(layout: Layout, ring: float, panel: float, place: str) -> int:
    found = np.flatnonzero((layout.ring == ring - 1) & (layout.number == panel - 1))
    if not found.size:
        raise InputError(
            f"{place}: the dish has no ring {ring:g}, panel {panel:g}. Check dish.panels_per_ring."
        )
    return int(found[0])


def _adjustment(path: Path, layout: Layout, progress: Progress) -> Real:
    """The planes through the moves of an exported screw table."""
    table = table_with_header(
        Text(path), lambda headings: len(recognise(headings, _SCREW_COLUMNS, {})) >= len(_SCREW_COLUMNS)
    )
    header, reading = table.header, Reading(progress)
    named = named_columns(header, _SCREW_COLUMNS, {})
    if {column.role for column in named} != set(_SCREW_COLUMNS):
        raise InputError(
            f"{header.place} is not a screw table. Make one with: apertura export CAMPAIGN screws"
        )
    columns = [only_column(header, named, role) for role in _SCREW_COLUMNS]
    read = read_columns(table, [column.index for column in columns], progress, 16 * _limits.PANELS)
    numbers, lines = read.table, read.lines
    x, y, move = (
        numbers[:, 2:] * [unit_factor(header, column, LENGTH_M, reading) for column in columns[2:]]
    ).T
    reading.refuse_if_incomplete()
    panel = np.array(
        [
            _panel(layout, row[0], row[1], f"{path}, line {line}")
            for row, line in zip(numbers, lines, strict=True)
        ]
    )
    return PlaneFitter(layout, panel, x, y, np.ones(panel.size))(move[:, None])[..., 0]
