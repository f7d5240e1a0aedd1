"""kind = "reflector": a dish that is swept across a source."""

from functools import partial

from apertura.campaigns._analyses import comparison_views, expected_views
from apertura.campaigns._core.analysis import Kind, Output
from apertura.campaigns._kinds.reflector import comparison, pages, sheets
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import supply, wanted_results
from apertura.campaigns._lazy import lazy

_lazy = partial(lazy, __name__)
_PANELS = ("planes", "List dish.ring_radii_m and dish.panels_per_ring in the manifest")
_SVD = ("singular_values", 'Set analysis.surface.method = "svd"')
_FITS = {".fits": sheets.surface_fits}


REFLECTOR = Kind(
    manifest=ReflectorManifest,
    supply=supply,
    read=_lazy("load:read_samples"),
    wanted=wanted_results,
    prepare=_lazy("prepare:ReflectorJob"),
    outputs={
        "beam": Output("beam", pages.beam, sheets.beam),
        # The console opens on the second output that is stored.
        "worklist": Output(
            "surface",
            pages.work_list,
            sheets.work_list,
            writers={".pdf": _lazy("work_sheet:write_work_sheet")},
            needs=_PANELS,
            added="worklist_rank",
        ),
        "surface": Output("surface", pages.surface, sheets.surface, ("axial", "normal"), _FITS),
        "illumination": Output("surface", pages.illumination, sheets.surface, (), _FITS),
        "panels": Output("surface", pages.panels, sheets.panels, needs=_PANELS),
        "screws": Output("surface", pages.screws, sheets.screws, needs=_PANELS),
        "actuators": Output("surface", pages.actuators, sheets.actuators, needs=_PANELS),
        "zernike": Output("surface", pages.zernike, sheets.zernike),
        "efficiency": Output("surface", pages.efficiency, sheets.efficiency),
        "singular-values": Output("surface", pages.singular_values, sheets.singular_values, needs=_SVD),
        **comparison_views.OUTPUTS,
        **expected_views.OUTPUTS,
        "figures": Output("surface", pages.figures, sheets.figures),
    },
    expected={
        "prediction": _lazy("expected.model:compute_prediction"),
        "plan": _lazy("expected.plan:compute_plan"),
    },
    tour=("beam", "plan", "prediction", "comparison", "figures", "surface", "panels"),
    lead="worklist",
    survey=_lazy("scan:ReflectorSurvey"),
    headline=pages.headline,
    overview=pages.overview,
    comparison=(comparison.difference, Output("surface", comparison.page, sheets.surface, (), _FITS)),
)
