"""kind = "planar": a probe moved over a plane in front of the antenna."""

from collections.abc import Callable
from functools import partial

from apertura.campaigns._analyses import comparison_views, expected_views, pages, sheets
from apertura.campaigns._analyses.files import PATTERN_WRITERS
from apertura.campaigns._analyses.stored import BEAM_CUTS, FAR_COMPONENTS, NEAR_COMPONENTS, PRINCIPAL_CUTS
from apertura.campaigns._core.analysis import Kind, Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._kinds.planar.analyses.settings import wanted_results
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.views import (
    alignment,
    aperture,
    cleaning,
    elements,
    probe,
    tables,
    uncertainty,
)
from apertura.campaigns._kinds.planar.views.nearfield import nearfield_page, nearfield_sheet
from apertura.campaigns._kinds.planar.views.overview import overview
from apertura.campaigns._lazy import lazy

_lazy = partial(lazy, __name__)
_Output = partial(Output, by_frequency=True)
_Cleaning = partial(Output, "cleaning", asked_by="a [clean] table")
_PICTURE = ("picture", "Set analysis.aperture.sharpen_iterations")
_FOCUS = ("sharpness", "Set analysis.aperture.focus = true")
_TWO_SCANS = ("y_scan", "Scan both orientations")


def _banded(planes: slice) -> tuple[str, Callable[[Page, Result, Selection], Page]]:
    return "uncertainty", partial(uncertainty.with_band, planes)


PLANAR = Kind(
    manifest=PlanarManifest,
    read=_lazy("load:read_scans"),
    wanted=wanted_results,
    prepare=_lazy("prepare:PlanarJob"),
    outputs={
        "nearfield": _Output("nearfield", nearfield_page, nearfield_sheet, NEAR_COMPONENTS),
        "farfield": _Output("farfield", pages.farfield, sheets.farfield, FAR_COMPONENTS, PATTERN_WRITERS),
        "cuts": _Output(
            "farfield", pages.cuts, sheets.cuts, FAR_COMPONENTS, companion=_banded(PRINCIPAL_CUTS)
        ),
        "beam-cuts": _Output(
            "farfield", pages.beam_cuts, sheets.beam_cuts, FAR_COMPONENTS, companion=_banded(BEAM_CUTS)
        ),
        "polarization": _Output("farfield", pages.polarization, sheets.polarization),
        "probe": _Output("probe", probe.page, probe.sheet, asked_by='probe.model = "waveguide" or "pattern"'),
        "alignment": _Output("alignment", alignment.page, alignment.sheet, needs=_TWO_SCANS),
        "alignment-cuts": _Output("alignment", alignment.cuts_page, alignment.sheet, needs=_TWO_SCANS),
        "aperture": _Output("aperture", aperture.page, aperture.sheet, NEAR_COMPONENTS),
        "sharpened": _Output("aperture", aperture.picture_page, aperture.picture_sheet, needs=_PICTURE),
        "focus": Output("aperture", aperture.focus_page, aperture.focus_sheet, needs=_FOCUS),
        "elements": _Output("elements", elements.page, elements.sheet),
        "weights": _Output("elements", elements.weights_page, elements.weights_sheet),
        "cleaning": _Cleaning(cleaning.page, cleaning.sheet, by_frequency=True),
        "time-response": _Cleaning(
            cleaning.time_page, cleaning.time_sheet, needs=("path", "Add a [clean.gate] table")
        ),
        "spikes": _Cleaning(
            cleaning.spikes_page,
            cleaning.spikes_sheet,
            needs=("spike_count", "Set clean.spikes"),
            by_frequency=True,
        ),
        "gain": _Output("gain", tables.gain_page, tables.gain_sheet),
        "uncertainty": _Output("uncertainty", uncertainty.page, uncertainty.sheet),
        "band": _Output("uncertainty", uncertainty.band_page, uncertainty.band_sheet, ("co", "cross")),
        **comparison_views.OUTPUTS,
        **expected_views.OUTPUTS,
        "codebook": _Output("codebook", tables.codebook_page, tables.codebook_sheet),
        "figures": _Output("farfield", pages.figures, sheets.figures),
    },
    tour=(
        "nearfield",
        "plan",
        "prediction",
        "farfield",
        "cuts",
        "aperture",
        "elements",
        "comparison",
        "codebook",
        "uncertainty",
        "gain",
        "figures",
    ),
    expected={
        "prediction": _lazy("prepare.model:compute_prediction"),
        "plan": _lazy("expected.plan:compute_plan"),
        "codebook": _lazy("expected.codebook:compute_codebook"),
    },
    survey=_lazy("scan:PlanarSurvey"),
    headline=pages.headline,
    overview=overview,
)
