"""A look at a pattern file, with no campaign and nothing stored."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._analyses import marks
from apertura.campaigns._analyses.comparison.references import cut_rows, whole_pattern
from apertura.campaigns._analyses.pages import LABELS, level_limits, polar_map
from apertura.campaigns._analyses.result import POLARIZATION_NAMES, cut_row, figure_row
from apertura.campaigns._analyses.stored import FAR_COMPONENTS, LINEAR_DB
from apertura.campaigns._analyses.summaries import Row
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError, choose_from
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import band, frequency_index, ghz
from apertura.campaigns._core.views import Curve, CurveView, Page, Selection, TableView, View, cell
from apertura.campaigns._formats.patterns import looks_like_pattern, read_file
from apertura.campaigns._formats.patterns.tables import ChamberCut, Interpolated, PatternTable, refuse_near
from apertura.engine._base import Real, decibels
from apertura.engine.patterns._cuts import cut_figures
from apertura.engine.patterns._figures import beam_figures
from apertura.engine.patterns._polarization import ORTHOGONAL, FarField, Polarization, from_ludwig, project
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


@dataclass(frozen=True)
class _Shown:
    """The component that is drawn. `peak` is the amplitude of 0 dB."""

    component: str
    label: str
    polarization: Polarization
    peak: float
    range_db: float

    def level_db(self, field: FarField) -> Real:
        if self.component == "axial-ratio":
            return np.minimum(decibels(field.axial_ratio()), LINEAR_DB)
        if self.component == "total":
            return decibels(field.magnitude() / self.peak)
        names: dict[str, Any] = {"co": self.polarization, "cross": ORTHOGONAL[self.polarization]}
        return decibels(field.component(names.get(self.component, self.component)) / self.peak)

    def curves(self, cuts: dict[str, tuple[Real, Real]]) -> CurveView:
        """Return the plot. `cuts` has the angles in degrees and the levels of each cut, by its label."""
        lines = [Curve(label, angle, level, np.isfinite(level)) for label, (angle, level) in cuts.items()]
        limits = level_limits(self.component, self.range_db, np.concatenate([line.y for line in lines]))
        unit = "axial ratio (dB)" if self.component == "axial-ratio" else "level (dB)"
        return CurveView(self.label, "theta (deg)", unit, lines, limits)


def is_pattern_file(path: Path) -> bool:
    """Whether a file is a far-field pattern, by its extension or its first lines."""
    return looks_like_pattern(path)


def look_at_pattern(path: Path, selection: Selection) -> tuple[Result, list[Page]]:
    """Return the figures of one frequency of a pattern file, as a result that is not stored, and the pages to draw."""
    if selection.component not in (None, *FAR_COMPONENTS):
        raise InputError(
            f"A pattern has no component {selection.component}. {choose_from(str(selection.component), FAR_COMPONENTS)}"
        )
    found = read_file(path, None)
    tables = [_as_table(found)] if isinstance(found, ChamberCut) else found
    table, notes = _chosen(tables, selection)
    refuse_near(table)
    known = whole_pattern(table)
    polarization, is_forward = _polarization(table)
    shown = _shown(table, selection, polarization, is_forward)
    if table.level_of:
        notes.append("The file has levels and no phases.")
    else:
        notes.append(f"Co-polar is {POLARIZATION_NAMES[polarization]}, the strongest at the peak.")
    if known:
        views, rows, remarks = _whole(known, shown, is_forward, table)
    else:
        views, rows, remarks = _cuts(table, shown, has_planes=not isinstance(found, ChamberCut))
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


def _chosen(tables: list[PatternTable], selection: Selection) -> tuple[PatternTable, list[str]]:
    """Return the table at the frequency asked for, or the middle one, and a note on the others."""
    path, wanted = tables[0].path, selection.frequency_ghz
    if not all(table.frequency_hz for table in tables):
        if len(tables) == 1:
            return tables[0], ["The file does not say its frequency."]
        if wanted is not None:
            raise InputError(
                f"{path} holds {len(tables)} patterns, and not their frequencies. Leave out --frequency-ghz."
            )
        return tables[0], [
            f"This is the first of {len(tables)} patterns, whose frequencies the file does not say."
        ]
    known_hz = np.array([table.frequency_hz for table in tables])
    index = len(tables) // 2
    if wanted is not None:
        index = frequency_index(known_hz, wanted, asked_by="--frequency-ghz", among=f"in {path}")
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


def _shown(table: PatternTable, selection: Selection, polarization: Polarization, is_forward: bool) -> _Shown:
    total = float(np.linalg.norm(table.ludwig, axis=0).max())
    if table.level_of:
        if selection.component not in (None, table.level_of):
            raise InputError(
                f"{table.path} has one level for each direction, and no phase. Leave out --component."
            )
        return _Shown("total", LABELS[table.level_of], polarization, total, selection.range_db)
    component = selection.component or ("co" if is_forward else "total")
    co = float(np.abs(project(table.ludwig[0], table.ludwig[1], polarization)).max())
    return _Shown(component, LABELS[component], polarization, co if is_forward else total, selection.range_db)


def _whole(
    known: Interpolated, shown: _Shown, is_forward: bool, table: PatternTable
) -> tuple[list[View], list[Row], list[str]]:
    """Return the map and the principal cuts, the figures, and notes on them."""
    reach = known.reach_rad
    theta = np.linspace(0, reach, min(max(4 * (known.rings_rad.size - 1), 360), 1440) + 1)
    phi = np.radians(np.arange(360.0))
    field = known.pattern(theta[:, None], phi)
    if not field.magnitude().any():
        raise InputError(
            f"{table.path} has no field in the directions that fill a grid. Export the whole sphere."
        )
    level, peak = shown.level_db(field), survey(field.magnitude(), theta, phi)
    row = _forward_figures(known, shown.polarization, has_phase=not table.level_of) if is_forward else {}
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
    angle = np.degrees(np.append(-theta[:0:-1], theta))
    cuts = {f"phi = {at} deg": (angle, np.append(level[:0:-1, at + 180], level[:, at])) for at in (0, 90)}
    limits = level_limits(shown.component, shown.range_db, level)
    return [polar_map(shown.label, 10 ** (level / 20), theta, phi, limits), shown.curves(cuts)], [row], notes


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


def _cuts(table: PatternTable, shown: _Shown, *, has_planes: bool) -> tuple[list[View], list[Row], list[str]]:
    """Return the plot, the figures and notes for a file that holds only a few cuts."""
    cuts, rows = {}, list[Row]()
    for phi_deg, angle_deg, at in cut_rows(table, 180):
        field = from_ludwig(table.ludwig[0, at], table.ludwig[1, at], np.radians(phi_deg + 0 * angle_deg))
        cuts[f"phi = {phi_deg:g} deg" if has_planes else "cut"] = angle_deg, shown.level_db(field)
        found = cut_figures(np.radians(angle_deg), np.abs(field.component(shown.polarization)))
        rows.append({"cut_deg": phi_deg if has_planes else None, **cut_row(found)})
    return [shown.curves(cuts)], rows, ["A few cuts give no map and no directivity."]


def _table(rows: list[Row]) -> TableView:
    keys = [key for key in _COLUMNS if any(key in row for row in rows)]
    return TableView(
        [_COLUMNS[key][0] for key in keys],
        [[cell(row.get(key), _COLUMNS[key][1]) for key in keys] for row in rows],
    )
