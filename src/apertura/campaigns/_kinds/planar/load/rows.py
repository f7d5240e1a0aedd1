"""The place on the plane of each row of a file."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._core.units import mm
from apertura.campaigns._formats.rows import Cells, Rows, assemble
from apertura.campaigns._kinds.planar.load.grid import LOOSE_REMEDY, fit_grid
from apertura.engine._base import Complex, Index


@dataclass(frozen=True)
class PlanarRows(Rows):
    """`unused` are a solver's other components. `is_assumed` marks a plane other than XY that no key confirms."""

    unused: dict[str, Complex] = field(default_factory=dict)
    is_assumed: bool = False


def on_the_plane(rows: PlanarRows, *, loose: bool) -> dict[str, Scan]:
    """Return a scan for each orientation and unused component. Unless `loose`, the points fill a grid."""
    cells = _anywhere(rows) if loose else _on_grid(rows)
    cells = replace(cells, holds="one plane and one probe orientation", explain_repeat=partial(_planes, rows))
    return assemble(replace(rows, values=rows.values | rows.unused), cells)


def _on_grid(rows: Rows) -> Cells:
    grid = fit_grid(rows.positions["x_m"], rows.positions["y_m"], rows.origin)
    cells = grid.cells(rows.positions["x_m"], rows.positions["y_m"])
    extent = f"a grid of {grid.x.count} x {grid.y.count} points"
    return Cells(cells, grid.size, grid.point, extent=extent, if_missing=LOOSE_REMEDY)


def _anywhere(rows: Rows) -> Cells:
    try:
        labels = _on_grid(rows).of_rows  # which bears a point whose coordinates differ between its rows
    except InputError:
        labels = np.unique(np.array(list(rows.positions.values())).round(9), axis=1, return_inverse=True)[1]
    _, first, cells = np.unique(labels.ravel(), return_index=True, return_inverse=True)
    x, y = rows.positions["x_m"][first], rows.positions["y_m"][first]
    return Cells(cells, first.size, lambda cell: f"x = {mm(x[cell])}, y = {mm(y[cell])}")


def _planes(rows: Rows, same: Index) -> str | None:
    """Return the message for rows that repeat a sample because the file holds several planes, if it does."""
    if "z_m" not in rows.positions or (planes := np.unique(rows.positions["z_m"][same])).size != same.size:
        return None
    origin = rows.origin
    return (
        f"{origin.name} holds {planes.size} planes, from z = {mm(planes[0])} to {mm(planes[-1])}: "
        f"{origin.row(same[0])} and {origin.row(same[1])} differ only in z. Export or keep one plane."
    )
