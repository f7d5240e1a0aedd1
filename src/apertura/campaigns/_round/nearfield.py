"""The samples of a sphere or a cylinder on their grid, as maps and as rows."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet, shown_ghz
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, View
from apertura.campaigns._round.coordinates import Coordinate
from apertura.campaigns._round.field import RoundField
from apertura.campaigns._round.keys import of_the_scan
from apertura.engine._base import decibels

if TYPE_CHECKING:
    from apertura.campaigns._round.data import RoundData


def nearfield(coordinates: Sequence[Coordinate], orientations: Sequence[str]) -> Analysis:
    """Declare the near field for a kind. `coordinates` are those of the grid's rows and of its columns."""

    def compute(scan: "RoundData", context: Context) -> Computed:
        return Computed(field_arrays(coordinates, orientations, scan.field), scan.facts, [])

    page, sheet = (partial(view, coordinates, orientations) for view in (_page, _sheet))
    output = Output(page, sheet, ("total", *orientations), by_frequency=True)  # type: ignore[arg-type]
    return Analysis("nearfield", dict[str, Any], of_the_scan, compute, {"nearfield": output})


def field_arrays(
    coordinates: Sequence[Coordinate], orientations: Sequence[str], field: RoundField
) -> dict[str, Array]:
    arrays = {"frequency": Array(field.frequency_hz, ("frequency",), "Hz")}
    for each, axis in zip(coordinates, (field.rows, field.columns), strict=True):
        arrays[each.role] = Array(axis, (each.role,), "rad" if each.is_angle else "m")
    dimensions = ("frequency", *(each.role for each in coordinates))
    return arrays | {
        f"probe_{name}": Array(values, dimensions, "1")
        for name, values in zip(orientations, field.values, strict=True)
    }


def _page(
    coordinates: Sequence[Coordinate], orientations: Sequence[str], result: Result, selection: Selection
) -> Page:
    index, (up, across) = stored.shown(result, selection), coordinates
    both = np.array([result.read(f"probe_{name}", index) for name in orientations])
    total = np.linalg.norm(both, axis=0)
    # An unfinished scan has NaN where it has not been.
    peak = max(float(np.linalg.norm(np.nan_to_num(both), axis=0).max()), 1e-300)
    axes = across.label, up.label, across.shown(result.read(across.role)), up.shown(result.read(up.role))
    plot, limits = partial(MapView, to_scale=up.is_angle), (-selection.range_db, 0)
    views: list[View] = [plot("Total amplitude", *axes, decibels(total / peak), "dB", limits)]
    if selection.component in orientations or np.isnan(total).any():
        name = selection.component if selection.component in orientations else orientations[0]
        values = both[list(orientations).index(str(name))]
        phase = np.where(values != 0, np.degrees(np.angle(values)), np.nan)
        views = [
            plot(f"Probe along {name}, amplitude", *axes, decibels(values / peak), "dB", limits),
            plot(f"Probe along {name}, phase", *axes, phase, "deg", (-180, 180), "phase"),
        ]
    return Page(f"Near field at {shown_ghz(result, selection)}", views, result.summary["notes"])


def _sheet(
    coordinates: Sequence[Coordinate], orientations: Sequence[str], result: Result, selection: Selection
) -> CsvTable:
    rows, columns = (each.shown(result.read(each.role)).round(9) for each in coordinates)

    def block(index: int) -> list[ArrayLike]:
        return [
            rows[:, None],
            columns,
            *parts(*(result.read(f"probe_{name}", index) for name in orientations)),
        ]

    values = [f"probe_{name}_{part}" for name in orientations for part in ("re", "im")]
    comment = "As the probe read them in each orientation, after any cleaning."
    return frequency_sheet(
        result, selection, [*(each.heading for each in coordinates), *values], block, [comment]
    )
