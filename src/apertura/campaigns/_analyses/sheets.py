"""A stored pattern as rows for CSV."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import marks, stored, stored_cuts
from apertura.campaigns._analyses.cuts import Cut
from apertura.campaigns._analyses.pages import directivity_note
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, Selection, row_table
from apertura.engine._base import Complex
from apertura.engine.patterns._polarization import Component, FarField

_CONVENTION = "Fields are r exp(+jkr) E in the samples' unit times metres, for time as exp(+jwt)."
_VALID = "valid is 0 beyond the valid angle."
_IN_A_PLANE = "angle_deg is theta in the plane phi = cut_deg."
_FROM_THE_BEAM = "angle_deg runs from the beam, along the great circle towards x (cut_deg 0) or y (90)."
_BASES: dict[str, Component] = {
    "e_theta": "theta",
    "e_phi": "phi",
    "ludwig_x": "x",
    "ludwig_y": "y",
    "rhcp": "rhcp",
    "lhcp": "lhcp",
}


def farfield(result: Result, selection: Selection) -> CsvTable:
    def values(index: int, field: FarField) -> list[ArrayLike]:
        return parts(*stored.co_and_cross(result, field))

    return _on_sphere(result, selection, _names("co", "cross"), values)


def polarization(result: Result, selection: Selection) -> CsvTable:
    def values(index: int, field: FarField) -> list[ArrayLike]:
        axial_ratio_db = stored.scale(result, index).level_db(field, "axial-ratio")
        return [*parts(*map(field.component, _BASES.values())), axial_ratio_db]

    return _on_sphere(result, selection, [*_names(*_BASES), "axial_ratio_db"], values)


def figures(result: Result, selection: Selection) -> CsvTable:
    rows = stored.rows(result, "figures", selection)
    comments = [directivity_note(rows[0]), "An empty cell: not measured, or not inside the valid angle."]
    if any(map(marks.has_truncated_width, rows)):
        comments.append(f"Where width_x_truncated or width_y_truncated is 1: {marks.TRUNCATED}")
    if any(map(marks.has_null, rows)):
        comments.append(f"A row with a null is of a difference or vortex beam. {marks.NULL_LEGEND}")
    return row_table(rows, comments)


def _names(*components: str) -> list[str]:
    return [f"{component}_{part}" for component in components for part in ("re", "im")]


def parts(*components: Complex) -> list[ArrayLike]:
    return [part for component in components for part in (component.real, component.imag)]


def _on_sphere(
    result: Result, selection: Selection, names: list[str], values: Callable[[int, FarField], list[ArrayLike]]
) -> CsvTable:
    indices, frequency_hz = stored.selected(result, selection), result.read("frequency")
    theta, phi = result.read("theta")[:, None], result.read("phi")

    def block(number: int) -> list[ArrayLike]:
        index = indices[number]
        field, valid = stored.on_sphere(result, index), stored.is_valid(result, index, theta, phi)
        return [frequency_hz[index], np.degrees(theta), np.degrees(phi), *values(index, field), valid]

    columns = ["frequency_hz", "theta_deg", "phi_deg", *names, "valid"]
    return CsvTable(columns, len(indices), block, [_CONVENTION, _VALID])


def cuts(result: Result, selection: Selection, *, through_beam: bool = False) -> CsvTable:
    indices, frequency_hz = stored.selected(result, selection), result.read("frequency")
    if selection.with_ghz:
        indices = sorted(stored_cuts.frequencies_drawn(result, selection))

    def rows(cut: Cut) -> list[ArrayLike]:
        levels = [cut.scale.level_db(cut.field, name) for name in ("co", "cross")]
        return [*parts(*stored.co_and_cross(result, cut.field)), *levels, cut.trusted]

    def block(number: int) -> list[ArrayLike]:
        found = stored_cuts.cuts_at(result, indices[number], selection, through_beam=through_beam)
        planes = np.array([[cut.cut_deg] for cut in found])
        columns = np.array([rows(cut) for cut in found]).swapaxes(0, 1)
        return [frequency_hz[indices[number]], planes, found[0].angle_deg, *columns]

    comments = [_FROM_THE_BEAM if through_beam else _IN_A_PLANE, _CONVENTION, _VALID]
    if any(cut_deg % 90 for cut_deg in selection.cut_deg):
        comments.append(
            "Planes between 0 and 90 deg are interpolated: valid is also 0 where the grid is too coarse."
        )
    columns = ["frequency_hz", "cut_deg", "angle_deg", *_names("co", "cross"), "co_db", "cross_db", "valid"]
    return CsvTable(columns, len(indices), block, comments)


beam_cuts = partial(cuts, through_beam=True)
