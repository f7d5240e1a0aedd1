"""kind = "planar": a probe moved over a plane in front of the antenna."""

from apertura.campaigns._kind import Kind, Output
from apertura.campaigns._planar import pages, sheets
from apertura.campaigns._planar.importer import read_scans
from apertura.campaigns._planar.job import PlanarJob, wanted_results
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._planar.stored import FAR_COMPONENTS, NEAR_COMPONENTS
from apertura.campaigns._planar.survey import PlanarSurvey


def _survey(manifest: PlanarManifest) -> PlanarSurvey | None:
    return PlanarSurvey(manifest) if manifest.bench else None


PLANAR = Kind(
    manifest=PlanarManifest,
    read=read_scans,
    wanted=wanted_results,
    prepare=PlanarJob,
    outputs={
        "nearfield": Output("nearfield", pages.nearfield, sheets.nearfield, NEAR_COMPONENTS),
        "farfield": Output("farfield", pages.farfield, sheets.farfield, FAR_COMPONENTS),
        "cuts": Output("farfield", pages.cuts, sheets.cuts, FAR_COMPONENTS),
        "beam-cuts": Output("farfield", pages.beam_cuts, sheets.beam_cuts, FAR_COMPONENTS),
        "polarization": Output("farfield", pages.polarization, sheets.polarization),
        "figures": Output("farfield", pages.figures, sheets.figures),
    },
    tour=("nearfield", "farfield", "cuts", "figures"),
    survey=_survey,
    overview=pages.overview,
)
