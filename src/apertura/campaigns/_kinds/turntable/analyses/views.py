"""A turntable's cut and its figures, as pages and tables."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import shown_ghz
from apertura.campaigns._analyses.cuts import Cut, cuts_view
from apertura.campaigns._analyses.levels import Scale
from apertura.campaigns._analyses.overview import verdicts
from apertura.campaigns._analyses.pages import frequency_table
from apertura.campaigns._analyses.scan_opening import with_findings
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._analyses.stored_cuts import cut_name, frequencies_drawn
from apertura.campaigns._analyses.trends import against_frequency
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.report_parts import KeyFigure, Opening
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, cell, row_table
from apertura.campaigns._formats.patterns.grasp import write_one_cut
from apertura.engine.patterns._polarization import FarField

_COLUMNS = {
    "peak_deg": ("peak\ndeg", 1),
    "width_deg": ("HPBW\ndeg", 2),
    "sidelobe_db": ("SLL\ndB", 1),
    "front_to_back_db": ("F/B\ndB", 1),
    "cross_polar_db": ("cross\ndB", 1),
    "axial_ratio_db": ("AR\ndB", 1),
    "phase_centre_along_mm": ("centre z\nmm", 1),
    "phase_centre_along_sigma_mm": ("sigma\nmm", 1),
    "phase_centre_across_mm": ("across\nmm", 1),
}
_LEGEND = (
    "HPBW: half-power width. SLL: highest lobe outside the beam. F/B: front to back. AR: axial ratio at the peak. "
    "Centre: the phase centre, from the table's axis towards boresight, and across that. A dash: not measured."
)
_KEY_FIGURES = {
    "width_deg": ("Half-power width", "°"),
    "sidelobe_db": ("Highest sidelobe", " dB"),
    "front_to_back_db": ("Front to back", " dB"),
    "cross_polar_db": ("Highest cross-polar", " dB"),
    "phase_centre_along_mm": ("Phase centre along z", " mm"),
}
_FROM_PHASE = ("phase", "rhcp", "lhcp", "axial-ratio")
_TRENDS = {
    ("Half-power width", "width (deg)"): {"width_deg": "width"},
    ("Sidelobe and cross-polar", "level (dB)"): {"sidelobe_db": "sidelobe", "cross_polar_db": "cross-polar"},
    ("Front to back", "ratio (dB)"): {"front_to_back_db": "front to back"},
    ("Peak's direction", "angle (deg)"): {"peak_deg": "peak"},
    ("Axial ratio at the peak", "axial ratio (dB)"): {"axial_ratio_db": "axial ratio"},
    ("Phase centre", "place (mm)"): {"phase_centre_along_mm": "along z", "phase_centre_across_mm": "across"},
}


def _cut(result: Result, index: int) -> Cut:
    angle, summary = result.read("angle"), result.summary
    cut_rad = np.full(angle.size, math.radians(summary["cut_deg"]))
    field = FarField(result.read("e_theta", index), result.read("e_phi", index), cut_rad)
    co = np.nan_to_num(field.component(summary["polarization"]))
    scale, row = Scale(summary["polarization"], co[np.abs(co).argmax()]), summary["figures"][index]
    name, known = cut_name(summary["cut_deg"], False), np.isfinite(field.e_theta)
    return Cut(name, row["frequency_hz"], summary["cut_deg"], np.degrees(angle), field, known, scale)


def withheld(result: Result) -> tuple[str, ...]:
    return () if result.summary["has_phase"] else _FROM_PHASE


def _need_phase(result: Result, what: str) -> None:
    if not result.summary["has_phase"]:
        raise InputError(
            f"{what} needs phase, and this cut has levels alone. Show its levels, or export them as .csv."
        )


def cuts(result: Result, selection: Selection) -> Page:
    if selection.phase:
        _need_phase(result, "A plot of phase")
    if selection.component in _FROM_PHASE:
        _need_phase(result, f"The component {selection.component}")
    view = cuts_view(
        [_cut(result, index) for index in frequencies_drawn(result, selection)], selection, "theta (deg)"
    )
    return Page(f"Cut at {shown_ghz(result, selection)}", [view], result.summary["notes"])


def sheet(result: Result, selection: Selection) -> CsvTable:
    indices = (
        sorted(frequencies_drawn(result, selection))
        if selection.with_ghz
        else stored.selected(result, selection)
    )

    has_phase = result.summary["has_phase"]

    def block(number: int) -> list[ArrayLike]:
        cut = _cut(result, indices[number])
        levels = [cut.scale.level_db(cut.field, name) for name in ("co", "cross")]
        values = parts(*stored.co_and_cross(result, cut.field)) if has_phase else []
        return [
            cut.frequency_hz or 0,
            cut.cut_deg or 0,
            cut.angle_deg.round(9),
            *values,
            *levels,
            cut.trusted,
        ]

    fields = ["co_re", "co_im", "cross_re", "cross_im"] if has_phase else []
    columns = ["frequency_hz", "cut_deg", "angle_deg", *fields, "co_db", "cross_db", "valid"]
    comment = "angle_deg is theta in the plane phi = cut_deg."
    if has_phase:
        comment += " Fields are the samples times r exp(+jkr)."
    return CsvTable(columns, len(indices), block, [comment])


def write_as_cut(path: Path, result: Result, selection: Selection, comments: list[str]) -> None:
    """Write a GRASP cut for each frequency. One cut gives no directivity, so its total field peaks at 0 dB."""
    _need_phase(result, "A .cut file")
    found = [_cut(result, index) for index in stored.selected(result, selection)]
    if not all(cut.trusted.all() for cut in found):
        raise InputError("This cut has a gap, and a .cut file has no way to mark one. Export it as .csv.")
    with path.open("w", encoding="ascii") as file:
        for cut in found:
            field = np.array([cut.field.e_theta, cut.field.e_phi]) / cut.field.magnitude().max()
            write_one_cut(file, cut.frequency_hz or 0, cut.angle_deg.round(9), cut.cut_deg or 0, field)


def figures(result: Result, selection: Selection) -> Page:
    table = frequency_table(stored.rows(result, "figures", selection), _COLUMNS)
    return Page("Figures of the cut", [table], [*result.summary["notes"], _LEGEND])


def figures_sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table(stored.rows(result, "figures", selection), [_LEGEND])


def trends(result: Result, selection: Selection) -> Page:
    rows = result.summary["figures"]
    curves = [view for labels, names in _TRENDS.items() for view in against_frequency(rows, *labels, names)]
    note = "There is one frequency, and so no curve. The result figures has its numbers."
    return Page("Figures against frequency", curves, [] if curves else [note])


def overview(results: Mapping[str, Result]) -> Page:
    result = results["cuts"]
    page, index = cuts(result, Selection()), stored.shown(result, Selection())
    polar = cuts(result, Selection(polar=True)).views
    table = frequency_table(result.summary["figures"][index : index + 1], _COLUMNS)
    return replace(page, views=[*polar, *page.views, table], notes=[" ".join(page.notes), *verdicts(results)])


def opening(results: Mapping[str, Result], selection: Selection) -> Opening:
    result = results["cuts"]
    row = result.summary["figures"][stored.shown(result, selection)]
    sentence = f"At {shown_ghz(result, selection)} the cut peaks at {cell(row['peak_deg'], 1)}°"
    sentence += f" and is {row['width_deg']:.3g}° wide." if row["width_deg"] else "."
    key_figures = [
        KeyFigure(label, f"{cell(row[key], 1)}{unit}" if row[key] is not None else "-")
        for key, (label, unit) in _KEY_FIGURES.items()
    ]
    return with_findings(Opening(sentence, "cuts", key_figures), result, results, selection, {})


def headline(result: Result) -> str:
    row = result.summary["figures"][len(result.summary["figures"]) // 2]
    width, lobe, back = (cell(row[key], 1) for key in ("width_deg", "sidelobe_db", "front_to_back_db"))
    return f"{width} deg, sidelobes {lobe} dB, front to back {back} dB"
