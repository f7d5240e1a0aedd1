"""A stored pattern as rows for CSV."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import marks, stored
from apertura.campaigns._analyses.pages import ESTIMATE
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, Selection, row_table
from apertura.engine._base import Complex
from apertura.engine.patterns._polarization import Component, FarField

_CONVENTION = "Fields are r exp(+jkr) E in the samples' unit times metres, for time as exp(+jwt)."
_VALID = "valid is 0 beyond the valid angle."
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
        axial_ratio_db = stored.level_db(result, index, field, "axial-ratio")
        return [*parts(*map(field.component, _BASES.values())), axial_ratio_db]

    return _on_sphere(result, selection, [*_names(*_BASES), "axial_ratio_db"], values)


def figures(result: Result, selection: Selection) -> CsvTable:
    rows = stored.rows(result, "figures", selection)
    comments = [ESTIMATE, "An empty cell: not measured, or not inside the valid angle."]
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
        field, valid = stored.on_sphere(result, index), stored.is_valid(result, index, theta)
        return [frequency_hz[index], np.degrees(theta), np.degrees(phi), *values(index, field), valid]

    columns = ["frequency_hz", "theta_deg", "phi_deg", *names, "valid"]
    return CsvTable(columns, len(indices), block, [_CONVENTION, _VALID])


def _on_cuts(planes: slice, meaning: str, result: Result, selection: Selection) -> CsvTable:
    indices, frequency_hz = stored.selected(result, selection), result.read("frequency")
    angle = np.degrees(result.read("angle"))

    def block(number: int) -> list[ArrayLike]:
        index = indices[number]
        field, theta = stored.on_cuts(result, index, planes)
        levels = [stored.level_db(result, index, field, name) for name in ("co", "cross")]
        complex_parts, valid = (
            parts(*stored.co_and_cross(result, field)),
            stored.is_valid(result, index, theta),
        )
        return [frequency_hz[index], [[0], [90]], angle, *complex_parts, *levels, valid]

    columns = ["frequency_hz", "cut_deg", "angle_deg", *_names("co", "cross"), "co_db", "cross_db", "valid"]
    return CsvTable(columns, len(indices), block, [meaning, _CONVENTION, _VALID])


cuts = partial(_on_cuts, stored.PRINCIPAL_CUTS, "angle_deg is theta in the plane phi = cut_deg.")
beam_cuts = partial(_on_cuts, stored.BEAM_CUTS, _FROM_THE_BEAM)
