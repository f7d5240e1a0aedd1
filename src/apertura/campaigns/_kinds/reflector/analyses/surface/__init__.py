"""The surface: its map, its panels, and the moves that correct them."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection
from apertura.campaigns._kinds.reflector.analyses.surface import level_maps, pages, resolution, sheets
from apertura.campaigns._kinds.reflector.analyses.surface.stored import SurfaceSummary
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


def _compute(data: "ReflectorData", context: Context) -> Computed[SurfaceSummary]:
    from apertura.campaigns._kinds.reflector.analyses.surface.compute import compute_surface

    return compute_surface(data, context.progress)


def _work_sheet(path: Path, result: Result, selection: Selection, comments: list[str]) -> None:
    from apertura.campaigns._kinds.reflector.analyses.surface.work_sheet import write_work_sheet

    write_work_sheet(path, result, selection, comments)


_PANELS = (
    "planes",
    "List dish.ring_radii_m and dish.panels_per_ring in the manifest, or give dish.panels_file",
)
_SVD = ("singular_values", 'Set analysis.surface.method = "svd"')
_LEVELS = ("fit_map", "List maps with no phase in import.beam")
FITS = {".fits": sheets.surface_fits}
SURFACE = Analysis(
    "surface",
    SurfaceSummary,
    partial(settings_of, analysis="surface"),
    _compute,
    {
        # The console opens on the second output that is stored, after the beam.
        "worklist": Output(
            pages.work_list,
            sheets.work_list,
            writers={".pdf": _work_sheet},
            needs=_PANELS,
            added="worklist_rank",
        ),
        "surface": Output(pages.surface, sheets.surface, ("axial", "normal"), FITS),
        "illumination": Output(pages.illumination, sheets.surface, (), FITS),
        "panels": Output(pages.panels, sheets.panels, needs=_PANELS),
        "screws": Output(partial(pages.moves, "screw"), partial(sheets.moves, "screw"), needs=_PANELS),
        "actuators": Output(
            partial(pages.moves, "actuator"), partial(sheets.moves, "actuator"), needs=_PANELS
        ),
        "fit": Output(level_maps.fit_page, level_maps.fit_sheet, needs=_LEVELS),
        "zernike": Output(pages.zernike, sheets.zernike),
        "efficiency": Output(pages.efficiency, sheets.efficiency),
        "singular-values": Output(pages.singular_values, sheets.singular_values, needs=_SVD),
        "resolution": resolution.OUTPUT,
        "figures": Output(pages.figures, sheets.figures),
    },
)
