"""The sector result: what a base station's antenna is judged by."""

import math
from functools import partial
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.pages import frequency_table
from apertura.campaigns._analyses.summaries import Row
from apertura.campaigns._analyses.trends import against_frequency
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, cell, row_table
from apertura.campaigns._round.keys import of_a_table

if TYPE_CHECKING:
    from apertura.campaigns._kinds.cylindrical.prepare import CylinderData
    from apertura.engine.patterns._beam import Beam

_COLUMNS = {
    "azimuth_deg": ("azimuth\ndeg", 1),
    "tilt_deg": ("tilt\ndeg", 2),
    "azimuth_width_deg": ("HPBW az\ndeg", 1),
    "elevation_width_deg": ("HPBW el\ndeg", 2),
    "first_upper_sidelobe_db": ("1st upper\ndB", 1),
    "upper_sidelobe_db": ("upper 20\ndB", 1),
    "front_to_back_db": ("F/B\ndB", 1),
}
_IN_WORDS = {
    "azimuth_width_deg": "{} deg wide",
    "elevation_width_deg": "{} deg high",
    "tilt_deg": "downtilt {} deg",
    "upper_sidelobe_db": "upper sidelobe {} dB",
    "front_to_back_db": "front to back {} dB",
}
_MEANING = (
    "Of the total field. Tilt is positive downwards. Upper: the first sidelobe above the beam, and the highest level "
    "up to 20 deg above it. F/B: against the highest level within 30 deg of straight behind. A dash: the pattern has "
    "none, or not inside the valid elevations."
)


class SectorSummary(TypedDict):
    sectors: list[Row]
    notes: list[str]


def _row(beam: "Beam") -> Row:
    from apertura.engine.patterns._sector import sector_figures

    across, up = (min(detail / 4, math.radians(3)) for detail in beam.resolution)
    found = sector_figures(beam.pattern, valid_elevation_rad=beam.valid_rad, resolution_rad=(across, up))
    row: Row = {"frequency_hz": beam.frequency_hz}
    for name, value in vars(found).items():
        if name.endswith("_rad"):
            row[name.replace("_rad", "_deg")] = None if value is None else math.degrees(value)
        else:
            row[f"{name}_db"] = 20 * math.log10(value) if value else None
    return row


def _compute(scan: "CylinderData", context: Context) -> Computed[SectorSummary]:
    calls = (partial(_row, beam) for beam in scan.beams(context.progress))
    rows = list(parallel_map(calls, scan.frequency_hz.size, "Sector", context.progress))
    arrays = {"frequency": Array(np.asarray(scan.frequency_hz), ("frequency",), "Hz")}
    return Computed(arrays, SectorSummary(sectors=rows, notes=[_MEANING]), [])


def in_words(result: Result, index: int) -> str:
    row = result.summary["sectors"][index]
    parts = [words.format(cell(row[key], 1)) for key, words in _IN_WORDS.items() if row[key] is not None]
    return f"Sector: {', '.join(parts) or 'no figure lies inside the valid elevations'}."


def _page(result: Result, selection: Selection) -> Page:
    rows = stored.rows(result, "sectors", selection)
    plots = {
        ("Tilt", "downtilt (deg)"): {"tilt_deg": "tilt"},
        ("Half-power width", "width (deg)"): {
            "azimuth_width_deg": "azimuth",
            "elevation_width_deg": "elevation",
        },
        ("Upper sidelobe", "level (dB)"): {
            "first_upper_sidelobe_db": "first",
            "upper_sidelobe_db": "to 20 deg",
        },
        ("Front to back", "ratio (dB)"): {"front_to_back_db": "front to back"},
    }
    curves = [view for labels, names in plots.items() for view in against_frequency(rows, *labels, names)]
    return Page("Sector figures", [frequency_table(rows, _COLUMNS), *curves], result.summary["notes"])


def _sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table(stored.rows(result, "sectors", selection), [])


SECTOR = Analysis(
    "sector",
    SectorSummary,
    lambda manifest: of_a_table(manifest, "farfield"),
    _compute,
    {"sector": Output(_page, _sheet, by_frequency=True, lists_frequencies=True)},
    asked_by="an [analysis.farfield] table",
)
