"""The near field: the samples on their grid, as maps and as rows."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.pages import LABELS
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._analyses.stored import NEAR_COMPONENTS
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import MapView, Page, Selection, Sheet
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan
from apertura.engine._base import decibels
from apertura.engine.patterns._polarization import project

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.prepared import Prepared


def _compute(scan: "Prepared", context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.prepare.field import nearfield_arrays

    return Computed(nearfield_arrays(scan.near), {**scan.facts, "polarization": scan.polarization}, [])


def nearfield_page(result: Result, selection: Selection) -> Page:
    index, name = stored.shown(result, selection), stored.basis(result, selection.component or "co")
    ex, ey = result.read("ex", index), result.read("ey", index)
    values = project(ex, ey, name)
    label = {"x": "Ex", "y": "Ey"}.get(name, LABELS[name])
    axes = "x (mm)", "y (mm)", result.read("x") * 1e3, result.read("y") * 1e3
    # An unfinished scan has NaN where it has not been.
    level = decibels(values / max(np.hypot(*np.nan_to_num(np.abs([ex, ey]))).max(), 1e-300))
    phase = np.where(values != 0, np.degrees(np.angle(values)), np.nan)
    return Page(
        f"Near field at {ghz(result.summary['frequencies_hz'][index])}",
        [
            MapView(f"{label} amplitude", *axes, level, "dB", (-selection.range_db, 0)),
            MapView(f"{label} phase", *axes, phase, "deg", (-180, 180), "phase"),
        ],
        result.summary["notes"],
    )


def nearfield_sheet(result: Result, selection: Selection) -> Sheet:
    """The lab's layout, in metres. It has no frequency, so several get a last column for it."""
    indices = stored.selected(result, selection)
    x, y, z = result.read("x").round(12), result.read("y").round(12), result.summary["distance_mm"] / 1e3
    columns = ["X", "Y", "Z", "ExReal", "ExImg", "EyReal", "EyImg", "EzReal", "EzImg"]
    columns += ["frequency_hz"] * (len(indices) > 1)

    def block(number: int) -> list[ArrayLike]:
        index = indices[number]
        field = parts(result.read("ex", index), result.read("ey", index))
        return [x, y[:, None], z, *field, 0, 0, result.summary["frequencies_hz"][index]][: len(columns)]

    return Sheet(columns, len(indices), block, None)


NEARFIELD = Analysis(
    "nearfield",
    dict[str, Any],
    of_the_scan,
    _compute,
    {"nearfield": Output(nearfield_page, nearfield_sheet, NEAR_COMPONENTS, by_frequency=True)},
)
