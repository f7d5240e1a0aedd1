"""A stored pattern as pages of maps, cuts and tables."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from apertura.campaigns._analyses import marks, stored, stored_cuts
from apertura.campaigns._analyses.cuts import cuts_view
from apertura.campaigns._analyses.maps import pattern_plots
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import CurveView, Page, Plot, Selection, TableView, View, cell, gap_notes

FIGURE_COLUMNS = {
    "beam_theta_deg": ("theta\ndeg", 2),
    "beam_phi_deg": ("phi\ndeg", 1),
    "width_x_deg": ("HPBW x\ndeg", 2),
    "width_y_deg": ("HPBW y\ndeg", 2),
    "sidelobe_db": ("SLL\ndB", 1),
    "cross_polar_db": ("cross\ndB", 1),
    "axial_ratio_db": ("AR\ndB", 1),
    "directivity_estimate_dbi": ("D est.\ndBi", 1),
    "valid_angle_deg": ("valid\ndeg", 1),
}
_PHASE_NOTE = "The phase is against the co-polar peak's, and is left out where the level is below the range."
_OVERVIEW_ROWS = 3


def farfield(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    notes = [_PHASE_NOTE] if selection.phase else []
    views = _maps(result, index, selection)
    return Page(
        _title("Far field", result, index), [*views], notes + result.summary["notes"] + gap_notes(views)
    )


def polarization(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    views = _maps(result, index, replace(selection, component="co+cross+total+axial-ratio"))
    return Page(_title("Polarisation", result, index), [*views], result.summary["notes"] + gap_notes(views))


def cuts(result: Result, selection: Selection, *, through_beam: bool = False) -> Page:
    view, notes = _cuts(result, selection, through_beam)
    what = "Cuts through the beam" if through_beam else "Cuts" if selection.cut_deg else "Principal cuts"
    return Page(
        _title(what, result, stored.shown(result, selection)), [view], notes + result.summary["notes"]
    )


beam_cuts = partial(cuts, through_beam=True)


def figures(result: Result, selection: Selection) -> Page:
    legend = (
        "theta and phi: the beam. HPBW: half-power width. SLL: highest sidelobe. AR: axial ratio at the beam. "
        "A dash: not measured, or not inside the valid angle."
    )
    rows = stored.rows(result, "figures", selection)
    tables, notes = (
        [frequency_table(rows, _columns(rows[0]))],
        [*result.summary["notes"], directivity_note(rows[0]), legend],
    )
    if any(map(marks.has_truncated_width, rows)):
        notes.append(marks.TRUNCATED_LEGEND)
    if with_null := list(filter(marks.has_null, rows)):
        tables.append(frequency_table(with_null, marks.NULL_COLUMNS))
        notes.append(f"This is a difference or vortex beam. {marks.NULL_LEGEND}")
    return Page("Far-field figures", [*tables], notes)


def summary(result: Result, selection: Selection, title: str = "Far field") -> Page:
    """Return the map, the cuts and the figures on one screen."""
    index, count = stored.shown(result, selection), len(result.summary["figures"])
    row = result.summary["figures"][index]
    indices = range(count) if count <= _OVERVIEW_ROWS else [0, index, count - 1]
    rows, notes = (
        [result.summary["figures"][each] for each in indices],
        [*result.summary["notes"], directivity_note(row)],
    )
    if any(map(marks.has_truncated_width, rows)):
        notes.append(marks.TRUNCATED_BRIEFLY)
    if marks.has_null(row):
        notes.insert(0, marks.null_note(row))
    if len(rows) < count:
        notes.append(f'Shown: {len(rows)} of {count} frequencies; the result "figures" has all.')
    through_beam = stored_cuts.is_off_axis(result, index) and not selection.cut_deg
    curves, of_cuts = _cuts(result, selection, through_beam)
    views: list[View] = [*_maps(result, index, selection), curves, frequency_table(rows, _columns(rows[0]))]
    return Page(
        _title(title, result, index),
        views,
        [" ".join(notes), *(note for note in of_cuts if note not in notes)],
    )


def headline(result: Result) -> str:
    row = result.summary["figures"][len(result.summary["figures"]) // 2]
    if row["valid_angle_deg"] == 0:
        return "no direction is valid"
    widths = " x ".join(marks.figure_cell(row, key, 1) for key in marks.WIDTHS)
    null = f"null {row['null_depth_db']:.1f} dB, " if marks.has_null(row) else ""
    directivity = f"directivity about {row['directivity_estimate_dbi']:.1f} dBi"
    if "directivity_dbi" in row:
        directivity = f"directivity {row['directivity_dbi']:.2f} dBi"
    level = row["sidelobe_db"]
    sidelobes = "no sidelobe in view" if level is None else f"sidelobes {cell(level, 1)} dB"
    return f"{null}{widths} deg, {sidelobes}, {directivity}"


def directivity_note(row: Mapping[str, Any]) -> str:
    if "directivity_dbi" in row:
        return "Directivity (D) is from the whole sphere."
    return "Directivity (D) is an estimate from the scanned angles."


def _columns(row: Mapping[str, Any]) -> dict[str, tuple[str, int]]:
    """Return the columns of a table of figures. A true directivity takes the place of the estimate."""
    if "directivity_dbi" not in row:
        return FIGURE_COLUMNS
    columns = {key: column for key, column in FIGURE_COLUMNS.items() if key != "directivity_estimate_dbi"}
    return columns | {"directivity_dbi": ("D\ndBi", 2)}


def _title(what: str, result: Result, index: int) -> str:
    return f"{what} at {ghz(result.summary['figures'][index]['frequency_hz'])}"


def _beyond(result: Result, index: int) -> str:
    angle = f"{result.summary['figures'][index]['valid_angle_deg']:.1f} deg"
    return f"beyond {angle} of elevation" if stored.is_band(result) else f"beyond the valid {angle}"


def _maps(result: Result, index: int, selection: Selection) -> list[Plot]:
    field, scale = stored.on_sphere(result, index), stored.scale(result, index)
    is_valid = partial(stored.is_valid, result, index)
    return pattern_plots(field, result.read("theta"), scale, selection, is_valid, _beyond(result, index))


def _cuts(result: Result, selection: Selection, through_beam: bool) -> tuple[CurveView, list[str]]:
    """Return the plot, and the notes that this selection calls for."""
    indices, drawn, is_too_coarse = stored_cuts.frequencies_drawn(result, selection), [], False
    for index in indices:
        at_frequency = stored_cuts.cuts_at(result, index, selection, through_beam=through_beam)
        drawn += at_frequency
        if selection.cut_deg:
            is_too_coarse |= any(stored_cuts.is_too_coarse(result, index, cut) for cut in at_frequency)
    untrusted, notes = _beyond(result, indices[0]), []
    if len(indices) > 1:
        untrusted = "beyond the valid angle"
        notes.append("Each frequency is drawn against its own peak.")
    if is_too_coarse:
        untrusted += ", or too fine for the grid"
        notes.append(
            f"The stored grid is too coarse for the dotted parts of this cut. {stored_cuts.FINER_GRID}"
        )
    if selection.phase:
        notes.append(_PHASE_NOTE)
    view = cuts_view(drawn, selection, stored_cuts.x_label(through_beam), untrusted)
    if any(cut.is_truncated for cut in drawn) and any(curve.marks for curve in view.curves):
        notes.append(marks.TRUNCATED_BRIEFLY)
    return view, notes


def frequency_table(rows: list[dict[str, Any]], columns: dict[str, tuple[str, int]]) -> TableView:
    """Return a line for each frequency. `columns` has the heading and the number of decimals of each key."""

    def cells(row: dict[str, Any]) -> list[str]:
        figures = (marks.figure_cell(row, key, decimals) for key, (_, decimals) in columns.items())
        return [cell(row["frequency_hz"] / 1e9, 3), *figures]

    headings = ["freq\nGHz", *(heading for heading, _ in columns.values())]
    return TableView(headings, [cells(marks.with_plain_phi(row)) for row in rows])
