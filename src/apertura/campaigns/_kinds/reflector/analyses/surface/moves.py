"""The fitted panels, and the moves of their screws and actuators, as arrays of the surface result."""

import math
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.result import Array
from apertura.campaigns._kinds.reflector.analyses.surface.stored import WorkList
from apertura.campaigns._kinds.reflector.manifest.dish import Screws
from apertura.engine._base import Index, Mask, Real
from apertura.engine.reflector._adjustment import Moves, actuator_moves, screw_moves
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._performance import gains_beyond_ruze
from apertura.engine.reflector._polygons import PolygonLayout
from apertura.engine.reflector._retrieval import Surface
from apertura.engine.reflector._worklist import judge_panels

_FIRST_PANELS = (10, 20, 30, 50, 100, 200, 500)


def panel_results(
    surface: Surface, layout: Layout, screws: Screws
) -> tuple[dict[str, Array], WorkList, Mask]:
    """What the panels add to the surface result's arrays and summary, and which are on the work list."""
    fit, valid = surface.panels, surface.valid
    assert fit
    under = layout.panel_at(surface.grid.x_m[valid], surface.grid.y_m[valid])
    sums, counts = (np.bincount(under, weights, len(layout)) for weights in (surface.axial_m[valid], None))
    state = fit.planes, fit.covariance, fit.determined
    inset_m = None if screws.inset_mm is None else screws.inset_mm / 1e3
    worth_moving, gain_m2 = judge_panels(surface.nominal, layout, *state)
    moves = screw_moves(layout, *state, worth_moving, inset_m)
    largest_mm = 1e3 * np.maximum.reduceat(np.abs(moves.axial_m), np.flatnonzero(moves.number == 0))
    listed = worth_moving & (largest_mm >= (screws.smallest_move_mm or 0))
    gain_m2 = np.where(listed, gain_m2, 0)
    order = np.argsort(-gain_m2, kind="stable")
    arrays = {
        "panel_mean": Array(np.where(counts > 0, sums / np.maximum(counts, 1), np.nan), ("panel",), "m"),
        "planes": Array(fit.planes, ("panel", "shape"), "m"),
        "plane_sigmas": Array(fit.sigmas, ("panel", "shape"), "m"),
        "determined": Array(fit.determined, ("panel",), "1"),
        **_moves("screw", replace(moves, significant=listed[moves.group])),
        **_moves("actuator", actuator_moves(layout, *state, listed)),
        # Each panel's place on the work list, from zero. Those that are not on it follow.
        "worklist_rank": Array(order.argsort(), ("panel",), "1"),
    }
    if isinstance(layout, PolygonLayout):  # so that the result outlasts the file
        arrays["corners"] = Array(layout.rows(), ("corner", "ring_panel_x_y"), "m")
    worklist: WorkList = {
        "panels": int(listed.sum()),
        "below_smallest_move": int((worth_moving & ~listed).sum()),
        "gains": _gains(surface, layout, gain_m2, order[: listed.sum()]),
    }
    return arrays, worklist, listed


def _gains(surface: Surface, layout: Layout, gain_m2: Real, listed: Index) -> list[dict[str, float]]:
    """What the first 10, 20, ... of the `listed` panels gain, and then all of them."""
    counts = [count for count in (*_FIRST_PANELS, listed.size) if 0 < count <= listed.size]
    counts = list(dict.fromkeys(counts))
    firsts = [np.isin(np.arange(len(layout)), listed[:count]) for count in counts]
    gains_db = gains_beyond_ruze(surface, layout, firsts)
    if gains_db is None:
        db_per_m2 = 10 * math.log10(math.e) * (2 * surface.nominal.kernel.source.k) ** 2
        gains_db = [db_per_m2 * float(gain_m2[first].sum()) for first in firsts]
    return [{"panels": count, "gain_db": gain} for count, gain in zip(counts, gains_db, strict=True)]


def _moves(name: str, moves: Moves) -> dict[str, Array]:
    return {
        f"{name}_{field.removesuffix('_m')}": Array(values, (name,), "m" if field.endswith("_m") else "1")
        for field, values in vars(moves).items()
    }
