"""The gravity result as rows for CSV."""

from dataclasses import replace

import numpy as np

from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, Selection, row_table
from apertura.campaigns._kinds.reflector.analyses.gravity import stored
from apertura.campaigns._kinds.reflector.analyses.surface.stored import Columns, dish_keys
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of

TERMS = "constant", "sine", "cosine"
_UNDETERMINED = "determined is 0, with no move and no sigma, where too few maps determine the actuator."
CORRELATED = "The three terms' errors largely cancel, so take a move's sigma from the result lookup."
OF_THE_MAPS = (
    "rms is the surface's. sigma and residual are rms values over the actuators: the map's own uncertainty, and what "
    "the fit leaves. The offsets are those found in each map, with +z away from the dish; to correct one, move the "
    "other way."
)


def _actuators(result: Result) -> Columns:
    return {
        "circle": result.read("circle") + 1,
        "actuator": result.read("number") + 1,
        "x_m": result.read("actuator_x").round(12),
        "y_m": result.read("actuator_y").round(12),
    }


def _sheet(columns: Columns, *comments: str) -> CsvTable:
    return CsvTable(list(columns), 1, lambda _: list(columns.values()), list(comments))


def lookup(result: Result, selection: Selection) -> CsvTable:
    keys, move_mm, actuators = dish_keys(result), result.read("move") * 1e3, _actuators(result)
    normal_mm = move_mm * dish_of(keys).normal_per_axial(np.hypot(actuators["x_m"], actuators["y_m"]))
    columns = {
        "elevation_deg": np.degrees(result.read("elevation")).round(9)[:, None],
        **actuators,
        "adjust_mm": move_mm,
        "sigma_mm": result.read("move_sigma") * 1e3,
        "extrapolated": result.read("extrapolated"),
        "determined": result.read("determined"),
        "normal_mm": normal_mm,
    }
    comments = [
        stored.in_words(result),
        "adjust_mm is the move. normal_mm is the same along the surface's normal, also positive towards the focus.",
        "extrapolated is 1 beyond the elevations at which the actuator was measured. No map tests the move there.",
        _UNDETERMINED,
        stored.numbering(result),
    ]
    return _sheet(columns, *comments)


def terms(result: Result, selection: Selection) -> CsvTable:
    columns = _actuators(result)
    for name, value, sigma in zip(TERMS, result.read("terms").T, result.read("term_sigmas").T, strict=True):
        columns |= {f"{name}_mm": value * 1e3, f"{name}_sigma_mm": sigma * 1e3}
    columns |= {
        "scatter_mm": result.read("scatter") * 1e3,
        "maps": result.read("maps_used"),
        "determined": result.read("determined"),
    }
    scatter = (
        "scatter_mm is the rms that neither the terms nor the maps' noise explain. The sigmas include it."
    )
    return _sheet(columns, stored.LAW, CORRELATED, scatter, _UNDETERMINED, stored.numbering(result))


def elevations(result: Result, selection: Selection) -> CsvTable:
    sheet = row_table(result.summary["maps"], [OF_THE_MAPS])
    return replace(sheet, columns=[*sheet.columns, "campaign"], labels=result.summary["names"])
