"""kind = "planar": a probe moved over a plane in front of the antenna."""

from functools import partial

from apertura.campaigns._kind import Kind, Output
from apertura.campaigns._planar.analyses import aperture, elements
from apertura.campaigns._planar.job import PlanarJob, wanted_results
from apertura.campaigns._planar.live.survey import PlanarSurvey
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._planar.reading.importer import read_scans
from apertura.campaigns._planar.views import pages, sheets
from apertura.campaigns._planar.views.stored import FAR_COMPONENTS, NEAR_COMPONENTS

_Output = partial(Output, by_frequency=True)


def _survey(manifest: PlanarManifest) -> PlanarSurvey | None:
    return PlanarSurvey(manifest) if manifest.bench else None


PLANAR = Kind(
    manifest=PlanarManifest,
    read=read_scans,
    wanted=wanted_results,
    prepare=PlanarJob,
    outputs={
        "nearfield": _Output("nearfield", pages.nearfield, sheets.nearfield, NEAR_COMPONENTS),
        "farfield": _Output("farfield", pages.farfield, sheets.farfield, FAR_COMPONENTS),
        "cuts": _Output("farfield", pages.cuts, sheets.cuts, FAR_COMPONENTS),
        "beam-cuts": _Output("farfield", pages.beam_cuts, sheets.beam_cuts, FAR_COMPONENTS),
        "polarization": _Output("farfield", pages.polarization, sheets.polarization),
        "aperture": _Output("aperture", aperture.page, aperture.sheet, NEAR_COMPONENTS),
        "elements": _Output("elements", elements.page, elements.sheet),
        "figures": _Output("farfield", pages.figures, sheets.figures),
    },
    tour=("nearfield", "farfield", "cuts", "aperture", "elements", "figures"),
    survey=_survey,
    headline=pages.headline,
    overview=pages.overview,
)
