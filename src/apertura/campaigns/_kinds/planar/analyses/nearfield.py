"""The near field: the samples on their grid, as maps and as rows."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.levels import LABELS, NEAR_COMPONENTS
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import CsvTable, MapView, Page, Selection, View, gap_notes, with_gaps
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan
from apertura.campaigns._kinds.planar.facts import ScanFacts
from apertura.campaigns._kinds.planar.near_field import nearfield_arrays
from apertura.engine._base import decibels
from apertura.engine.patterns._polarization import project

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


class Summary(ScanFacts):
    polarization: str


def _compute(scan: "PlanarData", context: Context) -> Computed[Summary]:
    summary = cast(Summary, {**scan.facts, "polarization": scan.polarization})
    return Computed(nearfield_arrays(scan.near), summary, [])


def shown_ghz(result: Result, selection: Selection) -> str:
    """Return the frequency that a page shows, as text for its title."""
    return ghz(result.read("frequency")[stored.shown(result, selection)])


def frequency_sheet(
    result: Result,
    selection: Selection,
    columns: list[str],
    block: Callable[[int], list[ArrayLike]],
    notes: list[str],
) -> CsvTable:
    """Return a table with frequency_hz first. `block(index)` gives the other columns at one frequency."""
    indices, hertz = stored.selected(result, selection), result.read("frequency")
    return CsvTable(
        ["frequency_hz", *columns], len(indices), lambda n: [hertz[indices[n]], *block(indices[n])], notes
    )


def nearfield_page(result: Result, selection: Selection) -> Page:
    index, name = stored.shown(result, selection), stored.basis(result, selection.component or "co")
    ex, ey = result.read("ex", index), result.read("ey", index)
    values = np.hypot(np.abs(ex), np.abs(ey)) if name == "total" else project(ex, ey, name)
    label = {"x": "Ex", "y": "Ey"}.get(name, LABELS[name])
    axes = "x (mm)", "y (mm)", result.read("x") * 1e3, result.read("y") * 1e3
    # An unfinished scan has NaN where it has not been.
    level = decibels(values / max(np.hypot(*np.nan_to_num(np.abs([ex, ey]))).max(), 1e-300))
    phase = np.where(values != 0, np.degrees(np.angle(values)), np.nan)
    amplitude_map = MapView(f"{label} amplitude", *axes, level, "dB", (-selection.range_db, 0))
    phase_map = MapView(f"{label} phase", *axes, phase, "deg", (-180, 180), "phase")
    amplitude_map = with_gaps(amplitude_map, blank="not measured yet")
    if np.isfinite(level).all():
        phase_map = with_gaps(phase_map, blank="a field of zero, as one that was not scanned, has no phase")
    maps: list[View] = [amplitude_map]
    if name != "total":  # a total has no phase
        maps.append(phase_map)
    return Page(
        f"Near field at {shown_ghz(result, selection)}", maps, result.summary["notes"] + gap_notes(maps)
    )


def nearfield_sheet(result: Result, selection: Selection) -> CsvTable:
    """Return the table in the lab's layout, in metres. With several frequencies, a last column gives each."""
    indices = stored.selected(result, selection)
    x, y, z = result.read("x").round(12), result.read("y").round(12), result.summary["distance_mm"] / 1e3
    columns = ["X", "Y", "Z", "ExReal", "ExImg", "EyReal", "EyImg", "EzReal", "EzImg"]
    if len(indices) > 1:
        columns.append("frequency_hz")

    def block(number: int) -> list[ArrayLike]:
        index = indices[number]
        field = parts(result.read("ex", index), result.read("ey", index))
        return [x, y[:, None], z, *field, 0, 0, result.summary["frequencies_hz"][index]][: len(columns)]

    return CsvTable(columns, len(indices), block, None)


NEARFIELD = Analysis(
    "nearfield",
    Summary,
    of_the_scan,
    _compute,
    {"nearfield": Output(nearfield_page, nearfield_sheet, NEAR_COMPONENTS, by_frequency=True)},
)
