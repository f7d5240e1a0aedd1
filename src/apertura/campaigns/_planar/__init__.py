"""kind = "planar": a probe moved over a plane in front of the antenna."""

from functools import partial

from apertura.campaigns._kind import Kind, Output
from apertura.campaigns._patterns import comparison_views, pages, sheets
from apertura.campaigns._patterns.files import PATTERN_WRITERS
from apertura.campaigns._patterns.stored import FAR_COMPONENTS, NEAR_COMPONENTS
from apertura.campaigns._planar.job import PlanarJob, wanted_results
from apertura.campaigns._planar.live.survey import PlanarSurvey
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._planar.reading.importer import read_scans
from apertura.campaigns._planar.views import alignment, aperture, elements, probe
from apertura.campaigns._planar.views.nearfield import nearfield_page, nearfield_sheet
from apertura.campaigns._planar.views.overview import overview

_Output = partial(Output, by_frequency=True)
_PICTURE = ("picture", "Set analysis.aperture.sharpen_iterations")
_FOCUS = ("sharpness", "Set analysis.aperture.focus = true")
_TWO_SCANS = ("y_scan", "Scan both orientations")


def _survey(manifest: PlanarManifest) -> PlanarSurvey | None:
    return PlanarSurvey(manifest) if manifest.bench else None


PLANAR = Kind(
    manifest=PlanarManifest,
    read=read_scans,
    wanted=wanted_results,
    prepare=PlanarJob,
    outputs={
        "nearfield": _Output("nearfield", nearfield_page, nearfield_sheet, NEAR_COMPONENTS),
        "farfield": _Output("farfield", pages.farfield, sheets.farfield, FAR_COMPONENTS, PATTERN_WRITERS),
        "cuts": _Output("farfield", pages.cuts, sheets.cuts, FAR_COMPONENTS),
        "beam-cuts": _Output("farfield", pages.beam_cuts, sheets.beam_cuts, FAR_COMPONENTS),
        "polarization": _Output("farfield", pages.polarization, sheets.polarization),
        "probe": _Output("probe", probe.page, probe.sheet, asked_by='probe.model = "waveguide" or "pattern"'),
        "alignment": _Output("alignment", alignment.page, alignment.sheet, needs=_TWO_SCANS),
        "alignment-cuts": _Output("alignment", alignment.cuts_page, alignment.sheet, needs=_TWO_SCANS),
        "aperture": _Output("aperture", aperture.page, aperture.sheet, NEAR_COMPONENTS),
        "sharpened": _Output("aperture", aperture.picture_page, aperture.picture_sheet, needs=_PICTURE),
        "focus": Output("aperture", aperture.focus_page, aperture.focus_sheet, needs=_FOCUS),
        "elements": _Output("elements", elements.page, elements.sheet),
        "weights": _Output("elements", elements.weights_page, elements.weights_sheet),
        **comparison_views.OUTPUTS,
        "figures": _Output("farfield", pages.figures, sheets.figures),
    },
    tour=("nearfield", "farfield", "cuts", "aperture", "elements", "comparison", "figures"),
    survey=_survey,
    headline=pages.headline,
    overview=overview,
)
