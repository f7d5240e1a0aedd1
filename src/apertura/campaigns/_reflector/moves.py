"""The fitted panels, and the moves of their screws and actuators, as arrays of the surface result."""

import numpy as np

from apertura.campaigns._kind import Computed
from apertura.campaigns._reflector.screw_keys import Screws
from apertura.campaigns._store.groups import Array
from apertura.engine.reflector._adjustment import Moves, actuator_moves, screw_moves
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._retrieval import Surface


def panel_results(surface: Surface, layout: Layout, screws: Screws) -> Computed:
    """What the panels add to the surface result's arrays, summary and warnings."""
    fit, valid = surface.panels, surface.valid
    assert fit
    under = layout.panel_at(surface.grid.x_m[valid], surface.grid.y_m[valid])
    sums, counts = (np.bincount(under, weights, len(layout)) for weights in (surface.axial_m[valid], None))
    sigmas = np.sqrt(np.abs(np.diag(fit.covariance))).reshape(-1, 3)
    state = fit.planes, fit.covariance, fit.determined
    inset_m = None if screws.inset_mm is None else screws.inset_mm / 1e3
    arrays = {
        "panel_mean": Array(np.where(counts > 0, sums / np.maximum(counts, 1), np.nan), ("panel",), "m"),
        "planes": Array(fit.planes, ("panel", "shape"), "m"),
        "plane_sigmas": Array(sigmas, ("panel", "shape"), "m"),
        "determined": Array(fit.determined, ("panel",), "1"),
        **_moves("screw", screw_moves(layout, *state, inset_m)),
        **_moves("actuator", actuator_moves(layout, *state)),
    }
    return Computed(arrays, {}, [])


def _moves(name: str, moves: Moves) -> dict[str, Array]:
    return {
        f"{name}_{field.removesuffix('_m')}": Array(values, (name,), "m" if field.endswith("_m") else "1")
        for field, values in vars(moves).items()
    }
