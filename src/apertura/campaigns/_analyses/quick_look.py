"""A look at a pattern file, with no campaign and nothing stored."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns._analyses import marks
from apertura.campaigns._analyses.comparison.references import cut_rows, whole_pattern
from apertura.campaigns._analyses.cuts import Cut, cuts_view
from apertura.campaigns._analyses.levels import FAR_COMPONENTS, LABELS, Scale
from apertura.campaigns._analyses.maps import pattern_plots
from apertura.campaigns._analyses.result import POLARIZATION_NAMES, cut_row, figure_row
from apertura.campaigns._analyses.summaries import Row
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.selection import FLAGS, checked
from apertura.campaigns._core.units import band, frequency_index, ghz
from apertura.campaigns._core.views import Page, Plot, Selection, TableView, View, cell
from apertura.campaigns._formats.patterns import looks_like_pattern, read_file
from apertura.campaigns._formats.patterns.tables import ChamberCut, Interpolated, PatternTable, refuse_near
from apertura.engine._base import Real
from apertura.engine.patterns._cuts import cut_figures
from apertura.engine.patterns._figures import beam_figures
from apertura.engine.patterns._polarization import FarField, Polarization, from_ludwig, project
from apertura.engine.patterns._survey import survey, total_widths

_FORWARD_RAD = math.radians(60)  # a beam further out than this has no useful co-polar axis
_COLUMNS = {
    "beam_theta_deg": ("theta\ndeg", 2),
    "beam_phi_deg": ("phi\ndeg", 1),
    "width_x_deg": ("HPBW x\ndeg", 2),
    "width_y_deg": ("HPBW y\ndeg", 2),
    "width_theta_deg": ("HPBW theta\ndeg", 2),
    "width_phi_deg": ("HPBW phi\ndeg", 2),
    "cut_deg": ("cut at phi\ndeg", 1),
    "peak_deg": ("peak\ndeg", 2),
    "width_deg": ("HPBW\ndeg", 2),
    "sidelobe_db": ("SLL\ndB", 1),
    "null_deg": ("null at\ndeg", 2),
    "null_depth_db": ("null\ndB", 1),
    "cross_polar_db": ("cross\ndB", 1),
    "axial_ratio_db": ("AR\ndB", 1),
    "directivity_dbi": ("D\ndBi", 2),
    "directivity_estimate_dbi": ("D est.\ndBi", 1),
}


def is_pattern_file(path: Path) -> bool:
    """Whether a file is a far-field pattern, by its extension or its first lines."""
    return looks_like_pattern(path)


def look_at_pattern(path: Path, selection: Selection) -> tuple[Result, list[Page]]:
    """Return the figures of one frequency of a pattern file, as a result that is not stored, and the pages to draw."""
    selection = checked("A pattern", selection, FAR_COMPONENTS, FLAGS)
    found = read_file(path, None)
    tables = [_as_table(found)] if isinstance(found, ChamberCut) else found
    table, notes = _chosen(tables, selection)
    refuse_near(table)
    known, has_planes = whole_pattern(table), not isinstance(found, ChamberCut)
    polarization, is_forward = _polarization(table)
    selection = _with_component(table, selection, is_forward)
    more = [_chosen(tables, Selection(ghz), "--with-ghz")[0] for ghz in selection.with_ghz]
    cuts = [
        cut
        for each in dict.fromkeys([table, *more])
        for cut in _cuts(each, known if each is table else whole_pattern(each), selection, has_planes)
    ]
    views: list[View] = [cuts_view(cuts, selection, "theta (deg)")]
    if table.level_of:
        notes.append("The file has levels and no phases.")
    else:
        notes.append(f"Co-polar is {POLARIZATION_NAMES[polarization]}, the strongest at the peak.")
    if known:
        maps, rows, remarks = _whole(known, selection, table)
        views = [*maps, *views]
    elif selection.three_d:
        raise InputError(f"{path} holds only a few cuts, which give no 3-D view. Leave out --3d.")
    else:
        rows = [_cut_figures(cut) for cut in cuts if cut.frequency_hz == table.frequency_hz]
        remarks = ["A few cuts give no map and no directivity."]
    if table.level_of:
        views = [replace(v, title=LABELS[table.level_of]) for v in views if not isinstance(v, TableView)]
    notes += remarks
    notes += [f"The file states a {name} of {dbi:.2f} dBi." for name, dbi in table.stated_dbi.items()]
    summary = {
        "file": str(path),
        "frequencies_hz": [each.frequency_hz for each in tables],
        "polarization": None if table.level_of else polarization,
        "figures": [{**row, "frequency_hz": table.frequency_hz} for row in rows],
        "stated": {f"{name.replace(' ', '_')}_dbi": dbi for name, dbi in table.stated_dbi.items()},
        "notes": notes,
    }
    title = f"{path.name} at {ghz(table.frequency_hz)}" if table.frequency_hz else path.name
    result = Computed({}, summary, list(table.doubts)).as_result("pattern", digest="not stored")
    return result, [Page(title, [*views, _table(rows)], [" ".join(notes)])]


def _as_table(cut: ChamberCut) -> PatternTable:
    level = 10 ** ((cut.level_db - cut.level_db.max()) / 20)
    return PatternTable(
        cut.path, cut.frequency_hz, cut.angle_deg, 0 * level, np.array([level, 0j * level]), level_of="total"
    )


def _chosen(
    tables: list[PatternTable], selection: Selection, flag: str = "--frequency-ghz"
) -> tuple[PatternTable, list[str]]:
    """Return the table at the frequency asked for, or the middle one, and a note on the others."""
    path, wanted = tables[0].path, selection.frequency_ghz
    if not all(table.frequency_hz for table in tables):
        if len(tables) == 1:
            return tables[0], ["The file does not say its frequency."]
        if wanted is not None:
            raise InputError(
                f"{path} holds {len(tables)} patterns, and not their frequencies. Leave out {flag}."
            )
        return tables[0], [
            f"This is the first of {len(tables)} patterns, whose frequencies the file does not say."
        ]
    known_hz = np.array([table.frequency_hz for table in tables])
    index = len(tables) // 2
    if wanted is not None:
        index = frequency_index(known_hz, wanted, asked_by=flag, among=f"in {path}")
    if len(tables) == 1:
        return tables[0], []
    return tables[index], [f"The file has {band(np.sort(known_hz))}; choose with --frequency-ghz."]


def _polarization(table: PatternTable) -> tuple[Polarization, bool]:
    """Return the strongest polarisation at the peak, and whether the peak is in front."""
    total = np.linalg.norm(table.ludwig, axis=0)
    # An antenna that radiates as much to the front as elsewhere, such as a dipole, is seen from the front.
    top = int((total * (1 + 1e-3 * np.cos(np.radians(table.theta_deg)))).argmax())
    along_x, along_y = table.ludwig[:, top]
    # A slanted linear field is as strong in the circular components, and is not to be called circular.
    weights: dict[Polarization, float] = {"x": 1.1, "y": 1.1, "rhcp": 1.0, "lhcp": 1.0}
    strongest = max(weights, key=lambda name: weights[name] * float(np.abs(project(along_x, along_y, name))))
    return strongest, math.radians(abs(table.theta_deg[top])) <= _FORWARD_RAD


def _with_component(table: PatternTable, selection: Selection, is_forward: bool) -> Selection:
    if not table.level_of:
        has_co = is_forward or selection.phase
        return replace(selection, component=selection.component or ("co" if has_co else "total"))
    if selection.component not in (None, table.level_of) or selection.phase:
        flag = "--phase" if selection.phase else "--component"
        raise InputError(f"{table.path} has one level for each direction, and no phase. Leave out {flag}.")
    return replace(selection, component="total")


def _scale(table: PatternTable) -> Scale:
    """Return the scale of the co-polar peak. Without a beam in front, 0 dB is the peak of the total field."""
    polarization, is_forward = _polarization(table)
    co = project(table.ludwig[0], table.ludwig[1], polarization)
    peak, total = co[np.abs(co).argmax()], float(np.linalg.norm(table.ludwig, axis=0).max())
    return Scale(
        polarization, peak if is_forward and not table.level_of else total * np.exp(1j * np.angle(peak))
    )


def _rings(known: Interpolated) -> Real:
    return np.linspace(0, known.reach_rad, min(max(4 * (known.rings_rad.size - 1), 360), 1440) + 1)


def _whole(
    known: Interpolated, selection: Selection, table: PatternTable
) -> tuple[list[Plot], list[Row], list[str]]:
    """Return the map, the figures, and notes on them."""
    reach, theta, phi = known.reach_rad, _rings(known), np.radians(np.arange(360.0))
    polarization, is_forward = _polarization(table)
    field = known.pattern(theta[:, None], phi)
    if not field.magnitude().any():
        raise InputError(
            f"{table.path} has no field in the directions that fill a grid. Export the whole sphere."
        )
    peak = survey(field.magnitude(), theta, phi)
    row = _forward_figures(known, polarization, has_phase=not table.level_of) if is_forward else {}
    goes_behind = reach > math.pi / 2 + 1e-6
    is_too_wide = goes_behind and None in (row.get("width_x_deg"), row.get("width_y_deg"))
    if row and not is_too_wide:
        notes = ["Sidelobes and cross-polar are those in front."] if goes_behind else []
        if marks.has_null(row):
            notes.append(marks.null_note(row))
        del row["null_depth_db"]
    else:
        widths = [width and math.degrees(width) for width in total_widths(known.pattern, peak, reach)]
        row = {"beam_theta_deg": math.degrees(peak.theta_rad), "beam_phi_deg": math.degrees(peak.phi_rad)}
        row |= {"width_theta_deg": widths[0], "width_phi_deg": widths[1]}
        notes = ["There is no clear beam near the z axis, so the figures are of the total field."]
    dbi, row["reach_deg"] = 10 * math.log10(peak.directivity), math.degrees(reach)
    if table.level_of not in (None, "total"):
        notes.append("One polarisation alone gives no directivity.")
    elif reach > math.pi - 1e-4:
        row["directivity_dbi"] = dbi
        notes.append("Directivity (D) is from the whole sphere.")
    else:
        row["directivity_estimate_dbi"] = dbi
        notes.append(
            f"Directivity (D) is an estimate: it counts no power beyond theta = {math.degrees(reach):.3g} deg."
        )
    return pattern_plots(replace(field, phi_rad=phi), theta, _scale(table), selection), [row], notes


def _forward_figures(known: Interpolated, polarization: Polarization, *, has_phase: bool) -> Row:
    valid = min(known.reach_rad, math.pi / 2)
    detail = max(3 * float(np.diff(known.rings_rad).min()), math.sin(valid) / 100)
    found = beam_figures(
        known.pattern,
        polarization,
        valid_angle_rad=valid,
        resolution=(detail, detail),
        reach=(math.sin(valid),) * 2,
    )
    row = marks.with_plain_phi(figure_row(found, 0, valid, both=has_phase))
    del row["directivity_estimate_dbi"]
    return row


def _cuts(
    table: PatternTable, known: Interpolated | None, selection: Selection, has_planes: bool
) -> list[Cut]:
    """Return the cuts that are asked for: of a whole pattern in any plane, and else of those that the file has."""
    lines: dict[float, tuple[Real, FarField]] = {}
    if known:
        angle = np.append(-_rings(known)[:0:-1], _rings(known))
        for phi_deg in selection.cut_deg or (0, 90):
            phi = math.radians(phi_deg) + np.pi * (angle < 0)
            lines[phi_deg] = np.degrees(angle), known.pattern(np.abs(angle), phi)
    else:
        for phi_deg, angle_deg, at in cut_rows(table, 180):
            phi = np.radians(phi_deg + 0 * angle_deg)
            lines[phi_deg] = angle_deg, from_ludwig(table.ludwig[0, at], table.ludwig[1, at], phi)
        if any(phi_deg not in lines for phi_deg in selection.cut_deg):
            planes = ", ".join(f"{phi_deg:g}" for phi_deg in lines)
            raise InputError(
                f"{table.path} has cuts only at phi = {planes} deg. Give --cut-deg one of those."
            )
        lines = {phi_deg: lines[phi_deg] for phi_deg in selection.cut_deg or lines}
    cuts, scale = [], _scale(table)
    for phi_deg, (angle_deg, field) in lines.items():
        name, plane = (f"phi = {phi_deg:g} deg", phi_deg) if has_planes else ("cut", None)
        cuts.append(Cut(name, table.frequency_hz, plane, angle_deg, field, np.isfinite(angle_deg), scale))
    return cuts


def _cut_figures(cut: Cut) -> Row:
    found = cut_figures(np.radians(cut.angle_deg), np.abs(cut.field.component(cut.scale.polarization)))
    return {"cut_deg": cut.cut_deg, **cut_row(found)}


def _table(rows: list[Row]) -> TableView:
    keys = [key for key in _COLUMNS if any(key in row for row in rows)]
    return TableView(
        [_COLUMNS[key][0] for key in keys],
        [[cell(row.get(key), _COLUMNS[key][1]) for key in keys] for row in rows],
    )
